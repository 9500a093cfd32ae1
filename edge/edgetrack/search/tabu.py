"""The tabu search particle filter, from chapter 5 of the thesis named in docs/algorithms.md.

Each round ranks the particles into three classes. Normal ones wander, and are demoted to poor when they tread
on visited ground. Poor ones jump to the neighbourhood of a good one. Good ones only climb. So as the table
fills, the search turns by itself from exploring to refining.

Two things are added to the thesis. Small moves change only a few axes, so that they still succeed in many
dimensions. And a last climb ends on a peak, where a parabola through the neighbours places the estimate between
lattice points.
"""

import numpy as np

from edgetrack.kernels.random import Random
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, Ints, zeros
from edgetrack.search.base import Search
from edgetrack.search.particles import Particles
from edgetrack.search.problem import Problem
from edgetrack.search.steps import peak_offset
from edgetrack.search.tabu_table import TabuTable

GOOD_SHARE = 0.2
MOST_GOOD = 10
POOR_SHARE = 0.4

# Deviations of each class's moves, in the problem's spreads.
NORMAL_MOVE = 0.7
POOR_MOVE = 0.35
GOOD_MOVE = 0.18

AXES_IN_SMALL_MOVE = 3  # on average
LEAST_ROUNDS = 2
MOST_CLIMBS = 6  # sweeps over the axes


class Tabu(Search):
    DEFAULT_ROUNDS = 12

    good_count: int
    normal_count: int
    table: TabuTable
    order: Ints  # particles by rank
    poor: Ints  # this round's poor particles, the demoted ones included
    own_best: Floats  # the best fitness that each particle has had in this frame
    trial: Ints

    def __init__(self, dimensions: int, particles: int, rounds: int) -> None:
        super().__init__(dimensions, particles, rounds)
        self.good_count = min(max(1, round(particles * GOOD_SHARE)), MOST_GOOD)
        self.normal_count = particles - self.good_count - round(particles * POOR_SHARE)
        # A demoted particle moves twice in a round, but its first move met a state already in the table.
        self.table = TabuTable(dimensions, particles * (rounds + 1) + 2 * dimensions * (MOST_CLIMBS + 1))
        self.order = zeros(particles, np.int32)
        self.poor = zeros(particles, np.int32)
        self.own_best = zeros(particles, np.float64)
        self.trial = zeros(dimensions, np.int32)

    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        self.table.forget()
        for index in range(particles.count):
            particles.fitness[index] = self.table.visit(problem, particles.states[index])[0]
        self.own_best[:] = particles.fitness
        for done in range(self.rounds):
            if done >= LEAST_ROUNDS and problem.best_fitness >= problem.enough:
                break
            particles.rank(self.order)
            poor_count = self.move_normal(problem, particles, random)
            self.move_poor(problem, particles, random, poor_count)
            self.move_good(problem, particles, random)
        if problem.as_published:
            for axis in range(problem.dimensions):
                problem.estimate[axis] = problem.best[axis]
        else:
            self.climb(problem)
            self.interpolate_peak(problem)
        particles.put(self.order[0], problem.best, problem.best_fitness)

    @kernel
    def move_normal(self, problem: Problem, particles: Particles, random: Random) -> int:
        """List the poor particles as well, and return their number."""
        first_poor = self.good_count + self.normal_count
        poor_count = particles.count - first_poor
        self.poor[:poor_count] = self.order[first_poor:]
        for index in self.order[self.good_count : first_poor]:
            problem.perturb(particles.states[index], NORMAL_MOVE, random, self.trial)
            fitness, tabu = self.table.visit(problem, self.trial)
            # First aspiration rule: a tabu move stands if it beats all that this particle has seen.
            if not tabu or fitness > self.own_best[index]:
                self.accept(particles, index, fitness)
            else:
                self.poor[poor_count] = index
                poor_count += 1
        return poor_count

    @kernel
    def move_poor(self, problem: Problem, particles: Particles, random: Random, poor_count: int) -> None:
        """Second aspiration rule: a poor particle's move always stands, tabu or not."""
        for turn in range(poor_count):
            self.small_move(problem, particles.states[self.order[turn % self.good_count]], POOR_MOVE, random)
            self.accept(particles, self.poor[turn], self.table.visit(problem, self.trial)[0])

    @kernel
    def move_good(self, problem: Problem, particles: Particles, random: Random) -> None:
        for index in self.order[: self.good_count]:
            self.small_move(problem, particles.states[index], GOOD_MOVE, random)
            fitness = self.table.visit(problem, self.trial)[0]
            if fitness > particles.fitness[index]:
                self.accept(particles, index, fitness)

    @kernel
    def accept(self, particles: Particles, index: int, fitness: float) -> None:
        particles.put(index, self.trial, fitness)
        self.own_best[index] = max(self.own_best[index], fitness)

    @kernel
    def small_move(self, problem: Problem, state: Ints, spreads: float, random: Random) -> None:
        for axis in range(problem.dimensions):
            moves = random.below(problem.dimensions) < AXES_IN_SMALL_MOVE
            noise = spreads * problem.spread[axis] * random.normal() if moves else 0.0
            self.trial[axis] = problem.snap(axis, state[axis] + noise)

    @kernel
    def neighbour(self, problem: Problem, axis: int, step: int) -> float:
        """The fitness one step from the best state; at a bound, that of the best state itself."""
        self.trial[:] = problem.best
        self.trial[axis] = problem.snap(axis, problem.best[axis] + step)
        return self.table.visit(problem, self.trial)[0]

    @kernel
    def climb(self, problem: Problem) -> None:
        for _ in range(MOST_CLIMBS):
            before = problem.best_fitness
            for axis in range(problem.dimensions):
                self.neighbour(problem, axis, -1)
                self.neighbour(problem, axis, 1)
            if problem.best_fitness == before:
                return

    @kernel
    def interpolate_peak(self, problem: Problem) -> None:
        for axis in range(problem.dimensions):
            peak, position = problem.best_fitness, problem.best[axis]
            drop_before = peak - self.neighbour(problem, axis, -1)
            drop_after = peak - self.neighbour(problem, axis, 1)
            if drop_before > 0.0 and drop_after > 0.0:
                problem.estimate[axis] = position + peak_offset(drop_before, drop_after)
            else:
                problem.estimate[axis] = problem.best[axis]
