# ruff: noqa
# fmt: off
# mypy: ignore-errors
"""The default appearance: learned integer weights on a grid of cells, plus a centre-surround colour term."""

import math
from typing import NamedTuple, Self

import numpy as np

from edgetrack.appearance.base import ASPECT, SCALE, SHAPE_REACH, BoxAppearance, X, Y, stretch
from edgetrack.appearance.colour_odds import CERTAIN, ColourOdds
from edgetrack.kernels.channels import CELL, CHANNELS, Channels, Light
from edgetrack.kernels.exact import clamp, clamp_int, exp, nearest
from edgetrack.kernels.integral import box_sum, fractional_box
from edgetrack.kernels.knobs import KNOBS, Knobs
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region, shared_length
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import FloatRows, Floats, IntRows, Ints, ShortRows, Shorts, Singles, zeros
from edgetrack.native.vectors import Vector, convert, load, maximum, minimum, pair_products, splat, store, total

MOST_CELLS = 100
LENGTH = MOST_CELLS * CHANNELS
UNIT = float(1 << 25)
WEIGHT_LIMIT = 4095
SEEN = 256
PAIRS = 8
MEMORY = 64
VIEWS = 12


class Place(NamedTuple):
    x: float
    y: float
    wider: float
    taller: float


@kernel
def lerp(first: Vector, second: Vector, sixteenths: int) -> Vector:
    return first + ((second - first) * sixteenths >> 4)


@kernel
def dot(first: Shorts, second: Shorts, length: int) -> int:
    added = splat(0, np.int32, PAIRS)
    for at in range(0, length, CHANNELS):
        added += pair_products(load(first, at, CHANNELS), load(second, at, CHANNELS))
    return total(convert(added, np.int64))


class Ranker(Struct):
    fast: Singles
    slow: Singles
    learner: Shorts
    weights: Shorts

    def __init__(self):
        self.fast = zeros(LENGTH, np.float32)
        self.slow = zeros(LENGTH, np.float32)
        self.learner = zeros(LENGTH, np.int16)
        self.weights = zeros(LENGTH, np.int16)

    @kernel
    def clear(self) -> None:
        self.fast[:] = 0.0
        self.learner[:] = 0

    @kernel
    def step(self, difference: Shorts, length: int, margin: float, rate: float, trust: Floats) -> None:
        loss = margin - dot(self.learner, difference, length) / UNIT
        if loss > 0.0:
            step = rate * loss * UNIT / (dot(difference, difference, length) + 1e5)
            for at in range(0, length, CHANNELS):
                moved = load(self.fast, at, CHANNELS) + convert(load(difference, at, CHANNELS), np.float32) * (step * trust[at >> 4])
                moved = maximum(minimum(moved, WEIGHT_LIMIT), -WEIGHT_LIMIT)
                store(self.fast, at, moved)
                store(self.learner, at, convert(convert(moved, np.int32), np.int16))

    @kernel
    def publish(self, length: int, slow_rate: float, mix: float, decay: float) -> None:
        for at in range(0, length, CHANNELS):
            fast, slow = load(self.fast, at, CHANNELS), load(self.slow, at, CHANNELS)
            slow += (fast - slow) * slow_rate
            store(self.slow, at, slow)
            store(self.fast, at, fast + (slow - fast) * decay)
            store(self.weights, at, convert(convert(slow + (fast - slow) * mix, np.int32), np.int16))


class Learned(BoxAppearance):
    k: Knobs
    channels: Channels
    wide: Channels
    colours: ColourOdds
    light: Light
    known_light: Light
    columns: int
    rows: int
    window_rows: int
    place: Ranker
    shape: Ranker
    trust: Floats
    bell: Floats
    fg: Floats
    chosen: Shorts
    other: Shorts
    xs: Ints
    offsets_x: IntRows
    offsets_y: IntRows
    seen: FloatRows
    seen_count: int
    memory: ShortRows
    margins: Floats
    remembered: int
    frame: int
    views: ShortRows
    view_count: int
    recent: Shorts
    last: Shorts
    pattern: Shorts
    usual: float
    usual_surround: float
    usual_recent: float
    cues: Floats

    def __init__(self, channels: Channels | None = None, wide=None) -> None:
        self.k = KNOBS
        self.channels = channels or Channels(48, 64)
        self.wide = wide or Channels(112, 88)
        self.colours = ColourOdds()
        self.light = Light()
        self.known_light = Light()
        self.place = Ranker()
        self.shape = Ranker()
        self.trust = zeros(MOST_CELLS, np.float64)
        self.bell = zeros(MOST_CELLS, np.float64)
        self.fg = zeros(MOST_CELLS, np.float64)
        self.chosen = zeros(LENGTH, np.int16)
        self.other = zeros(LENGTH, np.int16)
        self.xs = zeros(32, np.int32)
        self.offsets_x = zeros((4 * SHAPE_REACH + 1, 16), np.int32)
        self.offsets_y = zeros((4 * SHAPE_REACH + 1, 16), np.int32)
        self.seen = zeros((SEEN, 5), np.float64)
        self.memory = zeros((MEMORY, LENGTH), np.int16)
        self.margins = zeros(MEMORY, np.float64)
        self.views = zeros((VIEWS, LENGTH), np.int16)
        self.last = zeros(LENGTH, np.int16)
        self.recent = zeros(LENGTH, np.int16)
        self.pattern = zeros(LENGTH, np.int16)
        self.cues = zeros(12, np.float64)

    @classmethod
    def for_targets(cls, count: int, settings) -> list[Self]:
        channels, wide = Channels(48, 64), Channels(112, 88)
        return [cls(channels, wide) for _ in range(count)]

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        k = self.k
        self.columns = clamp_int(nearest(math.sqrt(k.cells * region.width / region.height)), 5, 9)
        self.rows = clamp_int(nearest(k.cells / self.columns), 5, 11)
        self.steps_x = self.columns * CELL / k.span
        self.steps_y = self.rows * CELL / k.span
        self.reach_x = (48 - self.columns * CELL) // 2
        self.reach_y = min(int(k.margin), 64 - self.rows * CELL) // 2
        self.window_rows = self.rows * CELL + 2 * self.reach_y
        for step in range(4 * SHAPE_REACH + 1):
            factor = stretch(step - 2 * SHAPE_REACH, 0)[0]
            for column in range(self.columns):
                self.offsets_x[step, column] = nearest((48 - CELL) / 2 + (column - (self.columns - 1) / 2) * CELL * factor - 0.01)
            for row in range(self.rows):
                self.offsets_y[step, row] = nearest((self.window_rows - CELL) / 2 + (row - (self.rows - 1) / 2) * CELL * factor - 0.01)
            self.offsets_x[step, 14] = nearest(self.steps_x * factor / 2)
            self.offsets_x[step, 15] = nearest(self.steps_x * factor / 2 * k.ring)
            self.offsets_y[step, 14] = nearest(self.steps_y * factor / 2)
            self.offsets_y[step, 15] = nearest(self.steps_y * factor / 2 * k.ring)
        for row in range(self.rows):
            for column in range(self.columns):
                u, v = (2 * column + 1) / self.columns - 1, (2 * row + 1) / self.rows - 1
                self.bell[row * self.columns + column] = exp(-k.edge * (u * u + v * v - 0.55))
        here = Place(0.0, 0.0, 1.0, 1.0)
        self.read(picture, region)
        self.learn_colours(here, 1.0)
        self.colours.judge(self.channels, self.steps_x, self.steps_y, 1.0, k.u1, k.u2)
        self.channels.describe(self.colours.table, self.light)
        self.place.clear()
        self.shape.clear()
        self.remembered = self.frame = self.view_count = 0
        self.extract(here, self.chosen)
        self.mask(1.0)
        for step in range(int(k.first)):
            self.contrast_random(here, step % int(k.others), k.first_rate, random, step < 12)
        for _ in range(10):
            self.contrast_shapes(here, k.first_rate)
        self.place.slow[:] = self.place.fast
        self.shape.slow[:] = self.shape.fast
        self.place.publish(self.length(), 0.0, 0.0, 0.0)
        self.shape.publish(self.length(), 0.0, 0.0, 0.0)
        self.usual = k.usual0 * dot(self.place.weights, self.chosen, self.length()) / UNIT
        self.usual_surround = self.surround(here)
        self.usual_recent = 0.8
        self.normalise(self.chosen, self.pattern)
        self.recent[:] = self.pattern
        self.views[0][:] = self.pattern
        self.last[:] = self.pattern
        self.view_count = 1
        self.keep_light()

    @kernel
    def mask(self, rate: float) -> None:
        n = self.columns * self.rows
        added = 0.0
        for cell in range(n):
            self.fg[cell] += rate * (self.chosen[cell * CHANNELS + 14] / (9 * 4 * self.k.like) - self.fg[cell])
            self.trust[cell] = self.bell[cell] * (1.0 + self.k.g * self.fg[cell] * self.fg[cell])
            added += self.trust[cell]
        for cell in range(n):
            self.trust[cell] *= n / added

    @kernel
    def keep_light(self) -> None:
        self.known_light.mean = self.light.mean
        self.known_light.contrast = self.light.contrast
        self.known_light.texture = self.light.texture

    @kernel
    def normalise(self, cells: Shorts, out: Shorts) -> None:
        length = self.length()
        added = splat(0, np.int32, CHANNELS)
        for at in range(0, length, CHANNELS):
            added += convert(load(cells, at, CHANNELS), np.int32)
        mean = convert(convert(convert(added, np.float32) / (length >> 4), np.int32), np.int16)
        for row in range(self.rows):
            for column in range(self.columns):
                at = (row * self.columns + column) * CHANNELS
                rim = int(row == 0 or row == self.rows - 1) + int(column == 0 or column == self.columns - 1)
                store(out, at, (load(cells, at, CHANNELS) - mean) >> rim)
        gain = 8192.0 / math.sqrt(dot(out, out, length) + 1e4)
        for at in range(0, length, CHANNELS):
            store(out, at, convert(convert(convert(load(out, at, CHANNELS), np.float32) * gain, np.int32), np.int16))

    @kernel
    def read(self, picture: Picture, region: Region) -> None:
        step_x, step_y = region.width / self.steps_x, region.height / self.steps_y
        self.channels.read(picture, region.x, region.y, step_x, step_y, self.window_rows)
        self.channels.measure(self.light, 8 + 8 * int(self.k.border > 8), int(self.k.border))

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        self.read(picture, region)
        self.colours.judge(self.channels, self.steps_x * self.k.hole, self.steps_y * self.k.hole, self.k.brate, self.k.u1, self.k.u2)
        self.channels.describe(self.colours.table, self.light)
        self.seen_count = 0

    @kernel
    def extract(self, place: Place, out: Shorts) -> None:
        xs, cells = self.xs, self.channels.cells
        for column in range(self.columns):
            at = (48 - CELL) / 2 + place.x + (column - (self.columns - 1) / 2) * CELL * place.wider
            xs[column] = clamp_int(int(at * 16 + 0.5), 0, (48 - CELL) * 16 - 1)
        index = 0
        for row in range(self.rows):
            at = (self.window_rows - CELL) / 2 + place.y + (row - (self.rows - 1) / 2) * CELL * place.taller
            down = clamp_int(int(at * 16 + 0.5), 0, (self.window_rows - CELL) * 16 - 1)
            upper, lower = cells[down >> 4], cells[(down >> 4) + 1]
            for across in xs[: self.columns]:
                left = (across >> 4) * CHANNELS
                first = lerp(load(upper, left, CHANNELS), load(lower, left, CHANNELS), down & 15)
                second = lerp(load(upper, left + CHANNELS, CHANNELS), load(lower, left + CHANNELS, CHANNELS), down & 15)
                store(out, index, lerp(first, second, across & 15))
                index += CHANNELS

    @kernel
    def length(self) -> int:
        return self.columns * self.rows * CHANNELS

    @kernel
    def surround(self, place: Place) -> float:
        integral, rows = self.channels.likelihood_integral, self.window_rows
        x, y = 24 + place.x, rows / 2 + place.y
        width, height = self.steps_x * place.wider, self.steps_y * place.taller
        inner, inner_area = fractional_box(integral, 48, rows, x, y, width, height)
        outer, outer_area = fractional_box(integral, 48, rows, x, y, width * self.k.ring, height * self.k.ring)
        return (inner / (inner_area + 0.01) - (outer - inner) / (outer_area - inner_area + 0.01)) / CERTAIN

    @kernel
    def lattice_score(self, channels: Channels, x: int, y: int, across: Ints, down: Ints) -> float:
        xs, weights = self.xs, self.place.weights
        store(xs, 0, maximum(minimum(load(across, 0, 16) + x, channels.columns - CELL), 0) * CHANNELS)
        added = splat(0, np.int32, PAIRS)
        index = 0
        for row in down[: self.rows]:
            cells = channels.cells[clamp_int(row + y, 0, channels.rows - CELL)]
            for left in xs[: self.columns]:
                added += pair_products(load(cells, left, CHANNELS), load(weights, index, CHANNELS))
                index += CHANNELS
        return total(convert(added, np.int64)) / UNIT

    @kernel
    def lattice_surround(self, channels: Channels, x: int, y: int, across: Ints, down: Ints) -> float:
        x += 24
        y += self.window_rows // 2
        inner, inner_area = self.clipped(channels, x, y, across[14], down[14])
        outer, outer_area = self.clipped(channels, x, y, across[15], down[15])
        return (inner / inner_area - (outer - inner) / max(1, outer_area - inner_area)) * (1 / CERTAIN)

    @kernel
    def clipped(self, channels: Channels, x: int, y: int, half_x: int, half_y: int) -> tuple[int, int]:
        left, right = max(0, x - half_x), min(channels.columns, x + half_x)
        top, bottom = max(0, y - half_y), min(channels.rows, y + half_y)
        return box_sum(channels.likelihood_integral, left, top, right, bottom), (right - left) * (bottom - top)

    @entry
    def fitness(self, state: Ints) -> float:
        across = self.offsets_x[2 * SHAPE_REACH + state[SCALE] + state[ASPECT]]
        down = self.offsets_y[2 * SHAPE_REACH + state[SCALE] - state[ASPECT]]
        score = self.lattice_score(self.channels, state[X], state[Y], across, down)
        if self.seen_count < SEEN:
            row = self.seen[self.seen_count]
            row[0], row[1], row[4] = state[X], state[Y], score
            self.seen_count += 1
        return score + self.k.surround * self.lattice_surround(self.channels, state[X], state[Y], across, down)

    @entry
    def survey_span(self, axis: int) -> float:
        return (112 - self.columns * CELL) / self.steps_x if axis == X else (88 - self.rows * CELL) / self.steps_y

    @entry
    def survey(self, picture: Picture, region: Region, state: Ints) -> float:
        wide = self.wide
        step_x, step_y = region.width / self.steps_x, region.height / self.steps_y
        wide.read(picture, region.x, region.y, step_x, step_y, 88)
        self.colours.judge(wide, 0.0, 0.0, self.k.brate, self.k.u1, self.k.u2)
        if self.k.f > 0:
            wide.measure(self.known_light, 1, 1)
        wide.describe(self.colours.table, self.known_light)
        across, down = self.offsets_x[2 * SHAPE_REACH], self.offsets_y[2 * SHAPE_REACH]
        best, best_x, best_y = -1e30, region.x, region.y
        for y in range(-self.reach_y, 88 - self.window_rows + self.reach_y + 1, 2):
            down_px = region.y + (y + (self.window_rows - 88) / 2) * step_y
            for x in range(-self.reach_x, 112 - 48 + self.reach_x + 1, 2):
                across_px = region.x + (x + (48 - 112) / 2) * step_x
                if 0 <= across_px <= picture.width and 0 <= down_px <= picture.height:
                    fitness = self.lattice_score(wide, x, y, across, down) + self.k.surround * self.lattice_surround(wide, x, y, across, down)
                    if fitness > best:
                        best, best_x, best_y = fitness, across_px, down_px
        region.x, region.y = best_x, best_y
        return best

    @kernel
    def placed(self, pose: Floats) -> Place:
        wider, taller = stretch(pose[SCALE], pose[ASPECT])
        return Place(pose[X], pose[Y], wider, taller)

    @kernel
    def exact(self, pose: Floats, axis: int) -> float:
        place = self.placed(pose)
        self.extract(place, self.other)
        score = dot(self.place.weights, self.other, self.length()) / UNIT
        if axis < SCALE:
            return score + self.k.surround * self.surround(place)
        score += self.k.own * (dot(self.shape.weights, self.other, self.length()) / UNIT - score)
        return score + self.k.ssur * self.surround(place) - self.k.shape_prior * pose[SCALE] ** 2 - self.k.aspect_prior * pose[ASPECT] ** 2

    @entry
    def refine(self, pose: Floats) -> None:
        pose[SCALE] *= self.k.a
        pose[ASPECT] *= self.k.a
        for turn in range(4 + int(self.k.b)):
            axis = turn & 3
            h = 1.0 if axis < SCALE else self.k.h
            middle, at = self.exact(pose, axis), pose[axis]
            pose[axis] = at - h
            before = middle - self.exact(pose, axis)
            pose[axis] = at + h
            after = middle - self.exact(pose, axis)
            pose[axis] = at + h * clamp((before - after) / max(2 * (before + after), 1e-6), -1.0 - self.k.c, 1.0 + self.k.c)

    @entry
    def weigh(self, pose: Floats) -> None:
        k, length, cues = self.k, self.length(), self.cues
        place = self.placed(pose)
        self.extract(place, self.other)
        score = dot(self.place.weights, self.other, length) / UNIT
        self.normalise(self.other, self.pattern)
        best = -1.0
        for view in self.views[: self.view_count]:
            best = max(best, dot(view, self.pattern, length) / 8192.0**2)
        both = mine = its = splat(0, np.int32, PAIRS)
        for at in range(0, length, CHANNELS):
            old, new = load(self.recent, at, CHANNELS), load(self.pattern, at, CHANNELS)
            both += pair_products(old, new)
            mine += pair_products(old, old)
            its += pair_products(new, new)
        recent = total(both) / 8192.0 / math.sqrt(total(mine) + 1.0)
        cues[8] = (both[5] + both[6]) / math.sqrt((mine[5] + mine[6] + 1e4) * (its[5] + its[6] + 1e4))
        cues[0], cues[1], cues[2], cues[3] = score, score / max(self.usual, 0.1), best, recent
        cues[4], cues[5], cues[6] = self.surround(place), self.usual_surround, self.usual_recent
        cues[7] = dot(self.last, self.pattern, length) / 8192.0**2
        cues[9] = self.colours.similarity(self.channels, 24 + place.x, self.window_rows / 2 + place.y, self.steps_x * place.wider * k.core, self.steps_y * place.taller * k.core)

    @entry
    def likeness(self, pose: Floats) -> float:
        self.weigh(pose)
        k, cues = self.k, self.cues
        return 1 / (1 + exp(-(k.i0 + k.i1 * (cues[1] - 0.8) + k.i2 * (cues[2] - 0.42) + k.i8 * (cues[8] - 0.3) + k.i9 * (cues[9] - 0.65) + k.i4 * (cues[4] - cues[5] + 0.1))))

    @entry
    def continuity(self, pose: Floats) -> float:
        self.weigh(pose)
        k, cues = self.k, self.cues
        z = k.w0 + k.w1 * (cues[1] - 0.75) + k.w2 * (cues[2] - 0.38) + k.w3 * (cues[3] - 0.38) + k.w4 * (cues[4] - cues[5] + 0.12) + k.w5 * (cues[6] - 0.75) + k.w6 * (cues[7] - 0.42) + k.w9 * (cues[9] - 0.75)
        return 1 / (1 + exp(-z))

    @entry
    def shun(self, pose: Floats) -> None:
        self.difference(self.placed(pose))
        self.place.step(self.other, self.length(), 1.0, self.k.shun, self.trust)

    @kernel
    def learn_colours(self, place: Place, rate: float) -> None:
        width, height = self.steps_x * place.wider * self.k.core, self.steps_y * place.taller * self.k.core
        self.colours.learn(self.channels, 24 + place.x, self.window_rows / 2 + place.y, width, height, rate)

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        k, length = self.k, self.length()
        frames = clamp(seconds * 30, 0.0, 3.0)
        here = self.placed(pose)
        self.frame += 1
        self.keep_light()
        self.last[:] = self.pattern
        self.learn_colours(here, k.hist * frames)
        self.extract(here, self.chosen)
        self.usual += k.trate * frames * (self.cues[0] - self.usual)
        self.usual_surround += k.trate * frames * (self.cues[4] - self.usual_surround)
        self.usual_recent += k.trate * frames * (self.cues[3] - self.usual_recent)
        rate = int(k.rrate * frames * 256)
        for at in range(0, length, CHANNELS):
            old = load(self.recent, at, CHANNELS)
            store(self.recent, at, old + convert((convert(load(self.pattern, at, CHANNELS) - old, np.int32) * rate + 128) >> 8, np.int16))
        if self.cues[2] < k.novel and self.cues[3] > self.usual_recent - 0.05:
            slot = self.view_count if self.view_count < VIEWS else 1 + random.below(VIEWS - 1)
            self.views[slot][:] = self.pattern
            self.view_count = max(self.view_count, slot + 1)
        self.mask(k.mrate * frames)
        rival, threat = here, -1e9
        for row in self.seen[: self.seen_count]:
            other = Place(row[0], row[1], here.wider, here.taller)
            if row[4] > threat and self.overlap(here, other) < 0.5 - k.d:
                rival, threat = other, row[4]
        keep = self.frame % int(k.keep) == 0
        if threat > -1e9:
            self.contrast(here, rival, k.rate, keep, random)
        for step in range(int(k.others * frames + 0.5)):
            self.contrast_random(here, step % int(k.others), k.rate, random, keep and step == self.frame // int(k.keep) % 4)
        for _ in range(int(k.replay)):
            slot = random.below(min(self.remembered, MEMORY))
            self.place.step(self.memory[slot], length, self.margins[slot], k.rate, self.trust)
        if k.own > 0:
            self.contrast_shapes(here, k.srate)
            self.shape.publish(length, k.sslow * frames, k.smix, 0.0)
        self.place.publish(length, k.slow * frames, k.mix, k.decay)

    @kernel
    def overlap(self, first: Place, second: Place) -> float:
        shared = shared_length((first.x - second.x) / self.steps_x, first.wider, second.wider)
        shared *= shared_length((first.y - second.y) / self.steps_y, first.taller, second.taller)
        return shared / (first.wider * first.taller + second.wider * second.taller - shared)

    @kernel
    def contrast_shapes(self, here: Place, rate: float) -> None:
        for turn in range(8):
            amount = self.k.sbig * (2 * (turn & 1) - 1) * (0.5 if turn & 4 else 1.0)
            w, t = stretch(0.0, amount) if turn & 2 else stretch(amount, 0.0)
            other = Place(here.x, here.y, here.wider * w, here.taller * t)
            self.difference(other)
            self.shape.step(self.other, self.length(), 1.0 - self.overlap(here, other), rate, self.trust)

    @kernel
    def contrast_random(self, here: Place, turn: int, rate: float, random: Random, keep: bool) -> None:
        k = self.k
        x, y = here.x, here.y
        scale = aspect = 0.0
        if turn < 2:
            scale = k.big * (2 * turn - 1)
        elif turn < 4 and k.asp > 0:
            aspect = k.asp * (2 * turn - 5)
        else:
            x = clamp(x + k.shift * self.steps_x * random.normal(), -self.reach_x, self.reach_x)
            y = clamp(y + k.shift * self.steps_y * random.normal(), -self.reach_y, self.reach_y)
            scale = k.jit * random.normal()
            aspect = k.jit * random.normal()
        w, t = stretch(scale, aspect)
        self.contrast(here, Place(x, y, here.wider * w, here.taller * t), rate, keep, random)

    @kernel
    def difference(self, place: Place) -> None:
        self.extract(place, self.other)
        for at in range(0, self.length(), CHANNELS):
            store(self.other, at, load(self.chosen, at, CHANNELS) - load(self.other, at, CHANNELS))

    @kernel
    def contrast(self, here: Place, other: Place, rate: float, keep: bool, random: Random) -> None:
        self.difference(other)
        margin = 1.0 - self.overlap(here, other)
        margin += self.k.mpow * (margin * margin - margin)
        self.place.step(self.other, self.length(), margin, rate, self.trust)
        if keep:
            slot = self.remembered if self.remembered < MEMORY else 8 + random.below(MEMORY - 8)
            self.remembered += 1
            self.memory[slot][:] = self.other
            self.margins[slot] = margin
