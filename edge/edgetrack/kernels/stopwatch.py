"""Time spent in each stage of the tracker, for `edgetrack bench`. Nothing that tracks ever reads it."""

import numpy as np

from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import Longs, zeros
from edgetrack.native.vectors import clock_ns

STAGES = ("window", "search", "learn", "find")
WINDOW, SEARCH, LEARN, FIND = range(len(STAGES))


class Stopwatch(Scratch):
    running: bool
    last: int  # nanoseconds
    spent: Longs

    def __init__(self) -> None:
        self.spent = zeros(len(STAGES), np.int64)

    @kernel
    def start(self) -> None:
        if self.running:
            self.last = clock_ns()

    @kernel
    def lap(self, stage: int) -> None:
        """Count the time since the start, or the last lap, towards this stage."""
        if self.running:
            now = clock_ns()
            self.spent[stage] += now - self.last
            self.last = now

    def shares(self) -> dict[str, float]:
        whole = int(self.spent.sum())
        return {name: int(spent) / whole for name, spent in zip(STAGES, self.spent, strict=True) if spent}
