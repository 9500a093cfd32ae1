"""One hand's track, and the places where it may be in this frame."""

from typing import NamedTuple

import numpy as np

from edgetrack.appearance.skin.backdrop import CELLS
from edgetrack.appearance.skin.skin_map import span
from edgetrack.kernels.exact import clamp, length
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, IntRows, zeros
from edgetrack.profiles.hands.arm import HAND_CELLS, Arm
from edgetrack.profiles.hands.hand_evidence import COLUMNS, ROWS
from edgetrack.profiles.hands.tuning import HandsTuning
from edgetrack.search.motion import diffusion
from edgetrack.search.problem import WORST
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, FREE, TRACKING, Lifetimes, Target

HAND_DIMENSIONS = 2
X, Y = range(HAND_DIMENSIONS)  # a column and a row of the evidence

SCAN_CELLS = 2  # between the places that are tried for a hand
SCAN_SKIN = 0.1  # of a hand's square: a place with less is passed over
LEADS = 4
LEAD_CELLS = 4  # leads are further apart than this

# Lengths are in faces.
SIZE = 0.75  # of the published box
HELD = 1.3  # the side of the square in which the backdrop is not learnt
OVER_HEAD = 0.7

JITTER = 0.1  # of the box
MOST_HIDDEN_SECONDS = 2.0  # that a hand may coast in front of the face
LEAST_TRUST = 0.1  # of a tiny step, which is mostly noise


class Sighting(NamedTuple):
    """The cell at which the search has put a hand."""

    present: bool
    x: int
    y: int


class Hand(Target):
    arm: Arm
    ignore: IgnoreMask
    picture: Picture
    leeway: float  # how many times further than usual it may have strayed in this frame
    leads: IntRows  # the most promising cells
    lead_gains: Floats
    spot: Region
    crossed: bool  # its bare forearm and the other are crossed
    extension: float  # of the arm, when the hand was last located
    bareness: float  # of its forearm then
    grip: float  # 0..1, how firmly it keeps to that extension in this frame
    last_clear: float  # when it was last seen; `last_seen` runs on while it is hidden
    tuning: HandsTuning

    def __init__(self, lifetimes: Lifetimes, arm: Arm, ignore: IgnoreMask, picture: Picture) -> None:
        super().__init__(lifetimes)
        self.tuning = HandsTuning.shared()
        self.arm = arm
        self.ignore = ignore
        self.picture = picture
        self.leads = zeros((LEADS, HAND_DIMENSIONS), np.int32)
        self.lead_gains = zeros(LEADS, np.float64)
        self.spot = Region()

    @kernel
    def is_followed(self) -> bool:
        return TRACKING <= self.stage <= COASTING

    @kernel
    def continues_at(self, x: float, y: float) -> bool:
        return self.arm.followed and self.arm.strayed(x, y) < self.tuning.leap

    @entry
    def gain(self, x: int, y: int) -> float:
        """How much better it is to put the hand here than to have none. A leap costs little more than a long step."""
        arm, grid, picture = self.arm, self.arm.evidence.backdrop, self.picture
        if self.ignore.in_use and not self.continues_at(x, y):
            across, down = grid.pixel_at(x, y)
            if self.ignore.covers(across / picture.width, down / picture.height):
                return -1.0
        if not arm.followed:
            return arm.fit(x, y) - self.tuning.least_fit - self.tuning.entry_cost
        away = arm.strayed(x, y) / (self.tuning.usual_stray * self.leeway)
        leapt = away * away / (1.0 + away * away)
        if arm.has_moved:
            return (
                arm.fit(x, y) - self.tuning.least_fit - self.tuning.leap_cost * leapt - self.slide_cost(x, y)
            )
        # What has been followed so far may be scenery, so it gives way to a clear hand that moves on its side.
        moves = (
            arm.evidence.moved.mean(x, y, HAND_CELLS) > self.tuning.clearly_moved
            and arm.fit(x, y) > self.tuning.clear_fit
        )
        on_its_side = (x - arm.evidence.face.x) * arm.outwards > 0.0
        return (
            arm.fit(x, y)
            - self.tuning.least_fit
            + (self.tuning.first_move_gain if moves and on_its_side else -self.tuning.entry_cost * leapt)
        )

    @kernel
    def slide_cost(self, x: int, y: int) -> float:
        """A hand in front of the face, or alone across the body, may fit worse than its own bare forearm, and
        crossed forearms make the thickest blob of all. There, a step towards the elbow is suspect."""
        slide = self.extension - self.arm.extension(x, y)
        if self.crossed:
            return self.tuning.crossed_slide_cost * clamp(
                slide, -self.tuning.most_climb, self.tuning.most_slide
            )
        return (
            self.tuning.slide_cost
            * self.grip
            * clamp(slide - self.tuning.free_slide, 0.0, self.tuning.most_slide)
        )

    @entry
    def scan(self, seconds: float, is_alone: bool) -> None:
        """Hands cross their own width in a frame and come back from anywhere, so all skin in reach is tried."""
        evidence, grid = self.arm.evidence, self.arm.evidence.backdrop
        column = grid.column_of(self.motion.expected(ACROSS, seconds))
        self.arm.begin_frame(self.is_followed(), column, grid.row_of(self.motion.expected(DOWN, seconds)))
        self.leeway = diffusion(seconds)
        is_across = is_alone and (column - evidence.face.x) * self.arm.outwards < 0.0
        is_gripping = self.is_followed() and (is_across or self.is_over_head())
        self.grip = clamp(self.bareness / self.tuning.least_bare - 1.0, 0.0, 1.0) if is_gripping else 0.0
        self.lead_gains[:] = WORST
        for lead in self.leads:
            lead[:] = 0
        patch = grid.changes.patch
        for y in range(patch.inside_top, patch.inside_bottom, SCAN_CELLS):
            for x in range(patch.inside_left, patch.inside_right, SCAN_CELLS):
                if (
                    evidence.skin.mean(x, y, HAND_CELLS) + evidence.head.mean(x, y, HAND_CELLS) / 4
                    > SCAN_SKIN
                ):
                    self.offer(x, y, self.gain(x, y))

    @kernel
    def offer(self, x: int, y: int, gain: float) -> None:
        """A lead competes with one that is near it, or else with the weakest."""
        rival = 0
        for index in range(LEADS):
            near = max(abs(self.leads[index, X] - x), abs(self.leads[index, Y] - y)) <= LEAD_CELLS
            if near and self.lead_gains[index] > WORST:
                rival = index
                break
            if self.lead_gains[index] < self.lead_gains[rival]:
                rival = index
        if gain > self.lead_gains[rival]:
            self.leads[rival, X], self.leads[rival, Y], self.lead_gains[rival] = x, y, gain

    @kernel
    def fit(self, sighting: Sighting) -> float:
        return self.arm.fit(sighting.x, sighting.y) if sighting.present else 0.0

    @kernel
    def surprise(self, sighting: Sighting) -> float:
        """The square of how far a sighting is from what was expected, at most 1."""
        if not sighting.present:
            return 0.0
        away = self.arm.strayed(sighting.x, sighting.y)
        return min(1.0, away * away) if self.arm.followed else 1.0

    @kernel
    def is_expected_with(self, other: "Hand") -> bool:
        apart = self.arm.strayed(other.arm.expected_x, other.arm.expected_y)
        return self.arm.followed and other.arm.followed and apart < self.tuning.merged

    @kernel
    def locate(self, sighting: Sighting, time: float) -> bool:
        """Is it a whole hand? If so, put its box in `spot`."""
        present, x, y = sighting
        if not present or self.arm.fit(x, y) <= 0.0 or self.arm.is_cut_off(x, y):
            return False
        evidence, grid = self.arm.evidence, self.arm.evidence.backdrop
        is_leaving = self.arm.followed and not evidence.is_inside(
            self.arm.expected_x, self.arm.expected_y, HAND_CELLS / 2
        )
        if (
            is_leaving
            and time - self.last_clear < self.tuning.leaving_seconds
            and self.arm.strayed(x, y) > self.tuning.usual_stray
        ):
            return False  # its arm is following it out
        column, row = self.centre_of_skin(x, y)
        across, down = grid.pixel_at(column, row)
        width, height = evidence.face.width * grid.step_x, evidence.face.height * grid.step_y
        self.spot.place(across, down, SIZE * width, SIZE * height)
        self.confidence = min(self.arm.fit(x, y), 1.0)
        self.extension, self.bareness = self.arm.extension(x, y), self.arm.bareness(x, y)
        return True

    @entry
    def report(self, located: bool, merged: bool, time: float, seconds: float) -> None:
        """While two hands are one blob, neither is measured well, so each mostly keeps its velocity."""
        self.motion.response = self.tuning.merged_response if merged else self.tuning.response
        self.motion.persistence = self.tuning.merged_persistence if merged else self.tuning.persistence
        if located:
            self.see(time, seconds)
        else:
            self.miss(time, seconds)

    @kernel
    def see(self, time: float, seconds: float) -> None:
        evidence, grid, spot = self.arm.evidence, self.arm.evidence.backdrop, self.spot
        column, row = grid.column_of(spot.x), grid.row_of(spot.y)
        if self.stage == FREE:
            self.appear(spot, time, True)
        elif self.continues_at(column, row):
            self.step_towards(spot, seconds)
        else:
            self.motion.place(ACROSS, spot.x)
            self.motion.place(DOWN, spot.y)
            self.region.copy(spot)
        self.mark_seen(time)
        self.last_clear = time
        if evidence.moved.mean(column, row, HAND_CELLS) > self.tuning.clearly_moved:
            self.arm.has_moved, self.arm.takes_still_skin = True, False
        grid.changes.hold(column, row, HELD * CELLS, HELD * CELLS)

    @kernel
    def centre_of_skin(self, x: int, y: int) -> tuple[float, float]:
        evidence = self.arm.evidence
        side = (self.tuning.crossed_centring if self.crossed else self.tuning.centring) * CELLS
        left, right = span(x, side, COLUMNS)
        top, bottom = span(y, side, ROWS)
        mass, across, down = 1, 0, 0
        for row in range(top, bottom):
            for column in range(left, right):
                weight = (
                    self.tuning.moved_weight * evidence.moved.cells[row, column]
                    + evidence.skin.cells[row, column]
                )
                mass += weight
                across += weight * (2 * (column - x) + 1)
                down += weight * (2 * (row - y) + 1)
        return x + across / (2 * mass), y + down / (2 * mass)

    @kernel
    def step_towards(self, spot: Region, seconds: float) -> None:
        """A long step is taken whole, so there is no lag; a tiny one in part, so a resting hand is steady."""
        region = self.region
        across, down = spot.x - region.x, spot.y - region.y
        trust = clamp(length(across, down) / (JITTER * spot.width), LEAST_TRUST, 1.0)
        self.move_to(region.x + trust * across, region.y + trust * down, seconds)
        region.width, region.height = spot.width, spot.height

    @kernel
    def is_over_head(self) -> bool:
        face, grid = self.arm.evidence.face, self.arm.evidence.backdrop
        return (
            length(grid.column_of(self.region.x) - face.x, grid.row_of(self.region.y) - face.y)
            < OVER_HEAD * CELLS
        )

    @entry
    def miss(self, time: float, seconds: float) -> None:
        if self.stage != FREE:
            self.coast(seconds)
            if self.is_followed() and self.is_over_head():
                self.last_seen = min(time, self.last_clear + MOST_HIDDEN_SECONDS)
            self.mark_missed(time)
            self.confidence = 0.0
