"""The grid of cells that the learned appearance lays over a box, and the two things it reads through it.

One is the descriptor. The other is the centre-surround feature: how much likelier the colours inside the box are
to be the target's than those in a ring around it. Each has a quick form for whole lattice steps, which the search
uses, and an exact form for any place. A lattice step is one block; positions are from the window's centre.
"""

import math
from typing import NamedTuple

import numpy as np

from edgetrack.appearance.base import stretch
from edgetrack.appearance.learned.channels import CELL, CHANNELS, PAIRS, Channels
from edgetrack.appearance.learned.colour_odds import CERTAIN
from edgetrack.appearance.learned.descriptors import MOST_CELLS
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import clamp_int, exp, nearest
from edgetrack.kernels.integral import box_sum, fractional_box
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region, shared_length
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats, IntRows, Shorts, zeros
from edgetrack.native.vectors import Vector, convert, load, pair_products, splat, store, total

FEWEST, MOST_COLUMNS, MOST_ROWS = 4, 8, 10  # cells along a side
USUAL_CELLS = 60
LEAST_SALIENCE = 4.0
MEAN_SQUARED_RADIUS = 0.55

FRACTION_BITS = 4  # a difference of cells times a fraction fits 16 bits
WHOLE = 1 << FRACTION_BITS
FINE_BITS = 12  # more, so that steps from cell to cell add up exactly enough
FINE = WHOLE << FINE_BITS


class Place(NamedTuple):
    """Stretching and turning move cells, and leave each as it is."""

    x: float
    y: float
    wider: float  # than the box looked at
    taller: float
    turn: float  # radians, and few


@kernel
def reshaped(place: Place, scale: float, aspect: float, turn: float) -> Place:
    """By so many steps of scale and aspect, and radians."""
    wider, taller = stretch(scale, aspect)
    return Place(place.x, place.y, place.wider * wider, place.taller * taller, place.turn + turn)


@kernel
def lerp(first: Vector, second: Vector, fraction: int) -> Vector:
    return first + ((second - first) * fraction >> FRACTION_BITS)


class Grid(Struct):
    columns: int  # even, so that the grid's centre is the window's
    rows: int
    width: float  # of the box, in blocks
    height: float
    block: Region  # the one at the window's centre, in the picture
    inside: Region  # the picture, in blocks from there
    length: int  # of a descriptor
    rim_trust: Floats  # each cell's share in learning; about 1 on average
    trust: Floats  # the same, by its salience too, and 0 outside the picture
    tuning: LearnedTuning

    def __init__(self) -> None:
        self.tuning = LearnedTuning.shared()
        self.block, self.inside = Region(), Region()
        self.rim_trust = zeros(MOST_CELLS, np.float64)
        self.trust = zeros(MOST_CELLS, np.float64)

    @entry
    def fit(self, region: Region) -> None:
        """A tiny target gets fewer cells, so that its window takes in more."""
        cells = min(region.width * region.height / self.tuning.cell_pixels**2, USUAL_CELLS)
        pairs = nearest(math.sqrt(cells * region.width / region.height) / 2)
        self.columns = clamp_int(2 * pairs, FEWEST, MOST_COLUMNS)
        self.rows = clamp_int(nearest(cells / self.columns), FEWEST, MOST_ROWS)
        self.width, self.height = self.columns * CELL / self.tuning.span, self.rows * CELL / self.tuning.span
        self.length = self.columns * self.rows * CHANNELS
        for row in range(self.rows):
            for column in range(self.columns):
                squared = ((2 * column + 1) / self.columns - 1) ** 2 + ((2 * row + 1) / self.rows - 1) ** 2
                distrust = self.tuning.rim_distrust * (squared - MEAN_SQUARED_RADIUS)
                self.rim_trust[row * self.columns + column] = exp(-distrust)

    @kernel
    def lay_over(self, picture: Picture, region: Region) -> None:
        across, down = region.width / self.width, region.height / self.height
        self.block.copy(region)
        self.block.width, self.block.height = across, down
        x, y = picture.width / 2 - region.x, picture.height / 2 - region.y
        self.inside.place(x / across, y / down, picture.width / across, picture.height / down)

    @kernel
    def weigh_cells(self, channels: Channels, place: Place) -> None:
        """Set `trust`, for the target at this place."""
        inside, usual = (
            self.inside,
            salience_at(channels, place.x, place.y, self.width, self.height) + LEAST_SALIENCE,
        )
        for cell in range(self.rows * self.columns):
            x = place.x + (cell % self.columns - (self.columns - 1) / 2) * CELL
            y = place.y + (cell // self.columns - (self.rows - 1) / 2) * CELL
            is_inside = abs(x - inside.x) < inside.width / 2 and abs(y - inside.y) < inside.height / 2
            standing = 1.0 + self.tuning.salience_trust * (
                salience_at(channels, x, y, CELL, CELL) / usual - 1.0
            )
            self.trust[cell] = self.rim_trust[cell] * max(standing, 0.0) * is_inside

    @kernel
    def overlap(self, first: Place, second: Place) -> float:
        """Intersection over union."""
        shared = shared_length((first.x - second.x) / self.width, first.wider, second.wider)
        shared *= shared_length((first.y - second.y) / self.height, first.taller, second.taller)
        return shared / (first.wider * first.taller + second.wider * second.taller - shared)

    @kernel
    def describe(self, channels: Channels, place: Place, out: Shorts) -> None:
        """The descriptor, each cell blended from the four around its position."""
        squat = self.block.height / self.block.width
        along_x, along_y = int(CELL * FINE * place.wider), int(CELL * FINE * place.turn / squat)
        down_x, down_y = int(-CELL * FINE * place.turn * squat), int(CELL * FINE * place.taller)
        first_x = int(((channels.columns - CELL) / 2 + place.x + 0.5 / WHOLE) * FINE)
        first_y = int(((channels.rows - CELL) / 2 + place.y + 0.5 / WHOLE) * FINE)
        first_x -= (along_x * (self.columns - 1) + down_x * (self.rows - 1)) >> 1
        first_y -= (along_y * (self.columns - 1) + down_y * (self.rows - 1)) >> 1
        last_x, last_y = (channels.columns - CELL) * WHOLE - 1, (channels.rows - CELL) * WHOLE - 1
        for row in range(self.rows):
            for column in range(self.columns):
                x = clamp_int((first_x + column * along_x + row * down_x) >> FINE_BITS, 0, last_x)
                y = clamp_int((first_y + column * along_y + row * down_y) >> FINE_BITS, 0, last_y)
                store(out, (row * self.columns + column) * CHANNELS, cell_at(channels, x, y))

    @kernel
    def lattice_dot(self, channels: Channels, weights: Shorts, x: int, y: int) -> int:
        """Weights times the descriptor: one load and one multiplication a cell. The grid is within the window."""
        left = ((channels.columns - self.columns * CELL >> 1) + x) * CHANNELS
        top = (channels.rows - self.rows * CELL >> 1) + y
        added = splat(0, np.int32, PAIRS)
        for row in range(self.rows):
            cells, first = channels.cells[top + row * CELL], row * self.columns * CHANNELS
            for pair in range(0, self.columns * CHANNELS, 2 * CHANNELS):  # which halves the loop's own cost
                for at in range(pair, pair + 2 * CHANNELS, CHANNELS):
                    cell = load(cells, left + at * CELL, CHANNELS)
                    added += pair_products(cell, load(weights, first + at, CHANNELS))
        return total(convert(added, np.int64))

    @kernel
    def surround(self, channels: Channels, place: Place) -> float:
        """The centre-surround feature, -1..1."""
        integral, columns, rows = channels.likelihood_integral, channels.columns, channels.rows
        x, y = columns / 2 + place.x, rows / 2 + place.y
        width, height, ring = self.width * place.wider, self.height * place.taller, self.tuning.ring
        inner, inner_area = fractional_box(integral, columns, rows, x, y, width, height)
        outer, outer_area = fractional_box(integral, columns, rows, x, y, width * ring, height * ring)
        return contrast(inner, inner_area, outer, outer_area)

    @kernel
    def lattice_surround(self, channels: Channels, integral: IntRows, x: int, y: int) -> float:
        ring = self.tuning.ring
        inner, inner_area = sum_within(channels, integral, x, y, self.width, self.height)
        outer, outer_area = sum_within(channels, integral, x, y, self.width * ring, self.height * ring)
        return contrast(inner, inner_area, outer, outer_area)


@kernel
def cell_at(channels: Channels, x: int, y: int) -> Vector:
    """Positions are in sixteenths of a block."""
    upper, lower = channels.cells[y >> FRACTION_BITS], channels.cells[(y >> FRACTION_BITS) + 1]
    left, fraction = (x >> FRACTION_BITS) * CHANNELS, y & (WHOLE - 1)
    first = lerp(load(upper, left, CHANNELS), load(lower, left, CHANNELS), fraction)
    second = lerp(load(upper, left + CHANNELS, CHANNELS), load(lower, left + CHANNELS, CHANNELS), fraction)
    return lerp(first, second, x & (WHOLE - 1))


@kernel
def contrast(inner: float, inner_area: float, outer: float, outer_area: float) -> float:
    ring = (outer - inner) / max(outer_area - inner_area, 1.0)
    return (inner / max(inner_area, 1.0) - ring) * (1 / CERTAIN)


@kernel
def sum_within(
    channels: Channels, integral: IntRows, x: int, y: int, width: float, height: float
) -> tuple[int, int]:
    """The sum and the area of the part of a box that lies in the window."""
    left, top = int((channels.columns - width + 1) / 2), int((channels.rows - height + 1) / 2)
    right = clamp_int(channels.columns - left + x, 0, channels.columns)
    bottom = clamp_int(channels.rows - top + y, 0, channels.rows)
    left, top = clamp_int(left + x, 0, right), clamp_int(top + y, 0, bottom)
    return box_sum(integral, left, top, right, bottom), (right - left) * (bottom - top)


@kernel
def salience_at(channels: Channels, x: float, y: float, width: float, height: float) -> float:
    added, area = sum_within(channels, channels.salience_integral, nearest(x), nearest(y), width, height)
    return added / max(area, 1)
