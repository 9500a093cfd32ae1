"""Resamples part of a picture to a small fixed size, so that cost does not depend on the frame's size.

Each output pixel blends 2x2 taps. They are neighbours (bilinear sampling) until a step exceeds three picture
pixels, and then lie half a step apart. Beyond the picture's edge, the edge repeats.
"""

import numpy as np

from edgetrack.kernels.exact import clamp_int, floor, nearest
from edgetrack.kernels.picture import Picture
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Bytes, Ints, ShortRows, Shorts, zeros
from edgetrack.native.vectors import Vector, convert, load, reinterpret, store

PIXEL_BYTES = 4  # blue, green, red and one without meaning
SPLIT_BYTES = 16 * PIXEL_BYTES
BLUE, GREEN, RED = 0, 1, 2
LANES = 32
WEIGHT_BITS = 7  # a difference of two bytes times a weight fits 16 bits
HALF_WEIGHT = 1 << (WEIGHT_BITS - 1)


@kernel
def taps(position: float, step: float, limit: int) -> tuple[int, int, int]:
    """The two pixels that stand for a position along one axis, and the second's weight."""
    apart = max(1, nearest(step / 2))
    first = floor(position - apart / 2)
    weight = nearest((position - 0.5 - first) / apart * (1 << WEIGHT_BITS))
    return clamp_int(first, 0, limit - 1), clamp_int(first + apart, 0, limit - 1), weight


@kernel
def blend(first: Vector, second: Vector, weight: Vector | int) -> Vector:
    return first + (((second - first) * weight + HALF_WEIGHT) >> WEIGHT_BITS)


@kernel
def unpack(pixels: Vector) -> tuple[Vector, Vector, Vector]:
    """Blue, green and red of any number of pixels, as int16."""
    packed = reinterpret(pixels, np.int32)
    blue_green = convert(packed, np.int16)
    return blue_green & 0xFF, (blue_green >> 8) & 0xFF, convert(packed >> 16, np.int16) & 0xFF


@kernel
def split_colours(row: Bytes, column: int) -> tuple[Vector, Vector, Vector]:
    """The same of sixteen pixels of a row."""
    return unpack(load(row, column * PIXEL_BYTES, SPLIT_BYTES))


class Window(Scratch):
    pixels: ByteRows  # rows of 4-byte pixels, padded to whole vectors
    left_offsets: Ints  # of each column's taps, from the start of a picture row
    right_offsets: Ints
    right_weights: Shorts  # one for each byte
    left_taps: Bytes
    right_taps: Bytes
    lines: ShortRows  # two picture rows, already blended across

    def __init__(self, most_columns: int, most_rows: int) -> None:
        row_bytes = -(-most_columns * PIXEL_BYTES // LANES) * LANES
        self.pixels = zeros((most_rows, row_bytes), np.uint8)
        self.left_offsets = zeros(most_columns, np.int32)
        self.right_offsets = zeros(most_columns, np.int32)
        self.right_weights = zeros(row_bytes, np.int16)
        self.left_taps = zeros(row_bytes, np.uint8)
        self.right_taps = zeros(row_bytes, np.uint8)
        self.lines = zeros((2, row_bytes), np.int16)

    @entry
    def sample(
        self, picture: Picture, x: float, y: float, step_x: float, step_y: float, columns: int, rows: int
    ) -> None:
        """Fill `pixels` with the surroundings of (x, y). Steps are picture pixels a window pixel."""
        self.place_columns(picture, x, step_x, columns)
        upper, lower = self.lines[0], self.lines[1]
        upper_row = lower_row = -1
        for row in range(rows):
            first, second, weight = taps(y + (row + 0.5 - rows / 2) * step_y, step_y, picture.height)
            if first == lower_row:  # when enlarging, picture rows serve more than once
                upper, lower, upper_row, lower_row = lower, upper, lower_row, upper_row
            if first != upper_row:
                self.read_line(picture, first, columns, upper)
            if second != lower_row:
                self.read_line(picture, second, columns, lower)
            upper_row, lower_row = first, second
            for at in range(0, columns * PIXEL_BYTES, LANES):
                blended = blend(load(upper, at, LANES), load(lower, at, LANES), weight)
                store(self.pixels[row], at, convert(blended, np.uint8))

    @kernel
    def place_columns(self, picture: Picture, x: float, step: float, columns: int) -> None:
        for column in range(columns):
            left, right, weight = taps(x + (column + 0.5 - columns / 2) * step, step, picture.width)
            self.left_offsets[column] = left * picture.pixel_stride
            self.right_offsets[column] = right * picture.pixel_stride
            self.right_weights[column * PIXEL_BYTES : (column + 1) * PIXEL_BYTES] = weight

    @kernel
    def read_line(self, picture: Picture, y: int, columns: int, line: Shorts) -> None:
        start = picture.row_start(y)
        self.gather(picture, start, self.left_offsets[:columns], self.left_taps)
        self.gather(picture, start, self.right_offsets[:columns], self.right_taps)
        for at in range(0, columns * PIXEL_BYTES, LANES):
            left = convert(load(self.left_taps, at, LANES), np.int16)
            right = convert(load(self.right_taps, at, LANES), np.int16)
            store(line, at, blend(left, right, load(self.right_weights, at, LANES)))

    @kernel
    def gather(self, picture: Picture, start: int, offsets: Ints, out: Bytes) -> None:
        """One load a pixel where its channels are adjacent and a fourth byte exists, else three."""
        data = picture.data
        furthest = start + max(offsets[0], offsets[len(offsets) - 1])
        if picture.channel_stride == 1 and furthest + PIXEL_BYTES <= len(data):
            for column in range(len(offsets)):
                store(out, column * PIXEL_BYTES, load(data, start + offsets[column], PIXEL_BYTES))
        else:
            for column in range(len(offsets)):
                at = column * PIXEL_BYTES
                out[at + BLUE], out[at + GREEN], out[at + RED] = picture.colour_at(start + offsets[column])
