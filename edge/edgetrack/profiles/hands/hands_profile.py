"""The profile `hands`: one person's face and both hands. It starts from a detected face."""

import logging
from pkgutil import resolve_name
from typing import ClassVar

from edgetrack.appearance import make_appearances
from edgetrack.appearance.base import BOX_DIMENSIONS
from edgetrack.detect.boxes import same_face
from edgetrack.detect.finder import Finder
from edgetrack.detect.models import Model, face_model
from edgetrack.errors import SettingsError
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.region import Region
from edgetrack.native import entry
from edgetrack.profiles.hands.system import HandsSystem
from edgetrack.profiles.hands.tint import Tint
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Point, Track
from edgetrack.tracking.follower import Follower
from edgetrack.tracking.profile import Profile
from edgetrack.tracking.scene import Scene
from edgetrack.tracking.target import FREE, LOST, TRACKING, Target

_log = logging.getLogger("edgetrack")

# Imported, and so compiled, only when chosen.
SYSTEMS = {
    "arms": "edgetrack.profiles.hands.arms:ArmsSystem",
    "scatter-paper": "edgetrack.profiles.hands.papers:ScatterPaperSystem",
    "template-paper": "edgetrack.profiles.hands.papers:TemplatePaperSystem",
}

CHECK_SECONDS = 4.0  # between the detector's looks at a face, each of which costs as much as twenty frames
DOUBTFUL_CHECK_SECONDS = 0.5
DOUBT_SECONDS = 10.0  # a face unconfirmed for this long gives way to any other


class HandsProfile(Profile):
    NAME: ClassVar[str] = "hands"
    APPEARANCES = ("face", "learned", "skin")
    SEARCH: ClassVar[str] = "scatter"
    MAX_TARGETS: ClassVar[int] = 3

    system: HandsSystem
    ignore: IgnoreMask
    finder: Finder
    tint: Tint
    detected: Region
    rechecked: float  # when the detector last looked at the face
    trusted_until: float
    warned: bool

    def __init__(self, settings: TrackerSettings) -> None:
        super().__init__(settings)
        if self.max_targets < self.MAX_TARGETS:
            raise SettingsError(
                f"tracker.max_targets = {self.max_targets} is too few for a face and two hands; leave it unset"
            )
        self.ignore = IgnoreMask(settings.ignore)
        self.system = resolve_name(SYSTEMS[settings.hands.system])(self)
        self.finder = self.new_finder()
        self.tint = Tint()
        self.detected = Region()
        sides = ("left_hand", "right_hand") if settings.hands.mirrored else ("right_hand", "left_hand")
        self._labels = "face", *sides

    @classmethod
    def model(cls, settings: TrackerSettings) -> Model:
        return face_model(settings.face, turned=True)

    def new_follower(self) -> Follower:
        """For a system that gives the face a filter of its own."""
        (appearance,) = make_appearances(self.appearance_name, 1, self.settings)
        search = self.new_search(BOX_DIMENSIONS)
        scene = Scene(self.stopwatch, 1)
        return Follower(
            self.lifetimes, appearance, search, self.particle_count, self.random, scene, *scene.claims
        )

    def targets(self) -> list[Target]:
        return [self.system.face, *self.system.hands]

    def update(self, frame: Frame, time: float) -> list[Track]:
        face, has_colour = self.system.face, self._check_colour()
        if face.stage != FREE:
            self.system.update(self.picture, time, has_colour)
        for box in self._detect(frame, time):
            if self._take(box, time):
                break
        if face.stage == FREE:
            self._end_hands()
        self.gather()
        return self.report.tracks(self._labels)

    @entry
    def gather(self) -> None:
        self.report.clear()
        self.report.add(self.system.face, 0)
        for side in range(len(self.system.hands)):
            self.report.add(self.system.hands[side], 1 + side)

    def remove(self, track_id: int) -> None:
        super().remove(track_id)
        if self.system.face.stage == FREE:
            self._end_hands()

    def _end_hands(self) -> None:
        for hand in self.system.hands:
            hand.stage = FREE

    def _check_colour(self) -> bool:
        if not self.tint.is_grey(self.picture):
            return True
        if not self.warned:
            self.warned = True
            _log.warning(
                "the picture is grey, so the face is followed but no hands are found; "
                "the profile hands needs a colour camera and visible light"
            )
        return False

    def _detect(self, frame: Frame, time: float) -> list[Box]:
        """The faces in the answer that arrives with this frame, if one does."""
        face = self.system.face
        known = [] if face.stage in (FREE, LOST) else [face.region.box()]
        wait = DOUBTFUL_CHECK_SECONDS if self.system.is_in_doubt() else CHECK_SECONDS
        due = known if time - self.rechecked >= wait else []
        searching = not known or time > self.trusted_until
        if findings := self.finder.consult(self.picture, frame, time, known * searching, due, searching):
            self.rechecked = time
        return [found.box for found in findings.strong] if findings else []

    def _take(self, box: Box, time: float) -> bool:
        """Let a detection confirm the face, or start a new person. Returns whether it was of use."""
        face, detected = self.system.face, self.detected
        detected.place_box(box)
        is_there = face.stage != FREE and same_face(box, face.region.box())
        if is_there and self.system.recognise(self.picture, detected, time):
            self.trusted_until = time + DOUBT_SECONDS
            return True
        is_open = face.stage in (FREE, LOST) or (time > self.trusted_until and not is_there)
        if not is_open or self.tint.is_cold(self.picture, detected):
            return False
        self._end_hands()
        self.system.begin(self.picture, detected, time)
        self.rechecked, self.trusted_until = time, time + CHECK_SECONDS
        return True

    def evaluations(self) -> int:
        return self.system.evaluations()

    def particles(self) -> list[Point]:
        return self.system.particles() if self.system.face.stage == TRACKING else []
