# mypy: ignore-errors
"""Follows one box with a particle filter and an appearance model."""

import math

import numpy as np

from edgetrack.appearance.base import ASPECT, BOX_DIMENSIONS, SCALE, SHAPE_REACH, BoxAppearance, X, Y, stretch
from edgetrack.kernels.exact import clamp
from edgetrack.kernels.knobs import KNOBS, Knobs
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import LEARN, SEARCH, WINDOW, Stopwatch
from edgetrack.limits import MIN_BOX_SIDE
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, zeros
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.motion import diffusion
from edgetrack.search.problem import Problem
from edgetrack.tracking.target import ACROSS, DOWN, Lifetimes, Target
from edgetrack.tracking.track import Point

TEMPERATURE = 0.1


class Follower(Target):
    k: Knobs
    appearance: BoxAppearance
    filter: ParticleFilter
    stopwatch: Stopwatch
    sight: Region  # where the appearance last looked
    pose: Floats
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
        self.pose = zeros(BOX_DIMENSIONS, np.float64)

    @entry
    def begin(self, picture: Picture, region: Region, time: float, kept: bool) -> None:
        """Take up a new target. One that is not `kept` is tentative at first, and ends when long lost."""
        self.appear(region, time, kept)
        self.time = time
        self.sight.copy(region)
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

    @entry
    def update(self, picture: Picture, time: float, looks: int) -> None:
        """Follow the target into this frame. If it is lost, spend up to `looks` windows on finding it."""
        seconds = time - self.time
        self.time = time
        k, sight, pose, appearance = self.k, self.sight, self.pose, self.appearance
        self.stopwatch.start()
        sight.copy(self.region)
        sight.x = clamp(self.motion.expected(ACROSS, seconds), 0.0, picture.width)
        sight.y = clamp(self.motion.expected(DOWN, seconds), 0.0, picture.height)
        appearance.look(picture, sight)
        self.stopwatch.lap(WINDOW)
        self.pose_problem(diffusion(seconds))
        self.filter.step()
        self.stopwatch.lap(SEARCH)
        pose[:] = self.filter.problem.estimate
        frames = clamp(seconds * 30, 0.0, 3.0)
        pose[SCALE] *= k.scale_gain * math.sqrt(frames)
        pose[ASPECT] *= k.aspect_gain * math.sqrt(frames)
        self.confidence = appearance.likeness(pose)
        wider, taller = stretch(pose[SCALE], pose[ASPECT])
        self.region.width = clamp(sight.width * wider, MIN_BOX_SIDE, 2.0 * picture.width)
        self.region.height = clamp(sight.height * taller, MIN_BOX_SIDE, 2.0 * picture.height)
        x = sight.x + pose[X] * sight.width / appearance.steps_x
        y = sight.y + pose[Y] * sight.height / appearance.steps_y
        self.move_to(x, y, seconds)
        self.mark_seen(time)
        appearance.learn(pose, seconds, self.filter.random)
        self.stopwatch.lap(LEARN)

    def particle_centres(self) -> list[Point]:
        sight, appearance = self.sight, self.appearance
        step_x, step_y = sight.width / appearance.steps_x, sight.height / appearance.steps_y
        return [
            (sight.x + s[X] * step_x, sight.y + s[Y] * step_y) for s in self.filter.particles.states.tolist()
        ]
