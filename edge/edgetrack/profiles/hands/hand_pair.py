"""Follows the two hands that belong to a face, with one particle filter over their joint state."""

import numpy as np

from edgetrack.appearance.skin.backdrop import CELLS
from edgetrack.kernels.exact import length
from edgetrack.kernels.model import Model
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND, LEARN, SEARCH, WINDOW, Stopwatch
from edgetrack.kernels.time_steps import usual_steps
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Ints, zeros
from edgetrack.profiles.hands.hand import HAND_DIMENSIONS, Hand, Sighting
from edgetrack.profiles.hands.hand_evidence import COLUMNS, ROWS, HandEvidence
from edgetrack.profiles.hands.tuning import HandsTuning
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.problem import WORST, Problem
from edgetrack.track import Point
from edgetrack.tracking.target import ACROSS, Target

DIMENSIONS = 2 * HAND_DIMENSIONS
FIRST_X, FIRST_Y, SECOND_X, SECOND_Y = range(DIMENSIONS)
TEMPERATURE = 0.1
SPREAD_CELLS = 2.0
STILL_START_SECONDS = 15.0  # a "hand" that has not moved in all this time is scenery


class BothHands(Model):
    """Either hand may be absent. Skin counts for one hand only, so the two never settle on one blob or one arm."""

    first: Hand  # the one whose shoulder is on the picture's left
    second: Hand
    tuning: HandsTuning

    def __init__(self, first: Hand, second: Hand) -> None:
        self.tuning = HandsTuning.shared()
        self.first = first
        self.second = second

    @kernel
    def gains(self, state: Ints) -> tuple[float, float, float]:
        """Of the first hand alone, of the second alone, and of both."""
        x1, y1, x2, y2 = state[FIRST_X], state[FIRST_Y], state[SECOND_X], state[SECOND_Y]
        first, second = self.first.gain(x1, y1), self.second.gain(x2, y2)
        if min(first, second) <= 0.0:
            return first, second, min(first, second)
        one, other = self.first.arm, self.second.arm
        first_fit, second_fit = one.fit(x1, y1), other.fit(x2, y2)
        on_blob = max(0.0, 1.0 - length(x1 - x2, y1 - y2) / (self.tuning.apart * CELLS)) * min(
            first_fit, second_fit
        )
        on_arm = max(
            one.covers(x1, y1, other, x2, y2) * second_fit, other.covers(x2, y2, one, x1, y1) * first_fit
        )
        return (
            first,
            second,
            first + second - max(self.tuning.blob_clash * on_blob, self.tuning.arm_clash * on_arm),
        )

    @entry
    def fitness(self, state: Ints) -> float:
        first, second, both = self.gains(state)
        return max(first, second, both)

    @kernel
    def present(self, state: Ints) -> tuple[bool, bool]:
        first, second, both = self.gains(state)
        if both > max(first, second, 0.0):
            return True, True
        return first > max(second, 0.0), second > 0.0 and second >= first


class HandPair(Struct):
    evidence: HandEvidence
    hands: BothHands
    filter: ParticleFilter
    stopwatch: Stopwatch
    state: Ints
    doubt: float  # gathered evidence that the hands are the wrong way round
    sure: bool  # that they are not: they were clearly on their own sides, and have been told apart ever since
    began: float
    time: float
    tuning: HandsTuning

    def __init__(
        self, hands: BothHands, search: Search, particles: int, random: Random, stopwatch: Stopwatch
    ) -> None:
        self.tuning = HandsTuning.shared()
        self.evidence = hands.first.arm.evidence
        self.hands = hands
        problem = Problem(hands, DIMENSIONS, TEMPERATURE)
        problem.part[:] = np.arange(DIMENSIONS) // HAND_DIMENSIONS
        problem.upper[:] = (COLUMNS - 1, ROWS - 1) * 2
        problem.spread[:] = SPREAD_CELLS
        self.filter = ParticleFilter(problem, particles, search, random)
        self.stopwatch = stopwatch
        self.state = zeros(DIMENSIONS, np.int32)

    @entry
    def begin(self, picture: Picture, face: Region, time: float) -> None:
        self.evidence.start(picture, face)
        self.time, self.doubt, self.sure = time, 0.0, False
        self.began = time
        for hand in (self.hands.first, self.hands.second):
            hand.crossed, hand.arm.has_moved, hand.arm.takes_still_skin = False, False, True
        self.filter.restart()

    @entry
    def update(self, picture: Picture, face: Region, time: float) -> None:
        problem, seconds = self.filter.problem, time - self.time
        self.time = time
        self.stopwatch.start()
        self.evidence.look(picture, face)
        self.stopwatch.lap(WINDOW)
        self.watch_crossing(face)
        is_alone = not (self.hands.first.is_followed() and self.hands.second.is_followed())
        for hand in (self.hands.first, self.hands.second):
            hand.arm.takes_still_skin &= time - self.began < STILL_START_SECONDS
            hand.arm.may_cross = self.sure
            hand.scan(seconds, is_alone)
        self.pair_leads()
        self.stopwatch.lap(FIND)
        self.filter.step()
        for axis in range(DIMENSIONS):
            self.state[axis] = problem.snap(axis, problem.estimate[axis])
        self.stopwatch.lap(SEARCH)
        self.settle(seconds)
        self.evidence.learn(seconds, not self.covers(face))
        self.stopwatch.lap(LEARN)

    @entry
    def miss(self, time: float) -> None:
        """Pass over a frame in which no hand can be sought."""
        self.hands.first.miss(time, time - self.time)
        self.hands.second.miss(time, time - self.time)
        self.time = time

    @kernel
    def covers(self, face: Region) -> bool:
        for hand in (self.hands.first, self.hands.second):
            if hand.is_followed() and hand.region.shared_area(face) > 0.0:
                return True
        return False

    @kernel
    def watch_crossing(self, face: Region) -> None:
        """Bare arms that uncross look like hands that bounce apart, so their sides are then decided afresh."""
        first, second = self.hands.first, self.hands.second
        are_past = first.region.x - second.region.x > self.tuning.crossed_by * face.width
        crossed = are_past and first.is_followed() and second.is_followed()
        if not first.crossed:
            crossed = (
                crossed and self.sure and min(first.bareness, second.bareness) > self.tuning.crossed_bare
            )
        elif not crossed:
            self.sure = False
        first.crossed = second.crossed = crossed

    @kernel
    def pair_leads(self) -> None:
        """Centre the search on the best pair of leads."""
        problem, state = self.filter.problem, self.state
        best = WORST
        for first in self.hands.first.leads:
            for second in self.hands.second.leads:
                state[:HAND_DIMENSIONS] = first
                state[HAND_DIMENSIONS:] = second
                fitness = problem.evaluate(state)
                if fitness > best:
                    best = fitness
                    for axis in range(DIMENSIONS):
                        problem.centre[axis] = state[axis]

    @kernel
    def settle(self, seconds: float) -> None:
        """Give the search's answer to the hands."""
        first, second = self.hands.first, self.hands.second
        has_first, has_second = self.hands.present(self.state)
        one = Sighting(has_first, self.state[FIRST_X], self.state[FIRST_Y])
        other = Sighting(has_second, self.state[SECOND_X], self.state[SECOND_Y])
        if self.sure and first.surprise(other) + second.surprise(one) < first.surprise(one) + second.surprise(
            other
        ):
            one, other = other, one
        merged = first.is_expected_with(second)
        if max(first.surprise(one), second.surprise(other)) > (
            self.tuning.merged_surprise if merged else self.tuning.most_surprise
        ):
            self.sure = False
        kept = first.fit(one) + second.fit(other)
        if self.should_swap(first.fit(other) + second.fit(one) - kept, seconds):
            one, other = other, one
            first.arm.followed = second.arm.followed = False
        has_first, has_second = first.locate(one, self.time), second.locate(other, self.time)
        if has_first and has_second and first.spot.overlap(second.spot) > self.tuning.most_overlap:
            has_first = first.gain(one.x, one.y) >= second.gain(other.x, other.y)
            has_second = not has_first
        first.report(has_first, merged, self.time, seconds)
        second.report(has_second, merged, self.time, seconds)
        if first.is_followed() and second.is_followed() and linger_together(first, second, self.tuning):
            self.sure = False

    @kernel
    def should_swap(self, gain: float, seconds: float) -> bool:
        """Hands do cross. So once the sides are sure, it takes a bare forearm or an impossible reach to change them."""
        self.doubt += (
            gain - (self.tuning.sure_margin if self.sure else self.tuning.swap_margin)
        ) * usual_steps(seconds)
        if self.doubt < -self.tuning.sure_doubt:
            self.doubt, self.sure = 0.0, True
        if self.doubt <= self.tuning.most_doubt:
            return False
        self.doubt, self.sure = 0.0, False
        return True

    def particle_centres(self) -> list[Point]:
        cells = self.filter.particles.states.reshape(-1, HAND_DIMENSIONS).tolist()
        return [self.evidence.backdrop.pixel_at(x, y) for x, y in cells]


@kernel
def linger_together(first: Target, second: Target, tuning: HandsTuning) -> bool:
    """Hands that pass each other briskly are told apart by their velocities. Hands that linger are not."""
    size = first.region.size()
    apart = length(first.region.x - second.region.x, first.region.y - second.region.y)
    one, other = first.motion.velocity, second.motion.velocity
    return apart < tuning.touching * size and abs(one[ACROSS] - other[ACROSS]) < tuning.lingering * size
