"""The profile `objects`: people, pets, cars, or whatever else a detector has a label for."""

from typing import ClassVar

from edgetrack.detect.models import Model, objects_model
from edgetrack.profiles.detected.watch import Watch
from edgetrack.profiles.detected.watching import WatchingProfile
from edgetrack.settings.tracker import TrackerSettings


class ObjectsProfile(WatchingProfile):
    NAME: ClassVar[str] = "objects"
    MAX_TARGETS: ClassVar[int] = 16

    @classmethod
    def model(cls, settings: TrackerSettings) -> Model:
        return objects_model(settings.objects)

    def check_seconds(self) -> float:
        return self.tuning.check_seconds

    def proving_score(self) -> float:
        least = self.settings.objects.min_score
        return least + self.tuning.still_margin * (1 - least)

    def outlives_miss(self, watch: Watch) -> bool:
        """What has not stirred since it was last seen is still there."""
        return watch.stirred < watch.sighted
