"""What moves against its background, in the window around a target.

A box that holds some background may stay with that while the target walks out of it, and no memory of appearance
can tell. So the last window is aligned with this one, as a whole, and what still differs draws the box.
"""

import numpy as np

from edgetrack.appearance.learned.channels import Channels
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import clamp, cos, floor, nearest, sin
from edgetrack.kernels.integral import integrate
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import ShortRows, zeros
from edgetrack.native.vectors import convert, load, maximum, minimum, splat, store, total, where

COLUMNS, MOST_ROWS = 32, 36  # blocks
MOST_SHIFT = 8  # blocks by which the background may be expected to move; beyond that nothing is said
REACH = 3  # blocks from there
PAD = MOST_SHIFT + REACH + 2
UNKNOWN = -1000  # in the padding
MOST_DIFFERENCE = 16  # levels; so the target counts for little in aligning
NOISE, PLAIN_CHANGE = 2, 64  # levels
PAN_TRUST = 0.8  # share of the background's last movement that is expected again
ROW_STRIDE = 3  # for aligning


class Stir(Struct):
    before: ShortRows  # the luma of the last window that was learnt from
    block: Region  # at the centre of that
    pan_x: float  # blocks by which the background moved in the picture
    pan_y: float
    tuning: LearnedTuning

    def __init__(self) -> None:
        self.tuning = LearnedTuning.shared()
        self.before = zeros((MOST_ROWS + 2 * PAD, COLUMNS + 2 * PAD), np.int16)
        self.block = Region()

    @kernel
    def forget(self) -> None:
        self.pan_x = self.pan_y = 0.0
        for row in self.before:
            row[:] = UNKNOWN

    @kernel
    def remember(self, channels: Channels, block: Region) -> None:
        self.block.copy(block)
        for row in range(channels.rows):
            store(self.before[PAD + row], PAD, load(channels.block_luma[row], 0, COLUMNS))

    @entry
    def mix_in(self, channels: Channels, block: Region) -> None:
        """Fill `salience_integral`. It spoils the window's `likelihood`."""
        right, down = block.x - self.block.x, block.y - self.block.y
        along, across = cos(block.turn), sin(block.turn)
        moved_x, moved_y = (
            (right * along + down * across) / block.width,
            (down * along - right * across) / block.height,
        )
        x, y = nearest(moved_x - self.pan_x), nearest(moved_y - self.pan_y)
        if max(abs(x), abs(y)) > MOST_SHIFT:
            self.pan_x = self.pan_y = 0.0
            self.compare(channels, 0.0, 0.0, 0)
        else:
            shift_x, shift_y = self.align(channels, x, y)
            self.pan_x, self.pan_y = PAN_TRUST * (moved_x - shift_x), PAN_TRUST * (moved_y - shift_y)
            self.compare(channels, shift_x, shift_y, int(self.tuning.stir_gain / channels.contrast))
        integrate(channels.likelihood, COLUMNS, channels.rows, channels.salience_integral)

    @kernel
    def align(self, channels: Channels, near_x: int, near_y: int) -> tuple[float, float]:
        """Where this window lies in the last."""
        least, x, y = 1e9, near_x, near_y
        for down in range(near_y - REACH, near_y + REACH + 1):
            for across in range(near_x - REACH, near_x + REACH + 1):
                difference = self.difference(channels, across, down)
                if difference < least:
                    least, x, y = difference, across, down
        left, right = self.difference(channels, x - 1, y), self.difference(channels, x + 1, y)
        above, below = self.difference(channels, x, y - 1), self.difference(channels, x, y + 1)
        return x + valley(left, least, right), y + valley(above, least, below)

    @kernel
    def difference(self, channels: Channels, across: int, down: int) -> float:
        """The mean, where the windows overlap."""
        spared, rows = splat(0, np.int16, COLUMNS), 0
        for row in range(max(0, -down), min(channels.rows, channels.rows - down), ROW_STRIDE):
            before = load(self.before[PAD + row + down], PAD + across, COLUMNS)
            spared += maximum(-abs(load(channels.block_luma[row], 0, COLUMNS) - before) + MOST_DIFFERENCE, 0)
            rows += 1
        return MOST_DIFFERENCE - total(spared) / (max(rows, 1) * (COLUMNS - abs(across)))

    @kernel
    def compare(self, channels: Channels, shift_x: float, shift_y: float, gain: int) -> None:
        """An edge may differ more, since no alignment is exact."""
        x, y, tuning = PAD + floor(shift_x), PAD + floor(shift_y), self.tuning
        across, down = int(16 * (PAD + shift_x - x)), int(16 * (PAD + shift_y - y))
        for row in range(channels.rows):
            above, below = self.before[y + row], self.before[y + row + 1]
            first, second = load(above, x, COLUMNS), load(above, x + 1, COLUMNS)
            third, fourth = load(below, x, COLUMNS), load(below, x + 1, COLUMNS)
            upper, lower = first + ((second - first) * across >> 4), third + ((fourth - third) * across >> 4)
            change = abs(load(channels.block_luma[row], 0, COLUMNS) - upper - ((lower - upper) * down >> 4))
            change -= ((abs(fourth - first) + abs(third - second)) * tuning.stir_slack >> 4) + NOISE
            change = where(
                minimum(first, fourth) < 0,
                splat(0, np.int16, COLUMNS),
                minimum(maximum(change, 0), PLAIN_CHANGE),
            )
            colour = convert(load(channels.likelihood[row], 0, COLUMNS), np.int16)
            mixed = colour * (16 - tuning.stir_share) + minimum(change * gain, 255) * tuning.stir_share >> 4
            store(channels.likelihood[row], 0, convert(mixed, np.uint8))


@kernel
def valley(before: float, middle: float, after: float) -> float:
    """The bottom of a V through three values a step apart, in steps from the middle one."""
    return clamp((before - after) / (2 * max(max(before, after) - middle, 1e-6)), -0.5, 0.5)
