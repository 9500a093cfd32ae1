"""Particle swarm optimisation without a filter: a fresh swarm about each frame's prediction, and its best state."""

from edgetrack.kernels.random import Random
from edgetrack.native import entry
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem
from edgetrack.search.steps import estimate_peak
from edgetrack.search.swarm import Swarm


class SwarmOnly(Swarm):
    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        prediction = particles.states[0]
        for state in particles.states[1:]:
            problem.perturb(prediction, 1.0, random, state)
        self.fly(problem, particles, random)
        estimate_peak(problem, self.trial)
