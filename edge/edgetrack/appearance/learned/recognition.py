"""Is this the target? Two answers, from a short-term and a long-term memory.

Continuity asks whether a box goes on from what was just followed, so a target may turn or deform, but not vanish.
Likeness asks whether it is what was followed for certain, whenever that was. Each is a logistic function of a few
cues, measured from the value at which a cue says nothing either way.
"""

import math

import numpy as np

from edgetrack.appearance.learned.channels import CHANNELS, COLOUR_BINS
from edgetrack.appearance.learned.colour_odds import blend_histogram
from edgetrack.appearance.learned.descriptors import (
    LONGEST,
    NOISE_ENERGY,
    approach,
    as_floats,
    as_shorts,
    dot,
)
from edgetrack.appearance.learned.grid import Grid
from edgetrack.appearance.learned.ranker import score
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import clamp, log
from edgetrack.kernels.random import Random
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import ShortRows, Shorts, Singles, zeros
from edgetrack.native.vectors import Vector, convert, load, splat, store, total

PATTERN_LENGTH = 8192.0
LEAST_SCORE = 0.1
MOST_SURPRISE = 1.0  # bounds that logarithm either way
GROWN = 0.001  # youth ends here
VIEWS = 12
USUAL_UNLIKENESS = 0.12
LEAST_CHANGE = 0.04  # added to each, so that a still target may move


@kernel
def share_of(differences: Vector, amounts: Vector) -> float:
    return LEAST_CHANGE + total(convert(differences, np.int32)) / (total(convert(amounts, np.int32)) + 1)


class Sighting(Scratch):
    """What one box looks like."""

    descriptor: Shorts
    pattern: Shorts  # the descriptor without its mean cell, its rim faded, at a fixed length
    makeup: Singles  # the sum of the cells, in which the middle counts most: its colours and grain, wherever they lie
    length: int
    score: float  # by the weights that track
    surround: float
    grain: float  # the logarithm of its edges' strength; what a target leaves behind is mostly blander

    def __init__(self) -> None:
        self.makeup = zeros(CHANNELS, np.float32)
        self.descriptor = zeros(LONGEST, np.int16)
        self.pattern = zeros(LONGEST, np.int16)

    @entry
    def find_pattern(self, grid: Grid) -> None:
        self.length = grid.length
        descriptor, pattern = self.descriptor, self.pattern[: grid.length]
        columns, rows = grid.columns, grid.rows
        added = weighed = splat(0.0, np.float32, CHANNELS)
        for cell in range(columns * rows):
            added += as_floats(descriptor, cell * CHANNELS)
            weighed += as_floats(descriptor, cell * CHANNELS) * grid.rim_trust[cell] ** 2
        store(self.makeup, 0, weighed)
        mean = as_shorts(added / (columns * rows))
        for row in range(rows):
            for column in range(columns):
                at = (row * columns + column) * CHANNELS
                halvings = int(row == 0 or row == rows - 1) + int(column == 0 or column == columns - 1)
                store(pattern, at, (load(descriptor, at, CHANNELS) - mean) >> halvings)
        gain = PATTERN_LENGTH / math.sqrt(dot(pattern, pattern) + NOISE_ENERGY)
        for at in range(0, grid.length, CHANNELS):
            store(pattern, at, as_shorts(as_floats(pattern, at) * gain))

    @kernel
    def match(self, pattern: Shorts) -> float:
        """Normalised correlation, -1..1."""
        mine, other = self.pattern[: self.length], pattern[: self.length]
        return dot(mine, other) / (PATTERN_LENGTH * math.sqrt(dot(other, other) + NOISE_ENERGY))

    @kernel
    def change_from(self, earlier: Shorts, grid: Grid) -> float:
        """The absolute difference from an earlier descriptor, as a share of it. The middle counts most."""
        differences = amounts = splat(0.0, np.float32, CHANNELS)
        for cell in range(self.length // CHANNELS):
            before, weight = as_floats(earlier, cell * CHANNELS), grid.rim_trust[cell] ** 2
            differences += abs(as_floats(self.descriptor, cell * CHANNELS) - before) * weight
            amounts += before * weight
        return share_of(differences, amounts)


class Impression(Struct):
    """Running means of what the target looks like."""

    exact_pattern: Singles
    pattern: Shorts
    colours: Singles
    makeup: Singles
    score: float
    surround: float
    grain: float

    def __init__(self) -> None:
        self.exact_pattern = zeros(LONGEST, np.float32)
        self.pattern = zeros(LONGEST, np.int16)
        self.colours = zeros(COLOUR_BINS, np.float32)
        self.makeup = zeros(CHANNELS, np.float32)

    @kernel
    def approach_looks(self, pattern: Shorts, makeup: Singles, rate: float) -> None:
        approach(self.exact_pattern, pattern, rate, self.pattern)
        store(
            self.makeup,
            0,
            load(self.makeup, 0, CHANNELS) * (1.0 - rate) + load(makeup, 0, CHANNELS) * rate + 1e-12,
        )

    @kernel
    def approach_levels(self, score: float, surround: float, grain: float, rate: float) -> None:
        self.grain = self.grain * (1.0 - rate) + grain * rate
        self.score = self.score * (1.0 - rate) + score * rate
        self.surround = self.surround * (1.0 - rate) + surround * rate

    @kernel
    def approach(self, other: "Impression", length: int, rate: float) -> None:
        self.approach_looks(other.pattern[:length], other.makeup, rate)
        blend_histogram(self.colours, other.colours, rate)
        self.approach_levels(other.score, other.surround, other.grain, rate)


class Recognition(Struct):
    recent: Impression
    last_pattern: Shorts
    last_descriptor: Shorts
    usual_change: float  # from one descriptor to the next
    youth: float  # 1 at first, fading: little is known of the target yet

    kept: Impression
    exact_weights: Singles
    weights: Shorts  # a running mean of those that track
    views: ShortRows  # unlike patterns; the first is never replaced
    view_count: int
    tuning: LearnedTuning

    def __init__(self) -> None:
        self.tuning = LearnedTuning.shared()
        self.recent, self.kept = Impression(), Impression()
        self.last_pattern = zeros(LONGEST, np.int16)
        self.last_descriptor = zeros(LONGEST, np.int16)
        self.exact_weights = zeros(LONGEST, np.float32)
        self.weights = zeros(LONGEST, np.int16)
        self.views = zeros((VIEWS, LONGEST), np.int16)

    @entry
    def start(self, seen: Sighting, weights: Shorts) -> None:
        """The recent colours and the last descriptor are already set."""
        self.recent.approach_looks(seen.pattern[: seen.length], seen.makeup, 1.0)
        self.recent.approach_levels(
            seen.score * self.tuning.first_score_share, seen.surround, seen.grain, 1.0
        )
        self.last_pattern[:] = seen.pattern
        self.views[0][:] = seen.pattern
        self.view_count, self.youth = 1, 1.0
        self.usual_change = self.tuning.first_change
        self.keep(weights, 1.0)

    @entry
    def continuity(self, seen: Sighting, grid: Grid) -> float:
        """In log odds."""
        recent, tuning = self.recent, self.tuning
        surprise = log(seen.change_from(self.last_descriptor, grid) / self.usual_change)
        return (
            tuning.continuity
            + tuning.score_weight * (seen.score / max(recent.score, LEAST_SCORE) - 1.0)
            + tuning.recent_weight * (seen.match(recent.pattern) - 0.5)
            + tuning.last_weight * (seen.match(self.last_pattern) - 0.5)
            + tuning.surround_weight * (seen.surround - recent.surround)
            - tuning.change_weight * clamp(surprise, -MOST_SURPRISE, MOST_SURPRISE)
            - tuning.fading_weight * max(recent.grain - seen.grain, 0.0)
            + tuning.youth_weight * self.youth
        )

    @entry
    def likeness(self, seen: Sighting) -> float:
        """In log odds."""
        kept, tuning = self.kept, self.tuning
        kept_score = score(self.weights, seen.descriptor[: seen.length]) / max(kept.score, LEAST_SCORE)
        makeup = load(kept.makeup, 0, CHANNELS)
        unlike = share_of(abs(load(seen.makeup, 0, CHANNELS) - makeup), makeup)
        return (
            tuning.likeness
            + tuning.kept_score_weight * (kept_score - 1.0)
            + tuning.view_weight * (self.best_view(seen) - 0.5)
            + tuning.outline_weight * (seen.surround - 0.5)
            + tuning.kept_weight * (seen.match(kept.pattern) - 0.5)
            - tuning.faded_weight * max(kept.grain - seen.grain, 0.0)
            - tuning.makeup_weight * log(unlike / USUAL_UNLIKENESS)
        )

    @kernel
    def best_view(self, seen: Sighting) -> float:
        best = 0
        for view in self.views[: self.view_count]:
            best = max(best, dot(seen.pattern[: seen.length], view))
        return best / (PATTERN_LENGTH * PATTERN_LENGTH)

    @entry
    def note(self, seen: Sighting, grid: Grid) -> None:
        change = seen.change_from(self.last_descriptor, grid)
        self.usual_change += self.tuning.usual_rate * (change - self.usual_change)
        self.last_descriptor[:] = seen.descriptor
        self.last_pattern[:] = seen.pattern

    @entry
    def learn(self, seen: Sighting, colours: Singles, frames: float) -> None:
        recent, tuning = self.recent, self.tuning
        usual_rate = max(tuning.usual_rate * frames, tuning.young_rate * self.youth)
        pattern_rate = max(tuning.pattern_rate * frames, tuning.young_rate * self.youth)
        self.youth *= 1.0 - tuning.ageing * frames if self.youth > GROWN else 0.0
        recent.approach_looks(seen.pattern[: seen.length], seen.makeup, pattern_rate)
        recent.approach_levels(seen.score, seen.surround, seen.grain, usual_rate)
        blend_histogram(recent.colours, colours, tuning.colour_rate * frames)

    @entry
    def memorise(self, seen: Sighting, weights: Shorts, frames: float, random: Random) -> None:
        self.keep(weights, self.tuning.memory_rate * frames)
        if self.best_view(seen) < self.tuning.new_view:
            slot = self.view_count if self.view_count < VIEWS else 1 + random.below(VIEWS - 1)
            self.views[slot][:] = seen.pattern
            self.view_count = max(self.view_count, slot + 1)

    @kernel
    def keep(self, weights: Shorts, rate: float) -> None:
        self.kept.approach(self.recent, len(weights), rate)
        approach(self.exact_weights, weights, rate, self.weights)

    @entry
    def recant(self, length: int) -> None:
        self.recent.approach(self.kept, length, 1.0)
        self.youth = self.tuning.reunion_youth
