"""The profile `motion`: whatever differs from the empty scene, before a fixed camera."""

from typing import ClassVar

from edgetrack.foreground.background import HELD, PASSED, SUSPECTED, Background
from edgetrack.foreground.blobs import Blob
from edgetrack.foreground.outline import (
    LIGHT,
    NOTHING,
    THING,
    absorb,
    forget_ghosts,
    is_on_known_ground,
    is_steady,
    judge,
    unrest,
)
from edgetrack.native import entry, kernel
from edgetrack.profiles.crowd.foreground import IMPOSSIBLE
from edgetrack.profiles.crowd.masked import MaskedProfile
from edgetrack.profiles.crowd.member import Member
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Frame
from edgetrack.tracking.target import FREE, TENTATIVE, TRACKING

WORKING_SIZE = 256, 192  # cells; nearly all the cost is in proportion to their number
SMALL = 4  # times the least area
UNEARNED_SECONDS = 2.0  # for which a track may stand on what does not look like a thing
UNSTIRRED_SECONDS = 8.0  # or on a thing that has never moved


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
        self.crowd.bodies_hidden = True

    def set_background(self, image: Frame) -> None:
        self.background.set_background(self.picture)
        self.background_given, self.crowd.bodies_hidden = True, False

    @entry
    def find_foreground(self, time: float) -> None:
        background, blobs = self.background, self.foreground.blobs
        for member in self.crowd.members:
            if member.is_active():
                self.protect(member)
        background.update(self.picture, time)
        forget_ghosts(background, blobs)
        for member in self.crowd.members:
            if member.stage == TRACKING and self.has_outstayed(member, time):
                self.retire(member)
        for label in range(self.find_blobs(background.mask)):
            blob = blobs.found[label]
            verdict = judge(background, blobs, blob)
            if verdict == NOTHING:
                absorb(background, blobs, blob)
            else:
                doubt = IMPOSSIBLE if verdict == LIGHT else self.doubt(blob, verdict == THING)
                self.foreground.admit(label, doubt, verdict == THING)

    @kernel
    def protect(self, member: Member) -> None:
        path, tuning = member.path, self.tuning
        if member.stage != TENTATIVE:
            protection = PASSED if member.pace.moving else HELD
        elif path.travel > tuning.under_way * member.doubt:
            protection = PASSED if path.travel > tuning.calm_travel else SUSPECTED
        else:
            return
        left, top, right, bottom = self.foreground.cells_of(member.region, tuning.protected)
        self.background.protect(float(left), float(top), float(right), float(bottom), protection)

    @kernel
    def doubt(self, blob: Blob, outlined: bool) -> float:
        """How many of its own sizes a blob must travel to be believed."""
        tuning, background, blobs = self.tuning, self.background, self.foreground.blobs
        width, height = blob.right - blob.left, blob.bottom - blob.top
        may_be_ghost = not (outlined and is_on_known_ground(background, blobs, blob))
        changing = not (self.background_given or is_steady(background, blobs, blob))
        return (
            max(tuning.doubt_of_ghost * may_be_ghost, tuning.doubt_of_change * changing)
            + tuning.doubt_of_unrest * max(0.0, unrest(background, blob) - tuning.harmless_unrest)
            + tuning.doubt_of_strands * max(0.0, blob.runs / height - tuning.harmless_strands)
            + tuning.doubt_of_gaps * max(0.0, tuning.harmless_fill - blob.area / (width * height))
            + tuning.doubt_of_small * max(0.0, 1.0 - blob.area / (SMALL * self.foreground.least_area))
        )

    @kernel
    def has_outstayed(self, member: Member, time: float) -> bool:
        still = time - member.rest_time
        stirred = member.path.furthest > self.tuning.stirring or self.background_given
        unearned = min(still, time - member.earned_time) > UNEARNED_SECONDS
        return unearned or still > (
            self.still_seconds if stirred else min(self.still_seconds, UNSTIRRED_SECONDS)
        )

    @kernel
    def retire(self, member: Member) -> None:
        """End the track of something that has become furniture."""
        left, top, right, bottom = self.foreground.cells_of(member.region, self.tuning.protected)
        for y in range(top, bottom):
            for x in range(left, right):
                if self.background.mask[y, x]:
                    self.background.absorb(x, y)
        member.stage = FREE
