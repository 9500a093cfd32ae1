"""Resamples part of a picture to a small fixed size, so that cost does not depend on the frame's size.

Each output pixel blends 2x2 taps. They are neighbours (bilinear sampling) until a step exceeds three picture
pixels, and then lie half a step apart. Beyond the picture's edge, the edge repeats.
"""

import numpy as np

from edgetrack.kernels.exact import clamp_int, cos, floor, nearest, sin
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Bytes, IntRows, Ints, ShortRows, Shorts, Singles, zeros
from edgetrack.native.vectors import (
    Vector,
    convert,
    load,
    maximum,
    minimum,
    reinterpret,
    shuffle,
    splat,
    store,
)

PIXEL_BYTES = 4  # blue, green, red and one without meaning
SPLIT_BYTES = 16 * PIXEL_BYTES
BLUE, GREEN, RED = 0, 1, 2
LANES = 32
WEIGHT_BITS = 7  # a difference of two bytes times a weight fits 16 bits
HALF_WEIGHT = 1 << (WEIGHT_BITS - 1)
PIXEL_LANES = LANES // PIXEL_BYTES
EACH_FOUR_TIMES = tuple(lane // PIXEL_BYTES for lane in range(LANES))


@kernel
def taps(position: float, step: float, limit: int) -> tuple[int, int, int]:
    """The two pixels that stand for a position along one axis, and the second's weight."""
    apart = max(1, nearest(step / 2))
    first = floor(position - apart / 2)
    weight = nearest((position - 0.5 - first) / apart * (1 << WEIGHT_BITS))
    return clamp_int(first, 0, limit - 1), clamp_int(first + apart, 0, limit - 1), weight


@kernel
def many_taps(positions: Vector, limit: int, stride: int) -> tuple[Vector, Vector, Vector]:
    """The offsets of the pixels either side of each position, in pixels' centres, and the second's weight."""
    inside = minimum(maximum(positions, 0.0), limit - 1.0)
    first = convert(inside, np.int32)
    weights = convert((inside - convert(first, np.float32)) * (1 << WEIGHT_BITS), np.int32)
    return first * stride, minimum(first + 1, limit - 1) * stride, convert(weights, np.int16)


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
    ramp: Singles  # 0, 1, 2...
    corners: IntRows  # offsets of the four taps of each pixel of a turned row
    corner_taps: ByteRows

    def __init__(self, most_columns: int, most_rows: int) -> None:
        row_bytes = -(-most_columns * PIXEL_BYTES // LANES) * LANES
        self.pixels = zeros((most_rows, row_bytes), np.uint8)
        self.left_offsets = zeros(most_columns, np.int32)
        self.right_offsets = zeros(most_columns, np.int32)
        self.right_weights = zeros(row_bytes, np.int16)
        self.left_taps = zeros(row_bytes, np.uint8)
        self.right_taps = zeros(row_bytes, np.uint8)
        self.lines = zeros((2, row_bytes), np.int16)
        self.ramp = np.arange(PIXEL_LANES, dtype=np.float32)
        self.corners = zeros((4, row_bytes // PIXEL_BYTES), np.int32)
        self.corner_taps = zeros((4, row_bytes), np.uint8)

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

    @entry
    def sample_turned(self, picture: Picture, pixel: Region, columns: int, rows: int, is_rough: bool) -> None:
        """As `sample`, around one window pixel and at its turn. Rough sampling takes only the nearest tap."""
        along, across = cos(pixel.turn), sin(pixel.turn)
        for row in range(rows):
            down = (row + 0.5 - rows / 2) * pixel.height
            x, y = pixel.x - down * across - 0.5 + is_rough / 2, pixel.y + down * along - 0.5 + is_rough / 2
            furthest = splat(0, np.int32, PIXEL_LANES)
            for column in range(0, columns, PIXEL_LANES):
                right = (load(self.ramp, 0, PIXEL_LANES) + (column + 0.5 - columns / 2)) * pixel.width
                furthest = maximum(
                    furthest, self.place_corners(picture, right * along + x, right * across + y, column)
                )
            reach = max(furthest[0], furthest[PIXEL_LANES - 1]) + picture.row_reach()
            if is_rough:
                self.gather(picture, picture.origin, reach, self.corners[0][:columns], self.pixels[row])
                continue
            for corner in range(4):
                self.gather(
                    picture, picture.origin, reach, self.corners[corner][:columns], self.corner_taps[corner]
                )
            for column in range(0, columns, PIXEL_LANES):
                store(self.pixels[row], column * PIXEL_BYTES, self.blend_corners(column))

    @kernel
    def place_corners(self, picture: Picture, xs: Vector, ys: Vector, column: int) -> Vector:
        """Return the offsets of the furthest rows."""
        left, right, right_weights = many_taps(xs, picture.width, picture.pixel_stride)
        top, bottom, bottom_weights = many_taps(ys, picture.height, picture.row_stride)
        store(self.corners[0], column, top + left)
        store(self.corners[1], column, top + right)
        store(self.corners[2], column, bottom + left)
        store(self.corners[3], column, bottom + right)
        store(self.lines[0], column, right_weights)
        store(self.lines[1], column, bottom_weights)
        return maximum(top, bottom)

    @kernel
    def blend_corners(self, column: int) -> Vector:
        right, bottom = load(self.lines[0], column, PIXEL_LANES), load(self.lines[1], column, PIXEL_LANES)
        right, bottom = shuffle(right, right, EACH_FOUR_TIMES), shuffle(bottom, bottom, EACH_FOUR_TIMES)
        upper = blend(self.corner(0, column), self.corner(1, column), right)
        return convert(
            blend(upper, blend(self.corner(2, column), self.corner(3, column), right), bottom), np.uint8
        )

    @kernel
    def corner(self, index: int, column: int) -> Vector:
        return convert(load(self.corner_taps[index], column * PIXEL_BYTES, LANES), np.int16)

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
        self.gather(picture, start, picture.row_reach(), self.left_offsets[:columns], self.left_taps)
        self.gather(picture, start, picture.row_reach(), self.right_offsets[:columns], self.right_taps)
        for at in range(0, columns * PIXEL_BYTES, LANES):
            left = convert(load(self.left_taps, at, LANES), np.int16)
            right = convert(load(self.right_taps, at, LANES), np.int16)
            store(line, at, blend(left, right, load(self.right_weights, at, LANES)))

    @kernel
    def gather(self, picture: Picture, start: int, furthest: int, offsets: Ints, out: Bytes) -> None:
        """One load a pixel where its channels are adjacent and a fourth byte exists, else three."""
        data = picture.data
        if picture.channel_stride == 1 and start + furthest + PIXEL_BYTES <= len(data):
            for column in range(len(offsets)):
                store(out, column * PIXEL_BYTES, load(data, start + offsets[column], PIXEL_BYTES))
        else:
            for column in range(len(offsets)):
                at = column * PIXEL_BYTES
                out[at + BLUE], out[at + GREEN], out[at + RED] = picture.colour_at(start + offsets[column])
