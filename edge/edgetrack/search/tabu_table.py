"""Remembers every state evaluated in this frame, so that none is evaluated twice."""

import numpy as np

from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import Floats, IntRows, Ints, Longs, zeros
from edgetrack.search.problem import Problem

HASH_MULTIPLIER = 0x2545F491  # odd, and small enough that products fit 63 bits
HASH_BITS = 0xFFFFFFFF


class TabuTable(Scratch):
    """A hash table with open addressing. Slots are stamped with the frame, so it is never cleared."""

    stamp: int
    stamps: Longs
    states: IntRows
    fitness: Floats

    def __init__(self, dimensions: int, most_states: int) -> None:
        slots = 1 << (most_states * 3 // 2).bit_length()  # never more than two thirds full
        self.stamps = zeros(slots, np.int64)
        self.states = zeros((slots, dimensions), np.int32)
        self.fitness = zeros(slots, np.float64)

    @kernel
    def forget(self) -> None:
        self.stamp += 1

    @kernel
    def visit(self, problem: Problem, state: Ints) -> tuple[float, bool]:
        """The state's fitness, and whether it was tabu: already visited, so looked up and not evaluated."""
        hashed = 0
        for value in state:
            hashed = ((hashed + value) * HASH_MULTIPLIER) & HASH_BITS
            hashed ^= hashed >> 15
        last_slot = len(self.stamps) - 1
        slot = hashed & last_slot
        while self.stamps[slot] == self.stamp:
            if same_state(self.states[slot], state):
                return self.fitness[slot], True
            slot = (slot + 1) & last_slot
        self.stamps[slot] = self.stamp
        self.states[slot][:] = state
        self.fitness[slot] = problem.evaluate(state)
        return self.fitness[slot], False


@kernel
def same_state(first: Ints, second: Ints) -> bool:
    for axis in range(len(first)):
        if first[axis] != second[axis]:
            return False
    return True
