"""What a detector has said of one follower, and where that follower has been, since answers come late."""

import math

import numpy as np

from edgetrack.detect.answers import Detection
from edgetrack.detect.boxes import area, around, centre, overlap
from edgetrack.detect.finder import Findings
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import FloatRows, Floats, zeros
from edgetrack.profiles.detected.tuning import DetectedTuning
from edgetrack.track import Box
from edgetrack.tracking.follower import Follower
from edgetrack.tracking.target import COASTING, FREE, LOST, TENTATIVE, TRACKING

TRAIL_FRAMES = 128
X, Y, WIDTH, HEIGHT = range(4)
LONGEST_REST = 30.0  # seconds between checks of what stands still
TRIAL_SECONDS = 2.0  # in which a new track must prove itself
SCORE_RATE = 0.3  # for each sighting, so that a lucky one or two prove nothing
LEAST_STRIDE = 0.1  # seconds between two sightings that tell a velocity


class Watch(Struct):
    tuning: DetectedTuning
    follower: Follower
    label: int  # its place among the model's
    belief: float  # its scores, less its misses
    is_believed: bool  # it has been sighted often enough
    is_proven: bool  # it has scored well or travelled, unlike a coat on a hook
    start: Region
    started: float  # seconds, on the frames' clock
    sighting: Region  # the last
    sightings: int  # strong ones
    usual_score: float  # a running mean
    best_score: float  # that this has reached
    sighted: float
    checked: float
    doubt: float  # seconds since then in which the follower was not sure of its target
    place: Region  # where it has stood still
    stirred: float  # when it came there, or its follower last doubted
    times: Floats  # a ring
    trail: FloatRows  # the follower's region at those times
    turn: int
    spare: Region

    def __init__(self, follower: Follower) -> None:
        self.tuning = DetectedTuning.shared()
        self.follower = follower
        self.start, self.sighting, self.place, self.spare = (Region() for _ in range(4))
        self.times, self.trail = zeros(TRAIL_FRAMES, np.float64), zeros((TRAIL_FRAMES, 4), np.float64)

    def begin(self, picture: Picture, box: Box, time: float, kept: bool = False) -> None:
        for region in (self.start, self.sighting, self.place):
            region.place_box(box)
        self.follower.begin(picture, self.start, time, kept)
        self.trail[:] = *centre(box), *box[2:]
        self.label, self.belief, self.is_believed, self.is_proven = 0, 0.0, False, False
        self.sightings, self.usual_score, self.best_score, self.doubt = 0, 0.0, 0.0, 0.0
        self.started = self.sighted = self.checked = self.stirred = time

    @entry
    def follow(self, picture: Picture, time: float, looks: int) -> None:
        follower, region = self.follower, self.follower.region
        follower.born = self.started if self.has_passed() else math.inf
        seconds = time - follower.time
        follower.update(picture, time, looks)
        self.turn = (self.turn + 1) % TRAIL_FRAMES
        self.times[self.turn] = time
        row = self.trail[self.turn]
        row[X], row[Y], row[WIDTH], row[HEIGHT] = region.x, region.y, region.width, region.height
        self.is_proven = self.is_proven or region.sizes_to(self.start) >= self.tuning.travelled
        is_sure = follower.stage <= TRACKING and follower.evidence > self.tuning.sure
        self.doubt += 0.0 if is_sure else seconds
        if not is_sure or region.sizes_to(self.place) >= self.tuning.still:
            self.place.copy(region)
            self.stirred = time

    def box(self) -> Box:
        """Where it is, as if upright."""
        region = self.follower.region
        return around((region.x, region.y), region.width, region.height)

    def box_at(self, time: float) -> Box:
        if not self.was_in_view(time):
            return self.box()
        x, y, width, height = self.trail[np.abs(self.times - time).argmin()].tolist()
        return around((x, y), width, height)

    def believe(self, found: Detection, time: float, strong: float, proof: float) -> None:
        self.belief = min(max(self.belief, 0.0) + found.score, self.tuning.most_belief)
        self.is_proven |= found.score >= proof
        usual = self.usual_score or strong
        self.usual_score = usual + SCORE_RATE * (found.score - usual)
        self.best_score = max(self.best_score, self.usual_score)
        self.sighted = self.checked = time
        self.sighting.place_box(found.box)
        self.sightings, self.doubt = self.sightings + (found.score >= strong), 0.0

    def correct(self, picture: Picture, time: float, found: Detection, findings: Findings) -> None:
        """Move the box by as much as it was wrong then or, if that was much, go back and catch up."""
        follower, box = self.follower, self.box_at(findings.time)
        is_entering = (
            follower.stage != LOST
            and findings.is_at_edge(found.box)
            and area(found.box) > self.tuning.grown * area(box)
        )
        if follower.stage <= TRACKING and not is_entering and overlap(box, found.box) >= self.tuning.adrift:
            gain = min(self.tuning.gain * found.score, 1.0)
            self.trail[:, :WIDTH] += gain * np.subtract(centre(found.box), centre(box))
            self.trail[:, WIDTH:] *= 1 + gain * (np.divide(found.box[2:], box[2:]) - 1)
            self.spare.place(*self.trail[self.turn].tolist())
            follower.correct(picture, self.spare, time)
            return
        was_lost, stride = follower.stage == LOST, findings.time - self.sighted
        self.spare.place_box(found.box)
        self.trail[:] = *centre(found.box), *found.box[2:]
        if is_entering:  # what it has learnt would pull the box back onto the part that came in first
            follower.appearance.start(findings.picture, self.spare, follower.filter.random)
        follower.correct(findings.picture, self.spare, findings.shown)
        if stride >= LEAST_STRIDE and not (was_lost or is_entering):
            velocity = np.subtract(centre(found.box), centre(self.sighting.box())) / stride
            follower.motion.velocity[:] += self.tuning.stride_gain * (velocity - follower.motion.velocity)
        self.catch_up(picture, time)

    def catch_up(self, picture: Picture, time: float) -> None:
        if self.follower.time < time:
            self.follow(picture, time, 0)

    def likeness(self, picture: Picture, box: Box) -> float:
        """0..1, with longer odds than the follower's own: it tells a target from scenery, not from its kind."""
        self.spare.place_box(box)
        alike = self.follower.likeness_at(picture, self.spare)
        return alike / (alike + self.tuning.lookalike_odds * (1 - alike))

    def is_in_view(self) -> bool:
        return TENTATIVE <= self.follower.stage <= COASTING

    def is_missed(self) -> bool:
        """By the last answer that spoke of it."""
        return self.checked > self.sighted

    def was_in_view(self, time: float) -> bool:
        return self.is_in_view() or (not self.follower.kept and self.follower.time > time)

    def is_due(self, time: float, seconds: float) -> bool:
        """Soon if it is new or in doubt, else after these seconds, or as long again as it has stood still."""
        follower = self.follower
        if follower.kept:
            return False
        if not self.is_believed or follower.stage == COASTING or follower.evidence < self.tuning.sure:
            return time - self.checked >= seconds * self.tuning.hurry
        return time - self.checked >= max(seconds, min(self.checked - self.stirred, LONGEST_REST))

    @kernel
    def has_passed(self) -> bool:
        return self.is_believed and self.is_proven

    @kernel
    def has_failed_trial(self, time: float) -> bool:
        return not (self.has_passed() or self.follower.kept) and time - self.started > TRIAL_SECONDS

    @entry
    def give_up(self) -> None:
        follower = self.follower
        if not follower.kept:
            follower.stage = FREE if follower.stage == TENTATIVE else LOST
            follower.confidence = 0.0
