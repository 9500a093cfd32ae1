"""Follows one box with a particle filter, admits when it is gone, and finds it again.

Each frame the appearance judges how well the best box goes on from the last: the sureness, in log odds. When that
is doubtful, the target is also sought where a pan of the camera would have put it. When it is low, the target coasts,
nothing is learnt, and the tile around is scanned. Trust adds up the evidence that the box is on the target. A doubt
costs it, nothing enters the long-term memory without it, and a box that only ever loses it is given up.
"""

import math

from edgetrack.appearance.base import ASPECT, SCALE, BoxAppearance
from edgetrack.kernels.exact import chance, log_odds_of
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND, LEARN
from edgetrack.kernels.time_steps import USUAL_STEP, usual_steps
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.motion import SHORTEST_STEP, diffusion
from edgetrack.track import Point
from edgetrack.tracking.gaze import Gaze
from edgetrack.tracking.scene import NO_CLAIM, Claim, Scene
from edgetrack.tracking.scout import NO_EVIDENCE, Scout
from edgetrack.tracking.stillness import Stillness
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, LOST, Lifetimes, Target
from edgetrack.tracking.tuning import FollowerTuning

ONE_OBJECT = 0.65  # overlap at which the weaker of two followers gives way
PATROL_SECONDS = 1.5  # between scans while the target is seen
SLOW_STEP = 0.06  # seconds; a target may move so far in a longer one that every search is run to its end
HARDLY_MOVED = 0.02  # sizes
STANDING_RATE = 0.25  # of the evidence's running mean, a usual step
LEAST_INSIDE = 0.01
INSIDE_RATE = 0.003  # a usual step; a target may stay partly out of the picture
GIVEN = 1.5  # the evidence for a box that is given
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
    stillness: Stillness
    may_rest: bool  # `stillness` remembers the box of a sure target that had hardly moved
    enough: float  # fitness at which the next search may stop
    time: float  # of the last frame
    best: Region  # the pose as a box
    last_lesson: float  # when it last weighed the evidence
    last_scan: float
    usual_inside: float  # the share of the box that is in the picture
    evidence: float  # a running mean
    trust: float  # log odds times seconds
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
        self.scout = Scout(gaze, scene)
        self.stillness = Stillness()
        self.best = Region()

    @entry
    def begin(self, picture: Picture, region: Region, time: float, kept: bool) -> None:
        """Take up a new target. One that is not `kept` is tentative at first, and ends when long lost."""
        self.scene.enter(picture, time)
        self.appear(region, time, kept)
        self.time = time
        self.trust = self.tuning.most_trust
        self.last_lesson, self.last_scan = time, time - PATROL_SECONDS / 2
        self.usual_inside = max(region.share_within(picture.width, picture.height), LEAST_INSIDE)
        self.evidence = GIVEN
        self.was_alone = self.may_rest = False
        self.enough = math.inf
        self.scene.stake(self.claim, region, GIVEN)
        self.sight.copy(region)
        self.best.copy(region)
        self.scout.begin(picture, region)
        self.appearance.start(picture, region, self.filter.random)
        self.gaze.pose_problem(False, 1.0)
        self.filter.restart()

    @entry
    def update(self, picture: Picture, time: float, looks: int) -> None:
        """Follow the target into this frame. If it is lost, look for it unless `looks` is 0."""
        self.scene.enter(picture, time)
        seconds = time - self.time
        self.time = time
        self.claim.frame = 0
        if self.stage != LOST:
            self.follow(picture, seconds)
        elif looks > 0:
            self.find(picture)
        else:
            self.mark_missed(time)

    @entry
    def correct(self, picture: Picture, region: Region, time: float) -> None:
        """The target is known to be here. Keep its id, its velocity, its turn and what was learnt."""
        if self.stage == LOST:
            self.jump_to(region)
        self.region.place(region.x, region.y, region.width, region.height)
        self.motion.position[ACROSS], self.motion.position[DOWN] = region.x, region.y
        self.time = time
        self.settle(picture, GIVEN)
        self.appearance.adopt_shape()
        self.usual_inside = max(region.share_within(picture.width, picture.height), LEAST_INSIDE)
        self.appearance.memorise(REUNION_STEPS * USUAL_STEP, self.filter.random)
        self.trust = self.tuning.most_trust

    @entry
    def likeness_at(self, picture: Picture, region: Region) -> float:
        """How sure it is, 0..1, that its target is about here, by the long-term memory. It learns nothing."""
        self.scout.found.copy(region)
        return chance(self.scout.inspect(picture))

    @entry
    def try_at(self, picture: Picture, x: float, y: float, seconds: float) -> float:
        """Set `pose` and `best` to the target's next box, were it near (x, y), and return the sureness."""
        tuning, pose = self.tuning, self.pose
        self.gaze.search(picture, x, y, self.region, diffusion(seconds))
        if self.leaving(picture, self.sight) > tuning.whole:
            pose[SCALE] = pose[ASPECT] = 0.0  # or the box would shrink onto what stays behind
        else:
            self.appearance.reshape(pose, max(seconds, SHORTEST_STEP))
        self.appearance.locate(picture, self.sight, pose, self.best)
        return (
            log_odds_of(self.appearance.continuity(pose))
            - tuning.swerve_cost * self.sight.sizes_to(self.best) / diffusion(self.time - self.last_seen)
            - tuning.leaving_cost * self.leaving(picture, self.best)
            + tuning.slow_frame_allowance * max(usual_steps(seconds) - 1.0, 0.0)
        )

    @kernel
    def leaving(self, picture: Picture, box: Region) -> float:
        """The share of a box, 0..1, that has lately crossed the picture's edge."""
        return max(0.0, 1.0 - box.share_within(picture.width, picture.height) / self.usual_inside)

    @kernel
    def try_expected(self, picture: Picture, seconds: float) -> float:
        """Where the motion model expects it or, failing that, where it would be had only the camera moved."""
        tuning, pan, problem = self.tuning, self.scene.pan, self.filter.problem
        x = self.motion.expected(ACROSS, tuning.momentum * seconds)
        y = self.motion.expected(DOWN, tuning.momentum * seconds)
        problem.enough = self.enough if seconds < SLOW_STEP else math.inf
        sureness = self.try_at(picture, x, y, seconds)
        problem.enough = math.inf
        self.enough = tuning.enough * problem.best_fitness if sureness > tuning.sure else math.inf
        if sureness > tuning.doubtful:
            return sureness
        pan.measure(picture)
        panned_x, panned_y = self.region.x + pan.x, self.region.y + pan.y
        if abs(panned_x - x) < self.region.width / 2 and abs(panned_y - y) < self.region.height / 2:
            return sureness
        panned = self.try_at(picture, panned_x, panned_y, seconds)
        return panned if panned > max(sureness, tuning.pan_sure) else self.try_at(picture, x, y, seconds)

    @kernel
    def follow(self, picture: Picture, seconds: float) -> None:
        """Between its lessons, a sure target is not judged, and one that is also still is not even sought."""
        since = self.time - self.last_lesson
        if (
            self.may_rest
            and since < self.appearance.rest_seconds
            and self.stillness.holds(picture, self.region)
        ):
            self.best.copy(self.region)
            self.accept(seconds)
            return
        sureness = self.try_expected(picture, seconds)
        is_sure = sureness > self.tuning.sure and self.stage != COASTING
        self.may_rest = is_sure and self.region.sizes_to(self.best) < HARDLY_MOVED
        if self.may_rest:
            self.stillness.remember(picture, self.best)
        if is_sure and since < self.appearance.rest_seconds:
            self.accept(seconds)
            self.appearance.note(self.pose)
        else:
            self.judge(picture, sureness, seconds)

    @kernel
    def judge(self, picture: Picture, sureness: float, seconds: float) -> None:
        """Accept the box or coast, and look for a rival if in doubt."""
        tuning, since = self.tuning, self.time - self.last_lesson
        self.last_lesson = self.time
        evidence = self.scout.weigh(picture, self.best)
        sureness += tuning.evidence_share * evidence
        self.weigh_trust(sureness, evidence, usual_steps(since))
        if self.gives_way() or self.trust < -tuning.give_up or self.leaving(picture, self.best) > tuning.gone:
            sureness = evidence = NO_EVIDENCE
        needed = tuning.seen_again if self.stage == COASTING else tuning.seen
        is_seen = sureness >= needed
        if is_seen:
            self.accept(seconds)
            self.learn(picture, since)
        if self.time > self.last_scan + (PATROL_SECONDS if is_seen else self.appearance.rest_seconds):
            self.last_scan = self.time
            if self.trust > 0.0 and is_seen:
                self.scout.patrol(picture, self.region)
            elif self.takes_rival(picture, evidence + tuning.incumbent_margin * is_seen):
                return
            elif not is_seen and self.has_leapt():
                is_seen = True
                self.best.copy(self.scout.found)
                self.accept(seconds)
                self.learn(picture, since)
        if not is_seen:
            self.miss(sureness, seconds)
        self.set_confidence()

    @kernel
    def set_confidence(self) -> None:
        """The chance that the box is on the target, kept on the side of a half that the stage stands for."""
        tuning = self.tuning
        odds = (
            tuning.confidence
            + tuning.confidence_per_evidence * self.evidence
            + tuning.confidence_per_trust * self.trust
        )
        self.confidence = chance(max(odds, 0.0)) if self.last_seen == self.time else chance(odds) / 2

    @kernel
    def weigh_trust(self, sureness: float, evidence: float, steps: float) -> None:
        tuning = self.tuning
        self.evidence += STANDING_RATE * steps * (evidence - self.evidence)
        self.trust = min(self.trust + steps * USUAL_STEP * (evidence - tuning.slipping), tuning.most_trust)
        if sureness < tuning.untrusted:
            self.trust = min(self.trust, -tuning.probation)

    @kernel
    def gives_way(self) -> bool:
        """Whether another follower has the same object, with better right."""
        strongest = self.scene.strongest_claim(self.best, ONE_OBJECT)
        if not self.scout.is_taken(self.best):
            self.was_alone = True
        return self.was_alone and strongest > (NO_CLAIM if self.stage == COASTING else self.evidence)

    @kernel
    def takes_rival(self, picture: Picture, to_beat: float) -> bool:
        scout = self.scout
        scout.found.copy(self.region)
        rival = scout.evidence = scout.look_around(picture, self.best)
        if rival <= max(to_beat, scout.bar(self.region, scout.found) + self.tuning.rival_margin):
            return False
        self.reunite(picture, rival)
        return True

    @kernel
    def has_leapt(self) -> bool:
        """Whether the rival that was just inspected goes on from the last box."""
        tuning, scout = self.tuning, self.scout
        if scout.evidence == NO_EVIDENCE or self.trust < -tuning.give_up:
            return False
        sureness = log_odds_of(self.appearance.continuity(self.pose)) + tuning.leap_share * scout.evidence
        sizes = self.region.sizes_to(scout.found) / diffusion(self.time - self.last_seen)
        return sureness - tuning.swerve_cost * sizes > tuning.leap_sure

    @kernel
    def accept(self, seconds: float) -> None:
        self.region.copy(self.best)
        self.move_to(self.best.x, self.best.y, seconds)
        self.mark_seen(self.time)
        self.scene.stake(self.claim, self.region, self.evidence)

    @kernel
    def learn(self, picture: Picture, seconds: float) -> None:
        self.appearance.learn(self.pose, seconds, self.filter.random)
        if self.trust > 0.0 and self.leaving(picture, self.best) < self.tuning.whole:
            self.appearance.memorise(seconds, self.filter.random)
            self.scout.trust(picture, self.region)
        inside = self.best.share_within(picture.width, picture.height)
        self.usual_inside += INSIDE_RATE * usual_steps(seconds) * (inside - self.usual_inside)
        self.scene.stopwatch.lap(LEARN)

    @kernel
    def miss(self, sureness: float, seconds: float) -> None:
        if sureness > self.tuning.hint:
            self.move_to(self.best.x, self.best.y, seconds)
        else:
            self.coast(seconds)
        self.mark_missed(self.time)
        self.may_rest = False
        if self.stage == LOST:
            self.jump_to(self.region)
            self.appearance.recant()
            self.scout.lose(self.region)

    @kernel
    def find(self, picture: Picture) -> None:
        is_due = self.scout.has_candidate or self.time > self.last_scan + self.appearance.rest_seconds
        self.last_scan = self.time if is_due else self.last_scan
        if is_due and self.scout.finds(picture):
            self.reunite(picture, self.scout.evidence)
        else:
            self.confidence = 0.0
            self.mark_missed(self.time)
        self.scene.stopwatch.lap(FIND)

    @kernel
    def reunite(self, picture: Picture, evidence: float) -> None:
        """The scout has found the target, so whatever was learnt without trust was something else."""
        self.jump_to(self.scout.found)
        self.appearance.recant()
        self.trust = -self.tuning.probation
        self.settle(picture, evidence)

    @entry
    def settle(self, picture: Picture, evidence: float) -> None:
        """Go on from `region`."""
        self.mark_seen(self.time)
        self.evidence = evidence
        self.last_lesson, self.may_rest = self.time, False
        self.set_confidence()
        self.scene.stake(self.claim, self.region, evidence)
        self.sight.copy(self.region)
        self.pose[:] = 0.0
        self.appearance.look(picture, self.sight)
        self.appearance.learn(self.pose, REUNION_STEPS * USUAL_STEP, self.filter.random)
        self.filter.restart()

    def particle_centres(self) -> list[Point]:
        return self.gaze.particle_centres()
