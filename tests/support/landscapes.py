"""Functions with a known optimum, compiled as models, and a filter that searches them."""

import math

import numpy as np

from edgetrack.kernels.exact import cos
from edgetrack.kernels.model import Model
from edgetrack.kernels.random import Random
from edgetrack.native import entry
from edgetrack.native.buffers import Floats, Ints, zeros
from edgetrack.search import make_search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.problem import Problem

SPREAD = 20.0  # lattice steps
BOUND = 100
RIPPLE_LENGTH = 16.0  # lattice steps between local optima


class Landscape(Model):
    """A cone about the optimum, which falls by 1 for each spread of root-mean-square distance."""

    optimum: Floats
    coupling: float  # how much of the previous axis's error counts on each axis: makes a slanting valley
    ripple: float  # depth of the troughs between local optima

    def __init__(self, optimum, coupling=0.0, ripple=0.0):
        self.optimum = zeros(len(optimum), np.float64)
        self.optimum[:] = optimum
        self.coupling = coupling
        self.ripple = ripple

    @entry
    def fitness(self, state: Ints) -> float:
        squares, troughs, previous = 0.0, 0.0, 0.0
        for axis in range(len(state)):
            error = state[axis] - self.optimum[axis]
            slanted = error - self.coupling * previous
            squares += slanted * slanted
            troughs += (1.0 - cos(2 * math.pi * error / RIPPLE_LENGTH)) / 2
            previous = error
        return 1.0 - math.sqrt(squares / len(state)) / SPREAD - self.ripple * troughs / len(state)


def filter_on(landscape, search, particles, rounds=None, seed=1):
    """A filter at rest at the origin."""
    dimensions = len(landscape.optimum)
    problem = Problem(landscape, dimensions, 0.1)
    problem.lower[:], problem.upper[:], problem.spread[:] = -BOUND, BOUND, SPREAD
    particle_filter = ParticleFilter(
        problem, particles, make_search(search, dimensions, particles, rounds), Random(seed)
    )
    particle_filter.restart()
    return particle_filter
