"""The profile `face`."""

from typing import ClassVar

from edgetrack.detect.models import Model, face_model
from edgetrack.profiles.detected.watch import Watch
from edgetrack.profiles.detected.watching import WatchingProfile
from edgetrack.settings.tracker import TrackerSettings


class FaceProfile(WatchingProfile):
    NAME: ClassVar[str] = "face"

    @classmethod
    def model(cls, settings: TrackerSettings) -> Model:
        return face_model(settings.face)

    def check_seconds(self) -> float:
        return self.tuning.face_check_seconds

    def convincing_margin(self) -> float:
        return self.tuning.face_margin

    def outlives_miss(self, watch: Watch) -> bool:
        """A detector misses a face that has turned away."""
        return watch.doubt <= self.settings.face.patience_seconds
