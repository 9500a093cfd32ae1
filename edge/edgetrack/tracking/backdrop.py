"""What the scene looked like wherever the target was not. A box that shows just that is not the target.

It is a thumbnail that does not move with the camera. After a pan it matches nothing, and so it says nothing.
"""

import numpy as np

from edgetrack.kernels.exact import clamp_int, nearest
from edgetrack.kernels.pan import COLUMNS, ROWS, Pan
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import ShortRows, zeros

UNKNOWN = -256  # matches no level
SAME = 10  # levels; sensor noise and compression stay under this
CLEARANCE = 1.4  # box sides that the target may cover
CORE = 0.8  # box sides that it mostly does
FEW_PIXELS = 2  # counted as different, since a small box may match by chance


@kernel
def span(centre: float, length: float, pixels: int, cells: int) -> tuple[int, int]:
    first, last = (centre - length / 2) * cells / pixels, (centre + length / 2) * cells / pixels
    return clamp_int(nearest(first), 0, cells), clamp_int(nearest(last), 0, cells)


class Backdrop(Struct):
    pan: Pan
    levels: ShortRows

    def __init__(self, pan: Pan) -> None:
        self.pan = pan
        self.levels = zeros((ROWS, COLUMNS), np.int16)

    @kernel
    def forget(self) -> None:
        for levels in self.levels:
            levels[:] = UNKNOWN

    @entry
    def learn(self, picture: Picture, target: Region) -> None:
        left, right = span(target.x, target.width * CLEARANCE, picture.width, COLUMNS)
        top, bottom = span(target.y, target.height * CLEARANCE, picture.height, ROWS)
        for row in range(ROWS):
            levels, now = self.levels[row], self.pan.glimpses[self.pan.current + row]
            for column in range(COLUMNS):
                is_hidden = (top <= row) & (row < bottom) & (left <= column) & (column < right)
                levels[column] = levels[column] if is_hidden else now[column]

    @entry
    def sameness(self, picture: Picture, box: Region) -> float:
        """The share of a box, 0..1, that is known to be the scene."""
        left, right = span(box.x, box.width * CORE, picture.width, COLUMNS)
        top, bottom = span(box.y, box.height * CORE, picture.height, ROWS)
        same = 0
        for row in range(top, bottom):
            levels, now = self.levels[row], self.pan.glimpses[self.pan.current + row]
            for column in range(left, right):
                same += abs(levels[column] - now[column]) < SAME
        return same / ((right - left) * (bottom - top) + FEW_PIXELS)
