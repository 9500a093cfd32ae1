"""What a search is asked to maximise in one frame."""

import math

import numpy as np

from edgetrack.kernels.exact import clamp_int, nearest
from edgetrack.kernels.model import Model
from edgetrack.kernels.random import Random
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import Floats, Ints, zeros

WORST = -1e30  # below any fitness, yet safe to subtract


class Problem(Struct):
    """The objective is the model's fitness less the motion prior, so that distant clutter must be better to win.

    The owner sets everything down to `as_published`; arrays have an entry for each dimension, in lattice steps.
    """

    model: Model
    dimensions: int
    lower: Ints  # inclusive bounds
    upper: Ints
    centre: Floats  # where the motion model expects the target
    spread: Floats  # deviation of that expectation
    prior: Floats  # fitness lost for each squared step from the centre
    part: Ints  # dimensions with the same number, from 0 up, describe one part, such as a hand
    temperature: float  # a particle this much fitter than another weighs e times as much
    enough: float  # a search may stop early at this fitness
    as_published: bool  # a best state is the estimate as it is, without our last climb and parabola

    best: Ints  # the fittest state evaluated in this frame
    best_fitness: float
    estimate: Floats  # the search's answer, between lattice points
    evaluations: int  # a running total

    def __init__(self, model: Model, dimensions: int, temperature: float) -> None:
        self.model = model
        self.dimensions = dimensions
        self.temperature = temperature
        self.enough = math.inf
        self.lower = zeros(dimensions, np.int32)
        self.upper = zeros(dimensions, np.int32)
        self.centre = zeros(dimensions, np.float64)
        self.spread = zeros(dimensions, np.float64)
        self.prior = zeros(dimensions, np.float64)
        self.part = np.arange(dimensions, dtype=np.int32)
        self.best = zeros(dimensions, np.int32)
        self.estimate = zeros(dimensions, np.float64)

    @kernel
    def evaluate(self, state: Ints) -> float:
        """The objective at a state within the bounds."""
        fitness = self.model.fitness(state)
        for axis in range(self.dimensions):
            away = state[axis] - self.centre[axis]
            fitness -= self.prior[axis] * away * away
        self.evaluations += 1
        if fitness > self.best_fitness:
            self.best_fitness = fitness
            self.best[:] = state
        return fitness

    @kernel
    def snap(self, axis: int, value: float) -> int:
        """The nearest lattice value within the bounds."""
        return clamp_int(nearest(value), self.lower[axis], self.upper[axis])

    @kernel
    def perturb(self, state: Ints, spreads: float, random: Random, out: Ints) -> None:
        """A state near this one: Gaussian noise of so many spreads on every axis."""
        for axis in range(self.dimensions):
            out[axis] = self.snap(axis, state[axis] + spreads * self.spread[axis] * random.normal())
