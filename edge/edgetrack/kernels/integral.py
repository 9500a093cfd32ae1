"""Integral images of one channel: any box's sum from four entries.

An integral has one more row and column than its picture, and both first ones stay zero.
"""

import numpy as np

from edgetrack.kernels.exact import clamp
from edgetrack.native import kernel
from edgetrack.native.buffers import ByteRows, IntRows
from edgetrack.native.vectors import Vector, convert, load, shuffle, splat, store

LANES = 8
# Shuffles that move lanes on, and let zeros in.
BY_ONE, BY_TWO, BY_FOUR = (tuple(range(LANES - steps, 2 * LANES - steps)) for steps in (1, 2, 4))
LAST = (LANES - 1,) * LANES


@kernel
def running_sums(values: Vector) -> Vector:
    zero = splat(0, np.int16, LANES)
    values += shuffle(zero, values, BY_ONE)
    values += shuffle(zero, values, BY_TWO)
    return values + shuffle(zero, values, BY_FOUR)


@kernel
def integrate(values: ByteRows, columns: int, rows: int, integral: IntRows) -> None:
    """`columns` is a multiple of LANES."""
    for y in range(rows):
        row, above, below = values[y], integral[y], integral[y + 1]
        running = splat(0, np.int32, LANES)
        for x in range(0, columns, LANES):
            sums = convert(running_sums(convert(load(row, x, LANES), np.int16)), np.int32)
            store(below, x + 1, load(above, x + 1, LANES) + running + sums)
            running += shuffle(sums, sums, LAST)


@kernel
def box_sum(integral: IntRows, left: int, top: int, right: int, bottom: int) -> int:
    """The sum of columns left..right - 1 in rows top..bottom - 1."""
    added: int = integral[bottom, right] - integral[bottom, left] - integral[top, right] + integral[top, left]
    return added


@kernel
def _sum_before(integral: IntRows, x: float, y: float) -> float:
    column, row = int(x), int(y)
    across, down = x - column, y - row
    upper: float = integral[row, column] + across * (integral[row, column + 1] - integral[row, column])
    lower: float = integral[row + 1, column] + across * (
        integral[row + 1, column + 1] - integral[row + 1, column]
    )
    return upper + down * (lower - upper)


@kernel
def fractional_box(
    integral: IntRows, columns: int, rows: int, x: float, y: float, width: float, height: float
) -> tuple[float, float]:
    """The sum and the area of the part inside the picture of a box centred on (x, y), edges between pixels."""
    last_x, last_y = columns - 1e-6, rows - 1e-6
    left, right = clamp(x - width / 2, 0.0, last_x), clamp(x + width / 2, 0.0, last_x)
    top, bottom = clamp(y - height / 2, 0.0, last_y), clamp(y + height / 2, 0.0, last_y)
    lower = _sum_before(integral, right, bottom) - _sum_before(integral, left, bottom)
    upper = _sum_before(integral, right, top) - _sum_before(integral, left, top)
    return lower - upper, (right - left) * (bottom - top)
