"""Connected regions of a mask, in fixed memory: runs of set cells, joined by union-find."""

import numpy as np

from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Bytes, Ints, Shorts, zeros
from edgetrack.native.vectors import load, total

STRIDE = 16  # empty cells skipped at once
NO_RUN = -1


class Blob(Scratch):
    """In cells. `right` and `bottom` lie just outside."""

    left: int
    top: int
    right: int
    bottom: int
    area: int
    runs: int
    x: float  # the centre of mass, where the top-left cell spans 0..1
    y: float
    first_run: int  # `Blobs.next_run` leads on to the others, down the picture


class Blobs(Scratch):
    count: int
    found: list[Blob]  # the first `count`, largest first

    run_count: int
    run_row: Shorts
    run_start: Shorts
    run_stop: Shorts
    next_run: Ints  # of the same region; NO_RUN after its last
    parent: Ints  # an earlier run of the same region, or the run itself
    area: Ints  # at a region's first run

    def __init__(self, columns: int, rows: int, most_blobs: int = 32) -> None:
        most_runs = rows * ((columns + 1) // 2)  # a chequerboard
        self.found = [Blob() for _ in range(most_blobs)]
        self.run_row = zeros(most_runs, np.int16)
        self.run_start = zeros(most_runs, np.int16)
        self.run_stop = zeros(most_runs, np.int16)
        self.next_run = zeros(most_runs, np.int32)
        self.parent = zeros(most_runs, np.int32)
        self.area = zeros(most_runs, np.int32)

    @entry
    def find(self, mask: ByteRows, columns: int, rows: int, least_area: int) -> int:
        """List the largest regions of non-zero cells, and return their number. Corners connect."""
        self.run_count = above = 0
        for y in range(rows):
            first = self.run_count
            self.add_runs(mask[y], columns, y)
            self.join_rows(above, first)
            above = first
        self.link_runs()
        self.count = 0
        for run in range(self.run_count):
            if self.parent[run] == run and self.area[run] >= least_area:
                self.rank(run)
        for blob in self.found[: self.count]:
            self.measure(blob)
        return self.count

    @entry
    def paint(self, blob: Blob, plane: ByteRows, value: int) -> None:
        """Write a value to the cells of one of `found`."""
        run = blob.first_run
        while run != NO_RUN:
            plane[self.run_row[run]][self.run_start[run] : self.run_stop[run]] = value
            run = self.next_run[run]

    @kernel
    def add_runs(self, row: Bytes, columns: int, y: int) -> None:
        x = 0
        while x < columns:
            if x + STRIDE <= columns and total(load(row, x, STRIDE)) == 0:
                x += STRIDE
                continue
            stop = min(x + STRIDE, columns)
            while x < stop and row[x] == 0:
                x += 1
            start = x
            while x < columns and row[x] != 0:
                x += 1
            if x > start:
                run = self.run_count
                self.run_row[run], self.run_start[run], self.run_stop[run] = y, start, x
                self.parent[run], self.next_run[run], self.area[run] = run, NO_RUN, 0
                self.run_count += 1

    @kernel
    def join_rows(self, upper: int, first_lower: int) -> None:
        lower = first_lower
        while upper < first_lower and lower < self.run_count:
            if (
                self.run_start[upper] <= self.run_stop[lower]
                and self.run_start[lower] <= self.run_stop[upper]
            ):
                one, other = self.root(upper), self.root(lower)
                self.parent[max(one, other)] = min(one, other)
            if self.run_stop[upper] < self.run_stop[lower]:
                upper += 1
            else:
                lower += 1

    @kernel
    def root(self, run: int) -> int:
        while self.parent[run] != run:
            self.parent[run] = self.parent[self.parent[run]]
            run = self.parent[run]
        return run

    @kernel
    def link_runs(self) -> None:
        for run in range(self.run_count - 1, -1, -1):
            first = self.root(run)
            self.area[first] += self.run_stop[run] - self.run_start[run]
            if first != run:
                self.next_run[run], self.next_run[first] = self.next_run[first], run

    @kernel
    def rank(self, run: int) -> None:
        """Insert a region into `found`. When that is full, the smallest drops out."""
        found, at = self.found, self.count
        while at > 0 and found[at - 1].area < self.area[run]:
            if at < len(found):
                found[at].area, found[at].first_run = found[at - 1].area, found[at - 1].first_run
            at -= 1
        if at < len(found):
            found[at].area, found[at].first_run = self.area[run], run
        self.count = min(self.count + 1, len(found))

    @kernel
    def measure(self, blob: Blob) -> None:
        run = blob.first_run
        blob.left, blob.right, blob.top = self.run_start[run], self.run_stop[run], self.run_row[run]
        twice_x = twice_y = blob.runs = 0
        while run != NO_RUN:
            y, start, stop = self.run_row[run], self.run_start[run], self.run_stop[run]
            blob.left, blob.right, blob.bottom = min(blob.left, start), max(blob.right, stop), y + 1
            blob.runs += 1
            twice_x += (start + stop) * (stop - start)
            twice_y += (2 * y + 1) * (stop - start)
            run = self.next_run[run]
        blob.x, blob.y = twice_x / (2 * blob.area), twice_y / (2 * blob.area)
