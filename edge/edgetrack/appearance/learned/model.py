"""The default appearance: learned integer weights on a grid of cells, plus the centre-surround colour feature.

The weights learn where the target is, against shifted boxes and the search's strongest rival. Its shape has weights
of its own: trained together, position drowns them.
"""

from typing import TYPE_CHECKING, Self

import numpy as np

from edgetrack.appearance.base import ASPECT, BOX_DIMENSIONS, SCALE, BoxAppearance, X, Y
from edgetrack.appearance.learned.channels import CELL, EDGES, Channels, colour_bin
from edgetrack.appearance.learned.colour_odds import ColourOdds
from edgetrack.appearance.learned.descriptors import LONGEST
from edgetrack.appearance.learned.grid import MOST_ROWS, Grid, Place, reshaped
from edgetrack.appearance.learned.ranker import UNIT, Ranker, score
from edgetrack.appearance.learned.recognition import LEAST_SCORE, Recognition, Sighting
from edgetrack.appearance.learned.shape import Shape
from edgetrack.appearance.learned.stir import Stir
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import chance, clamp, log
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.time_steps import usual_steps
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import FloatRows, Floats, Ints, Shorts, zeros

if TYPE_CHECKING:
    from edgetrack.settings.tracker import TrackerSettings

# Windows, in blocks. A margin lies above and below the grid.
NEAR_COLUMNS, NEAR_MARGIN = 32, 8
WIDE_COLUMNS, WIDE_MARGIN = 80, 20

FIRST_LESSONS, FIRST_RATE = 25, 0.5
REST_SECONDS = 0.05  # so every other usual frame
SHIFTS = 7  # shifted boxes a lesson
RIVAL_OVERLAP = 0.5  # a box that overlaps the target less is a rival
KNEE_POWER = 2 / 3  # undoes most of the scaling of gradients to their window
MOST_TRIED = 256
TRIED_SCORE = 2  # the column after X and Y


class Workbench(Scratch):
    """The memory that targets take turns with."""

    channels: Channels
    is_wide: bool  # the last look
    colours: ColourOdds
    seen: Sighting
    seen_at: Floats  # its pose
    is_seen: bool  # whether it is of the last look and the present weights
    other: Shorts  # a second descriptor
    tried: FloatRows  # the states that the search has asked about
    tried_count: int

    def __init__(self) -> None:
        self.channels = Channels(WIDE_COLUMNS, MOST_ROWS * CELL + 2 * WIDE_MARGIN)
        self.colours = ColourOdds()
        self.seen = Sighting()
        self.seen_at = zeros(BOX_DIMENSIONS, np.float64)
        self.other = zeros(LONGEST, np.int16)
        self.tried = zeros((MOST_TRIED, TRIED_SCORE + 1), np.float64)


class Learned(BoxAppearance):
    bench: Workbench
    grid: Grid
    ranker: Ranker
    shape: Shape
    stir: Stir
    recognition: Recognition
    tuning: LearnedTuning

    def __init__(self, bench: Workbench) -> None:
        self.tuning = LearnedTuning.shared()
        self.bench, self.grid, self.ranker = bench, Grid(), Ranker()
        self.shape = Shape(self.grid, bench.channels)
        self.stir, self.recognition = Stir(), Recognition()

    @classmethod
    def for_targets(cls, count: int, settings: "TrackerSettings") -> list[Self]:
        bench = Workbench()
        return [cls(bench) for _ in range(count)]

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        grid, bench, here = self.grid, self.bench, Place(0.0, 0.0, 1.0, 1.0, 0.0)
        grid.fit(region)
        self.stir.forget()
        self.steps_x, self.steps_y, self.rest_seconds = grid.width, grid.height, REST_SECONDS
        self.reach_x, self.reach_y = self.reach(X, False), self.reach(Y, False)
        self.look(picture, region)
        bench.colours.count_inside(bench.channels, 0.0, 0.0, grid.width, grid.height)
        self.recognition.recent.colours[:] = bench.colours.counted
        self.look(picture, region)
        bench.other[:] = 0
        self.ranker.restart_from(bench.other)
        self.shape.ranker.restart_from(bench.other)
        self.stir.remember(bench.channels, grid.block)
        grid.describe(bench.channels, here, self.target())
        grid.weigh_cells(bench.channels, here)
        for _ in range(FIRST_LESSONS):
            self.learn_place(here, FIRST_RATE, random)
            self.shape.learn(here, self.target(), FIRST_RATE)
        self.ranker.settle(grid.length, 1.0, 0.0)
        self.shape.ranker.settle(grid.length, 1.0, 0.0)
        self.adopt_shape()
        bench.seen_at[:] = 0.0
        self.regard(bench.seen_at)
        self.recognition.start(bench.seen, self.ranker.weights[: grid.length])

    @kernel
    def target(self) -> Shorts:
        """The descriptor last seen."""
        return self.recognition.last_descriptor[: self.grid.length]

    @kernel
    def place_of(self, pose: Floats) -> Place:
        return reshaped(Place(pose[X], pose[Y], 1.0, 1.0, 0.0), pose[SCALE], pose[ASPECT], self.turning)

    @entry
    def reach(self, axis: int, is_wide: bool) -> int:
        """The search finds the position alone. On whole blocks, a change of shape would be too coarse."""
        if axis == X:
            return ((WIDE_COLUMNS if is_wide else NEAR_COLUMNS) - self.grid.columns * CELL) // 2
        return (WIDE_MARGIN if is_wide else NEAR_MARGIN) if axis == Y else 0

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        self.read(picture, region, False)

    @entry
    def look_wide(self, picture: Picture, region: Region) -> None:
        self.read(picture, region, True)

    @kernel
    def read(self, picture: Picture, region: Region, is_wide: bool) -> None:
        bench, channels, grid = self.bench, self.bench.channels, self.grid
        grid.lay_over(picture, region)
        rows = grid.rows * CELL + 2 * self.reach(Y, is_wide)
        channels.read(picture, grid.block, WIDE_COLUMNS if is_wide else NEAR_COLUMNS, rows)
        if is_wide:
            bench.colours.judge(channels, self.recognition.kept.colours, 0.0, 0.0)
        else:
            bench.colours.judge(channels, self.recognition.recent.colours, grid.width, grid.height)
        channels.describe(bench.colours.table)
        if not is_wide:
            self.stir.mix_in(channels, grid.block)
        bench.is_wide, bench.tried_count, bench.is_seen, self.turning = is_wide, 0, False, 0.0

    @entry
    def fitness(self, state: Ints) -> float:
        bench, tuning, recognition, x, y = self.bench, self.tuning, self.recognition, state[X], state[Y]
        grid, channels = self.grid, bench.channels
        if bench.is_wide:
            learned = grid.lattice_dot(channels, recognition.weights, x, y) / UNIT
            surround = grid.lattice_surround(channels, channels.likelihood_integral, x, y)
            usual = recognition.kept.score + tuning.surround_in_scan * recognition.kept.surround
            return (learned + tuning.surround_in_scan * surround) / max(usual, LEAST_SCORE)
        learned = grid.lattice_dot(channels, self.ranker.weights, x, y) / UNIT
        if bench.tried_count < MOST_TRIED:
            tried = bench.tried[bench.tried_count]
            tried[X], tried[Y], tried[TRIED_SCORE] = x, y, learned
            bench.tried_count += 1
        surround = grid.lattice_surround(channels, channels.salience_integral, x, y)
        return learned + tuning.surround_in_place * surround

    @entry
    def reshape(self, pose: Floats, seconds: float) -> None:
        self.turning = self.shape.settle(pose, self.target(), usual_steps(seconds))

    @entry
    def regard(self, pose: Floats) -> None:
        """Describe a pose, unless that was the last thing done."""
        bench, seen, grid, place = self.bench, self.bench.seen, self.grid, self.place_of(pose)
        for axis in range(BOX_DIMENSIONS):
            bench.is_seen &= bench.seen_at[axis] == pose[axis]
        if not bench.is_seen:
            grid.describe(bench.channels, place, seen.descriptor)
            seen.find_pattern(grid)
            seen.grain = log(seen.makeup[EDGES] + 1.0) + KNEE_POWER * log(bench.channels.knee)
            seen.score = score(self.ranker.weights, seen.descriptor[: seen.length])
            seen.surround = grid.surround(bench.channels, place)
            bench.seen_at[:] = pose
            bench.is_seen = True

    @entry
    def continuity(self, pose: Floats) -> float:
        self.regard(pose)
        return chance(self.recognition.continuity(self.bench.seen, self.grid))

    @entry
    def likeness(self, pose: Floats) -> float:
        self.regard(pose)
        return chance(self.recognition.likeness(self.bench.seen))

    @entry
    def has_colour(self, blue: int, green: int, red: int) -> bool:
        share = self.recognition.kept.colours[colour_bin(blue, green, red)]
        return bool(share > self.tuning.least_share)

    @entry
    def note(self, pose: Floats) -> None:
        self.regard(pose)
        self.recognition.note(self.bench.seen, self.grid)

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        bench, here, tuning, frames = self.bench, self.place_of(pose), self.tuning, usual_steps(seconds)
        self.regard(pose)
        bench.is_seen = False
        width, height = self.steps_x * here.wider, self.steps_y * here.taller
        bench.colours.count_inside(bench.channels, here.x, here.y, width, height)
        self.recognition.learn(bench.seen, bench.colours.counted, frames)
        self.recognition.note(bench.seen, self.grid)
        self.stir.remember(bench.channels, self.grid.block)
        self.grid.weigh_cells(bench.channels, here)
        rate = min((tuning.place_rate + tuning.rate_per_youth * self.recognition.youth) * frames, 1.0)
        self.learn_rival(here, rate)
        self.learn_place(here, rate, random)
        self.ranker.settle(self.grid.length, tuning.slow_rate * frames, tuning.place_quick_share)
        self.shape.learn(here, self.target(), tuning.shape_rate * frames)
        self.shape.ranker.settle(self.grid.length, tuning.slow_rate * frames, tuning.shape_quick_share)

    @kernel
    def learn_rival(self, here: Place, rate: float) -> None:
        rival, threat = here, -1e30
        for tried in self.bench.tried[: self.bench.tried_count]:
            other = Place(tried[X], tried[Y], here.wider, here.taller, here.turn)
            if tried[TRIED_SCORE] > threat and self.grid.overlap(here, other) < RIVAL_OVERLAP:
                rival, threat = other, tried[TRIED_SCORE]
        self.prefer(here, rival, rate)

    @kernel
    def learn_place(self, here: Place, rate: float, random: Random) -> None:
        shift = self.tuning.shift
        for sign in (-1.0, 1.0):
            self.prefer(here, reshaped(here, sign * self.tuning.stretch, 0.0, 0.0), rate)
        for _ in range(SHIFTS):
            x = clamp(here.x + shift * self.steps_x * random.normal(), -self.reach_x, self.reach_x)
            y = clamp(here.y + shift * self.steps_y * random.normal(), -self.reach_y, self.reach_y)
            self.prefer(here, Place(x, y, here.wider, here.taller, here.turn), rate)

    @kernel
    def prefer(self, here: Place, other: Place, rate: float) -> None:
        """The target should outscore another box by 1 less their overlap."""
        grid, bench = self.grid, self.bench
        grid.describe(bench.channels, other, bench.other)
        self.ranker.prefer(self.target(), bench.other, 1.0 - grid.overlap(here, other), rate, grid.trust)

    @entry
    def memorise(self, seconds: float, random: Random) -> None:
        weights = self.ranker.weights[: self.grid.length]
        self.recognition.memorise(self.bench.seen, weights, usual_steps(seconds), random)

    @entry
    def adopt_shape(self) -> None:
        self.shape.first_aspect = self.grid.block.width / self.grid.block.height
        self.shape.rest()

    @entry
    def recant(self) -> None:
        self.stir.forget()
        self.shape.rest()
        self.recognition.recant(self.grid.length)
        self.ranker.restart_from(self.recognition.weights[: self.grid.length])
