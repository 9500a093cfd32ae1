"""Parts of the picture in which nothing is to be found."""

from collections.abc import Sequence

import numpy as np

from edgetrack.kernels.exact import clamp_int
from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import ByteRows, zeros

SIDE = 256  # cells across and down, whatever the picture's shape


class IgnoreMask(Scratch):
    """Polygons with corners in fractions of the picture. It never changes, so snapshots need not hold it."""

    in_use: bool
    cells: ByteRows  # 1 where ignored

    def __init__(self, polygons: Sequence[Sequence[tuple[float, float]]]) -> None:
        self.in_use = bool(polygons)
        side = SIDE if polygons else 1
        self.cells = zeros((side, side), np.uint8)
        centres = (np.arange(side) + 0.5) / side
        x, y = centres[np.newaxis, :], centres[:, np.newaxis]
        for polygon in polygons:
            inside = np.zeros((side, side), bool)  # by the even-odd rule, as for zones
            for (x1, y1), (x2, y2) in zip(polygon, [*polygon[1:], polygon[0]], strict=True):
                if y1 != y2:
                    inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
            self.cells[inside] = 1

    @kernel
    def covers(self, across: float, down: float) -> bool:
        """Whether a point, in fractions of the picture, is ignored. Beyond the edge, the edge counts."""
        last = len(self.cells) - 1
        return bool(self.cells[clamp_int(int(down * SIDE), 0, last), clamp_int(int(across * SIDE), 0, last)])

    @kernel
    def erase(self, mask: ByteRows, columns: int, rows: int) -> None:
        """Zero the ignored cells of a mask whose columns and rows span the picture."""
        if not self.in_use:
            return
        step = (SIDE << 16) // columns  # 16 fractional bits
        for y in range(rows):
            ignored, row = self.cells[(2 * y + 1) * SIDE // (2 * rows)], mask[y]
            for x in range(columns):
                row[x] &= ignored[(x * step + step // 2) >> 16] - 1
