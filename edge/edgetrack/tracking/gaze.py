"""A particle filter that searches the boxes around one place in a picture."""

import numpy as np

from edgetrack.appearance.base import (
    BOX_DIMENSIONS,
    SCALE,
    SHAPE_REACH,
    BoxAppearance,
    X,
    Y,
)
from edgetrack.kernels.exact import clamp
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import SEARCH, WINDOW, Stopwatch
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats, zeros
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.problem import Problem
from edgetrack.track import Point
from edgetrack.tracking.tuning import FollowerTuning

TEMPERATURE = 0.1  # of a fitness whose peak is about 1
MOST_SPREAD = 0.7  # of the reach, so that few particles land on a bound


class Gaze(Struct):
    appearance: BoxAppearance
    filter: ParticleFilter
    stopwatch: Stopwatch
    sight: Region  # where the filter last searched
    pose: Floats  # what it found there
    tuning: FollowerTuning

    def __init__(
        self, appearance: BoxAppearance, search: Search, particles: int, random: Random, stopwatch: Stopwatch
    ) -> None:
        self.tuning = FollowerTuning.shared()
        self.appearance = appearance
        problem = Problem(appearance, BOX_DIMENSIONS, TEMPERATURE)
        self.filter = ParticleFilter(problem, particles, search, random)
        self.stopwatch = stopwatch
        self.sight = Region()
        self.pose = zeros(BOX_DIMENSIONS, np.float64)

    @kernel
    def pose_problem(self, widening: float) -> None:
        problem, appearance = self.filter.problem, self.appearance
        steps = widening * (appearance.steps_x + appearance.steps_y) / 2
        for axis, reach in ((X, appearance.reach_x), (Y, appearance.reach_y)):
            problem.lower[axis], problem.upper[axis] = -reach, reach
            problem.spread[axis] = min(self.tuning.spread * steps, MOST_SPREAD * reach)
            problem.prior[axis] = self.tuning.prior / (steps * steps)
        for axis in range(SCALE, BOX_DIMENSIONS):
            problem.lower[axis], problem.upper[axis] = -SHAPE_REACH, SHAPE_REACH
            problem.spread[axis] = self.tuning.shape_spread
            problem.prior[axis] = self.tuning.shape_prior

    @entry
    def search(self, picture: Picture, x: float, y: float, size: Region, widening: float) -> None:
        """Set `pose` to the best box around (x, y)."""
        self.sight.place(clamp(x, 0.0, picture.width), clamp(y, 0.0, picture.height), size.width, size.height)
        self.appearance.look(picture, self.sight)
        self.stopwatch.lap(WINDOW)
        self.pose_problem(widening)
        self.filter.step()
        self.pose[:] = self.filter.problem.estimate
        self.appearance.refine(self.pose)
        self.stopwatch.lap(SEARCH)

    def particle_centres(self) -> list[Point]:
        sight, appearance = self.sight, self.appearance
        step_x, step_y = sight.width / appearance.steps_x, sight.height / appearance.steps_y
        return [
            (sight.x + s[X] * step_x, sight.y + s[Y] * step_y) for s in self.filter.particles.states.tolist()
        ]
