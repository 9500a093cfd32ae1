"""The colour sequence model, from chapter 6 of the tabu thesis.

A box is cut into patches, and their mean colours are linked into a chain. Each link is a state of a left-to-right
hidden Markov model whose every transition is certain, so the forward algorithm is a sum of Gaussian log
likelihoods: here integer costs. The sum is cut off as soon as it rules the box out.

Three things are added to the thesis. A patch's cost is capped, so that a glint cannot veto a match. The rim, which
is mostly background, counts less. And part of the distance is one of pattern: how each link departs from the trend
of the links before it, relative to the contrast of both chains. A change of light leaves that much as it was.
"""

from typing import TYPE_CHECKING, Self

import numpy as np

from edgetrack.appearance.sequence.template import WINDOW_SIDE, Template
from edgetrack.kernels.exact import clamp_int, nearest
from edgetrack.kernels.window import BLUE, GREEN, PIXEL_BYTES, RED
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import IntRows, Ints, zeros
from edgetrack.native.vectors import Vector, convert, load, splat, store
from edgetrack.settings.sequence import SequenceSettings

if TYPE_CHECKING:
    from edgetrack.settings.tracker import TrackerSettings

LANES = PIXEL_BYTES  # a colour is one vector
EDGE_BITS = 4  # patch edges lie on sixteenths of a window pixel
COLOUR_BITS = 4  # colours are compared in sixteenths of a level
MEMORY_BITS = 12  # further bits in the memory, so that slow updates do not round to nothing
TREND_BITS = 4  # the trend is a running mean over about 2**4 links
LEAST_CONTRAST = 3 * (4 << COLOUR_BITS) ** 2  # of a link, squared: about that of a camera's noise
CAP = 2.0  # deviations on each channel, beyond which a patch costs no more
CUT_OFF = 0.5  # the distance that the links read so far must add to the whole


class Patches(Scratch):
    """Mean colours of a grid of patches, from an integral image. Corners are worked out a row at a time."""

    integral: IntRows
    xs: Ints  # the patches' edges
    ys: Ints
    corners: IntRows  # the integral at the edges' crossings

    def __init__(self, columns: int, rows: int) -> None:
        self.integral = zeros((WINDOW_SIDE + 1, (WINDOW_SIDE + 1) * LANES), np.int32)
        self.xs = zeros(columns + 1, np.int32)
        self.ys = zeros(rows + 1, np.int32)
        self.corners = zeros((rows + 1, (columns + 1) * LANES), np.int32)

    @kernel
    def read_corners(self, edge: int) -> None:
        fraction = (1 << EDGE_BITS) - 1
        y = self.ys[edge]
        upper, lower = self.integral[y >> EDGE_BITS], self.integral[(y >> EDGE_BITS) + 1]
        for column in range(len(self.xs)):
            x = self.xs[column]
            at = (x >> EDGE_BITS) * LANES
            left = between(load(upper, at, LANES), load(lower, at, LANES), y & fraction)
            right = between(load(upper, at + LANES, LANES), load(lower, at + LANES, LANES), y & fraction)
            store(self.corners[edge], column * LANES, between(left, right, x & fraction))

    @kernel
    def colour(self, column: int, row: int) -> Vector:
        above, below, at = self.corners[row], self.corners[row + 1], column * LANES
        added = load(below, at + LANES, LANES) - load(below, at, LANES)
        added -= load(above, at + LANES, LANES) - load(above, at, LANES)
        area = (self.xs[column + 1] - self.xs[column]) * (self.ys[row + 1] - self.ys[row])
        return convert(convert(added, np.float32) * ((1 << COLOUR_BITS) / area), np.int32)


@kernel
def between(first: Vector, second: Vector, weight: int) -> Vector:
    """Interpolates without rounding, so the result has EDGE_BITS more bits."""
    return (first << EDGE_BITS) + (second - first) * weight


@kernel
def place_edges(edges: Ints, centre: float, length: float, limit: int) -> None:
    """Evenly along the box. Beyond the window, patches shrink to a sliver of its rim."""
    count, last = len(edges) - 1, (limit << EDGE_BITS) - 1
    for index in range(count + 1):
        edge = nearest((centre + length * (index / count - 0.5)) * (1 << EDGE_BITS))
        edges[index] = clamp_int(edge, index, last - (count - index))


@kernel
def channel_sum(colour: Vector) -> int:
    added: int = colour[BLUE] + colour[GREEN] + colour[RED]
    return added


def arch(count: int) -> list[int]:
    """Weights along one side that fall, as a parabola, to nothing just beyond its ends."""
    return [(2 * index + 1) * (2 * (count - index) - 1) for index in range(count)]


class Sequence(Template):
    patches: Patches
    patch_columns: int
    patch_rows: int
    snakes: bool
    weights: Ints  # of each patch, row by row
    whole_weight: int
    pattern: float  # its share of the distance
    cap: int  # a patch's greatest cost: a squared distance between colours
    means: Ints  # the memory: every patch's colour, row by row

    def __init__(self, settings: SequenceSettings, sibling: Self | None = None) -> None:
        super().__init__(sibling)
        self.patch_columns = 1 if settings.linking == "vertical" else settings.columns
        self.patch_rows = settings.rows
        self.weights = np.outer(arch(self.patch_rows), arch(self.patch_columns)).ravel().astype(np.int32)
        self.whole_weight = int(self.weights.sum())
        self.snakes = settings.linking == "snake"
        self.pattern = settings.pattern
        furthest = round(CAP * settings.deviation * (1 << COLOUR_BITS))
        self.cap = 3 * furthest * furthest
        self.patches = sibling.patches if sibling else Patches(self.patch_columns, self.patch_rows)
        self.means = zeros(self.patch_columns * self.patch_rows * LANES, np.int32)

    @classmethod
    def for_targets(cls, count: int, settings: "TrackerSettings") -> list[Self]:
        first = cls(settings.sequence)
        return [first, *(cls(settings.sequence, first) for _ in range(count - 1))]

    @entry
    def describe(self) -> None:
        integral = self.patches.integral
        for row in range(self.rows):
            pixels, above, below = self.window.pixels[row], integral[row], integral[row + 1]
            running = splat(0, np.int32, LANES)
            for at in range(0, self.columns * LANES, LANES):
                running += convert(load(pixels, at, LANES), np.int32)
                store(below, at + LANES, load(above, at + LANES, LANES) + running)

    @entry
    def distance(self) -> float:
        """When the chain is cut off, the distance of the links read so far stands for the whole."""
        patches, columns = self.patches, self.patch_columns
        self.lay_patches()
        cost = mismatch = contrast = weight_read = 0
        seen_trend = known_trend = splat(0, np.int32, LANES)
        distance = 0.0
        for row in range(self.patch_rows):
            patches.read_corners(row + 1)
            for link in range(columns):
                column = columns - 1 - link if self.snakes and row & 1 else link
                patch = row * columns + column
                seen, known = (
                    patches.colour(column, row),
                    load(self.means, patch * LANES, LANES) >> MEMORY_BITS,
                )
                if patch == 0:
                    seen_trend, known_trend = seen, known
                change, seen_step, known_step = seen - known, seen - seen_trend, known - known_trend
                surprise, weight = seen_step - known_step, self.weights[patch]
                cost += weight * min(channel_sum(change * change), self.cap)
                mismatch += weight * channel_sum(surprise * surprise)
                contrast += weight * (
                    channel_sum(seen_step * seen_step + known_step * known_step) + LEAST_CONTRAST
                )
                weight_read += weight
                seen_trend += seen_step >> TREND_BITS
                known_trend += known_step >> TREND_BITS
            distance = (1.0 - self.pattern) * cost / (
                self.cap * weight_read
            ) + self.pattern * mismatch / contrast
            if distance * weight_read > CUT_OFF * self.whole_weight:
                break
        return distance

    @entry
    def remember(self, rate: float) -> None:
        patches, means = self.patches, self.means
        self.lay_patches()
        for row in range(self.patch_rows):
            patches.read_corners(row + 1)
            for column in range(self.patch_columns):
                at = (row * self.patch_columns + column) * LANES
                change = (patches.colour(column, row) << MEMORY_BITS) - load(means, at, LANES)
                store(
                    means, at, load(means, at, LANES) + convert(convert(change, np.float32) * rate, np.int32)
                )

    @kernel
    def lay_patches(self) -> None:
        place_edges(self.patches.xs, self.box.x, self.box.width, self.columns)
        place_edges(self.patches.ys, self.box.y, self.box.height, self.rows)
        self.patches.read_corners(0)
