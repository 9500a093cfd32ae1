"""A particle filter that searches the boxes around one place in a picture."""

import numpy as np

from edgetrack.appearance.base import BOX_DIMENSIONS, SCALE, BoxAppearance, X, Y
from edgetrack.kernels.exact import clamp
from edgetrack.kernels.model import Model
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import SEARCH, WINDOW, Stopwatch
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, Ints, zeros
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.problem import WORST, Problem
from edgetrack.track import Point
from edgetrack.tracking.tuning import FollowerTuning

TEMPERATURE = 0.1  # of a fitness whose peak is about 1
MOST_SPREAD = 0.7  # of the reach, so that few particles land on a bound
SCANS = 3  # runs of the search over one wide look, each from new places
EVERYWHERE = 100.0  # a widening that leaves no prior
SHAPE_SPREAD = 0.4  # steps of scale or aspect, for the appearances whose shape is searched
SHAPE_PRIOR = 0.007  # fitness lost for each squared step of those


class Gaze(Model):
    appearance: BoxAppearance
    filter: ParticleFilter
    stopwatch: Stopwatch
    sight: Region  # where the filter last searched
    pose: Floats  # what it found there
    barred: Region  # centres that a scan passes over, in lattice steps
    tuning: FollowerTuning

    def __init__(
        self, appearance: BoxAppearance, search: Search, particles: int, random: Random, stopwatch: Stopwatch
    ) -> None:
        self.tuning = FollowerTuning.shared()
        self.appearance = appearance
        problem = Problem(self, BOX_DIMENSIONS, TEMPERATURE)
        self.filter = ParticleFilter(problem, particles, search, random)
        self.stopwatch = stopwatch
        self.sight = Region()
        self.barred = Region()
        self.pose = zeros(BOX_DIMENSIONS, np.float64)

    @entry
    def fitness(self, state: Ints) -> float:
        barred = self.barred
        if abs(state[X] - barred.x) < barred.width / 2 and abs(state[Y] - barred.y) < barred.height / 2:
            return -1.0
        return self.appearance.fitness(state)

    @entry
    def pose_problem(self, is_wide: bool, widening: float) -> None:
        problem, appearance = self.filter.problem, self.appearance
        steps = widening * (appearance.steps_x + appearance.steps_y) / 2
        for axis in range(BOX_DIMENSIONS):
            reach = appearance.reach(axis, is_wide)
            problem.lower[axis], problem.upper[axis] = -reach, reach
            if axis < SCALE:
                problem.spread[axis] = min(self.tuning.spread * steps, MOST_SPREAD * reach)
                problem.prior[axis] = self.tuning.prior / (steps * steps)
            else:
                problem.spread[axis], problem.prior[axis] = SHAPE_SPREAD, SHAPE_PRIOR
        problem.dimensions = BOX_DIMENSIONS if problem.upper[SCALE] else SCALE

    @kernel
    def aim(self, picture: Picture, x: float, y: float, shape: Region) -> None:
        self.sight.copy(shape)
        self.sight.x, self.sight.y = clamp(x, 0.0, picture.width), clamp(y, 0.0, picture.height)

    @entry
    def search(self, picture: Picture, x: float, y: float, shape: Region, widening: float) -> None:
        """Set `pose` to the best box around (x, y)."""
        self.aim(picture, x, y, shape)
        self.appearance.look(picture, self.sight)
        self.stopwatch.lap(WINDOW)
        self.pose_problem(False, widening)
        self.filter.step()
        self.pose[:] = self.filter.problem.estimate
        self.stopwatch.lap(SEARCH)

    @entry
    def scan(self, picture: Picture, tile: Region, in_hand: Region) -> float:
        """Move a box to the best place in the tile around it, apart from the box in hand. Return its fitness."""
        appearance, problem, sight = self.appearance, self.filter.problem, self.sight
        self.aim(picture, tile.x, tile.y, tile)
        appearance.look_wide(picture, sight)
        across, down = appearance.steps_x / sight.width, appearance.steps_y / sight.height
        x, y = (in_hand.x - sight.x) * across, (in_hand.y - sight.y) * down
        self.barred.place(x, y, in_hand.width * across, in_hand.height * down)
        self.pose_problem(True, EVERYWHERE)
        best = WORST
        self.pose[:] = 0.0
        for _ in range(SCANS):
            self.filter.restart()
            self.filter.step()
            if problem.best_fitness > best:
                best = problem.best_fitness
                self.pose[X], self.pose[Y] = problem.estimate[X], problem.estimate[Y]
        self.filter.restart()
        self.barred.width = 0.0
        appearance.locate(picture, sight, self.pose, tile)
        return best

    def particle_centres(self) -> list[Point]:
        sight, appearance = self.sight, self.appearance
        step_x, step_y = sight.width / appearance.steps_x, sight.height / appearance.steps_y
        return [
            (sight.x + s[X] * step_x, sight.y + s[Y] * step_y) for s in self.filter.particles.states.tolist()
        ]
