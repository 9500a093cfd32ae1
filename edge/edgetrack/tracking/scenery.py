"""What the scene looked like wherever the target was not. A box that shows just that is not the target.

It is a thumbnail that does not move with the camera. After a pan it matches nothing, and so it says nothing.
"""

import numpy as np

from edgetrack.kernels.exact import span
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
def cells_of(picture: Picture, box: Region, times: float) -> tuple[int, int, int, int]:
    """Left, top, right and bottom of a box that is enlarged so many times."""
    across, down = COLUMNS / picture.width, ROWS / picture.height
    left, right = span(box.x * across, box.width * times * across, COLUMNS)
    top, bottom = span(box.y * down, box.height * times * down, ROWS)
    return left, top, right, bottom


class Scenery(Struct):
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
        left, top, right, bottom = cells_of(picture, target, CLEARANCE)
        for row in range(ROWS):
            levels, now = self.levels[row], self.pan.glimpses[self.pan.current + row]
            for column in range(COLUMNS):
                is_hidden = (top <= row) & (row < bottom) & (left <= column) & (column < right)
                levels[column] = levels[column] if is_hidden else now[column]

    @kernel
    def is_same_at(self, picture: Picture, x: float, y: float) -> bool:
        row = min(int(y * ROWS / picture.height), ROWS - 1)
        column = min(int(x * COLUMNS / picture.width), COLUMNS - 1)
        return bool(abs(self.levels[row, column] - self.pan.glimpses[self.pan.current + row, column]) < SAME)

    @entry
    def sameness(self, picture: Picture, box: Region) -> float:
        """The share of a box, 0..1, that is known to be the scene."""
        left, top, right, bottom = cells_of(picture, box, CORE)
        same = 0
        for row in range(top, bottom):
            levels, now = self.levels[row], self.pan.glimpses[self.pan.current + row]
            for column in range(left, right):
                same += abs(levels[column] - now[column]) < SAME
        return same / ((right - left) * (bottom - top) + FEW_PIXELS)
