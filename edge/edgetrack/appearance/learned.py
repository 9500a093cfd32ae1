# mypy: ignore-errors
"""The default appearance: learned integer weights on a grid of cells, plus a centre-surround colour term."""

import math
from typing import Self

import numpy as np

from edgetrack.appearance.base import ASPECT, SCALE, BoxAppearance, X, Y, stretch
from edgetrack.appearance.colour_odds import CERTAIN, ColourOdds
from edgetrack.kernels.channels import BLOCK, CELL, CHANNELS, COLUMNS, MOST_ROWS, Channels
from edgetrack.kernels.exact import clamp, clamp_int, nearest
from edgetrack.kernels.integral import fractional_box
from edgetrack.kernels.knobs import KNOBS, Knobs
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region, shared_length
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import FloatRows, Floats, Ints, Shorts, Singles, zeros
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

MOST_CELLS = 128
LENGTH = MOST_CELLS * CHANNELS
UNIT = float(1 << 25)
WEIGHT_LIMIT = 4095
SEEN = 256


@kernel
def lerp(first: Vector, second: Vector, sixteenths: int) -> Vector:
    return first + ((second - first) * sixteenths >> 4)


@kernel
def dot(first: Shorts, second: Shorts, length: int) -> int:
    added = splat(0, np.int32, 8)
    for at in range(0, length, CHANNELS):
        added += pair_products(load(first, at, CHANNELS), load(second, at, CHANNELS))
    return total(convert(added, np.int64))


class Learned(BoxAppearance):
    k: Knobs
    channels: Channels
    colours: ColourOdds
    columns: int
    rows: int
    window_rows: int
    fast: Singles
    slow: Singles
    learner: Shorts
    weights: Shorts
    chosen: Shorts
    other: Shorts
    xs: Ints
    seen: FloatRows
    seen_count: int

    def __init__(self, channels: Channels | None = None) -> None:
        self.k = KNOBS
        self.channels = channels or Channels()
        self.colours = ColourOdds()
        self.fast = zeros(LENGTH, np.float32)
        self.slow = zeros(LENGTH, np.float32)
        self.learner = zeros(LENGTH, np.int16)
        self.weights = zeros(LENGTH, np.int16)
        self.chosen = zeros(LENGTH, np.int16)
        self.other = zeros(LENGTH, np.int16)
        self.xs = zeros(32, np.int32)
        self.seen = zeros((SEEN, 5), np.float64)

    @classmethod
    def for_targets(cls, count: int) -> list[Self]:
        channels = Channels()
        return [cls(channels) for _ in range(count)]

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        k = self.k
        self.columns = clamp_int(nearest(math.sqrt(k.cells * region.width / region.height)), 5, 8)
        self.rows = clamp_int(nearest(k.cells / self.columns), 5, 11)
        self.steps_x = self.columns * CELL * BLOCK / k.span
        self.steps_y = self.rows * CELL * BLOCK / k.span
        self.window_rows = min(MOST_ROWS, self.rows * CELL + int(k.margin))
        self.reach_x = (COLUMNS - self.columns * CELL) * BLOCK // 2
        self.reach_y = (self.window_rows - self.rows * CELL) * BLOCK // 2
        self.read(picture, region)
        self.learn_colours(0.0, 0.0, 1.0, 1.0, 1.0)
        self.channels.describe(self.colours.table)
        self.fast[:] = 0.0
        self.learner[:] = 0
        self.extract(0.0, 0.0, 1.0, 1.0, self.chosen)
        for step in range(int(k.first)):
            self.contrast_random(0.0, 0.0, 1.0, 1.0, step % int(k.others), k.first_rate, random)
        self.slow[:] = self.fast
        self.publish(0.0)

    @kernel
    def read(self, picture: Picture, region: Region) -> None:
        step_x, step_y = BLOCK * region.width / self.steps_x, BLOCK * region.height / self.steps_y
        self.channels.read(picture, region.x, region.y, step_x, step_y, self.window_rows)

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        self.read(picture, region)
        self.channels.describe(self.colours.table)
        self.seen_count = 0

    @kernel
    def extract(self, x: float, y: float, wider: float, taller: float, out: Shorts) -> None:
        xs, cells = self.xs, self.channels.cells
        for column in range(self.columns):
            at = (COLUMNS - CELL) / 2 + x / BLOCK + (column - (self.columns - 1) / 2) * CELL * wider
            xs[column] = clamp_int(int(at * 16 + 0.5), 0, (COLUMNS - CELL) * 16 - 1)
        index = 0
        for row in range(self.rows):
            at = (self.window_rows - CELL) / 2 + y / BLOCK + (row - (self.rows - 1) / 2) * CELL * taller
            down = clamp_int(int(at * 16 + 0.5), 0, (self.window_rows - CELL) * 16 - 1)
            upper, lower = cells[down >> 4], cells[(down >> 4) + 1]
            for across in xs[: self.columns]:
                left = (across >> 4) * CHANNELS
                first = lerp(load(upper, left, CHANNELS), load(lower, left, CHANNELS), down & 15)
                second = lerp(
                    load(upper, left + CHANNELS, CHANNELS), load(lower, left + CHANNELS, CHANNELS), down & 15
                )
                store(out, index, lerp(first, second, across & 15))
                index += CHANNELS

    @kernel
    def length(self) -> int:
        return self.columns * self.rows * CHANNELS

    @kernel
    def surround(self, x: float, y: float, wider: float, taller: float) -> float:
        integral, rows = self.channels.likelihood_integral, self.window_rows
        x, y = (COLUMNS + x) / 2, (rows + y) / 2
        width, height = self.steps_x * wider / BLOCK, self.steps_y * taller / BLOCK
        inner, inner_area = fractional_box(integral, COLUMNS, rows, x, y, width, height)
        outer, outer_area = fractional_box(
            integral, COLUMNS, rows, x, y, width * self.k.ring, height * self.k.ring
        )
        return (inner / (inner_area + 0.01) - (outer - inner) / (outer_area - inner_area + 0.01)) / CERTAIN

    @entry
    def fitness(self, state: Ints) -> float:
        wider, taller = stretch(state[SCALE], state[ASPECT])
        self.extract(state[X], state[Y], wider, taller, self.other)
        score = dot(self.weights, self.other, self.length()) / UNIT
        if self.seen_count < SEEN:
            row = self.seen[self.seen_count]
            row[0], row[1], row[2], row[3], row[4] = state[X], state[Y], wider, taller, score
            self.seen_count += 1
        return score + self.k.surround * self.surround(state[X], state[Y], wider, taller)

    @entry
    def likeness(self, pose: Floats) -> float:
        return 1.0

    @kernel
    def learn_colours(self, x: float, y: float, wider: float, taller: float, rate: float) -> None:
        width, height = self.steps_x * wider / BLOCK, self.steps_y * taller / BLOCK
        self.colours.learn(self.channels, (COLUMNS + x) / 2, (self.window_rows + y) / 2, width, height, rate)

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        k = self.k
        frames = clamp(seconds * 30, 0.0, 3.0)
        x, y = pose[X], pose[Y]
        wider, taller = stretch(pose[SCALE], pose[ASPECT])
        self.learn_colours(x, y, wider, taller, k.hist * frames)
        self.extract(x, y, wider, taller, self.chosen)
        rival, threat = -1, -1e9
        for index in range(self.seen_count):
            row = self.seen[index]
            overlap = self.overlap(row[0] - x, row[1] - y, wider, taller, row[2], row[3])
            if overlap < 0.5 and row[4] - overlap > threat:
                rival, threat = index, row[4] - overlap
        if rival >= 0:
            row = self.seen[rival]
            self.contrast(x, y, wider, taller, row[0] - x, row[1] - y, row[2], row[3], k.rate)
        for step in range(int(k.others * frames + 0.5)):
            self.contrast_random(x, y, wider, taller, step % int(k.others), k.rate, random)
        self.publish(k.slow * frames)

    @kernel
    def overlap(
        self, dx: float, dy: float, wider: float, taller: float, other_wider: float, other_taller: float
    ) -> float:
        shared = shared_length(dx / self.steps_x, wider, other_wider) * shared_length(
            dy / self.steps_y, taller, other_taller
        )
        return shared / (wider * taller + other_wider * other_taller - shared)

    @kernel
    def contrast_random(
        self, x: float, y: float, wider: float, taller: float, turn: int, rate: float, random: Random
    ) -> None:
        k = self.k
        dx = dy = scale = aspect = 0.0
        if turn < 2:
            scale = k.big * (2 * turn - 1)
        elif turn < 4 and k.a > 0:
            aspect = k.a * (2 * turn - 5)
        else:
            dx = clamp(x + k.shift * self.steps_x * random.normal(), -self.reach_x, self.reach_x) - x
            dy = clamp(y + k.shift * self.steps_y * random.normal(), -self.reach_y, self.reach_y) - y
            scale = k.b * random.normal()
            aspect = k.b * random.normal()
        w, t = stretch(scale, aspect)
        self.contrast(x, y, wider, taller, dx, dy, wider * w, taller * t, rate)

    @kernel
    def contrast(
        self,
        x: float,
        y: float,
        wider: float,
        taller: float,
        dx: float,
        dy: float,
        other_wider: float,
        other_taller: float,
        rate: float,
    ) -> None:
        length, other = self.length(), self.other
        self.extract(x + dx, y + dy, other_wider, other_taller, other)
        for at in range(0, length, CHANNELS):
            store(other, at, load(self.chosen, at, CHANNELS) - load(other, at, CHANNELS))
        loss = (
            1.0
            - self.overlap(dx, dy, wider, taller, other_wider, other_taller)
            - dot(self.learner, other, length) / UNIT
        )
        if loss > 0.0:
            step = rate * loss * UNIT / (dot(other, other, length) + 1e5)
            for at in range(0, length, CHANNELS):
                moved = load(self.fast, at, CHANNELS) + convert(load(other, at, CHANNELS), np.float32) * step
                moved = maximum(minimum(moved, WEIGHT_LIMIT), -WEIGHT_LIMIT)
                store(self.fast, at, moved)
                store(self.learner, at, convert(convert(moved, np.int32), np.int16))

    @kernel
    def publish(self, slow_rate: float) -> None:
        for at in range(0, self.length(), CHANNELS):
            fast, slow = load(self.fast, at, CHANNELS), load(self.slow, at, CHANNELS)
            slow += (fast - slow) * slow_rate
            store(self.slow, at, slow)
            store(self.weights, at, convert(convert(slow + (fast - slow) * self.k.mix, np.int32), np.int16))
