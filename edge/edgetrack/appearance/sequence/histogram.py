"""The classic colour histogram, compared by the Bhattacharyya distance: the baseline for `sequence`.

It knows which colours the target has but not where, so it bears any change of pose, and any look-alike too.
"""

import math
from typing import TYPE_CHECKING, Self

import numpy as np

from edgetrack.appearance.sequence.template import WINDOW_SIDE, Template
from edgetrack.kernels.exact import clamp_int
from edgetrack.kernels.window import BLUE, GREEN, PIXEL_BYTES, RED
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Floats, IntRows, Ints, Shorts, zeros

if TYPE_CHECKING:
    from edgetrack.settings.tracker import TrackerSettings

LEVELS = 6  # on each channel: the best in the thesis's experiment
BINS = LEVELS**3
SAMPLES = 20  # along each side of the box
CENTRE_WEIGHT = 8
ROOT_ONE = 1 << 14  # square roots of shares are integers in this unit


class Tally(Scratch):
    """Counts the colours of a box. The rim is mostly background, so weights fall towards it (Epanechnikov)."""

    bins: ByteRows  # of each window pixel
    weights: IntRows  # of each sample
    whole: int  # their sum
    roots: Shorts  # for each possible count, the square root of its share
    xs: Ints
    counts: Ints

    def __init__(self) -> None:
        offsets = 2 * np.arange(SAMPLES) + 1 - SAMPLES
        inside = np.maximum(SAMPLES**2 - offsets**2 - offsets[:, None] ** 2, 0)
        self.weights = (-(-inside * CENTRE_WEIGHT // SAMPLES**2)).astype(np.int32)
        self.whole = int(self.weights.sum())
        self.roots = (np.sqrt(np.arange(self.whole + 1) / self.whole) * ROOT_ONE).astype(np.int16)
        self.bins = zeros((WINDOW_SIDE, WINDOW_SIDE), np.uint8)
        self.xs = zeros(SAMPLES, np.int32)
        self.counts = zeros(BINS, np.int32)


@kernel
def sample_at(index: int, centre: float, length: float, limit: int) -> int:
    return clamp_int(int(centre + length * ((index + 0.5) / SAMPLES - 0.5)), 0, limit - 1)


class Histogram(Template):
    tally: Tally
    shares: Floats  # the memory: each bin's share
    roots: Ints  # their square roots

    def __init__(self, sibling: Self | None = None) -> None:
        super().__init__(sibling)
        self.tally = sibling.tally if sibling else Tally()
        self.shares = zeros(BINS, np.float64)
        self.roots = zeros(BINS, np.int32)

    @classmethod
    def for_targets(cls, count: int, settings: "TrackerSettings") -> list[Self]:
        first = cls()
        return [first, *(cls(first) for _ in range(count - 1))]

    @entry
    def describe(self) -> None:
        for row in range(self.rows):
            pixels, bins = self.window.pixels[row], self.tally.bins[row]
            for column in range(self.columns):
                colour_bin = 0
                for channel in (BLUE, GREEN, RED):
                    colour_bin = colour_bin * LEVELS + (pixels[column * PIXEL_BYTES + channel] * LEVELS >> 8)
                bins[column] = colour_bin

    @entry
    def distance(self) -> float:
        tally, roots = self.tally, self.roots
        self.count_colours()
        coefficient = 0
        for colour_bin in range(BINS):
            coefficient += roots[colour_bin] * tally.roots[tally.counts[colour_bin]]
        return math.sqrt(max(0.0, 1.0 - coefficient / (ROOT_ONE * ROOT_ONE)))

    @entry
    def remember(self, rate: float) -> None:
        tally, shares = self.tally, self.shares
        self.count_colours()
        for colour_bin in range(BINS):
            kept = shares[colour_bin] * (1.0 - rate) + 1e-12  # almost-zero numbers make some processors slow
            shares[colour_bin] = kept + rate * tally.counts[colour_bin] / tally.whole
            self.roots[colour_bin] = int(math.sqrt(shares[colour_bin]) * ROOT_ONE)

    @kernel
    def count_colours(self) -> None:
        box, xs, counts = self.box, self.tally.xs, self.tally.counts
        for column in range(SAMPLES):
            xs[column] = sample_at(column, box.x, box.width, self.columns)
        counts[:] = 0
        for row in range(SAMPLES):
            bins, weights = (
                self.tally.bins[sample_at(row, box.y, box.height, self.rows)],
                self.tally.weights[row],
            )
            for column in range(SAMPLES):
                counts[bins[xs[column]]] += weights[column]
