"""The scatter search particle filter, after Pantrigo, Montemayor and Cabido.

Where a state has parts, such as a face and two hands, two parents swap each part in turn: three parts give the
paper's six recombinations. Where every axis stands alone, the child is their midpoint, as in the tabu thesis.
"""

from edgetrack.kernels.random import Random
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Ints
from edgetrack.search.problem import Problem
from edgetrack.search.reference_set import ReferenceSetSearch


class Scatter(ReferenceSetSearch):
    @entry
    def combine(self, problem: Problem, first: Ints, second: Ints, random: Random) -> None:
        parts = 0
        for part in problem.part:
            parts = max(parts, part + 1)
        if 1 < parts < problem.dimensions:
            for part in range(parts):
                self.graft(problem, first, second, part)
                self.graft(problem, second, first, part)
        else:
            for axis in range(problem.dimensions):
                self.trial[axis] = (first[axis] + second[axis] + random.below(2)) >> 1
            self.offer(problem)

    @kernel
    def graft(self, problem: Problem, host: Ints, donor: Ints, part: int) -> None:
        for axis in range(problem.dimensions):
            self.trial[axis] = donor[axis] if problem.part[axis] == part else host[axis]
        self.offer(problem)
