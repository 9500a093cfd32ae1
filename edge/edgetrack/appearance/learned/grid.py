"""The grid of cells that the learned appearance lays over a box, and the two things it reads through it.

One is the descriptor. The other is the centre-surround feature: how much likelier the colours inside the box are
to be the target's than those in a ring around it. Each has a quick form for whole lattice steps, which the search
uses, and an exact form for any place. A lattice step is one block; positions are from the window's centre.
"""

import math
from typing import NamedTuple

import numpy as np

from edgetrack.appearance.base import SHAPE_REACH, stretch
from edgetrack.appearance.learned.channels import CELL, CHANNELS, Channels
from edgetrack.appearance.learned.colour_odds import CERTAIN
from edgetrack.appearance.learned.descriptors import PAIRS
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import clamp_int, exp, nearest
from edgetrack.kernels.integral import box_sum, fractional_box
from edgetrack.kernels.region import shared_length
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats, IntRows, Ints, Shorts, zeros
from edgetrack.native.vectors import (
    Vector,
    convert,
    load,
    maximum,
    minimum,
    pair_products,
    splat,
    store,
    total,
)

CELLS = 58  # about; the grid takes the box's proportions within the bounds below
FEWEST_ACROSS, MOST_COLUMNS, MOST_ROWS = 5, 9, 11
MEAN_SQUARED_RADIUS = 0.55

STRETCHES = 4 * SHAPE_REACH + 1  # scale and aspect steps together, on one axis
UNSTRETCHED = 2 * SHAPE_REACH
LINE = 16  # entries of an `Axis` row: each cell's first block, then the two below
HALF_BOX, HALF_RING = 14, 15
FRACTION_BITS = 4  # a difference of cells times a fraction fits 16 bits
WHOLE = 1 << FRACTION_BITS


class Place(NamedTuple):
    x: float
    y: float
    wider: float  # than the box looked at
    taller: float


@kernel
def lerp(first: Vector, second: Vector, fraction: int) -> Vector:
    return first + ((second - first) * fraction >> FRACTION_BITS)


class Axis(Struct):
    cells: int
    steps: float  # blocks across the box
    lines: IntRows  # for each stretch, in blocks from the centre
    tuning: LearnedTuning

    def __init__(self) -> None:
        self.tuning = LearnedTuning.shared()
        self.lines = zeros((STRETCHES, LINE), np.int32)

    @kernel
    def divide(self, cells: int) -> None:
        self.cells = cells
        self.steps = cells * CELL / self.tuning.span
        for index, line in enumerate(self.lines):
            factor = stretch(index - UNSTRETCHED, 0)[0]
            for cell in range(cells):
                line[cell] = nearest(self.first_block(cell, factor))
            line[HALF_BOX] = nearest(self.steps * factor / 2)
            line[HALF_RING] = nearest(self.steps * factor / 2 * self.tuning.ring)

    @kernel
    def first_block(self, cell: int, factor: float) -> float:
        """Stretching moves cells apart, and leaves their size alone."""
        return (cell - (self.cells - 1) / 2) * CELL * factor - CELL / 2

    @kernel
    def fixed_point(self, cell: int, centre: float, factor: float, blocks: int) -> int:
        """A cell's position in a window of so many blocks, in sixteenths of one."""
        position = blocks / 2 + centre + self.first_block(cell, factor)
        return clamp_int(int(position * WHOLE + 0.5), 0, (blocks - CELL) * WHOLE - 1)

    @kernel
    def radius(self, cell: int) -> float:
        return (2 * cell + 1) / self.cells - 1


class Grid(Struct):
    across: Axis
    down: Axis
    length: int  # of a descriptor
    trust: Floats  # each cell's share in learning; about 1 on average
    columns: Ints  # scratch: where each column lies
    tuning: LearnedTuning

    def __init__(self) -> None:
        self.tuning = LearnedTuning.shared()
        self.across = Axis()
        self.down = Axis()
        self.trust = zeros(MOST_COLUMNS * MOST_ROWS, np.float64)
        self.columns = zeros(LINE, np.int32)

    @entry
    def fit(self, aspect: float) -> None:
        across, down = self.across, self.down
        across.divide(clamp_int(nearest(math.sqrt(CELLS * aspect)), FEWEST_ACROSS, MOST_COLUMNS))
        down.divide(clamp_int(nearest(CELLS / across.cells), FEWEST_ACROSS, MOST_ROWS))
        self.length = across.cells * down.cells * CHANNELS
        for row in range(down.cells):
            for column in range(across.cells):
                squared = across.radius(column) ** 2 + down.radius(row) ** 2
                self.trust[row * across.cells + column] = exp(
                    self.tuning.rim_distrust * (MEAN_SQUARED_RADIUS - squared)
                )

    @kernel
    def overlap(self, first: Place, second: Place) -> float:
        """Intersection over union."""
        shared = shared_length((first.x - second.x) / self.across.steps, first.wider, second.wider)
        shared *= shared_length((first.y - second.y) / self.down.steps, first.taller, second.taller)
        return shared / (first.wider * first.taller + second.wider * second.taller - shared)

    @kernel
    def describe(self, channels: Channels, place: Place, out: Shorts) -> None:
        """The descriptor, each cell blended from the four around its position."""
        columns = self.columns[: self.across.cells]
        for column in range(len(columns)):
            columns[column] = self.across.fixed_point(column, place.x, place.wider, channels.columns)
        index = 0
        for row in range(self.down.cells):
            y = self.down.fixed_point(row, place.y, place.taller, channels.rows)
            upper, lower = channels.cells[y >> FRACTION_BITS], channels.cells[(y >> FRACTION_BITS) + 1]
            fraction = y & (WHOLE - 1)
            for x in columns:
                left = (x >> FRACTION_BITS) * CHANNELS
                right = left + CHANNELS
                first = lerp(load(upper, left, CHANNELS), load(lower, left, CHANNELS), fraction)
                second = lerp(load(upper, right, CHANNELS), load(lower, right, CHANNELS), fraction)
                store(out, index, lerp(first, second, x & (WHOLE - 1)))
                index += CHANNELS

    @kernel
    def lattice_dot(
        self, channels: Channels, weights: Shorts, x: int, y: int, wider: int, taller: int
    ) -> int:
        """Weights times the descriptor: one load and one multiplication a cell."""
        blocks = load(self.across.lines[UNSTRETCHED + wider], 0, LINE) + (channels.columns // 2 + x)
        store(self.columns, 0, maximum(minimum(blocks, channels.columns - CELL), 0) * CHANNELS)
        added = splat(0, np.int32, PAIRS)
        index = 0
        for top in self.down.lines[UNSTRETCHED + taller][: self.down.cells]:
            cells = channels.cells[clamp_int(channels.rows // 2 + y + top, 0, channels.rows - CELL)]
            for left in self.columns[: self.across.cells]:
                added += pair_products(load(cells, left, CHANNELS), load(weights, index, CHANNELS))
                index += CHANNELS
        return total(convert(added, np.int64))

    @kernel
    def surround(self, channels: Channels, place: Place) -> float:
        """The centre-surround feature, -1..1."""
        integral, columns, rows = channels.likelihood_integral, channels.columns, channels.rows
        x, y = columns / 2 + place.x, rows / 2 + place.y
        width, height = self.across.steps * place.wider, self.down.steps * place.taller
        inner, inner_area = fractional_box(integral, columns, rows, x, y, width, height)
        outer, outer_area = fractional_box(
            integral, columns, rows, x, y, width * self.tuning.ring, height * self.tuning.ring
        )
        return contrast(inner, inner_area, outer, outer_area)

    @kernel
    def lattice_surround(self, channels: Channels, x: int, y: int, wider: int, taller: int) -> float:
        across, down = self.across.lines[UNSTRETCHED + wider], self.down.lines[UNSTRETCHED + taller]
        inner, inner_area = likelihood_within(channels, x, y, across[HALF_BOX], down[HALF_BOX])
        outer, outer_area = likelihood_within(channels, x, y, across[HALF_RING], down[HALF_RING])
        return contrast(inner, inner_area, outer, outer_area)


@kernel
def contrast(inner: float, inner_area: float, outer: float, outer_area: float) -> float:
    return (inner / max(inner_area, 1.0) - (outer - inner) / max(outer_area - inner_area, 1.0)) * (
        1 / CERTAIN
    )


@kernel
def likelihood_within(
    channels: Channels, x: int, y: int, half_width: int, half_height: int
) -> tuple[int, int]:
    """The sum and the area of the part of a box that lies in the window. Its centre does."""
    x, y = channels.columns // 2 + x, channels.rows // 2 + y
    left, right = max(0, x - half_width), min(channels.columns, x + half_width)
    top, bottom = max(0, y - half_height), min(channels.rows, y + half_height)
    return box_sum(channels.likelihood_integral, left, top, right, bottom), (right - left) * (bottom - top)
