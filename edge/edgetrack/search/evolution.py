"""The evolutionary particle filter, from chapter 4 of the tabu thesis.

Each round breeds as many children as there are particles, by intermediate crossover and Gaussian mutation.
Replacement is steady-state: a child at once takes the place of a less fit particle. Parents and victims are
chosen by tournament, which favours the fit without shutting out the rest.
"""

import numpy as np

from edgetrack.kernels.random import Random
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Ints, zeros
from edgetrack.search.base import Search
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem
from edgetrack.search.steps import estimate_mean, evaluate_all, fitness_deviation, narrowing

TOURNAMENT = 4  # particles drawn
OVERSHOOT = 0.3  # how far beyond either parent a child may lie, as a share of their distance
MUTATED_AXES = 2  # on average
FIRST_MUTATION = 1.0  # spreads
LAST_MUTATION = 0.06
WARMTH = 0.3  # the temperature of the final mean, in deviations of fitness
FITTEST, WEAKEST = 1.0, -1.0


class Evolution(Search):
    child: Ints

    def __init__(self, dimensions: int, particles: int, rounds: int) -> None:
        super().__init__(dimensions, particles, rounds)
        self.child = zeros(dimensions, np.int32)

    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        evaluate_all(problem, particles)
        for generation in range(self.rounds):
            mutation = narrowing(FIRST_MUTATION, LAST_MUTATION, generation, self.rounds)
            for _ in range(particles.count):
                mother = particles.states[tournament(particles, FITTEST, random)]
                father = particles.states[tournament(particles, FITTEST, random)]
                self.breed(problem, mother, father, mutation, random)
                fitness = problem.evaluate(self.child)
                victim = tournament(particles, WEAKEST, random)
                if fitness > particles.fitness[victim]:
                    particles.put(victim, self.child, fitness)
        estimate_mean(problem, particles, WARMTH * fitness_deviation(particles))

    @kernel
    def breed(self, problem: Problem, mother: Ints, father: Ints, mutation: float, random: Random) -> None:
        for axis in range(problem.dimensions):
            blend = random.uniform() * (1 + 2 * OVERSHOOT) - OVERSHOOT
            value = mother[axis] + blend * (father[axis] - mother[axis])
            if random.below(problem.dimensions) < MUTATED_AXES:
                value += mutation * problem.spread[axis] * random.normal()
            self.child[axis] = problem.snap(axis, value)


@kernel
def tournament(particles: Particles, wanted: float, random: Random) -> int:
    winner = random.below(particles.count)
    for _ in range(TOURNAMENT - 1):
        rival = random.below(particles.count)
        if wanted * particles.fitness[rival] > wanted * particles.fitness[winner]:
            winner = rival
    return winner
