"""Scores a box of fixed size by how much of one target's share of a mask it covers."""

import numpy as np

from edgetrack.kernels.integral import box_sum, integrate
from edgetrack.kernels.model import Model
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, IntRows, Ints, zeros
from edgetrack.profiles.crowd.palette import BANDS

# The lattice is tied to the box, so a target of any size costs the same.
BOX_COLUMNS = 8
BAND_ROWS = 4
BOX_ROWS = BANDS * BAND_ROWS
REACH = 12  # steps either way
COLUMNS, ROWS = BOX_COLUMNS + 2 * REACH, BOX_ROWS + 2 * REACH
CORE_INSET = BOX_COLUMNS // 4  # the middle columns count twice, which centres the box on a narrow target
CERTAIN = 255
FULL_BOX = CERTAIN * BOX_ROWS * (2 * BOX_COLUMNS - 2 * CORE_INSET)


class Evidence(Scratch):
    """How surely, up to CERTAIN, each lattice point belongs in one band of the target."""

    values: ByteRows
    integral: IntRows

    def __init__(self) -> None:
        self.values = zeros((ROWS, COLUMNS), np.uint8)
        self.integral = zeros((ROWS + 1, COLUMNS + 1), np.int32)


class Coverage(Model):
    """A state is the box's shift across and down. Targets take turns: fill `bands`, `prepare`, and search."""

    bands: list[Evidence]
    scale: float

    def __init__(self) -> None:
        self.bands = [Evidence() for _ in range(BANDS)]

    @kernel
    def prepare(self, fill: float) -> None:
        """`fill` is the share of its box that the target usually covers."""
        self.scale = 1.0 / (FULL_BOX * fill)
        for band in self.bands:
            integrate(band.values, COLUMNS, ROWS, band.integral)

    @entry
    def fitness(self, state: Ints) -> float:
        left, top = state[0] + REACH, state[1] + REACH
        right = left + BOX_COLUMNS
        covered = 0
        for band in self.bands:
            covered += box_sum(band.integral, left, top, right, top + BAND_ROWS)
            covered += box_sum(band.integral, left + CORE_INSET, top, right - CORE_INSET, top + BAND_ROWS)
            top += BAND_ROWS
        return covered * self.scale
