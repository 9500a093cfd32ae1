"""The annealed particle filter, after Deutscher, Blake and Reid.

Each round is a layer: weigh, resample, and diffuse by less than in the layer before. The temperature follows the
spread of the particles' fitness, which keeps the share of survivors steady, and so falls as they gather.
"""

from edgetrack.kernels.random import Random
from edgetrack.native import entry
from edgetrack.search.base import Search
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem
from edgetrack.search.steps import estimate_mean, evaluate_all, fitness_deviation, narrowing

WARMTH = 0.3  # the temperature, in deviations of fitness
FIRST_NOISE = 0.6  # spreads
LAST_NOISE = 0.06


class Annealed(Search):
    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        evaluate_all(problem, particles)
        for layer in range(self.rounds):
            particles.weigh(WARMTH * fitness_deviation(particles))
            particles.resample(random)
            noise = narrowing(FIRST_NOISE, LAST_NOISE, layer, self.rounds)
            for state in particles.states:
                problem.perturb(state, noise, random, state)
            evaluate_all(problem, particles)
        estimate_mean(problem, particles, WARMTH * fitness_deviation(particles))
