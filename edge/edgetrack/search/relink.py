"""The path relinking particle filter, from chapter 4 of the tabu thesis.

One parent walks to the other, taking over one axis at a time. The fittest state on the way is their child.
"""

from edgetrack.kernels.random import Random
from edgetrack.native import entry
from edgetrack.native.buffers import Ints
from edgetrack.search.problem import Problem
from edgetrack.search.reference_set import ReferenceSetSearch


class Relink(ReferenceSetSearch):
    @entry
    def combine(self, problem: Problem, first: Ints, second: Ints, random: Random) -> None:
        self.trial[:] = first
        start = random.below(problem.dimensions)
        for step in range(problem.dimensions - 1):  # one more would arrive at the second parent
            axis = (start + step) % problem.dimensions
            self.trial[axis] = second[axis]
            self.offer(problem)
