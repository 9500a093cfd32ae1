"""The profile `motion`: whatever differs from the empty scene, before a fixed camera."""

from typing import ClassVar

from edgetrack.foreground.background import Background
from edgetrack.foreground.outline import NOTHING, THING, absorb, judge, peel
from edgetrack.kernels.exact import length
from edgetrack.native import entry, kernel
from edgetrack.profiles.crowd.masked import WORKING_SIZE, MaskedProfile
from edgetrack.profiles.crowd.member import Member
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Frame
from edgetrack.tracking.target import COASTING, FREE, TRACKING

CREDIBLE_AREA = 4.0  # times the least


class MotionProfile(MaskedProfile):
    NAME: ClassVar[str] = "motion"

    background: Background
    still_seconds: float
    background_given: bool
    tuning: CrowdTuning

    def __init__(self, settings: TrackerSettings) -> None:
        self.tuning = CrowdTuning.shared()
        self.background = Background(*WORKING_SIZE)
        self.still_seconds = settings.motion.still_seconds
        super().__init__(settings, self.background.thumbnail, settings.motion.smallest)
        self.crowd.credible_area = CREDIBLE_AREA

    def set_background(self, image: Frame) -> None:
        self.background.set_background(self.picture)
        self.background_given = True

    @entry
    def find_foreground(self, time: float) -> None:
        background, blobs = self.background, self.foreground.blobs
        self.protect_targets()
        strays, given = background.strays, background.given
        background.update(self.picture, time)
        for member in self.crowd.members:
            if member.stage == TRACKING and time - member.rest_time > self.patience(member):
                self.retire(member)
        if background.unproven > 0.0:
            self.doubt_slivers()
            for blob in blobs.found[: self.find_blobs(background.mask)]:
                peel(background, blobs, blob)
        unclear = 0
        for label in range(self.find_blobs(background.mask)):
            verdict = judge(background, blobs, blobs.found[label])
            if verdict == NOTHING:
                absorb(background, blobs, blobs.found[label])
            else:
                self.foreground.admit(label, verdict == THING)
                unclear += 0 if verdict == THING else blobs.found[label].area
        if not given:
            self.allow_for_lamp(background.strays - strays, unclear)

    @kernel
    def allow_for_lamp(self, rise: int, unclear: int) -> None:
        """Much foreground at once, and mostly no thing, is a light that fills too little to move the gain."""
        if rise > self.tuning.lamp * self.thumbnail.columns * self.thumbnail.rows and 2 * unclear > rise:
            self.foreground.convincing[:] = 0
            for y in range(self.thumbnail.rows):
                for x in range(self.thumbnail.columns):
                    if not self.is_on_target(x + 0.5, y + 0.5):
                        self.background.absorb(x, y)

    @kernel
    def is_on_target(self, x: float, y: float) -> bool:
        for member in self.crowd.members:
            if member.is_active() and member.remoteness(x, y) < self.tuning.lamp_margin:
                return True
        return False

    @kernel
    def protect_targets(self) -> None:
        for member in self.crowd.members:
            if TRACKING <= member.stage <= COASTING and member.credible:
                left, top, right, bottom = surroundings(member)
                self.background.protect(left, top, right, bottom)

    @kernel
    def doubt_slivers(self) -> None:
        """Someone who walks out of their own ghost shows in slivers first, which must stay easy to join."""
        for member in self.crowd.members:
            if (
                member.is_active()
                and distance_travelled(member) < self.tuning.sliver_reach * self.thumbnail.rows
            ):
                member.alone = min(member.alone, self.tuning.sliver_alone)

    @kernel
    def patience(self, member: Member) -> float:
        """Seconds it may stay still. What has never moved is more probably a flaw in a learnt background."""
        stirred = member.rest_time > member.born
        side = self.smallest * min(self.thumbnail.columns, self.thumbnail.rows)
        if member.area < CREDIBLE_AREA * side * side:  # so small that a change of shape would count as a move
            stirred = distance_travelled(member) > member.region.size() + member.origin.size()
        return (
            self.still_seconds
            if stirred or self.background_given
            else min(self.still_seconds, self.tuning.unstirred_seconds)
        )

    @kernel
    def retire(self, member: Member) -> None:
        """End the track of something that has become furniture."""
        thumbnail = self.background.thumbnail
        left, top, right, bottom = surroundings(member)
        for y in range(max(int(top), 0), min(int(bottom) + 1, thumbnail.rows)):
            for x in range(max(int(left), 0), min(int(right) + 1, thumbnail.columns)):
                self.background.absorb(x, y)
        member.stage = FREE


@kernel
def distance_travelled(member: Member) -> float:
    return length(member.region.x - member.origin.x, member.region.y - member.origin.y)


@kernel
def surroundings(member: Member) -> tuple[float, float, float, float]:
    """Left, top, right and bottom."""
    region = member.region
    across, down = (
        region.width * member.tuning.protected_margin,
        region.height * member.tuning.protected_margin,
    )
    return region.x - across, region.y - down, region.x + across, region.y + down
