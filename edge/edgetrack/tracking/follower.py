"""Follows one box with a particle filter, admits when it is gone, and finds it again.

Each frame the appearance judges how well the best box goes on from the last: the sureness, in log odds. When that
is doubtful, the target is also sought where a pan of the camera would have put it, and in the tile around. When it
is low, the target coasts and nothing is learnt. After any doubt, nothing enters the long-term memory until the
target is recognised for certain, or has been followed for a while.
"""

import math

from edgetrack.appearance.base import (
    ASPECT,
    ASPECT_STEP,
    SCALE,
    BoxAppearance,
)
from edgetrack.kernels.exact import chance, log, log_odds_of
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND, LEARN
from edgetrack.kernels.time_steps import USUAL_STEP, usual_steps
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.motion import diffusion
from edgetrack.track import Point
from edgetrack.tracking.gaze import Gaze
from edgetrack.tracking.pursuit import Pursuit
from edgetrack.tracking.scene import NO_CLAIM, Claim, Scene
from edgetrack.tracking.scout import NO_EVIDENCE, Scout
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, LOST, Lifetimes, Target
from edgetrack.tracking.tuning import FollowerTuning

LONG_AGO = -1e300
ONE_OBJECT = 0.65  # overlap at which the weaker of two followers gives way
HURRY_SECONDS = 2.5  # after this long unseen, the search slows to a tile a frame
REUNION_STEPS = 2.0  # usual steps' worth of learning on finding the target


class Follower(Target):
    appearance: BoxAppearance
    gaze: Gaze
    filter: ParticleFilter  # the gaze's, like the next two
    sight: Region
    pose: Floats
    scene: Scene
    claim: Claim
    scout: Scout
    pursuit: Pursuit
    time: float  # of the last frame
    best: Region  # the pose as a box
    first_aspect: float
    evidence: float  # a running mean
    probation_ends: float
    was_alone: bool  # boxes that were given on top of each other may stay so
    tuning: FollowerTuning

    def __init__(
        self,
        lifetimes: Lifetimes,
        appearance: BoxAppearance,
        search: Search,
        particles: int,
        random: Random,
        scene: Scene,
        claim: Claim,
    ) -> None:
        self.tuning = FollowerTuning.shared()
        super().__init__(lifetimes)
        self.appearance = appearance
        self.gaze = gaze = Gaze(appearance, search, particles, random, scene.stopwatch)
        self.filter, self.sight, self.pose = gaze.filter, gaze.sight, gaze.pose
        self.scene = scene
        self.claim = claim
        self.scout = Scout(appearance, scene)
        self.pursuit = Pursuit(gaze, self.scout)
        self.best = Region()

    @entry
    def begin(self, picture: Picture, region: Region, time: float, kept: bool) -> None:
        """Take up a new target. One that is not `kept` is tentative at first, and ends when long lost."""
        self.scene.enter(picture, time)
        self.appear(region, time, kept)
        self.time = time
        self.probation_ends = LONG_AGO
        self.first_aspect = region.width / region.height
        self.evidence = self.tuning.recognised
        self.was_alone = False
        self.scene.stake(self.claim, region, self.tuning.recognised)
        self.sight.copy(region)
        self.best.copy(region)
        self.scout.forget()
        self.appearance.start(picture, region, self.filter.random)
        self.gaze.pose_problem(1.0)
        self.filter.restart()

    @entry
    def update(self, picture: Picture, time: float, looks: int) -> None:
        """Follow the target into this frame. If it is lost, spend up to `looks` surveys on finding it."""
        self.scene.enter(picture, time)
        seconds = time - self.time
        self.time = time
        self.claim.frame = 0
        if self.stage != LOST:
            self.follow(picture, seconds)
        elif looks > 0:
            self.find(picture, looks if time - self.last_seen < HURRY_SECONDS else 1)
        else:
            self.mark_missed(time)

    @entry
    def correct(self, picture: Picture, region: Region, time: float) -> None:
        """The target is known to be here. Keep its id, its velocity and what was learnt."""
        if self.stage == LOST:
            self.jump_to(region)
        self.region.copy(region)
        self.motion.position[ACROSS], self.motion.position[DOWN] = region.x, region.y
        self.time = time
        self.first_aspect = region.width / region.height
        self.settle(picture, self.tuning.recognised)
        self.appearance.memorise(REUNION_STEPS * USUAL_STEP, self.filter.random)
        self.probation_ends = LONG_AGO

    @entry
    def likeness_at(self, picture: Picture, region: Region) -> float:
        """How sure it is, 0..1, that its target is about here, by the long-term memory. It learns nothing."""
        self.scout.found.copy(region)
        return chance(self.scout.inspect(picture))

    @kernel
    def try_at(self, picture: Picture, x: float, y: float, seconds: float) -> float:
        """Set `pose` and `best` to the target's next box, were it near (x, y), and return the sureness."""
        self.gaze.search(picture, x, y, self.region, diffusion(seconds))
        pose, steps = self.pose, usual_steps(seconds)
        strayed = log(self.region.width / self.region.height / self.first_aspect) / (2 * ASPECT_STEP)
        pose[SCALE] *= self.tuning.scale_gain * math.sqrt(steps)
        pose[ASPECT] = (
            pose[ASPECT] * self.tuning.aspect_gain * math.sqrt(steps)
            - self.tuning.aspect_return * steps * strayed
        )
        self.appearance.locate(picture, self.sight, pose, self.best)
        swerve = (
            self.tuning.swerve_cost * self.sight.sizes_to(self.best) / diffusion(self.time - self.last_seen)
        )
        return (
            log_odds_of(self.appearance.continuity(pose))
            - swerve
            + self.tuning.slow_frame_allowance * max(steps - 1.0, 0.0)
        )

    @kernel
    def try_expected(self, picture: Picture, seconds: float) -> float:
        """Where the motion model expects it or, failing that, where it would be had only the camera moved."""
        x, y = (
            self.motion.expected(ACROSS, self.tuning.momentum * seconds),
            self.motion.expected(DOWN, self.tuning.momentum * seconds),
        )
        sureness, pan = self.try_at(picture, x, y, seconds), self.scene.pan
        if sureness > self.tuning.doubtful:
            return sureness
        pan.measure(picture)
        panned_x, panned_y = self.region.x + pan.x, self.region.y + pan.y
        if abs(panned_x - x) < self.region.width / 2 and abs(panned_y - y) < self.region.height / 2:
            return sureness
        panned = self.try_at(picture, panned_x, panned_y, seconds)
        return panned if panned > max(sureness, self.tuning.pan_sure) else self.try_at(picture, x, y, seconds)

    @kernel
    def follow(self, picture: Picture, seconds: float) -> None:
        """Measure, judge, look for a rival if in doubt, and then accept the box or coast."""
        tuning, unseen = self.tuning, self.time - self.last_seen
        sureness, evidence = self.measure(picture, seconds)
        needed = (
            tuning.seen_again + tuning.seen_again_growth * unseen if self.stage == COASTING else tuning.seen
        )
        self.confidence = chance(sureness - needed)
        doubtful = sureness < max(tuning.doubtful, needed) or self.may_have_slipped(evidence)
        if doubtful and self.takes_rival(picture, evidence, sureness >= needed, seconds):
            return
        if sureness < needed:
            if evidence <= self.scout.bar(self.region, self.best, unseen) + tuning.resume_margin:
                self.miss(sureness, seconds)
                return
            self.confidence = 0.5
        if doubtful:
            self.appearance.look(picture, self.sight)
        self.accept(seconds)
        if not doubtful:
            self.scout.patrol(picture, self.region)

    @kernel
    def measure(self, picture: Picture, seconds: float) -> tuple[float, float]:
        """Set `best` to the target's next box, and return the sureness and the evidence there."""
        sureness = self.try_expected(picture, seconds)
        evidence = log_odds_of(self.appearance.likeness(self.pose))
        sureness += self.tuning.evidence_share * evidence
        self.weigh_trust(sureness, evidence, seconds)
        return (NO_EVIDENCE, NO_EVIDENCE) if self.gives_way() else (sureness, evidence)

    @kernel
    def weigh_trust(self, sureness: float, evidence: float, seconds: float) -> None:
        self.evidence += self.tuning.standing_rate * usual_steps(seconds) * (evidence - self.evidence)
        slipping = (
            evidence < self.tuning.slipping
            and self.time >= self.probation_ends + self.tuning.slip_pause_seconds
        )
        if sureness < self.tuning.untrusted or slipping:
            self.probation_ends = self.time + self.tuning.probation_seconds
        elif (
            min(evidence, self.evidence)
            > self.tuning.recognised + self.tuning.bar_per_clutter * self.scout.clutter
        ):
            self.probation_ends = LONG_AGO

    @kernel
    def may_have_slipped(self, evidence: float) -> bool:
        return (
            evidence < self.tuning.slipped
            and self.time < self.probation_ends
            and self.scene.pan.frames % 2 == 0
        )

    @kernel
    def gives_way(self) -> bool:
        """Whether another follower has the same object, with better right."""
        strongest = self.scene.strongest_claim(self.best, ONE_OBJECT)
        if not self.scout.is_taken(self.best):
            self.was_alone = True
        return self.was_alone and strongest > (NO_CLAIM if self.stage == COASTING else self.evidence)

    @kernel
    def takes_rival(self, picture: Picture, evidence: float, would_do: bool, seconds: float) -> bool:
        scout, unseen = self.scout, self.time - self.last_seen
        rival = scout.look_around(picture, self.sight, self.best)
        is_smooth = self.stage != COASTING and self.confidence > self.tuning.smooth_confidence
        if rival <= scout.rival_bar(self.region, unseen, evidence, would_do, is_smooth):
            return False
        if self.stage == COASTING:
            self.jump_to(scout.found)
        else:
            self.region.copy(scout.found)
            self.move_to(scout.found.x, scout.found.y, seconds)
        self.reunite(picture, rival)
        return True

    @kernel
    def accept(self, seconds: float) -> None:
        self.region.copy(self.best)
        self.move_to(self.best.x, self.best.y, seconds)
        self.mark_seen(self.time)
        self.scene.stake(self.claim, self.region, self.evidence)
        self.appearance.learn(self.pose, seconds, self.filter.random)
        if self.time >= self.probation_ends:
            self.appearance.memorise(seconds, self.filter.random)
        self.scene.stopwatch.lap(LEARN)

    @kernel
    def miss(self, sureness: float, seconds: float) -> None:
        if sureness > self.tuning.hint:
            self.move_to(self.best.x, self.best.y, seconds)
        else:
            self.coast(seconds)
        self.mark_missed(self.time)
        if self.stage == LOST:
            self.jump_to(self.region)
            self.pursuit.begin(self.region)

    @kernel
    def find(self, picture: Picture, tiles: int) -> None:
        if self.pursuit.finds(picture, self.region, self.time - self.last_seen, tiles):
            self.jump_to(self.pursuit.candidate)
            self.reunite(picture, self.pursuit.evidence)
        else:
            self.confidence = 0.0
            self.mark_missed(self.time)
        self.scene.stopwatch.lap(FIND)

    @kernel
    def reunite(self, picture: Picture, evidence: float) -> None:
        """The target is at `region`, so whatever was learnt since the last doubt was something else."""
        self.appearance.recant()
        self.probation_ends = self.time + self.tuning.probation_seconds
        self.settle(picture, evidence)

    @kernel
    def settle(self, picture: Picture, evidence: float) -> None:
        """Go on from `region`."""
        self.mark_seen(self.time)
        self.evidence = evidence
        self.confidence = max(chance(evidence), 0.5)
        self.scene.stake(self.claim, self.region, evidence)
        self.sight.copy(self.region)
        self.pose[:] = 0.0
        self.appearance.look(picture, self.sight)
        self.appearance.learn(self.pose, REUNION_STEPS * USUAL_STEP, self.filter.random)
        self.filter.restart()

    def particle_centres(self) -> list[Point]:
        return self.gaze.particle_centres()
