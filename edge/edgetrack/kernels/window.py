"""Resamples part of a picture to a small fixed size, so that cost does not depend on the frame's size.

Each output pixel blends 2x2 taps. They are neighbours (bilinear sampling) until a step exceeds three picture
pixels, and then lie half a step apart. Beyond the picture's edge, the edge repeats.
"""

import numpy as np

from edgetrack.kernels.exact import clamp_int, cos, floor, nearest, sin
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Bytes, Ints, ShortRows, Shorts, Singles, zeros
from edgetrack.native.vectors import Vector, convert, load, maximum, minimum, reinterpret, shuffle, store

PIXEL_BYTES = 4  # blue, green, red and one without meaning
PAIR_BYTES = 2 * PIXEL_BYTES  # a left tap and a right one
SPLIT_BYTES = 16 * PIXEL_BYTES
BLUE, GREEN, RED = 0, 1, 2
LANES = 32
PAIR_LANES = 2 * LANES
WEIGHT_BITS = 7  # a difference of two bytes times a weight fits 16 bits
HALF_WEIGHT = 1 << (WEIGHT_BITS - 1)
PIXEL_LANES = LANES // PIXEL_BYTES
EACH_FOUR_TIMES = tuple(lane // PIXEL_BYTES for lane in range(LANES))
UPPER, LOWER = 0, 1


@kernel
def taps_apart(step: float) -> int:
    return max(1, nearest(step / 2))


@kernel
def first_tap(position: float, apart: int, limit: int) -> tuple[int, int]:
    """The first of the two pixels that stand for a position along one axis, and the second's weight."""
    centre = min(max(position - 0.5, 0.0), limit - 1.0)
    first = clamp_int(floor(centre + 0.5 - apart / 2), 0, limit - 1 - apart)
    return first, nearest((centre - first) / apart * (1 << WEIGHT_BITS))


@kernel
def first_taps(positions: Vector, limit: int) -> tuple[Vector, Vector]:
    """The same of many positions, for taps that are neighbours."""
    centres = minimum(maximum(positions - 0.5, 0.0), limit - 1.0)
    firsts = minimum(convert(centres, np.int32), limit - 2)
    weights = convert((centres - convert(firsts, np.float32)) * (1 << WEIGHT_BITS), np.int32)
    return firsts, convert(weights, np.int16)


@kernel
def nearest_taps(positions: Vector, limit: int) -> Vector:
    return convert(minimum(maximum(positions, 0.0), limit - 1.0), np.int32)


@kernel
def blend(first: Vector, second: Vector, weight: Vector | int) -> Vector:
    return first + (((second - first) * weight + HALF_WEIGHT) >> WEIGHT_BITS)


@kernel
def blend_pairs(pairs: Bytes, column: int, gap: int, weights: Vector) -> Vector:
    """Of PIXEL_LANES pixels, whose right taps lie `gap` bytes after their left ones."""
    both = reinterpret(load(pairs, column * PAIR_BYTES, PAIR_LANES), np.int64)
    left, right = convert(both, np.int32), convert(both >> (8 * gap), np.int32)
    return blend(
        convert(reinterpret(left, np.uint8), np.int16),
        convert(reinterpret(right, np.uint8), np.int16),
        weights,
    )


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


@kernel
def is_loadable(picture: Picture, start: int, offsets: Ints, length: int) -> bool:
    """Whether channels are adjacent, and so many bytes exist at each offset. The offsets follow a straight line."""
    furthest = max(offsets[0], offsets[len(offsets) - 1]) + (picture.width - 1) * abs(picture.pixel_stride)
    return picture.channel_stride == 1 and start + furthest + length <= len(picture.data)


@kernel
def gather(picture: Picture, start: int, offsets: Ints, out: Bytes, spacing: int) -> None:
    """Copy a pixel from each offset: in one load if possible, else in three."""
    data = picture.data
    if is_loadable(picture, start, offsets, PIXEL_BYTES):
        for column in range(len(offsets)):
            store(out, column * spacing, load(data, start + offsets[column], PIXEL_BYTES))
    else:
        for column in range(len(offsets)):
            at = column * spacing
            out[at + BLUE], out[at + GREEN], out[at + RED] = picture.colour_at(start + offsets[column])


@kernel
def gather_pairs(picture: Picture, start: int, offsets: Ints, apart: int, out: Bytes) -> int:
    """The same, with the pixel so far to the right of each. Return the bytes from one to the other in `out`."""
    data, gap = picture.data, apart * picture.pixel_stride
    if 0 <= gap <= PIXEL_BYTES and is_loadable(picture, start, offsets, PAIR_BYTES):
        for column in range(len(offsets)):
            store(out, column * PAIR_BYTES, load(data, start + offsets[column], PAIR_BYTES))
        return gap
    for side in range(2):
        gather(picture, start + side * gap, offsets, out[side * PIXEL_BYTES :], PAIR_BYTES)
    return PIXEL_BYTES


class Window(Scratch):
    pixels: ByteRows  # rows of 4-byte pixels, padded to whole vectors
    offsets: Ints  # of each column's first tap
    weights: ShortRows  # of the right taps and, in a turned row, of the lower ones; one for each byte
    pairs: ByteRows  # the taps in two picture rows
    lines: ShortRows  # those, blended across
    ramp: Singles  # 0, 1, 2...

    def __init__(self, most_columns: int, most_rows: int) -> None:
        row_bytes = -(-most_columns * PIXEL_BYTES // LANES) * LANES
        self.pixels = zeros((most_rows, row_bytes), np.uint8)
        self.offsets = zeros(row_bytes // PIXEL_BYTES, np.int32)
        self.weights = zeros((2, row_bytes), np.int16)
        self.pairs = zeros((2, 2 * row_bytes), np.uint8)
        self.lines = zeros((2, row_bytes), np.int16)
        self.ramp = np.arange(PIXEL_LANES, dtype=np.float32)

    @entry
    def sample(
        self, picture: Picture, x: float, y: float, step_x: float, step_y: float, columns: int, rows: int
    ) -> None:
        """Fill `pixels` with the surroundings of (x, y). Steps are picture pixels a window pixel."""
        beside = min(taps_apart(step_x), picture.width - 1)
        below = min(taps_apart(step_y), picture.height - 1)
        for column in range(columns):
            left, weight = first_tap(x + (column + 0.5 - columns / 2) * step_x, beside, picture.width)
            self.offsets[column] = left * picture.pixel_stride
            self.weights[0][column * PIXEL_BYTES : (column + 1) * PIXEL_BYTES] = weight
        upper, lower = self.lines[UPPER], self.lines[LOWER]
        upper_row = lower_row = -1
        for row in range(rows):
            first, weight = first_tap(y + (row + 0.5 - rows / 2) * step_y, below, picture.height)
            if first == lower_row:  # when enlarging, picture rows serve more than once
                upper, lower, upper_row, lower_row = lower, upper, lower_row, upper_row
            if first != upper_row:
                self.read_line(picture, first, beside, columns, upper)
            if first + below != lower_row:
                self.read_line(picture, first + below, beside, columns, lower)
            upper_row, lower_row = first, first + below
            out = self.pixels[row]
            for at in range(0, columns * PIXEL_BYTES, LANES):
                store(
                    out, at, convert(blend(load(upper, at, LANES), load(lower, at, LANES), weight), np.uint8)
                )

    @kernel
    def read_line(self, picture: Picture, y: int, apart: int, columns: int, line: Shorts) -> None:
        pairs, weights = self.pairs[UPPER], self.weights[0]
        gap = gather_pairs(picture, picture.row_start(y), self.offsets[:columns], apart, pairs)
        for column in range(0, columns, PIXEL_LANES):
            at = column * PIXEL_BYTES
            store(line, at, blend_pairs(pairs, column, gap, load(weights, at, LANES)))

    @entry
    def sample_roughly(self, picture: Picture, pixel: Region, columns: int, rows: int) -> None:
        """Around one window pixel and at its turn, taking only the nearest tap."""
        offsets, along, across = self.offsets[:columns], cos(pixel.turn), sin(pixel.turn)
        onwards = PIXEL_LANES * pixel.width
        for row in range(rows):
            xs, ys = self.places(pixel, along, across, -columns / 2, row - rows / 2)
            for column in range(0, columns, PIXEL_LANES):
                lefts, tops = nearest_taps(xs, picture.width), nearest_taps(ys, picture.height)
                store(offsets, column, lefts * picture.pixel_stride + tops * picture.row_stride)
                xs, ys = xs + onwards * along, ys + onwards * across
            gather(picture, picture.origin, offsets, self.pixels[row], PIXEL_BYTES)

    @entry
    def sample_turned(self, picture: Picture, pixel: Region, columns: int, rows: int) -> None:
        """The same, but blending neighbours."""
        offsets, along, across = self.offsets[:columns], cos(pixel.turn), sin(pixel.turn)
        rightwards, downwards = self.weights[0], self.weights[1]
        uppers, lowers = self.pairs[UPPER], self.pairs[LOWER]
        for row in range(rows):
            for column in range(0, columns, PIXEL_LANES):
                xs, ys = self.places(pixel, along, across, column - columns / 2, row - rows / 2)
                (lefts, right), (tops, down) = first_taps(xs, picture.width), first_taps(ys, picture.height)
                store(offsets, column, lefts * picture.pixel_stride + tops * picture.row_stride)
                store(rightwards, column * PIXEL_BYTES, shuffle(right, right, EACH_FOUR_TIMES))
                store(downwards, column * PIXEL_BYTES, shuffle(down, down, EACH_FOUR_TIMES))
            upper_gap = gather_pairs(picture, picture.origin, offsets, 1, uppers)
            lower_gap = gather_pairs(picture, picture.origin + picture.row_stride, offsets, 1, lowers)
            out = self.pixels[row]
            for column in range(0, columns, PIXEL_LANES):
                at = column * PIXEL_BYTES
                upper = blend_pairs(uppers, column, upper_gap, load(rightwards, at, LANES))
                lower = blend_pairs(lowers, column, lower_gap, load(rightwards, at, LANES))
                store(out, at, convert(blend(upper, lower, load(downwards, at, LANES)), np.uint8))

    @kernel
    def places(
        self, pixel: Region, along: float, across: float, right: float, down: float
    ) -> tuple[Vector, Vector]:
        """In the picture, the centres of PIXEL_LANES window pixels that start so far from the window's centre."""
        rights, below = (
            (load(self.ramp, 0, PIXEL_LANES) + (right + 0.5)) * pixel.width,
            (down + 0.5) * pixel.height,
        )
        return rights * along + (pixel.x - below * across), rights * across + (pixel.y + below * along)
