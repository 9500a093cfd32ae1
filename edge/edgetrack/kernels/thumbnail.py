"""The whole picture at a small working size, so that finding targets costs the same at any frame size."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgetrack.kernels.picture import Picture
from edgetrack.kernels.window import PIXEL_BYTES, Window, split_colours
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import zeros
from edgetrack.native.vectors import Vector

LANES = 16  # cells handled at once
ON = 255  # a set cell of a mask; the others are 0


class Thumbnail(Struct):
    """Square cells, as many as fit the working size but none smaller than a pixel."""

    most_columns: int
    most_rows: int
    columns: int  # in use
    rows: int
    step: float  # pixels a cell; cell (0, 0) starts at the picture's corner
    shift_x: float  # cells by which that corner is moved, to follow a swaying camera
    shift_y: float
    window: Window

    def __init__(self, columns: int, rows: int) -> None:
        self.most_columns = columns
        self.most_rows = rows
        self.window = Window(-(-columns // LANES) * LANES, rows)

    def new_plane(self, dtype: type[np.generic]) -> NDArray[Any]:
        """A number for each cell, in rows padded to whole vectors."""
        return zeros((self.most_rows, -(-self.most_columns // LANES) * LANES), dtype)

    @kernel
    def read(self, picture: Picture) -> None:
        step = max(1.0, max(picture.width / self.most_columns, picture.height / self.most_rows))
        self.step = step
        self.columns = max(1, int(picture.width / step + 0.5))
        self.rows = max(1, int(picture.height / step + 0.5))
        padded = (self.columns + LANES - 1) // LANES * LANES  # so that no lane holds an earlier frame
        x, y = (padded / 2 + self.shift_x) * step, (self.rows / 2 + self.shift_y) * step
        self.window.sample(picture, x, y, step, step, padded, self.rows)

    @kernel
    def colour(self, x: int, y: int) -> tuple[int, int, int]:
        """Blue, green and red of a cell."""
        row, at = self.window.pixels[y], x * PIXEL_BYTES
        return row[at], row[at + 1], row[at + 2]

    @kernel
    def colours(self, x: int, y: int) -> tuple[Vector, Vector, Vector]:
        """Blue, green and red of LANES cells, as int16."""
        return split_colours(self.window.pixels[y], x)
