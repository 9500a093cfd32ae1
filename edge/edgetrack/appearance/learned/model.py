"""The default appearance: learned integer weights on a grid of cells, plus the centre-surround colour feature.

One set of weights learns where the target is, against shifted boxes and the search's strongest rival. Another
learns its size and aspect, against stretched boxes only: trained together, position drowns them.
"""

from typing import TYPE_CHECKING, Self

import numpy as np

from edgetrack.appearance.base import ASPECT, BOX_DIMENSIONS, NO_PROMISE, SCALE, BoxAppearance, X, Y, stretch
from edgetrack.appearance.learned.channels import CELL, Channels
from edgetrack.appearance.learned.colour_odds import ColourOdds
from edgetrack.appearance.learned.descriptors import LONGEST
from edgetrack.appearance.learned.grid import MOST_ROWS, Grid, Place
from edgetrack.appearance.learned.ranker import UNIT, Ranker, score
from edgetrack.appearance.learned.recognition import LEAST_SCORE, Recognition, Sighting
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import clamp, nearest
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.time_steps import usual_steps
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import FloatRows, Floats, Ints, Shorts, zeros

if TYPE_CHECKING:
    from edgetrack.settings.tracker import TrackerSettings

# Windows, in blocks.
NEAR_COLUMNS = 48
NEAR_MARGIN = 13  # above and below the grid
WIDE_COLUMNS, WIDE_ROWS = 112, 88

FIRST_LESSONS = 25
SHIFTS = 10  # shifted boxes a lesson
RIVAL_OVERLAP = 0.5  # a box that overlaps the target less is a rival

MOST_TRIED = 256
TRIED_SCORE = 2  # the column after X and Y


class Workbench(Scratch):
    """The memory that targets take turns with."""

    near: Channels
    wide: Channels
    colours: ColourOdds
    seen: Sighting
    seen_at: Floats  # its pose
    is_seen: bool  # whether it, and the colours counted, are of the last look and the present weights
    other: Shorts  # a second descriptor
    tried: FloatRows  # the states that the search has asked about
    tried_count: int
    looked: bool  # since the last of them; looking again at the same place keeps them

    def __init__(self) -> None:
        self.near = Channels(NEAR_COLUMNS, MOST_ROWS * CELL + 2 * NEAR_MARGIN + 1)
        self.wide = Channels(WIDE_COLUMNS, WIDE_ROWS)
        self.colours = ColourOdds()
        self.seen = Sighting()
        self.seen_at = zeros(BOX_DIMENSIONS, np.float64)
        self.other = zeros(LONGEST, np.int16)
        self.tried = zeros((MOST_TRIED, TRIED_SCORE + 1), np.float64)


@kernel
def place_of(pose: Floats) -> Place:
    wider, taller = stretch(pose[SCALE], pose[ASPECT])
    return Place(pose[X], pose[Y], wider, taller)


@kernel
def stretched(place: Place, scale: float, aspect: float) -> Place:
    wider, taller = stretch(scale, aspect)
    return Place(place.x, place.y, place.wider * wider, place.taller * taller)


class Learned(BoxAppearance):
    bench: Workbench
    grid: Grid
    place_ranker: Ranker
    shape_ranker: Ranker
    recognition: Recognition
    tuning: LearnedTuning

    def __init__(self, bench: Workbench) -> None:
        self.tuning = LearnedTuning.shared()
        self.bench = bench
        self.grid = Grid()
        self.place_ranker = Ranker()
        self.shape_ranker = Ranker()
        self.recognition = Recognition()

    @classmethod
    def for_targets(cls, count: int, settings: "TrackerSettings") -> list[Self]:
        bench = Workbench()
        return [cls(bench) for _ in range(count)]

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        grid, bench, here = self.grid, self.bench, Place(0.0, 0.0, 1.0, 1.0)
        grid.fit(region.width / region.height)
        self.steps_x, self.steps_y = grid.across.steps, grid.down.steps
        self.reach_x, self.reach_y = (NEAR_COLUMNS - grid.across.cells * CELL) // 2, NEAR_MARGIN
        self.read(picture, region)
        self.count_colours(here)
        self.recognition.recent.colours[:] = bench.colours.counted
        self.look(picture, region)
        bench.other[:] = 0
        self.place_ranker.restart_from(bench.other)
        self.shape_ranker.restart_from(bench.other)
        grid.describe(bench.near, here, self.target())
        for _ in range(FIRST_LESSONS):
            self.learn_place(here, SHIFTS, self.tuning.first_rate, random)
            self.learn_shape(here, self.tuning.first_rate)
        self.place_ranker.settle(grid.length, 1.0, 0.0)
        self.shape_ranker.settle(grid.length, 1.0, 0.0)
        self.sight(here)
        self.recognition.start(bench.seen, self.place_ranker.weights[: grid.length])

    @kernel
    def target(self) -> Shorts:
        """The descriptor last learnt."""
        return self.recognition.last_descriptor[: self.grid.length]

    @kernel
    def read(self, picture: Picture, region: Region) -> None:
        rows = (self.grid.down.cells * CELL + 1) // 2 * 2 + 2 * NEAR_MARGIN
        step_x, step_y = region.width / self.steps_x, region.height / self.steps_y
        self.bench.near.read(picture, region.x, region.y, step_x, step_y, rows)

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        bench = self.bench
        self.read(picture, region)
        bench.colours.judge(bench.near, self.recognition.recent.colours, self.steps_x, self.steps_y)
        bench.near.describe(bench.colours.table)
        bench.looked, bench.is_seen = True, False

    @entry
    def fitness(self, state: Ints) -> float:
        bench, x, y = self.bench, state[X], state[Y]
        wider, taller = state[SCALE] + state[ASPECT], state[SCALE] - state[ASPECT]
        learned = self.grid.lattice_dot(bench.near, self.place_ranker.weights, x, y, wider, taller) / UNIT
        if bench.looked:
            bench.looked, bench.tried_count = False, 0
        if bench.tried_count < MOST_TRIED:
            tried = bench.tried[bench.tried_count]
            tried[X], tried[Y], tried[TRIED_SCORE] = x, y, learned
            bench.tried_count += 1
        return learned + self.surround_weight() * self.grid.lattice_surround(bench.near, x, y, wider, taller)

    @entry
    def refine(self, pose: Floats) -> None:
        """One parabola an axis. Shape starts from no change: the lattice rounds it too coarsely to keep."""
        pose[SCALE] = pose[ASPECT] = 0.0
        for axis in range(BOX_DIMENSIONS):
            start, middle = pose[axis], self.exact_fitness(pose, axis)
            pose[axis] = start - 1.0
            drop_before = middle - self.exact_fitness(pose, axis)
            pose[axis] = start + 1.0
            drop_after = middle - self.exact_fitness(pose, axis)
            shift = (drop_before - drop_after) / max(2 * (drop_before + drop_after), 1e-6)
            pose[axis] = start + clamp(shift, -1.0, 1.0)

    @kernel
    def surround_weight(self) -> float:
        return (
            self.tuning.surround_in_place
            + self.tuning.surround_per_fickleness * self.recognition.fickleness()
        )

    @kernel
    def exact_fitness(self, pose: Floats, axis: int) -> float:
        bench, place = self.bench, place_of(pose)
        descriptor = bench.other[: self.grid.length]
        self.grid.describe(bench.near, place, descriptor)
        surround = self.grid.surround(bench.near, place)
        if axis < SCALE:
            return score(self.place_ranker.weights, descriptor) + self.surround_weight() * surround
        cost: float = self.tuning.scale_cost * pose[SCALE] ** 2 + self.tuning.aspect_cost * pose[ASPECT] ** 2
        return score(self.shape_ranker.weights, descriptor) + self.tuning.surround_in_shape * surround - cost

    @entry
    def survey_span(self, axis: int) -> float:
        if axis == X:
            return (WIDE_COLUMNS - self.grid.across.cells * CELL) / self.steps_x
        return (WIDE_ROWS - self.grid.down.cells * CELL) / self.steps_y

    @entry
    def survey(self, picture: Picture, region: Region, state: Ints) -> float:
        """By the long-term memory, a cell at a time, in a window of its own."""
        bench, kept = self.bench, self.recognition.kept
        step_x, step_y = region.width / self.steps_x, region.height / self.steps_y
        left, right = centres_within(self.survey_span(X) * self.steps_x, region.x, step_x, picture.width)
        top, bottom = centres_within(self.survey_span(Y) * self.steps_y, region.y, step_y, picture.height)
        if left >= right or top >= bottom:
            return NO_PROMISE
        bench.is_seen = False
        bench.wide.read(picture, region.x, region.y, step_x, step_y, WIDE_ROWS)
        bench.colours.judge(bench.wide, kept.colours, 0.0, 0.0)
        bench.wide.describe(bench.colours.table)
        best, coarse_best, best_x, best_y = NO_PROMISE, NO_PROMISE, 0, 0
        for y in range(top + 1, bottom + 1, CELL):
            for x in range(left + 1, right + 1, CELL):
                coarse = self.survey_fitness(x, y)
                coarse_best = max(coarse_best, coarse)
                if (
                    coarse
                    > max(coarse_best - self.tuning.survey_slack, self.tuning.survey_floor * kept.score)
                    or coarse > best
                ):
                    fitness, peak_x, peak_y = self.survey_around(x, y)
                    if fitness > best:
                        best, best_x, best_y = fitness, peak_x, peak_y
        region.x += best_x * step_x
        region.y += best_y * step_y
        return best / max(kept.score + self.tuning.surround_in_place * kept.surround, LEAST_SCORE)

    @kernel
    def survey_around(self, x: int, y: int) -> tuple[float, int, int]:
        best, best_x, best_y = NO_PROMISE, x, y
        for near_y in range(y - 1, y + 2):
            for near_x in range(x - 1, x + 2):
                fitness = self.survey_fitness(near_x, near_y)
                if fitness > best:
                    best, best_x, best_y = fitness, near_x, near_y
        return best, best_x, best_y

    @kernel
    def survey_fitness(self, x: int, y: int) -> float:
        wide = self.bench.wide
        learned = self.grid.lattice_dot(wide, self.recognition.weights, x, y, 0, 0) / UNIT
        return learned + self.tuning.surround_in_survey * self.grid.lattice_surround(wide, x, y, 0, 0)

    @kernel
    def sight(self, place: Place) -> None:
        near, seen = self.bench.near, self.bench.seen
        self.grid.describe(near, place, seen.descriptor)
        seen.find_pattern(self.grid)
        seen.score = score(self.place_ranker.weights, seen.descriptor[: seen.length])
        seen.surround = self.grid.surround(near, place)

    @kernel
    def count_colours(self, place: Place) -> None:
        width, height = self.steps_x * place.wider, self.steps_y * place.taller
        self.bench.colours.count_inside(self.bench.near, place.x, place.y, width, height)

    @entry
    def regard(self, pose: Floats) -> None:
        """Describe a pose and count its colours, unless that was the last thing done."""
        bench = self.bench
        for axis in range(BOX_DIMENSIONS):
            bench.is_seen &= bench.seen_at[axis] == pose[axis]
        if not bench.is_seen:
            self.sight(place_of(pose))
            self.count_colours(place_of(pose))
            bench.seen_at[:] = pose
            bench.is_seen = True

    @entry
    def continuity(self, pose: Floats) -> float:
        self.regard(pose)
        return self.recognition.continuity(self.bench.seen, self.grid)

    @entry
    def likeness(self, pose: Floats) -> float:
        self.regard(pose)
        return self.recognition.likeness(self.bench.seen, self.bench.colours.counted)

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        bench, here, frames = self.bench, place_of(pose), usual_steps(seconds)
        self.regard(pose)
        bench.is_seen = False
        self.recognition.learn(bench.seen, self.grid, bench.colours.counted, frames)
        rate = (
            self.tuning.place_rate
            + self.tuning.rate_per_fickleness * self.recognition.fickleness()
            + self.tuning.rate_per_youth * self.recognition.youth
        )
        self.learn_rival(here, rate)
        self.learn_place(here, nearest(SHIFTS * frames), rate, random)
        self.learn_shape(here, self.tuning.shape_rate)
        self.place_ranker.settle(
            self.grid.length, self.tuning.place_slow_rate * frames, self.tuning.place_quick_share
        )
        self.shape_ranker.settle(
            self.grid.length, self.tuning.shape_slow_rate * frames, self.tuning.shape_quick_share
        )

    @kernel
    def learn_rival(self, here: Place, rate: float) -> None:
        rival, threat = here, NO_PROMISE
        for tried in self.bench.tried[: self.bench.tried_count]:
            other = Place(tried[X], tried[Y], here.wider, here.taller)
            if tried[TRIED_SCORE] > threat and self.grid.overlap(here, other) < RIVAL_OVERLAP:
                rival, threat = other, tried[TRIED_SCORE]
        self.prefer(self.place_ranker, here, rival, rate)

    @kernel
    def learn_place(self, here: Place, shifts: int, rate: float, random: Random) -> None:
        for sign in (-1.0, 1.0):
            self.prefer(self.place_ranker, here, stretched(here, sign * self.tuning.stretch, 0.0), rate)
        for _ in range(shifts):
            x = clamp(
                here.x + self.tuning.shift * self.steps_x * random.normal(), -self.reach_x, self.reach_x
            )
            y = clamp(
                here.y + self.tuning.shift * self.steps_y * random.normal(), -self.reach_y, self.reach_y
            )
            self.prefer(self.place_ranker, here, Place(x, y, here.wider, here.taller), rate)

    @kernel
    def learn_shape(self, here: Place, rate: float) -> None:
        for share in (-1.0, 1.0, -0.5, 0.5):
            self.prefer(self.shape_ranker, here, stretched(here, share * self.tuning.stretch, 0.0), rate)
            self.prefer(self.shape_ranker, here, stretched(here, 0.0, share * self.tuning.stretch), rate)

    @kernel
    def prefer(self, ranker: Ranker, here: Place, other: Place, rate: float) -> None:
        """The target should outscore another box by 1 less their overlap."""
        grid, bench = self.grid, self.bench
        grid.describe(bench.near, other, bench.other)
        ranker.prefer(self.target(), bench.other, 1.0 - grid.overlap(here, other), rate, grid.trust)

    @entry
    def shun(self, pose: Floats) -> None:
        grid, bench = self.grid, self.bench
        grid.describe(bench.near, place_of(pose), bench.other)
        self.place_ranker.prefer(self.target(), bench.other, 1.0, self.tuning.shun_rate, grid.trust)

    @entry
    def memorise(self, seconds: float, random: Random) -> None:
        weights = self.place_ranker.weights[: self.grid.length]
        self.recognition.memorise(self.bench.seen, weights, usual_steps(seconds), random)

    @entry
    def recant(self) -> None:
        self.bench.tried_count = 0
        self.recognition.recant(self.grid.length)
        self.place_ranker.restart_from(self.recognition.weights[: self.grid.length])


@kernel
def centres_within(span: float, centre: float, step: float, pixels: int) -> tuple[int, int]:
    """The lattice positions along one axis of a survey at which a box's centre is in the picture."""
    return max(-int(span / 2), int(-centre / step)), min(int(span / 2), int((pixels - centre) / step))
