"""Is this the target? Two answers, from a short-term and a long-term memory.

Continuity asks whether a box goes on from what was just followed, so a target may turn or deform, but not vanish.
Likeness asks whether it is what was followed for certain, whenever that was. Each is a logistic function of a few
cues, measured from the value at which a cue says nothing either way.
"""

import math

import numpy as np

from edgetrack.appearance.learned.channels import BLUISH, CHANNELS, COLOUR_BINS, REDDISH
from edgetrack.appearance.learned.colour_odds import bhattacharyya, blend_histogram
from edgetrack.appearance.learned.descriptors import (
    LONGEST,
    NOISE_ENERGY,
    approach,
    as_floats,
    as_shorts,
    cosine,
    dot,
    lane_products,
)
from edgetrack.appearance.learned.grid import Grid
from edgetrack.appearance.learned.ranker import score
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import chance, clamp, log
from edgetrack.kernels.random import Random
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import ShortRows, Shorts, Singles, zeros
from edgetrack.native.vectors import convert, load, splat, store, total

PATTERN_LENGTH = 8192.0
LEAST_SCORE = 0.1
MOST_SURPRISE = 1.0  # bounds that logarithm either way
GROWN = 0.001  # youth ends here
VIEWS = 12


class Sighting(Scratch):
    """What one box looks like."""

    descriptor: Shorts
    pattern: Shorts  # the descriptor without its mean cell, its rim faded, at a fixed length
    length: int
    score: float  # by the weights that track
    surround: float
    tuning: LearnedTuning

    def __init__(self) -> None:
        self.tuning = LearnedTuning.shared()
        self.descriptor = zeros(LONGEST, np.int16)
        self.pattern = zeros(LONGEST, np.int16)

    @entry
    def find_pattern(self, grid: Grid) -> None:
        self.length = grid.length
        descriptor, pattern = self.descriptor, self.pattern[: grid.length]
        columns, rows = grid.across.cells, grid.down.cells
        added = splat(0.0, np.float32, CHANNELS)
        for at in range(0, grid.length, CHANNELS):
            added += as_floats(descriptor, at)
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
            before, weight = as_floats(earlier, cell * CHANNELS), grid.trust[cell] ** 2
            differences += abs(as_floats(self.descriptor, cell * CHANNELS) - before) * weight
            amounts += before * weight
        return self.tuning.least_change + total(convert(differences, np.int32)) / (
            total(convert(amounts, np.int32)) + 1
        )

    @kernel
    def tint_match(self, pattern: Shorts) -> float:
        """The same over the colour channels alone; 0 in a grey picture."""
        mine, other = self.pattern[: self.length], pattern[: self.length]
        return cosine(tint_dot(mine, other), tint_dot(mine, mine), tint_dot(other, other))


@kernel
def tint_dot(first: Shorts, second: Shorts) -> int:
    pairs = lane_products(first, second)
    product: int = pairs[REDDISH // 2] + pairs[BLUISH // 2]
    return product


class Impression(Struct):
    """Running means of what the target looks like."""

    exact_pattern: Singles
    pattern: Shorts
    colours: Singles
    score: float
    surround: float

    def __init__(self) -> None:
        self.exact_pattern = zeros(LONGEST, np.float32)
        self.pattern = zeros(LONGEST, np.int16)
        self.colours = zeros(COLOUR_BINS, np.float32)

    @kernel
    def approach_levels(self, score: float, surround: float, rate: float) -> None:
        self.score = self.score * (1.0 - rate) + score * rate
        self.surround = self.surround * (1.0 - rate) + surround * rate

    @kernel
    def approach(self, other: "Impression", length: int, rate: float) -> None:
        approach(self.exact_pattern, other.pattern[:length], rate, self.pattern)
        blend_histogram(self.colours, other.colours, rate)
        self.approach_levels(other.score, other.surround, rate)


class Recognition(Struct):
    recent: Impression
    last_pattern: Shorts
    last_descriptor: Shorts
    usual_change: float  # from one descriptor to the next
    usual_match: float  # of a new pattern to the recent one
    youth: float  # 1 at first, fading: little is known of the target yet
    steady: bool  # whether the last pattern matched about that well
    reunited: bool  # whether the next pattern is the first since the target was found again

    kept: Impression
    exact_weights: Singles
    weights: Shorts  # a running mean of those that track
    views: ShortRows  # unlike patterns; the first is never replaced
    view_count: int
    tuning: LearnedTuning

    def __init__(self) -> None:
        self.tuning = LearnedTuning.shared()
        self.recent = Impression()
        self.last_pattern = zeros(LONGEST, np.int16)
        self.last_descriptor = zeros(LONGEST, np.int16)
        self.kept = Impression()
        self.exact_weights = zeros(LONGEST, np.float32)
        self.weights = zeros(LONGEST, np.int16)
        self.views = zeros((VIEWS, LONGEST), np.int16)

    @entry
    def start(self, seen: Sighting, weights: Shorts) -> None:
        """The recent colours are already set."""
        approach(self.recent.exact_pattern, seen.pattern[: seen.length], 1.0, self.recent.pattern)
        self.recent.approach_levels(seen.score * self.tuning.first_score_share, seen.surround, 1.0)
        self.last_pattern[: seen.length] = seen.pattern
        self.views[0][: seen.length] = seen.pattern
        self.view_count = 1
        self.last_descriptor[: seen.length] = seen.descriptor
        self.usual_change = self.tuning.first_change
        self.usual_match = self.tuning.first_match
        self.youth = 1.0
        self.reunited = False
        self.keep(weights, 1.0)

    @entry
    def continuity(self, seen: Sighting, grid: Grid) -> float:
        recent = self.recent
        surprise = log(seen.change_from(self.last_descriptor, grid) / self.usual_change)
        return chance(
            self.tuning.score_weight
            * (seen.score / max(recent.score, LEAST_SCORE) - self.tuning.score_neutral)
            + self.tuning.recent_weight * (seen.match(recent.pattern) - self.tuning.recent_neutral)
            + self.tuning.last_weight * (seen.match(self.last_pattern) - self.tuning.last_neutral)
            + self.tuning.surround_weight * (seen.surround - recent.surround - self.tuning.surround_neutral)
            + self.tuning.change_weight
            * (clamp(surprise, -MOST_SURPRISE, MOST_SURPRISE) - self.tuning.change_neutral)
            + self.tuning.youth_weight * self.youth
            + self.tuning.rigid_weight * (self.usual_match - self.tuning.rigid_neutral)
        )

    @entry
    def likeness(self, seen: Sighting, colours: Singles) -> float:
        kept = self.kept
        kept_score = score(self.weights, seen.descriptor[: seen.length]) / max(kept.score, LEAST_SCORE)
        return chance(
            self.tuning.kept_score_weight * (kept_score - self.tuning.kept_score_neutral)
            + self.tuning.view_weight * (self.best_view_match(seen) - self.tuning.view_neutral)
            + self.tuning.outline_weight * (seen.surround - self.tuning.outline_neutral)
            + self.tuning.tint_weight * (seen.tint_match(kept.pattern) - self.tuning.tint_neutral)
            + self.tuning.histogram_weight
            * (bhattacharyya(kept.colours, colours) - self.tuning.histogram_neutral)
        )

    @kernel
    def fickleness(self) -> float:
        """0 for a rigid target, and about 0.4 for one that deforms much."""
        return max(0.0, self.tuning.rigid_match - self.usual_match)

    @kernel
    def best_view_match(self, seen: Sighting) -> float:
        best = 0
        for view in self.views[: self.view_count]:
            best = max(best, dot(seen.pattern[: seen.length], view))
        return best / (PATTERN_LENGTH * PATTERN_LENGTH)

    @entry
    def learn(self, seen: Sighting, grid: Grid, colours: Singles, frames: float) -> None:
        recent, least_rate = (
            self.recent,
            self.tuning.reunion_rate if self.reunited else self.tuning.young_rate * self.youth,
        )
        self.youth *= 1.0 - self.tuning.ageing * frames if self.youth > GROWN else 0.0
        match = seen.match(recent.pattern)
        self.usual_match += max(self.tuning.usual_rate * frames, self.tuning.young_rate * self.youth) * (
            match - self.usual_match
        )
        self.steady = match > self.usual_match - self.tuning.steady_match
        pattern = seen.pattern[: seen.length]
        approach(
            recent.exact_pattern, pattern, max(self.tuning.pattern_rate * frames, least_rate), recent.pattern
        )
        recent.approach_levels(seen.score, seen.surround, max(self.tuning.usual_rate * frames, least_rate))
        blend_histogram(recent.colours, colours, self.tuning.colour_rate * frames)
        self.usual_change += self.tuning.change_rate * (
            seen.change_from(self.last_descriptor, grid) - self.usual_change
        )
        self.last_descriptor[: seen.length] = seen.descriptor
        self.last_pattern[: seen.length] = pattern
        self.reunited = False

    @entry
    def memorise(self, seen: Sighting, weights: Shorts, frames: float, random: Random) -> None:
        self.keep(weights, self.tuning.memory_rate * frames)
        if self.steady and self.best_view_match(seen) < self.tuning.new_view:
            slot = self.view_count if self.view_count < VIEWS else 1 + random.below(VIEWS - 1)
            self.views[slot][: seen.length] = seen.pattern
            self.view_count = max(self.view_count, slot + 1)

    @kernel
    def keep(self, weights: Shorts, rate: float) -> None:
        self.kept.approach(self.recent, len(weights), rate)
        approach(self.exact_weights, weights, rate, self.weights)

    @entry
    def recant(self, length: int) -> None:
        self.recent.approach(self.kept, length, 1.0)
        self.reunited = True
