"""Follows one box with a particle filter, admits when it is gone, and finds it again.

Each frame the appearance judges how well the best box goes on from the last: the sureness, in log odds. When that
is doubtful, the target is also sought where a pan of the camera would have put it, and in the tile around. When it
is low, the target coasts and nothing is learnt. After any doubt, nothing enters the long-term memory until the
target is recognised for certain, or has been followed for a while.

A lost target's filter follows the best candidate that the scout has met, until one is convincing for long enough.
"""

import math

import numpy as np

from edgetrack.appearance.base import (
    ASPECT,
    ASPECT_STEP,
    BOX_DIMENSIONS,
    SCALE,
    SHAPE_REACH,
    BoxAppearance,
    X,
    Y,
)
from edgetrack.kernels.exact import chance, clamp, exp, log, log_odds_of
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND, LEARN, SEARCH, WINDOW
from edgetrack.kernels.time_steps import USUAL_STEP, usual_steps
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, zeros
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.motion import diffusion
from edgetrack.search.problem import Problem
from edgetrack.track import Point
from edgetrack.tracking.scene import NO_CLAIM, Claim, Scene
from edgetrack.tracking.scout import BAR_PER_CLUTTER, NO_EVIDENCE, SIDES, Scout
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, LOST, Lifetimes, Target

# The filter, for the usual time step.
TEMPERATURE = 0.1
SPREAD = 0.35  # box sizes
MOST_SPREAD = 0.7  # of the reach
PRIOR = 0.085  # fitness lost one box size from the prediction
SHAPE_SPREAD = 0.4  # steps
SHAPE_PRIOR = 0.007  # for each squared step
MOMENTUM = 0.77  # share of the velocity that the prediction trusts

# Shares of a measured change that a usual frame takes up. The box labels what is learnt, so haste makes drift.
SCALE_GAIN = 0.25
ASPECT_GAIN = 0.033
ASPECT_RETURN = 0.003  # towards the first aspect

# Sureness, in log odds.
SLOW_FRAME_ALLOWANCE = 0.66  # for each usual step beyond the first
SWERVE_COST = 1.3  # for each box size from the prediction
EVIDENCE_SHARE = 0.28
DOUBTFUL = 1.2
PAN_SURE = 2.7  # where a pan would have put it; a second place is a second chance to be wrong
SEEN = -0.23
SEEN_AGAIN = 1.2  # while coasting, and more
SEEN_AGAIN_GROWTH = 3.7  # for each second unseen
HINT = -2.6  # a coasting box still goes to the best place above this
UNTRUSTED = 1.8

# Evidence, in log odds.
RECOGNISED = 1.5
SLIPPING = 1.0  # a box that goes on smoothly, but is ever less like the target, may be on the background
SLIP_PAUSE_SECONDS = 0.5  # after a probation for that, so that a target that has truly changed is memorised
SLIPPED = 0.5  # on probation, the tile around is then surveyed in every second frame,
SLIP_ALLOWANCE = 0.7  # with this much off the bar
SMOOTH_CONFIDENCE = 0.8
STANDING_RATE = 0.25
RESUME_MARGIN = 1.0
INCUMBENT_MARGIN = 0.74  # more, when the box in hand would do
RIVAL_MARGIN = 0.41
LONG_AGO = -1e300
PROBATION_SECONDS = 2.6
ONE_OBJECT = 0.65  # overlap at which the weaker of two followers gives way

FIRST_PATROL_SECONDS = 0.25  # between the first on each side
PATROL_SECONDS = 2.0

EVIDENCE_RATE = 0.53
LOST_ALLOWANCE = 0.73  # off the bar, for a candidate that has stood a while
NEWCOMER_SURCHARGE = 1.1  # on it, fading in
NEWCOMER_SECONDS = 0.23
NEW_CANDIDATE = 0.2  # overlap
MOST_ZOOM = 2.0  # of a candidate, either way
HURRY_SECONDS = 2.5  # after this long unseen, the search slows to a tile a frame
REUNION_STEPS = 2.0  # usual steps' worth of learning on finding the target


class Follower(Target):
    appearance: BoxAppearance
    filter: ParticleFilter
    scene: Scene
    claim: Claim
    scout: Scout
    time: float  # of the last frame
    sight: Region  # where the filter last searched
    pose: Floats  # what it found there
    best: Region  # the same as a box; while lost, the candidate
    first_aspect: float
    evidence: float  # a running mean, for the target or the candidate
    candidate_since: float
    probation_ends: float
    next_patrol: float
    was_alone: bool  # boxes that were given on top of each other may stay so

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
        super().__init__(lifetimes)
        self.appearance = appearance
        self.filter = ParticleFilter(
            Problem(appearance, BOX_DIMENSIONS, TEMPERATURE), particles, search, random
        )
        self.scene = scene
        self.claim = claim
        self.scout = Scout(appearance, scene)
        self.sight = Region()
        self.pose = zeros(BOX_DIMENSIONS, np.float64)
        self.best = Region()

    @entry
    def begin(self, picture: Picture, region: Region, time: float, kept: bool) -> None:
        """Take up a new target. One that is not `kept` is tentative at first, and ends when long lost."""
        self.scene.enter(picture, time)
        self.appear(region, time, kept)
        self.time = self.next_patrol = time
        self.probation_ends = LONG_AGO
        self.first_aspect = region.width / region.height
        self.evidence = RECOGNISED
        self.was_alone = False
        self.scene.stake(self.claim, region, RECOGNISED)
        self.sight.copy(region)
        self.best.copy(region)
        self.scout.forget()
        self.appearance.start(picture, region, self.filter.random)
        self.pose_problem(1.0)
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

    @kernel
    def pose_problem(self, widening: float) -> None:
        problem, appearance = self.filter.problem, self.appearance
        steps = widening * (appearance.steps_x + appearance.steps_y) / 2
        for axis, reach in ((X, appearance.reach_x), (Y, appearance.reach_y)):
            problem.lower[axis], problem.upper[axis] = -reach, reach
            problem.spread[axis] = min(SPREAD * steps, MOST_SPREAD * reach)
            problem.prior[axis] = PRIOR / (steps * steps)
        for axis in range(SCALE, BOX_DIMENSIONS):
            problem.lower[axis], problem.upper[axis] = -SHAPE_REACH, SHAPE_REACH
            problem.spread[axis] = SHAPE_SPREAD
            problem.prior[axis] = SHAPE_PRIOR

    @kernel
    def search(self, picture: Picture, x: float, y: float, size: Region, widening: float) -> None:
        """Set `pose` to the best box around (x, y)."""
        self.sight.place(clamp(x, 0.0, picture.width), clamp(y, 0.0, picture.height), size.width, size.height)
        self.appearance.look(picture, self.sight)
        self.scene.stopwatch.lap(WINDOW)
        self.pose_problem(widening)
        self.filter.step()
        self.pose[:] = self.filter.problem.estimate
        self.appearance.refine(self.pose)
        self.scene.stopwatch.lap(SEARCH)

    @kernel
    def try_at(self, picture: Picture, x: float, y: float, seconds: float) -> float:
        """Set `pose` and `best` to the target's next box, were it near (x, y), and return the sureness."""
        self.search(picture, x, y, self.region, diffusion(seconds))
        pose, steps = self.pose, usual_steps(seconds)
        strayed = log(self.region.width / self.region.height / self.first_aspect) / (2 * ASPECT_STEP)
        pose[SCALE] *= SCALE_GAIN * math.sqrt(steps)
        pose[ASPECT] = pose[ASPECT] * ASPECT_GAIN * math.sqrt(steps) - ASPECT_RETURN * steps * strayed
        self.appearance.locate(picture, self.sight, pose, self.best)
        swerve = SWERVE_COST * self.sight.sizes_to(self.best) / diffusion(self.time - self.last_seen)
        return (
            log_odds_of(self.appearance.continuity(pose))
            - swerve
            + SLOW_FRAME_ALLOWANCE * max(steps - 1.0, 0.0)
        )

    @kernel
    def try_expected(self, picture: Picture, seconds: float) -> float:
        """Where the motion model expects it or, failing that, where it would be had only the camera moved."""
        x, y = (
            self.motion.expected(ACROSS, MOMENTUM * seconds),
            self.motion.expected(DOWN, MOMENTUM * seconds),
        )
        sureness, pan = self.try_at(picture, x, y, seconds), self.scene.pan
        if sureness > DOUBTFUL:
            return sureness
        pan.measure(picture)
        panned_x, panned_y = self.region.x + pan.x, self.region.y + pan.y
        if abs(panned_x - x) < self.region.width / 2 and abs(panned_y - y) < self.region.height / 2:
            return sureness
        panned = self.try_at(picture, panned_x, panned_y, seconds)
        return panned if panned > max(sureness, PAN_SURE) else self.try_at(picture, x, y, seconds)

    @kernel
    def follow(self, picture: Picture, seconds: float) -> None:
        sureness = self.try_expected(picture, seconds)
        evidence = log_odds_of(self.appearance.likeness(self.pose))
        sureness += EVIDENCE_SHARE * evidence
        self.weigh_trust(sureness, evidence, seconds)
        if self.gives_way():
            sureness = evidence = NO_EVIDENCE
        unseen = self.time - self.last_seen
        needed = SEEN_AGAIN + SEEN_AGAIN_GROWTH * unseen if self.stage == COASTING else SEEN
        self.confidence = chance(sureness - needed)
        doubtful = sureness < max(DOUBTFUL, needed) or self.may_have_slipped(evidence)
        if doubtful and self.prefers_rival(
            picture, evidence + INCUMBENT_MARGIN * (sureness >= needed), seconds
        ):
            return
        if sureness < needed and evidence > self.scout.bar(self.region, self.best, unseen) + RESUME_MARGIN:
            sureness = needed
            self.confidence = 0.5
        if sureness < needed:
            self.miss(sureness, seconds)
            return
        if doubtful:
            self.appearance.look(picture, self.sight)
        self.accept(seconds)
        if not doubtful and self.time >= self.next_patrol:
            self.scout.patrol(picture, self.region)
            self.next_patrol = self.time + (
                FIRST_PATROL_SECONDS if self.scout.patrols < len(SIDES) else PATROL_SECONDS
            )
            self.scene.stopwatch.lap(FIND)

    @kernel
    def weigh_trust(self, sureness: float, evidence: float, seconds: float) -> None:
        self.evidence += STANDING_RATE * usual_steps(seconds) * (evidence - self.evidence)
        slipping = evidence < SLIPPING and self.time >= self.probation_ends + SLIP_PAUSE_SECONDS
        if sureness < UNTRUSTED or slipping:
            self.probation_ends = self.time + PROBATION_SECONDS
        elif min(evidence, self.evidence) > RECOGNISED + BAR_PER_CLUTTER * self.scout.clutter:
            self.probation_ends = LONG_AGO

    @kernel
    def may_have_slipped(self, evidence: float) -> bool:
        return evidence < SLIPPED and self.time < self.probation_ends and self.scene.pan.frames % 2 == 0

    @kernel
    def gives_way(self) -> bool:
        """Whether another follower has the same object, with better right."""
        strongest = self.scene.strongest_claim(self.best, ONE_OBJECT)
        if not self.scout.is_taken(self.best):
            self.was_alone = True
        return self.was_alone and strongest > (NO_CLAIM if self.stage == COASTING else self.evidence)

    @kernel
    def prefers_rival(self, picture: Picture, evidence: float, seconds: float) -> bool:
        scout = self.scout
        rival = scout.look_around(picture, self.sight, self.best)
        self.scene.stopwatch.lap(FIND)
        bar = scout.bar(self.region, scout.found, self.time - self.last_seen)
        if self.stage != COASTING and self.confidence > SMOOTH_CONFIDENCE:
            bar -= SLIP_ALLOWANCE
        if rival <= max(evidence + RIVAL_MARGIN, bar):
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
        if sureness > HINT:
            self.move_to(self.best.x, self.best.y, seconds)
        else:
            self.coast(seconds)
        self.mark_missed(self.time)
        if self.stage == LOST:
            self.jump_to(self.region)
            self.best.copy(self.region)
            self.evidence, self.candidate_since = HINT, self.time
            self.scout.begin_again()

    @kernel
    def find(self, picture: Picture, tiles: int) -> None:
        scout, candidate, unseen = self.scout, self.best, self.time - self.last_seen
        evidence = self.follow_candidate(picture)
        rival = scout.sweep(picture, self.region, candidate, tiles)
        lead = min(evidence, self.evidence) - scout.bar(self.region, candidate, unseen)
        if rival > NO_EVIDENCE and rival - scout.bar(self.region, scout.found, unseen) > lead:
            if scout.found.overlap(candidate) < NEW_CANDIDATE:
                self.candidate_since = self.time
            candidate.copy(scout.found)
            self.evidence = rival
        surcharge = NEWCOMER_SURCHARGE * exp((self.candidate_since - self.time) / NEWCOMER_SECONDS)
        if self.evidence > scout.bar(self.region, candidate, unseen) - LOST_ALLOWANCE + surcharge:
            self.jump_to(candidate)
            self.reunite(picture, self.evidence)
        else:
            self.confidence = 0.0
            self.mark_missed(self.time)
        self.scene.stopwatch.lap(FIND)

    @kernel
    def follow_candidate(self, picture: Picture) -> float:
        candidate, last = self.best, self.region
        self.search(picture, candidate.x, candidate.y, candidate, 1.0)
        candidate.copy(self.sight)
        evidence = self.scout.weigh(picture, candidate, self.pose)
        zoom = clamp(candidate.width / last.width, 1 / MOST_ZOOM, MOST_ZOOM)
        candidate.width, candidate.height = last.width * zoom, last.height * zoom
        if self.scout.is_taken(candidate):
            evidence = self.evidence = HINT
        self.evidence += EVIDENCE_RATE * (evidence - self.evidence)
        return evidence

    @kernel
    def reunite(self, picture: Picture, evidence: float) -> None:
        """The target is at `region`, so whatever was learnt since the last doubt was something else."""
        self.mark_seen(self.time)
        self.evidence = evidence
        self.confidence = max(chance(evidence), 0.5)
        self.probation_ends = self.time + PROBATION_SECONDS
        self.scene.stake(self.claim, self.region, evidence)
        self.sight.copy(self.region)
        self.pose[:] = 0.0
        self.appearance.recant()
        self.appearance.look(picture, self.sight)
        self.appearance.learn(self.pose, REUNION_STEPS * USUAL_STEP, self.filter.random)
        self.filter.restart()

    def particle_centres(self) -> list[Point]:
        sight, appearance = self.sight, self.appearance
        step_x, step_y = sight.width / appearance.steps_x, sight.height / appearance.steps_y
        return [
            (sight.x + s[X] * step_x, sight.y + s[Y] * step_y) for s in self.filter.particles.states.tolist()
        ]
