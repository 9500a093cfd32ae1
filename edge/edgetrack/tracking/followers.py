"""A pool of followers for given boxes. Profiles that find boxes by themselves build on it."""

from collections.abc import Sequence

from edgetrack.appearance import BOX_APPEARANCES, make_appearances
from edgetrack.appearance.base import BOX_DIMENSIONS
from edgetrack.errors import InputError
from edgetrack.kernels.region import Region
from edgetrack.native import entry
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Point, Track
from edgetrack.tracking.follower import Follower
from edgetrack.tracking.profile import Profile
from edgetrack.tracking.scene import Scene
from edgetrack.tracking.target import FREE, LOST, TRACKING, Target

GIVEN_LABEL = "object"
FINDING_LOOKS = 1  # tiles a frame, for all lost targets together


class FollowingProfile(Profile):
    APPEARANCES = tuple(BOX_APPEARANCES)

    followers: list[Follower]
    finding_turn: int  # lost targets take turns, so that many cost no more than one

    def __init__(self, settings: TrackerSettings) -> None:
        super().__init__(settings)
        search = self.new_search(BOX_DIMENSIONS)
        appearances = make_appearances(self.appearance_name, self.max_targets, settings)
        scene = Scene(self.stopwatch, self.max_targets)
        follower = self.follower_class()
        self.followers = [
            follower(self.lifetimes, appearance, search, self.particle_count, self.random, scene, claim)
            for appearance, claim in zip(appearances, scene.claims, strict=True)
        ]

    def follower_class(self) -> type[Follower]:
        return Follower

    def targets(self) -> Sequence[Target]:
        return self.followers

    def add(self, box: Box, time: float) -> int:
        follower = next((follower for follower in self.followers if follower.stage == FREE), None)
        if follower is None:
            raise self.pool_is_full()
        region = Region()
        region.place_box(box)
        follower.begin(self.picture, region, time, True)
        return follower.id

    def pool_is_full(self) -> InputError:
        return InputError(f"all {self.max_targets} targets are in use; remove one, or raise max_targets")

    def update(self, frame: Frame, time: float) -> list[Track]:
        self.follow(time)
        return self.report.tracks((GIVEN_LABEL,))

    @entry
    def follow(self, time: float) -> None:
        lost = 0
        for follower in self.followers:
            lost += follower.stage == LOST
        self.finding_turn = (self.finding_turn + 1) % max(lost, 1)
        turn = 0
        self.report.clear()
        for follower in self.followers:
            looks = FINDING_LOOKS if follower.stage != LOST or turn == self.finding_turn else 0
            turn += follower.stage == LOST
            if follower.stage != FREE:
                follower.update(self.picture, time, looks)
                self.report.add(follower, 0)

    def evaluations(self) -> int:
        return sum(follower.filter.problem.evaluations for follower in self.followers)

    def particles(self) -> list[Point]:
        return [
            p
            for follower in self.followers
            if follower.stage == TRACKING
            for p in follower.particle_centres()
        ]
