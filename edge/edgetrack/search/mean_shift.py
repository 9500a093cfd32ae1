"""The search `kernel`: the kernel particle filter, after Fritsch, Schmidt and Kwolek.

The weighted particles define a density, a Gaussian kernel on each. Every round, each particle takes a mean-shift
step towards a mode of it, is shaken a little, and is weighed again, while the kernel narrows. The estimate is the
mode nearest the best state. Only the heaviest particles carry a kernel, so the work grows with their number and
not with its square.
"""

import numpy as np

from edgetrack.kernels.exact import exp
from edgetrack.kernels.random import Random
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, Ints, zeros
from edgetrack.search.base import Search
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem
from edgetrack.search.steps import evaluate_all, fitness_deviation, narrowing, squared_distance

MOST_KERNELS = 12
WARMTH = 0.45  # the temperature, in deviations of fitness
FIRST_BANDWIDTH = 2.0  # spreads, as a root mean square over the axes
LAST_BANDWIDTH = 0.13
SHAKE = 0.33  # bandwidths


class MeanShift(Search):
    kernels: Particles
    order: Ints  # particles by rank
    mean: Floats

    def __init__(self, dimensions: int, particles: int, rounds: int) -> None:
        super().__init__(dimensions, particles, rounds)
        self.kernels = Particles(min(particles, MOST_KERNELS), dimensions)
        self.order = zeros(particles, np.int32)
        self.mean = zeros(dimensions, np.float64)

    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        evaluate_all(problem, particles)
        for turn in range(self.rounds):
            self.place_kernels(particles)
            bandwidth = narrowing(FIRST_BANDWIDTH, LAST_BANDWIDTH, turn, self.rounds)
            for state in particles.states:
                self.shift(problem, state, bandwidth)
                for axis in range(problem.dimensions):
                    shake = SHAKE * bandwidth * problem.spread[axis] * random.normal()
                    state[axis] = problem.snap(axis, self.mean[axis] + shake)
            evaluate_all(problem, particles)
        self.place_kernels(particles)
        self.shift(problem, self.kernels.states[0], LAST_BANDWIDTH)
        problem.estimate[:] = self.mean

    @kernel
    def place_kernels(self, particles: Particles) -> None:
        particles.rank(self.order)
        for rank in range(self.kernels.count):
            self.kernels.put(rank, particles.states[self.order[rank]], particles.fitness[self.order[rank]])
        self.kernels.weigh(WARMTH * fitness_deviation(particles))

    @kernel
    def shift(self, problem: Problem, state: Ints, bandwidth: float) -> None:
        """Set `mean` to the kernels' mean as seen from this state. `exp` is never zero, so neither is the sum."""
        kernels, mean = self.kernels, self.mean
        falloff = -0.5 / (bandwidth * bandwidth * problem.dimensions)
        mean[:] = 0.0
        whole = 0.0
        for index in range(kernels.count):
            centre = kernels.states[index]
            pull = kernels.weights[index] * exp(falloff * squared_distance(problem, state, centre))
            whole += pull
            for axis in range(problem.dimensions):
                mean[axis] += pull * centre[axis]
        for axis in range(problem.dimensions):
            mean[axis] /= whole
