"""Colour histograms of a target and its surroundings, and the table of odds between them."""

import numpy as np

from edgetrack.appearance.learned.channels import COLOUR_BINS, Channels
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import span
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import Bytes, Singles, zeros
from edgetrack.native.vectors import convert, load, store

LANES = 16
CERTAIN = 255


@kernel
def blend_histogram(histogram: Singles, other: Singles, rate: float) -> None:
    """A trace is always left: shares that fade to subnormal numbers make some processors very slow."""
    for at in range(0, COLOUR_BINS, LANES):
        blended = load(histogram, at, LANES) * (1.0 - rate) + load(other, at, LANES) * rate
        store(histogram, at, blended + 1e-12)


class ColourOdds(Scratch):
    """Boxes are in blocks, from the window's centre. Histograms add up to 1."""

    counted: Singles  # the histogram last taken
    table: Bytes  # 0..255 that a block of each colour belongs to the target
    tuning: LearnedTuning

    def __init__(self) -> None:
        self.tuning = LearnedTuning.shared()
        self.counted = zeros(COLOUR_BINS, np.float32)
        self.table = zeros(COLOUR_BINS, np.uint8)

    @entry
    def count_inside(self, channels: Channels, x: float, y: float, width: float, height: float) -> None:
        left, right = span(channels.columns / 2 + x, width * self.tuning.core, channels.columns)
        top, bottom = span(channels.rows / 2 + y, height * self.tuning.core, channels.rows)
        weight = 1 / max(1, (right - left) * (bottom - top))
        self.counted[:] = 0.0
        for bins in channels.colour_bins[top:bottom]:
            for colour in bins[left:right]:
                self.counted[colour] += weight

    @entry
    def judge(self, channels: Channels, target: Singles, width: float, height: float) -> None:
        """Fill the table, against the window outside a central box. So it suits a new background at once."""
        left, right = span(channels.columns / 2, width, channels.columns)
        top, bottom = span(channels.rows / 2, height, channels.rows)
        weight = 4 / (channels.columns * channels.rows - (right - left) * (bottom - top))
        self.counted[:] = 0.0
        for row in range(channels.rows):
            bins = channels.colour_bins[row]
            for column in range(2 * (row & 1), channels.columns, 4):  # a quarter of the blocks is enough
                if not (top <= row < bottom and left <= column < right):
                    self.counted[bins[column]] += weight
        for at in range(0, COLOUR_BINS, LANES):
            inside = load(target, at, LANES) + self.tuning.unseen_share
            odds = inside / (inside + load(self.counted, at, LANES) + self.tuning.unseen_share)
            store(self.table, at, convert(convert(odds * CERTAIN, np.int32), np.uint8))
