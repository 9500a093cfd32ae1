"""The plain particle filter (Condensation): weigh the predicted particles, and move none of them."""

from edgetrack.kernels.random import Random
from edgetrack.native import entry
from edgetrack.search.base import Search
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem
from edgetrack.search.steps import estimate_mean, evaluate_all


class Plain(Search):
    DEFAULT_ROUNDS = 1

    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        evaluate_all(problem, particles)
        estimate_mean(problem, particles, problem.temperature)
