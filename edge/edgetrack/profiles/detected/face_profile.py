"""The profile `face`."""

from typing import ClassVar

from msgspec.structs import replace

from edgetrack.detect.answers import Detection
from edgetrack.detect.boxes import around, centre, same_face
from edgetrack.detect.finder import Findings
from edgetrack.detect.models import Model, face_model
from edgetrack.native import entry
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
        """A face that the detector has glimpsed, or has stopped seeing, will probably turn to it soon."""
        super().heed(findings, time)
        is_missed = any(watch.follower.stage != TRACKING or watch.is_missed() for watch in self.in_use())
        self.finder.eagerness = self.tuning.face_eagerness * is_missed

    @entry
    def is_sought(self, watch: Watch, time: float) -> bool:
        """A face that has just been lost is often turned away or blurred, so that the detector misses it."""
        follower, tuning = watch.follower, self.tuning
        if self.has_left(follower.region) or time - follower.last_seen <= self.lifetimes.coast:
            return False  # it was given up, and a search would undo that
        return watch.best_score >= tuning.well_seen and time - watch.sighted < tuning.face_search_seconds

    def check_seconds(self) -> float:
        return self.tuning.face_check_seconds

    def are_doubles(self, first: Box, second: Box) -> bool:
        return same_face(first, second)

    def returned(self) -> float:
        return self.tuning.face_returned

    def miss_cost(self) -> float:
        return self.tuning.face_miss_cost

    def steadied(self, watch: Watch, found: Detection, time: float) -> Detection:
        """The box of a face that turns away shrinks to a sliver, while the follower should keep the head."""
        kept = 1 / (1 + self.tuning.face_shrinking * max(time - watch.sighted, 0.0))
        width, height = (
            max(new, kept * old) for new, old in zip(found.box[2:], watch.box_at(time)[2:], strict=True)
        )
        return replace(found, box=around(centre(found.box), width, height))

    def outlives_miss(self, watch: Watch) -> bool:
        """A detector misses a face that has turned away, but also clutter that it once took for a face."""
        return (
            watch.best_score >= self.tuning.well_seen and watch.doubt <= self.settings.face.patience_seconds
        )
