"""The particle filter with an embedded swarm, after Krzeszowski, Kwolek and Wojciechowski.

Each predicted particle is drawn towards the best state that it has met and the best that any has met. It ends the
frame on its own best, and the estimate is the weighted mean.
"""

import numpy as np

from edgetrack.kernels.exact import clamp, nearest
from edgetrack.kernels.random import LOW_16_BITS, Random
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import FloatRows, Ints, zeros
from edgetrack.search.base import Search
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem
from edgetrack.search.steps import estimate_mean, evaluate_all

FIRST_INERTIA = 0.6
LAST_INERTIA = 0.3
OWN_PULL = 1.5  # the cognitive constant
SWARM_PULL = 1.8  # the social constant


class Swarm(Search):
    """While the swarm flies, the filter's particles hold each one's own best."""

    positions: FloatRows  # between lattice points, or slow particles would never move
    velocities: FloatRows  # lattice steps a round
    trial: Ints

    def __init__(self, dimensions: int, particles: int, rounds: int) -> None:
        super().__init__(dimensions, particles, rounds)
        self.positions = zeros((particles, dimensions), np.float64)
        self.velocities = zeros((particles, dimensions), np.float64)
        self.trial = zeros(dimensions, np.int32)

    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        self.fly(problem, particles, random)
        estimate_mean(problem, particles, problem.temperature)

    @entry
    def fly(self, problem: Problem, particles: Particles, random: Random) -> None:
        evaluate_all(problem, particles)
        for index in range(particles.count):
            for axis in range(problem.dimensions):
                self.positions[index, axis] = particles.states[index, axis]
                self.velocities[index, axis] = 0.0
        for turn in range(self.rounds):
            inertia = FIRST_INERTIA + (LAST_INERTIA - FIRST_INERTIA) * (turn + 1) / self.rounds
            for index in range(particles.count):
                self.move(problem, index, particles.states[index], inertia, random)
                fitness = problem.evaluate(self.trial)
                if fitness > particles.fitness[index]:
                    particles.put(index, self.trial, fitness)

    @kernel
    def move(self, problem: Problem, index: int, own_best: Ints, inertia: float, random: Random) -> None:
        position, velocity, trial = self.positions[index], self.velocities[index], self.trial
        best, lower, upper = problem.best, problem.lower, problem.upper
        for axis in range(problem.dimensions):
            bits = random.draw()  # enough for both pulls
            own_pull = (bits & LOW_16_BITS) * (OWN_PULL / LOW_16_BITS)
            swarm_pull = ((bits >> 16) & LOW_16_BITS) * (SWARM_PULL / LOW_16_BITS)
            here = position[axis]
            step = (
                inertia * velocity[axis]
                + own_pull * (own_best[axis] - here)
                + swarm_pull * (best[axis] - here)
            )
            there = clamp(here + step, float(lower[axis]), float(upper[axis]))
            position[axis], velocity[axis], trial[axis] = there, there - here, nearest(there)
