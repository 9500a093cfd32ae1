"""A 3x3 majority vote over a mask: it drops specks, fills pinholes and leaves straight edges where they are."""

import numpy as np

from edgetrack.kernels.thumbnail import LANES, ON
from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import ByteRows, Bytes, zeros
from edgetrack.native.vectors import load, splat, store, where

MAJORITY = 5


class Despeckler(Scratch):
    votes: Bytes  # of each column in three rows, with the edge repeated once at either end

    def __init__(self, columns: int) -> None:
        self.votes = zeros(columns + 2 * LANES, np.uint8)

    @kernel
    def clean(self, raw: ByteRows, columns: int, rows: int, mask: ByteRows) -> None:
        votes = self.votes
        for y in range(rows):
            above, here, below = raw[max(y - 1, 0)], raw[y], raw[min(y + 1, rows - 1)]
            for x in range(0, columns, LANES):
                outer = (load(above, x, LANES) & 1) + (load(below, x, LANES) & 1)
                store(votes, x + 1, outer + (load(here, x, LANES) & 1))
            votes[0], votes[columns + 1] = votes[1], votes[columns]
            for x in range(0, columns, LANES):
                count = load(votes, x, LANES) + load(votes, x + 1, LANES) + load(votes, x + 2, LANES)
                store(mask[y], x, where(count > MAJORITY - 1, splat(ON, np.uint8, LANES), 0))
            mask[y][columns:] = 0
