"""A small window of the picture in YCbCr, and how likely each of its cells is to be skin."""

import numpy as np

from edgetrack.kernels.exact import span
from edgetrack.kernels.integral import fractional_box
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.window import Window, split_colours
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Bytes, IntRows, ShortRows, zeros
from edgetrack.native.vectors import Vector, maximum, minimum, store

LANES = 16
CERTAIN = 255
RING = 1.4142  # the surround's sides, in the centre's: the two then have equal areas

# A colour's bin is its luma level, then its Cb level, then its Cr level. Chroma levels cover the warm quarter of
# the plane; colours beyond it fall into the outermost ones.
LUMA_LEVELS = 8
LUMA_STEP = 32
CHROMA_LEVELS = 32
CHROMA_STEP = 3
LEAST_CB = -72
LEAST_CR = -18
CHROMA_BINS = CHROMA_LEVELS * CHROMA_LEVELS
COLOUR_BINS = LUMA_LEVELS * CHROMA_BINS


@kernel
def chroma_level(above_least: Vector) -> Vector:
    return minimum(maximum(above_least * 43 >> 7, 0), CHROMA_LEVELS - 1)  # 43/128 is 1/CHROMA_STEP


@kernel
def centre_surround(integral: IntRows, x: float, y: float, width: float, height: float) -> float:
    """The mean inside a box less the mean in a ring of equal area around it, -1..1. Units are cells."""
    rows, columns = integral.shape[0] - 1, integral.shape[1] - 1
    inner = fractional_box(integral, columns, rows, x, y, width, height)[0]
    outer = fractional_box(integral, columns, rows, x, y, width * RING, height * RING)[0]
    return (2 * inner - outer) / (CERTAIN * width * height)


class SkinMap(Scratch):
    """Columns come in whole vectors. Beyond the picture's edge, the edge repeats."""

    columns: int
    rows: int
    inside_left: int  # the cells that lie in the picture: these and up to, but not including, the next two
    inside_top: int
    inside_right: int
    inside_bottom: int
    window: Window
    luma: ShortRows  # 0..255
    cb: ShortRows  # 0 is grey
    cr: ShortRows
    bins: ShortRows
    skin: ByteRows  # 0..CERTAIN

    def __init__(self, columns: int, rows: int) -> None:
        self.columns = columns
        self.rows = rows
        self.window = Window(columns, rows)
        self.luma = zeros((rows, columns), np.int16)
        self.cb = zeros((rows, columns), np.int16)
        self.cr = zeros((rows, columns), np.int16)
        self.bins = zeros((rows, columns), np.int16)
        self.skin = zeros((rows, columns), np.uint8)

    @entry
    def read(self, picture: Picture, x: float, y: float, step_x: float, step_y: float) -> None:
        """Sample the surroundings of (x, y). Steps are pixels a cell. The weights are BT.601's, in 128ths."""
        self.window.sample(picture, x, y, step_x, step_y, self.columns, self.rows)
        middle_x, middle_y = (picture.width / 2 - x) / step_x, (picture.height / 2 - y) / step_y
        across = span(self.columns / 2 + middle_x, picture.width / step_x, self.columns)
        self.inside_left, self.inside_right = across
        self.inside_top, self.inside_bottom = span(
            self.rows / 2 + middle_y, picture.height / step_y, self.rows
        )
        for row in range(self.rows):
            for column in range(0, self.columns, LANES):
                blue, green, red = split_colours(self.window.pixels[row], column)
                luma = (blue * 15 + green * 75 + red * 38 + 64) >> 7
                cb = ((blue - luma) * 72 + 64) >> 7
                cr = ((red - luma) * 91 + 64) >> 7
                store(self.luma[row], column, luma)
                store(self.cb[row], column, cb)
                store(self.cr[row], column, cr)
                chroma_bin = chroma_level(cb - LEAST_CB) * CHROMA_LEVELS + chroma_level(cr - LEAST_CR)
                store(self.bins[row], column, (luma >> 5) * CHROMA_BINS + chroma_bin)

    @kernel
    def is_inside(self, x: float, y: float, margin: float) -> bool:
        """Is this point, in cells, at least so far inside the picture?"""
        across = self.inside_left + margin <= x <= self.inside_right - margin
        return across and self.inside_top + margin <= y <= self.inside_bottom - margin

    @entry
    def classify(self, table: Bytes) -> None:
        """Fill `skin` from a table of colour bins."""
        for row in range(self.rows):
            bins, skin = self.bins[row], self.skin[row]
            if self.repeats(row):
                skin[:] = self.skin[row - 1]
                continue
            for column in range(self.columns):
                skin[column] = table[bins[column]]

    @kernel
    def repeats(self, row: int) -> bool:
        """Whether it and the row above both lie beyond the same edge of the picture."""
        return row > 0 and (row < self.inside_top or row > self.inside_bottom)
