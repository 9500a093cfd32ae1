"""The frame that scatter search and path relinking share.

A few particles, half of them the fittest and half the most diverse, form the reference set. Each pair of them is
combined into a child, which a local search improves and which replaces the worst member if it is fitter. That
goes on until a pass over the pairs improves nothing, or the frame's evaluations are spent.
"""

import numpy as np

from edgetrack.kernels.random import Random
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Ints, zeros
from edgetrack.search.base import Search
from edgetrack.search.particles import Particles
from edgetrack.search.problem import WORST, Problem
from edgetrack.search.steps import estimate_peak, squared_distance
from edgetrack.search.tabu_table import TabuTable, same_state

MOST_MEMBERS = 6
FIRST_STRIDE = 0.5  # of the local search, in spreads


class ReferenceSetSearch(Search):
    members: Particles
    known: TabuTable  # only saves evaluations: no move is forbidden
    budget: int  # evaluations a frame, as many as the searches that move every particle in every round
    last_evaluation: int  # the problem's total at which this frame's budget is spent
    order: Ints  # particles by rank
    child: Ints
    child_fitness: float
    trial: Ints

    def __init__(self, dimensions: int, particles: int, rounds: int) -> None:
        super().__init__(dimensions, particles, rounds)
        self.members = Particles(min(max(2, particles // 2), MOST_MEMBERS), dimensions)
        self.budget = particles * (rounds + 1)
        self.known = TabuTable(dimensions, self.budget)
        self.order = zeros(particles, np.int32)
        self.child = zeros(dimensions, np.int32)
        self.trial = zeros(dimensions, np.int32)

    @entry
    def combine(self, problem: Problem, first: Ints, second: Ints, random: Random) -> None:
        """Put each state that comes of these parents in `trial`, and call `offer`."""

    @entry
    def offer(self, problem: Problem) -> bool:
        """Make the trial the child if it is fitter, and say whether it was."""
        if problem.evaluations >= self.last_evaluation:
            return False
        fitness = self.known.visit(problem, self.trial)[0]
        if fitness <= self.child_fitness:
            return False
        self.child[:] = self.trial
        self.child_fitness = fitness
        return True

    @entry
    def improve(self, problem: Problem, particles: Particles, random: Random) -> None:
        self.known.forget()
        self.last_evaluation = problem.evaluations + self.budget
        for index in range(particles.count):
            particles.fitness[index] = self.known.visit(problem, particles.states[index])[0]
        particles.rank(self.order)
        self.choose_members(problem, particles)
        for _ in range(self.rounds):
            if problem.best_fitness >= problem.enough or not self.combine_pairs(problem, random):
                break
        members = self.members
        for member in range(members.count):
            particles.put(
                self.order[particles.count - 1 - member], members.states[member], members.fitness[member]
            )
        estimate_peak(problem, self.trial)

    @kernel
    def choose_members(self, problem: Problem, particles: Particles) -> None:
        members = self.members
        for member in range(members.count):
            is_elite = 2 * member < members.count
            chosen = self.order[member] if is_elite else self.farthest(problem, particles, member)
            members.put(member, particles.states[chosen], particles.fitness[chosen])

    @kernel
    def farthest(self, problem: Problem, particles: Particles, member_count: int) -> int:
        """The particle with the greatest distance to its nearest member."""
        chosen, greatest = 0, 0.0
        for index in range(particles.count):
            least = -WORST
            for member in self.members.states[:member_count]:
                least = min(least, squared_distance(problem, particles.states[index], member))
            if least > greatest:
                chosen, greatest = index, least
        return chosen

    @kernel
    def combine_pairs(self, problem: Problem, random: Random) -> bool:
        """The fittest pairs go first, in case the budget runs out. Returns whether the set improved."""
        improved = False
        states = self.members.states
        for second in range(1, len(states)):
            for first in range(second):
                self.child_fitness = WORST
                self.combine(problem, states[first], states[second], random)
                if self.child_fitness > WORST:
                    self.search_locally(problem)
                    improved |= self.admit_child()
        return improved

    @kernel
    def search_locally(self, problem: Problem) -> None:
        """Take the first better neighbour until there is none, then halve the stride, down to one step."""
        spreads = FIRST_STRIDE
        while True:
            moved, longest = False, 1
            for axis in range(problem.dimensions):
                stride = max(1, int(spreads * problem.spread[axis]))
                longest = max(longest, stride)
                moved |= self.step(problem, axis, stride) or self.step(problem, axis, -stride)
            if not moved and longest == 1:
                return
            if not moved:
                spreads /= 2

    @kernel
    def step(self, problem: Problem, axis: int, stride: int) -> bool:
        self.trial[:] = self.child
        self.trial[axis] = problem.snap(axis, self.child[axis] + stride)
        return self.offer(problem)

    @kernel
    def admit_child(self) -> bool:
        members, worst = self.members, 0
        for member in range(members.count):
            if same_state(members.states[member], self.child):
                return False
            if members.fitness[member] < members.fitness[worst]:
                worst = member
        if self.child_fitness <= members.fitness[worst]:
            return False
        members.put(worst, self.child, self.child_fitness)
        return True
