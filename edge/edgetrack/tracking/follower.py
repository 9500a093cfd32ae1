# ruff: noqa
# fmt: off
# mypy: ignore-errors
"""Follows one box with a particle filter and an appearance model."""

import math

import numpy as np

from edgetrack.appearance.base import ASPECT, BOX_DIMENSIONS, SCALE, SHAPE_REACH, BoxAppearance, X, Y, stretch
from edgetrack.kernels.exact import clamp, exp, length, log
from edgetrack.kernels.knobs import KNOBS, Knobs
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND, LEARN, SEARCH, WINDOW, Stopwatch
from edgetrack.limits import MIN_BOX_SIDE
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, Ints, zeros
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.motion import diffusion
from edgetrack.search.problem import Problem
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, LOST, TRACKING, Lifetimes, Target
from edgetrack.tracking.track import Point

TEMPERATURE = 0.1


@kernel
def odds(p: float) -> float:
    return log(p / (1 - p + 1e-9))


class Follower(Target):
    k: Knobs
    appearance: BoxAppearance
    filter: ParticleFilter
    stopwatch: Stopwatch
    sight: Region  # where the appearance last looked
    pose: Floats
    probe: Region
    candidate: Region
    pose2: Floats
    evidence: float
    held: float
    clutter: float
    near: int
    patrols: int
    patrol_time: float
    other: Region
    state: Ints
    tile: int
    sweep: int
    missed: int
    first_aspect: float
    time: float  # of the last frame

    def __init__(
        self,
        lifetimes: Lifetimes,
        appearance: BoxAppearance,
        search: Search,
        particles: int,
        random: Random,
        stopwatch: Stopwatch,
    ) -> None:
        super().__init__(lifetimes)
        self.k = KNOBS
        self.appearance = appearance
        self.filter = ParticleFilter(
            Problem(appearance, BOX_DIMENSIONS, TEMPERATURE), particles, search, random
        )
        self.stopwatch = stopwatch
        self.sight = Region()
        self.probe = Region()
        self.candidate = Region()
        self.pose2 = zeros(4, np.float64)
        self.other = Region()
        self.state = zeros(4, np.int32)
        self.pose = zeros(BOX_DIMENSIONS, np.float64)

    @entry
    def begin(self, picture: Picture, region: Region, time: float, kept: bool) -> None:
        """Take up a new target. One that is not `kept` is tentative at first, and ends when long lost."""
        self.appear(region, time, kept)
        self.time = time
        self.sight.copy(region)
        self.clutter = -2.0
        self.patrol_time = time
        self.first_aspect = region.width / region.height
        self.motion.response = self.k.response
        self.appearance.start(picture, region, self.filter.random)
        self.pose_problem(1.0)
        self.filter.restart()

    @kernel
    def pose_problem(self, widening: float) -> None:
        problem, appearance, k = self.filter.problem, self.appearance, self.k
        steps = (appearance.steps_x + appearance.steps_y) / 2
        for axis, reach in ((X, appearance.reach_x), (Y, appearance.reach_y)):
            problem.lower[axis], problem.upper[axis] = -reach, reach
            problem.spread[axis] = min(k.spread * steps * widening, reach * 0.7)
            problem.prior[axis] = k.prior / (steps * widening) ** 2
        for axis, prior in ((SCALE, k.shape_prior), (ASPECT, k.aspect_prior)):
            problem.lower[axis], problem.upper[axis] = -SHAPE_REACH, SHAPE_REACH
            problem.spread[axis] = k.shape_spread
            problem.prior[axis] = prior

    @kernel
    def search(self, picture: Picture, widening: float) -> None:
        self.appearance.look(picture, self.sight)
        self.stopwatch.lap(WINDOW)
        self.pose_problem(widening)
        self.filter.step()
        self.pose[:] = self.filter.problem.estimate
        self.appearance.refine(self.pose)
        self.stopwatch.lap(SEARCH)

    @kernel
    def apply(self, picture: Picture, sight: Region, pose: Floats, out: Region) -> None:
        wider, taller = stretch(pose[SCALE], pose[ASPECT])
        out.place(sight.x + pose[X] * sight.width / self.appearance.steps_x, sight.y + pose[Y] * sight.height / self.appearance.steps_y,
            clamp(sight.width * wider, MIN_BOX_SIDE, 2.0 * picture.width), clamp(sight.height * taller, MIN_BOX_SIDE, 2.0 * picture.height))

    @kernel
    def inspect(self, picture: Picture, region: Region) -> float:
        self.appearance.look(picture, region)
        self.pose2[:] = 0.0
        self.appearance.refine(self.pose2)
        self.pose2[SCALE] *= self.k.lgain
        self.pose2[ASPECT] = 0.0
        self.apply(picture, region, self.pose2, region)
        return odds(self.appearance.likeness(self.pose2))

    @kernel
    def next_tile(self, picture: Picture, near: bool) -> None:
        probe, region = self.probe, self.region
        sweep = self.near // 9 if near else self.sweep
        factor = 1.0 if sweep % 3 == 0 else self.k.zoom if sweep % 3 == 1 else 1 / self.k.zoom
        probe.width, probe.height = region.width * factor, region.height * factor
        wide, tall = probe.width * self.appearance.survey_span(X), probe.height * self.appearance.survey_span(Y)
        columns, rows = int(picture.width / wide) + 1, int(picture.height / tall) + 1
        if near and columns * rows > 16:
            probe.x = clamp(region.x + ((self.near + 1) % 3 - 1) * wide, wide / 2, picture.width - wide / 2)
            probe.y = clamp(region.y + ((self.near // 3 + 1) % 3 - 1) * tall, tall / 2, picture.height - tall / 2)
            self.near += 1
            return
        probe.x = (self.tile % columns + 0.5) * picture.width / columns
        probe.y = (self.tile // columns % rows + 0.5) * picture.height / rows
        self.tile += 1
        if self.tile >= columns * rows:
            self.tile = 0
            self.sweep += 1

    @kernel
    def bar(self, region: Region, time: float) -> float:
        k = self.k
        far = length(region.x - self.region.x, region.y - self.region.y) / self.region.size()
        far /= 1.0 + k.roam * (time - self.last_seen)
        return k.found + k.alpha * (self.clutter + 1) + k.wide_prior * far / (1 + far / k.farcap)

    @entry
    def update(self, picture: Picture, time: float, looks: int) -> None:
        """Follow the target into this frame. If it is lost, spend up to `looks` windows on finding it."""
        seconds = time - self.time
        self.time = time
        self.stopwatch.start()
        if self.stage != LOST:
            self.follow(picture, time, seconds)
        elif looks > 0:
            self.find(picture, time, seconds)
        else:
            self.mark_missed(time)

    @kernel
    def find(self, picture: Picture, time: float, seconds: float) -> None:
        k, appearance, candidate, other = self.k, self.appearance, self.candidate, self.other
        self.sight.copy(candidate)
        self.search(picture, 1.0)
        self.pose[SCALE] *= k.lgain
        self.pose[ASPECT] = 0.0
        self.apply(picture, self.sight, self.pose, candidate)
        ratio = clamp(candidate.width / self.region.width, 0.45, 2.2)
        candidate.place(clamp(candidate.x, 0.0, picture.width), clamp(candidate.y, 0.0, picture.height), self.region.width * ratio, self.region.height * ratio)
        now = odds(appearance.likeness(self.pose))
        self.evidence += k.erate * (now - self.evidence)
        self.held += seconds
        best = -1e30
        for turn in range(int(k.tiles)):
            self.next_tile(picture, turn == 0)
            fitness = appearance.survey(picture, self.probe, self.state)
            if fitness > best and self.probe.overlap(candidate) < 0.5:
                best = fitness
                other.copy(self.probe)
        if best > -1e30:
            rival = self.inspect(picture, other)
            if rival - self.bar(other, time) > min(now, self.evidence) - self.bar(candidate, time):
                if other.overlap(candidate) < 0.2:
                    self.held = 0.0
                candidate.copy(other)
                self.evidence = rival
        self.stopwatch.lap(FIND)
        self.confidence = 0.0
        if self.evidence > self.bar(candidate, time) + k.lost_bar + k.patience * exp(-self.held / k.wait):
            self.region.copy(candidate)
            self.motion.place(ACROSS, candidate.x)
            self.motion.place(DOWN, candidate.y)
            self.mark_seen(time)
            self.adopt(picture)
        else:
            self.mark_missed(time)

    @kernel
    def adopt(self, picture: Picture) -> None:
        self.appearance.look(picture, self.region)
        self.pose[:] = 0.0
        self.confidence = self.appearance.likeness(self.pose)
        self.appearance.learn(self.pose, self.k.adopt / 30, self.filter.random)
        self.filter.restart()

    @kernel
    def follow(self, picture: Picture, time: float, seconds: float) -> None:
        k, sight, pose, appearance, here, other = self.k, self.sight, self.pose, self.appearance, self.candidate, self.other
        sight.copy(self.region)
        sight.x = clamp(self.motion.expected(ACROSS, seconds * k.vel), 0.0, picture.width)
        sight.y = clamp(self.motion.expected(DOWN, seconds * k.vel), 0.0, picture.height)
        self.search(picture, diffusion(seconds))
        frames = clamp(seconds * 30, 0.0, 3.0)
        pose[SCALE] *= k.scale_gain * math.sqrt(frames)
        pose[ASPECT] *= k.aspect_gain * math.sqrt(frames)
        pose[ASPECT] -= k.apull * frames * log(sight.width / sight.height / self.first_aspect) / 0.12
        self.apply(picture, sight, pose, here)
        self.confidence = appearance.continuity(pose)
        sure = odds(self.confidence) + k.slack * (frames - 1)
        sure -= k.jump * length(here.x - sight.x, here.y - sight.y) / sight.size() / diffusion(seconds)
        needed = k.low if self.stage <= TRACKING else k.e + k.e2 * (time - self.last_seen)
        if sure < max(k.doubt, needed):
            own = odds(appearance.likeness(pose))
            other.copy(sight)
            appearance.survey(picture, other, self.state)
            if other.overlap(here) < 0.4:
                rival = self.inspect(picture, other)
                self.stopwatch.lap(FIND)
                if rival > max(own + k.gainm, self.bar(other, time)):
                    self.region.copy(other)
                    self.move_to(other.x, other.y, seconds)
                    if self.stage == COASTING:
                        self.motion.place(ACROSS, other.x)
                        self.motion.place(DOWN, other.y)
                    self.mark_seen(time)
                    self.adopt(picture)
                    return
            if sure >= needed:
                appearance.look(picture, sight)
                appearance.continuity(pose)
        if sure < needed:
            if sure > k.drift:
                self.move_to(here.x, here.y, seconds)
            else:
                self.coast(seconds)
            self.mark_missed(time)
            self.candidate.copy(self.region)
            self.evidence = -3.0
            self.held = 0.0
            self.sweep = self.near = 0
            return
        self.region.copy(here)
        self.move_to(here.x, here.y, seconds)
        self.mark_seen(time)
        if sure > k.learn:
            appearance.learn(pose, seconds, self.filter.random)
        self.stopwatch.lap(LEARN)
        if time >= self.patrol_time and sure > k.doubt:
            self.patrol_time = time + k.patrol
            self.patrol(picture)
            self.stopwatch.lap(FIND)

    @kernel
    def patrol(self, picture: Picture) -> None:
        region, probe = self.region, self.probe
        probe.copy(region)
        side = self.patrols % 4
        self.patrols += 1
        wide, tall = region.width * (self.appearance.survey_span(X) / 2 + 0.8), region.height * (self.appearance.survey_span(Y) / 2 + 0.8)
        if side < 2:
            probe.x += wide * (2 * side - 1)
        else:
            probe.y += tall * (2 * side - 5)
        if self.appearance.survey(picture, probe, self.state) > -1e29:
            evidence = self.inspect(picture, probe)
            if probe.overlap(region) < 0.1:
                self.clutter = max(self.clutter - self.k.fade, evidence)
                self.appearance.shun(self.pose2)

    def particle_centres(self) -> list[Point]:
        sight, appearance = self.sight, self.appearance
        step_x, step_y = sight.width / appearance.steps_x, sight.height / appearance.steps_y
        return [
            (sight.x + s[X] * step_x, sight.y + s[Y] * step_y) for s in self.filter.particles.states.tolist()
        ]
