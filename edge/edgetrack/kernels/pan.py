"""How far did the whole picture move since the last frame? Asked only when a target is not where expected."""

import numpy as np

from edgetrack.kernels.picture import Picture
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import ByteRows, zeros
from edgetrack.native.vectors import convert, load, splat, total

COLUMNS, ROWS = 64, 32  # single pixels, spread over the picture
REACH_X, REACH_Y = 16, 8  # so a quarter of the picture either way
PATCH = COLUMNS - 2 * REACH_X
CLEARLY_BETTER = 0.7  # a shift counts when it leaves under this share of the difference


class Pan(Struct):
    glimpses: ByteRows  # green, of two frames one above the other
    current: int  # the row at which this frame's starts
    frames: int
    measured: bool
    x: float  # pixels
    y: float

    def __init__(self) -> None:
        self.glimpses = zeros((2 * ROWS, COLUMNS), np.uint8)

    @entry
    def see(self, picture: Picture) -> None:
        self.current = ROWS - self.current
        self.frames += 1
        self.measured = False
        for row in range(ROWS):
            start = picture.row_start((2 * row + 1) * picture.height // (2 * ROWS)) + picture.channel_stride
            glimpse = self.glimpses[self.current + row]
            for column in range(COLUMNS):
                x = (2 * column + 1) * picture.width // (2 * COLUMNS)
                glimpse[column] = picture.data[start + x * picture.pixel_stride]

    @entry
    def measure(self, picture: Picture) -> None:
        """Set `x` and `y`."""
        if self.measured:
            return
        self.measured = True
        self.x = self.y = 0.0
        least = CLEARLY_BETTER * self.difference(0, 0) if self.frames > 1 else 0.0
        for down in range(-REACH_Y, REACH_Y + 1):
            for across in range(-REACH_X, REACH_X + 1):
                difference = self.difference(across, down)
                if difference < least:
                    least = difference
                    self.x, self.y = across * picture.width / COLUMNS, down * picture.height / ROWS

    @kernel
    def difference(self, across: int, down: int) -> int:
        """Between the middle of the last frame and the same patch, shifted, in this one."""
        added = splat(0, np.int16, PATCH)
        for row in range(REACH_Y, ROWS - REACH_Y):
            before = load(self.glimpses[ROWS - self.current + row], REACH_X, PATCH)
            now = load(self.glimpses[self.current + row + down], REACH_X + across, PATCH)
            added += abs(convert(now, np.int16) - convert(before, np.int16))
        return total(added)
