"""The particle filter around every search: resample, predict, diffuse, search."""

from edgetrack.kernels.random import Random
from edgetrack.native import Struct, entry
from edgetrack.search.base import Search
from edgetrack.search.particles import Particles
from edgetrack.search.problem import WORST, Problem


class ParticleFilter(Struct):
    problem: Problem
    particles: Particles
    search: Search
    random: Random

    def __init__(self, problem: Problem, particles: int, search: Search, random: Random) -> None:
        self.problem = problem
        self.particles = Particles(particles, problem.dimensions)
        self.search = search
        self.random = random

    @entry
    def restart(self) -> None:
        """Forget the past: gather every particle at the problem's centre."""
        problem = self.problem
        problem.estimate[:] = problem.centre
        self.particles.fitness[:] = 0.0
        for state in self.particles.states:
            for axis in range(problem.dimensions):
                state[axis] = problem.snap(axis, problem.centre[axis])

    @entry
    def step(self) -> None:
        """Advance one frame, once the owner has set the problem's centre and spread from its motion model.

        Particles drift as the last estimate does to the new centre. That also holds for a lattice that moves with
        the target, whose centre is always zero. The first particle tries the prediction itself.
        """
        problem, particles, random = self.problem, self.particles, self.random
        particles.weigh(problem.temperature)
        particles.resample(random)
        for axis in range(problem.dimensions):
            drift = problem.centre[axis] - problem.estimate[axis]
            particles.states[0, axis] = problem.snap(axis, problem.centre[axis])
            for state in particles.states[1:]:
                state[axis] = problem.snap(axis, state[axis] + drift + problem.spread[axis] * random.normal())
        problem.best_fitness = WORST
        self.search.improve(problem, particles, random)
