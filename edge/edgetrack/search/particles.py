"""A population of states, and the one resampler that all searches share."""

import numpy as np

from edgetrack.kernels.exact import exp
from edgetrack.kernels.random import Random
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import Floats, IntRows, Ints, zeros


class Particles(Struct):
    count: int
    states: IntRows  # a row for each particle
    fitness: Floats
    weights: Floats  # they add up to 1 after `weigh`
    copies: Ints  # how often resampling drew each particle

    def __init__(self, count: int, dimensions: int) -> None:
        self.count = count
        self.states = zeros((count, dimensions), np.int32)
        self.fitness = zeros(count, np.float64)
        self.weights = zeros(count, np.float64)
        self.copies = zeros(count, np.int32)

    @kernel
    def put(self, index: int, state: Ints, fitness: float) -> None:
        self.states[index][:] = state
        self.fitness[index] = fitness

    @kernel
    def weigh(self, temperature: float) -> None:
        """Weights in proportion to exp(fitness / temperature), shifted by the best so that none overflows."""
        best = self.fitness[0]
        for fitness in self.fitness:
            best = max(best, fitness)
        whole = 0.0
        for index in range(self.count):
            self.weights[index] = exp((self.fitness[index] - best) / temperature)
            whole += self.weights[index]
        for index in range(self.count):
            self.weights[index] /= whole

    @kernel
    def resample(self, random: Random) -> None:
        """Systematic resampling by weight, in place: extra copies overwrite the particles never drawn."""
        self.copies[:] = 0
        offset = random.uniform()
        source = 0
        reached = self.weights[0]
        for draw in range(self.count):
            while reached <= (draw + offset) / self.count and source < self.count - 1:
                source += 1
                reached += self.weights[source]
            self.copies[source] += 1
        vacant = 0
        for index in range(self.count):
            for _ in range(self.copies[index] - 1):
                while self.copies[vacant] > 0:
                    vacant += 1
                self.put(vacant, self.states[index], self.fitness[index])
                vacant += 1

    @kernel
    def weighted_mean(self, out: Floats) -> None:
        out[:] = 0.0
        for index in range(self.count):
            for axis in range(len(out)):
                out[axis] += self.weights[index] * self.states[index, axis]

    @kernel
    def rank(self, order: Ints) -> None:
        """Fill `order` with the particles' indices, fittest first. A Shell sort needs no memory."""
        for index in range(self.count):
            order[index] = index
        gap = 1
        while gap < self.count // 9:
            gap = 3 * gap + 1
        while gap > 0:
            for start in range(gap, self.count):
                moving, at = order[start], start
                while at >= gap and self.fitness[order[at - gap]] < self.fitness[moving]:
                    order[at] = order[at - gap]
                    at -= gap
                order[at] = moving
            gap //= 3
