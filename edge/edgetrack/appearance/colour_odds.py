# ruff: noqa
# fmt: off
"""Which colours are the target's, and which its surroundings'?"""

import numpy as np

from edgetrack.kernels.channels import COLOUR_BINS, Channels
from edgetrack.kernels.exact import clamp_int, nearest
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import Bytes, Singles, zeros
from edgetrack.native.vectors import Vector, convert, load, splat, square_root, store, total

LANES = 16
CERTAIN = 255
UNSEEN_SHARE = 1e-4  # added to both histograms, so that a colour in neither is undecided
CORE = 0.8  # of the box's sides; its rim is mostly background


class ColourOdds(Struct):
    """Running histograms of the target and of the rest of its window."""

    target: Singles
    surroundings: Singles
    table: Bytes  # 0..255 that a pixel of each colour bin belongs to the target

    def __init__(self) -> None:
        self.target = zeros(COLOUR_BINS, np.float32)
        self.surroundings = zeros(COLOUR_BINS, np.float32)
        self.table = zeros(COLOUR_BINS, np.uint8)

    @kernel
    def learn(self, channels: Channels, x: float, y: float, width: float, height: float, rate: float) -> None:
        for at in range(0, COLOUR_BINS, LANES):
            store(self.target, at, faded(self.target, at, rate))
        left, right = span(x, width, channels.columns)
        top, bottom = span(y, height, channels.rows)
        weight = rate / max(1, (right - left) * (bottom - top))
        for bins in channels.colour_bins[top:bottom]:
            for colour in bins[left:right]:
                self.target[colour] += weight

    @kernel
    def similarity(self, channels: Channels, x: float, y: float, width: float, height: float) -> float:
        self.surroundings[:] = 0.0
        left, right = span(x, width, channels.columns)
        top, bottom = span(y, height, channels.rows)
        weight = 1 / max(1, (right - left) * (bottom - top))
        for bins in channels.colour_bins[top:bottom]:
            for colour in bins[left:right]:
                self.surroundings[colour] += weight
        added = splat(0.0, np.float32, LANES)
        for at in range(0, COLOUR_BINS, LANES):
            added += square_root(load(self.target, at, LANES) * load(self.surroundings, at, LANES))
        return total(convert(added * 65536, np.int32)) / 65536

    @kernel
    def judge(self, channels: Channels, width: float, height: float, rate: float, unseen: float, unseen2: float) -> None:
        for at in range(0, COLOUR_BINS, LANES):
            store(self.surroundings, at, faded(self.surroundings, at, rate))
        left, right = span(channels.columns / 2, width, channels.columns)
        top, bottom = span(channels.rows / 2, height, channels.rows)
        weight = 2 * rate / max(1, channels.columns * channels.rows - (right - left) * (bottom - top))
        for row in range(channels.rows):
            for column in range(row & 1, channels.columns, 2):  # half of the blocks are enough
                if not (top <= row < bottom and left <= column < right):
                    self.surroundings[channels.colour_bins[row, column]] += weight
        for at in range(0, COLOUR_BINS, LANES):
            inside = load(self.target, at, LANES) + unseen
            odds = inside / (inside + load(self.surroundings, at, LANES) + unseen2)
            store(self.table, at, convert(convert(odds * CERTAIN, np.int32), np.uint8))


@kernel
def faded(histogram: Singles, at: int, rate: float) -> Vector:
    """A trace is always left: numbers that fade to almost zero make some processors very slow."""
    return load(histogram, at, LANES) * (1.0 - rate) + 1e-12


@kernel
def span(centre: float, length: float, limit: int) -> tuple[int, int]:
    return clamp_int(nearest(centre - length / 2), 0, limit), clamp_int(
        nearest(centre + length / 2), 0, limit
    )
