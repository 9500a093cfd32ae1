"""The profile `face`."""

from typing import ClassVar

from edgetrack.detect.boxes import same_face
from edgetrack.detect.finder import Findings
from edgetrack.detect.models import Model, face_model
from edgetrack.profiles.detected.watch import Watch
from edgetrack.profiles.detected.watching import WatchingProfile
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box
from edgetrack.tracking.target import TRACKING


class FaceProfile(WatchingProfile):
    NAME: ClassVar[str] = "face"
    CONVINCING: ClassVar[int] = 2

    @classmethod
    def model(cls, settings: TrackerSettings) -> Model:
        return face_model(settings.face)

    def heed(self, findings: Findings, time: float) -> None:
        """A face that the detector has stopped seeing will probably turn back soon."""
        super().heed(findings, time)
        watches = self.in_use()
        is_missed = any(
            w.follower.stage > TRACKING or (w.is_believed and w.checked > w.sighted) for w in watches
        )
        self.finder.eagerness = self.tuning.face_eagerness * is_missed

    def check_seconds(self) -> float:
        return self.tuning.face_check_seconds

    def are_doubles(self, first: Box, second: Box) -> bool:
        return same_face(first, second)

    def outlives_miss(self, watch: Watch) -> bool:
        """A detector misses a face that has turned away."""
        return watch.doubt <= self.settings.face.patience_seconds
