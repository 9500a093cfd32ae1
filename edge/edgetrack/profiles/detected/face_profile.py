"""The profile `face`: a detector finds faces and vouches for them now and then; particle filters follow them."""

from itertools import combinations
from typing import ClassVar

import numpy as np

from edgetrack.appearance.base import BOX_DIMENSIONS
from edgetrack.detect.face_detectors import YuNet, make_detector
from edgetrack.detect.faces import FaceFinder, same_face
from edgetrack.kernels.exact import clamp_int, length, nearest
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND
from edgetrack.kernels.time_steps import USUAL_STEP
from edgetrack.native import Struct, entry
from edgetrack.native.buffers import Floats, zeros
from edgetrack.profiles.detected.tuning import DetectedTuning
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Track
from edgetrack.tracking.follower import Follower
from edgetrack.tracking.followers import FINDING_LOOKS, FollowingProfile
from edgetrack.tracking.target import COASTING, FREE, LOST, TENTATIVE, TRACKING

MOST_SLICES = 3  # in a frame; there is one for each usual frame interval that has passed
LEAST_SIGHTINGS = 2  # of a new face
LEAST_FAILURES = 2  # rechecks in a row, before a face is given up


class Watch(Struct):
    """What the detector has said of one follower."""

    tuning: DetectedTuning
    follower: Follower
    sightings: int
    failures: int  # rechecks since the last sighting
    sighted: float  # seconds, on the frames' clock
    checked: float

    def __init__(self, follower: Follower) -> None:
        self.tuning = DetectedTuning.shared()
        self.follower = follower

    def note_sighting(self, time: float) -> None:
        self.sightings += 1
        self.failures = 0
        self.sighted = self.checked = time

    def due(self) -> float:
        """When it should next be rechecked: at once if it is new or unseen, or has just failed."""
        return self.checked + (
            self.tuning.recheck_seconds if self.follower.stage == TRACKING and self.failures != 1 else 0.0
        )


class FaceProfile(FollowingProfile):
    NAME: ClassVar[str] = "face"
    LABEL: ClassVar[str] = "face"

    tuning: DetectedTuning
    finder: FaceFinder
    watches: list[Watch]
    time: float  # of the last frame
    frames: int
    pose: Floats  # all zeros: the box that was looked at
    face: Region  # the detection in hand

    def __init__(self, settings: TrackerSettings) -> None:
        super().__init__(settings)
        self.tuning = DetectedTuning.shared()
        self.finder = FaceFinder(
            IgnoreMask(settings.ignore), make_detector(settings.face.model), settings.face.smallest
        )
        self.watches = [Watch(follower) for follower in self.followers]
        self.pose = zeros(BOX_DIMENSIONS, np.float64)
        self.face = Region()

    @classmethod
    def check(cls, settings: TrackerSettings) -> None:
        super().check(settings)
        if settings.face.model is not None:
            YuNet(settings.face.model)

    def add(self, box: Box, time: float) -> int:
        """The box replaces a track that was found on the same face. The detector need not vouch for it."""
        for follower in self.followers:
            if not follower.kept and follower.stage != FREE and same_face(box, follower.region.box()):
                follower.stage = FREE
        self._make_room()
        return super().add(box, time)

    def update(self, frame: Frame, time: float, detections: list[Box] | None) -> list[Track]:
        self.follow(time)
        in_view = [watch for watch in self.watches if TENTATIVE <= watch.follower.stage <= COASTING]
        self.detections = self._detect(in_view, time, detections)
        for box in self.detections:
            self._accept(box, time)
        self._dismiss(in_view, time)
        self.finish(time)
        return self.tracks()

    @entry
    def follow(self, time: float) -> None:
        """Only a given box searches for itself when lost; the detector does that for the others."""
        looks = FINDING_LOOKS
        for turn in range(len(self.watches)):
            watch = self.watches[(self.frames + turn) % len(self.watches)]
            follower = watch.follower
            if follower.stage == TENTATIVE and watch.sightings < LEAST_SIGHTINGS:
                follower.born = time
            if follower.stage == LOST and follower.kept:
                follower.update(self.picture, time, looks)
                looks = 0
            elif follower.stage == LOST:
                follower.mark_missed(time)
                follower.stage = LOST if follower.stage == COASTING else follower.stage
            elif follower.stage != FREE:
                follower.update(self.picture, time, FINDING_LOOKS)
        self.stopwatch.start()

    @entry
    def finish(self, time: float) -> None:
        self.stopwatch.lap(FIND)
        self.time = time
        self.frames += 1

    def _detect(self, in_view: list[Watch], time: float, recorded: list[Box] | None) -> list[Box]:
        """One recheck if any is due, and a few slices of the sweep. The schedule is the same on replay."""
        slices = (
            clamp_int(nearest(min(time - self.time, 1.0) / USUAL_STEP), 1, MOST_SLICES) if self.frames else 1
        )
        found: list[Box] = []
        watch = min((watch for watch in in_view if not watch.follower.kept), key=Watch.due, default=None)
        if watch and watch.due() <= time:
            watch.checked = time
            watch.failures += 1
            if recorded is None and (face := self.finder.recheck(self.picture, watch.follower.region.box())):
                found.append(face)
        known = [
            w.follower.region.box()
            for w in in_view
            if w.follower.stage != COASTING and w.failures < LEAST_FAILURES
        ]
        for _ in range(slices):
            if recorded is None:
                found += self.finder.scan(self.picture, known + found)
            else:
                self.finder.skip()
        return found if recorded is None else list(recorded)

    def _accept(self, box: Box, time: float) -> None:
        face = self.face
        face.place_box(box)
        on_it = [
            w
            for w in self.watches
            if TENTATIVE <= w.follower.stage <= COASTING and same_face(box, w.follower.region.box())
        ]
        if watch := max(on_it, key=lambda watch: watch.follower.region.overlap(face), default=None):
            follower = watch.follower
            adrift = follower.region.overlap(face) < (
                self.tuning.adrift_when_new if follower.stage == TENTATIVE else self.tuning.adrift
            )
            if not follower.kept and (adrift or follower.stage == COASTING):
                self._restart(follower, time)
        elif watch := self._returning(time):
            self._restart(watch.follower, time)
        else:
            self._make_room()
            if (
                watch := next((watch for watch in self.watches if watch.follower.stage == FREE), None)
            ) is None:
                return
            watch.sightings = 0
            watch.follower.begin(self.picture, face, time, False)
        watch.note_sighting(time)

    def _returning(self, time: float) -> Watch | None:
        """The absent face that the detection in hand most probably is."""
        likeliest, best = None, 0.5
        for watch in self.watches:
            follower, face = watch.follower, self.face
            if follower.stage >= COASTING:
                follower.appearance.look(self.picture, face)
                self.pose[:] = 0.0
                follower.appearance.refine(self.pose)
                reach = face.size() * (1 + self.tuning.roaming * (time - follower.last_seen))
                away = length(face.x - follower.region.x, face.y - follower.region.y) / reach
                score = follower.appearance.likeness(self.pose) + self.tuning.nearness_bonus * max(
                    0.0, 1 - away
                )
                if score > best:
                    likeliest, best = watch, score
        return likeliest

    def _restart(self, follower: Follower, time: float) -> None:
        """Begin again on the detection in hand, as the same track."""
        track_id, last_id, tentative = follower.id, self.lifetimes.last_id, follower.stage == TENTATIVE
        follower.begin(self.picture, self.face, time, follower.kept)
        if not tentative:
            follower.id, follower.stage, self.lifetimes.last_id = track_id, TRACKING, last_id

    def _make_room(self) -> None:
        """In a full pool, end the face that has been lost for longest."""
        lost = [follower for follower in self.followers if follower.stage == LOST and not follower.kept]
        if lost and all(follower.stage != FREE for follower in self.followers):
            min(lost, key=lambda follower: follower.last_seen).stage = FREE

    def _dismiss(self, in_view: list[Watch], time: float) -> None:
        """Give up boxes that the detector no longer vouches for, that are ignored, or that double another."""
        for watch in in_view:
            follower, region = watch.follower, watch.follower.region
            patience = (
                self.tuning.trial_seconds
                if follower.stage == TENTATIVE
                else self.settings.face.patience_seconds
            )
            slid_off = watch.failures >= LEAST_FAILURES and time - watch.sighted > patience
            if slid_off or self.finder.ignore.covers(
                region.x / self.picture.width, region.y / self.picture.height
            ):
                _give_up(follower)
        for pair in combinations([watch.follower for watch in in_view], 2):
            if (
                all(TENTATIVE <= f.stage <= TRACKING for f in pair)
                and pair[0].region.overlap(pair[1].region) > self.tuning.double
            ):
                _give_up(min(pair, key=lambda follower: (follower.kept, follower.stage, follower.confidence)))


def _give_up(follower: Follower) -> None:
    if not follower.kept:
        follower.stage = FREE if follower.stage == TENTATIVE else LOST
        follower.confidence = 0.0
