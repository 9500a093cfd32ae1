"""A small black and white picture with a row in each 64-bit word, column 0 in the lowest bit."""

import numpy as np

from edgetrack.kernels.exact import clamp, clamp_int
from edgetrack.native import kernel
from edgetrack.native.buffers import Ints, Longs, zeros
from edgetrack.native.vectors import Vector, convert, count_bits, load, maximum, minimum, splat, store, total

ROWS = 64
COLUMNS = 63  # so that a span's end is a valid shift
WHOLE_ROW = (1 << COLUMNS) - 1
BAND = 8  # rows handled at once
FRACTION_BITS = 12  # of a column, while edges are walked
ONE_COLUMN = 1 << FRACTION_BITS
FLATTEST = 64.0  # columns a row; a flatter edge is drawn with this slope

Pair = tuple[float, float]  # columns, rows


def blank_rows() -> Longs:
    return zeros(ROWS, np.int64)


def band_offsets() -> Ints:
    return np.arange(BAND, dtype=np.int32)


@kernel
def count_shared(first: Longs, second: Longs) -> int:
    """The number of cells set in both."""
    counts = splat(0, np.int64, BAND)
    for row in range(0, ROWS, BAND):
        counts += count_bits(load(first, row, BAND) & load(second, row, BAND))
    return total(counts)


@kernel
def count_around(rows: Longs, column: int, row: int) -> int:
    """The set cells among the nine around this one."""
    count = 0
    if 0 < column < COLUMNS - 1 and 0 < row < ROWS - 1:
        for bits in rows[row - 1 : row + 2]:
            count += (bits >> (column - 1) & 1) + (bits >> column & 1) + (bits >> (column + 1) & 1)
    return count


@kernel
def copy_rows(source: Longs, target: Longs) -> None:
    for row in range(0, ROWS, BAND):
        store(target, row, load(source, row, BAND))


@kernel
def clear_rows(rows: Longs) -> None:
    for row in range(0, ROWS, BAND):
        store(rows, row, splat(0, np.int64, BAND))


@kernel
def centroid(rows: Longs) -> Pair:
    """The mean position of the set cells; the picture's corner if there is none."""
    count = across = down = 0
    for row in range(ROWS):
        bits = rows[row]
        for column in range(COLUMNS if bits else 0):
            bit = bits >> column & 1
            count += bit
            across += bit * column
            down += bit * row
    return across / max(count, 1), down / max(count, 1)


@kernel
def bounds(rows: Longs) -> tuple[int, int, int, int]:
    """Left, top, right and bottom of the set cells, of which there must be one. The last two lie just outside."""
    left, top, right, bottom, columns = COLUMNS, ROWS, 0, 0, 0
    for row in range(ROWS):
        if rows[row]:
            top, bottom, columns = min(top, row), row + 1, columns | rows[row]
    for column in range(COLUMNS):
        if columns >> column & 1:
            left, right = min(left, column), column + 1
    return left, top, right, bottom


@kernel
def _near(rows: Longs, row: int, reach: int) -> int:
    """The cells of a row that have a set cell within reach, either way."""
    bits = 0
    for other in range(max(row - reach, 0), min(row + reach + 1, ROWS)):
        bits |= rows[other]
    for _ in range(reach):
        bits = (bits | bits << 1 | bits >> 1) & WHOLE_ROW
    return bits


@kernel
def widen(rows: Longs, reach: int, out: Longs) -> None:
    for row in range(ROWS):
        out[row] = _near(rows, row, reach)


@kernel
def flood(rows: Longs, within: Longs) -> None:
    """Grow the set cells, which lie inside `within`, to all that connects with them there."""
    growing = True
    while growing:
        growing = False
        for row in range(ROWS):
            bits = _near(rows, row, 1) & within[row]
            growing |= bits != rows[row]
            rows[row] = bits


@kernel
def _strip(centre: Pair, along: Pair, second: Pair, third: Pair, row: int) -> tuple[int, int, int]:
    """The narrowest strip parallel to `along` that holds a solid: its middle at a row, slope and half width."""
    slope = clamp(along[0] / along[1], -FLATTEST, FLATTEST) if along[1] != 0.0 else FLATTEST
    half = abs(along[0] - slope * along[1]) + abs(second[0] - slope * second[1])
    half += abs(third[0] - slope * third[1])
    # A cell is set if its centre is covered: hence the half row, and the half column that rounds.
    middle = centre[0] + slope * (row + 0.5 - centre[1]) + 0.5
    return int(middle * ONE_COLUMN), int(slope * ONE_COLUMN), int(half * ONE_COLUMN)


@kernel
def _edges(strip: tuple[int, int, int], steps: Vector) -> tuple[Vector, Vector]:
    middle, slope, half = strip
    middles = steps * slope + middle
    return middles - half, middles + half


@kernel
def fill_solid(rows: Longs, offsets: Ints, centre: Pair, first: Pair, second: Pair, third: Pair) -> None:
    """Set the outline of a cuboid, given its centre and its three half axes as they appear in the picture.

    The outline is a hexagon, which is where three strips cross, one along each axis. So a row's span runs from the
    last of three left edges to the first of three right ones, and no corner needs sorting.
    """
    reach = abs(first[1]) + abs(second[1]) + abs(third[1])
    top = clamp_int(int(centre[1] - reach + 0.5), 0, ROWS) & -BAND
    bottom = clamp_int(int(centre[1] + reach + 0.5), 0, ROWS)
    strip_a = _strip(centre, first, second, third, top)
    strip_b = _strip(centre, second, third, first, top)
    strip_c = _strip(centre, third, first, second, top)
    steps = load(offsets, 0, BAND)
    ones = splat(-1, np.int64, BAND)
    for row in range(top, bottom, BAND):
        left_a, right_a = _edges(strip_a, steps)
        left_b, right_b = _edges(strip_b, steps)
        left_c, right_c = _edges(strip_c, steps)
        left = minimum(maximum(maximum(maximum(left_a, left_b), left_c) >> FRACTION_BITS, 0), COLUMNS)
        right = maximum(minimum(minimum(minimum(right_a, right_b), right_c) >> FRACTION_BITS, COLUMNS), left)
        spans = (ones << convert(left, np.int64)) ^ (ones << convert(right, np.int64))
        store(rows, row, load(rows, row, BAND) | spans)
        steps += BAND
