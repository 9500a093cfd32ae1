"""Follows the two hands that belong to a face, with one particle filter over their joint state."""

import math

import numpy as np

from edgetrack.appearance.skin.backdrop import CELLS
from edgetrack.kernels.exact import length
from edgetrack.kernels.model import Model
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND, LEARN, SEARCH, WINDOW, Stopwatch
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Ints
from edgetrack.profiles.hands.hand import Hand
from edgetrack.profiles.hands.hand_evidence import PLACE, PLACES, HandEvidence, Rest
from edgetrack.profiles.hands.sides import Sides
from edgetrack.profiles.hands.tuning import HandsTuning
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.problem import Problem
from edgetrack.track import Point

HAND_DIMENSIONS = 2  # the column and row of a place
DIMENSIONS = 2 * HAND_DIMENSIONS
FIRST_X, FIRST_Y, SECOND_X, SECOND_Y = range(DIMENSIONS)
TEMPERATURE = 1.0  # fitness is in log odds
SPREAD = 1.0  # places
NOWHERE = -PLACES


class BothHands(Model):
    """Either hand may be out of view, which gains nothing. Two in one place must both be clear."""

    tuning: HandsTuning
    first: Hand  # the one whose shoulder is on the picture's left
    second: Hand

    def __init__(self, first: Hand, second: Hand) -> None:
        self.tuning = HandsTuning.shared()
        self.first = first
        self.second = second

    @kernel
    def gains(self, state: Ints) -> tuple[float, float, float]:
        """Of the first hand alone, of the second alone, and of both."""
        x1, y1, x2, y2 = state[FIRST_X], state[FIRST_Y], state[SECOND_X], state[SECOND_Y]
        first, second = self.first.gain(x1, y1), self.second.gain(x2, y2)
        return first, second, first + second - self.clash(x1 - x2, y1 - y2)

    @kernel
    def clash(self, across: float, down: float) -> float:
        """The cost of hands that are so many places apart."""
        shared = max(0.0, 1.0 - length(across, down) * PLACE / (self.tuning.apart * CELLS))
        return self.tuning.clash_cost * shared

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
    sides: Sides
    filter: ParticleFilter
    stopwatch: Stopwatch
    rest: Rest  # of the scorer and the search
    time: float

    def __init__(
        self, hands: BothHands, search: Search, particles: int, random: Random, stopwatch: Stopwatch
    ) -> None:
        self.evidence = hands.first.evidence
        self.hands = hands
        self.sides = Sides(hands.first, hands.second)
        problem = Problem(hands, DIMENSIONS, TEMPERATURE)
        problem.part[:] = np.arange(DIMENSIONS) // HAND_DIMENSIONS
        problem.upper[:] = PLACES - 1
        problem.spread[:] = SPREAD
        self.filter = ParticleFilter(problem, particles, search, random)
        self.stopwatch = stopwatch
        self.rest = Rest()

    @entry
    def begin(self, picture: Picture, face: Region, time: float) -> None:
        self.evidence.start(picture, face)
        self.time = time
        self.rest.begin(time)
        self.rest.moved = math.inf
        self.filter.restart()

    @entry
    def update(self, picture: Picture, face: Region, time: float) -> None:
        seconds, self.time = time - self.time, time
        self.stopwatch.start()
        self.evidence.look(picture, face)
        self.stopwatch.lap(WINDOW)
        moved = max(self.evidence.moved_skin(), self.hands.first.stir() + self.hands.second.stir())
        if self.rest.is_over(moved, self.hands.tuning.hands_stir, time):
            self.seek(time - self.rest.since)
            self.rest.begin(time)
        self.hands.first.hold()
        self.hands.second.hold()
        self.evidence.learn(seconds, not self.covers(face))
        self.stopwatch.lap(LEARN)

    @kernel
    def seek(self, seconds: float) -> None:
        self.evidence.score()
        self.hands.first.expect(seconds)
        self.hands.second.expect(seconds)
        self.lead()
        self.stopwatch.lap(FIND)
        self.filter.step()
        self.settle(seconds)
        self.stopwatch.lap(SEARCH)

    @entry
    def miss(self, time: float) -> None:
        """Pass over a frame in which no hand can be sought."""
        self.hands.first.miss(time, time - self.rest.since)
        self.hands.second.miss(time, time - self.rest.since)
        self.time = time
        self.rest.begin(time)

    @kernel
    def covers(self, face: Region) -> bool:
        for hand in (self.hands.first, self.hands.second):
            if hand.is_followed() and hand.region.shared_area(face) > 0.0:
                return True
        return False

    @kernel
    def lead(self) -> None:
        """Centre the search on the best pair of places, letting either hand choose first."""
        first, second, centre = self.hands.first, self.hands.second, self.filter.problem.centre
        early, x1, y1 = self.best_place(first, NOWHERE, NOWHERE)
        late, x2, y2 = self.best_place(second, x1, y1)
        other_early, other_x2, other_y2 = self.best_place(second, NOWHERE, NOWHERE)
        other_late, other_x1, other_y1 = self.best_place(first, other_x2, other_y2)
        if other_early + max(other_late, 0.0) > early + max(late, 0.0):
            x1, y1, x2, y2 = other_x1, other_y1, other_x2, other_y2
        centre[FIRST_X], centre[FIRST_Y], centre[SECOND_X], centre[SECOND_Y] = x1, y1, x2, y2

    @kernel
    def best_place(self, hand: Hand, taken_x: int, taken_y: int) -> tuple[float, int, int]:
        """Its gain, column and row. Hands come back from anywhere, so all that might gain are tried."""
        best, most_added = (0.0, 0, 0), hand.tuning.staying_gain - hand.tuning.entry_cost
        for y in range(PLACES):
            for x in range(PLACES):
                if self.evidence.log_odds(hand.side, x, y) + most_added > best[0]:
                    gain = hand.gain(x, y) - self.hands.clash(x - taken_x, y - taken_y)
                    if gain > best[0]:
                        best = gain, x, y
        return best

    @kernel
    def settle(self, seconds: float) -> None:
        """Give the search's answer to the hands. It is judged at the scorer's peaks, whose costs a slope may dodge."""
        best, sightings = self.filter.problem.best, self.sides.sightings
        first, second = self.hands.first.side, self.hands.second.side
        best[FIRST_X], best[FIRST_Y] = self.evidence.locate(
            first, best[FIRST_X], best[FIRST_Y], sightings[first]
        )
        best[SECOND_X], best[SECOND_Y] = self.evidence.locate(
            second, best[SECOND_X], best[SECOND_Y], sightings[second]
        )
        sightings[first].present, sightings[second].present = self.hands.present(best)
        self.sides.assign(self.time)
        for hand in (self.hands.first, self.hands.second):
            if sightings[hand.side].present:
                hand.see(sightings[hand.side], self.time, seconds)
            elif not hand.stays(self.time):
                hand.miss(self.time, seconds)

    def particle_centres(self) -> list[Point]:
        places = self.filter.particles.states.reshape(-1, HAND_DIMENSIONS).tolist()
        return [self.evidence.pixel_at(x, y) for x, y in places]
