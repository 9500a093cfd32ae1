"""How a target's size, aspect and turn have changed, from boxes one step either way on each of those axes.

Learned weights say which of those boxes fits best. But the box labels what they learn next, so only a share of that
is taken up. The difference between the two boxes also explains how the target has changed since the last frame, which
follows a turn at once. Growth must first strain the box for some frames, since a target that deforms seems to grow and
shrink. It is then expected to go on, and what the next frame shows corrects that.
"""

import math

import numpy as np

from edgetrack.appearance.base import ASPECT, ASPECT_STEP, SCALE, X, Y
from edgetrack.appearance.learned.channels import Channels
from edgetrack.appearance.learned.descriptors import LONGEST, NOISE_ENERGY, dot, subtract
from edgetrack.appearance.learned.grid import Grid, Place, reshaped
from edgetrack.appearance.learned.ranker import Ranker, score
from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.exact import clamp, log
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import Floats, Shorts, zeros

TURN_STEP = 0.08  # radians
MOST_FLOW = 2.0  # steps a frame; a difference explains no more
LEAST_ZOOM, MOST_ZOOM = 0.001, 1.0
TURN_MARGIN = 0.07  # by which the target should outscore itself, for each step that it is turned


class Shape(Struct):
    grid: Grid
    channels: Channels
    ranker: Ranker
    first_aspect: float
    zoom: float  # steps by which it is expected to grow in a usual frame
    strain: float  # steps by which it has lately seemed to grow, and the box has not
    reach: float  # steps to the boxes of the last lesson: far and near in turn
    moved: Shorts  # the last descriptor less the present one
    slope: Shorts  # one step on less one step back
    other: Shorts
    tuning: LearnedTuning

    def __init__(self, grid: Grid, channels: Channels) -> None:
        self.tuning = LearnedTuning.shared()
        self.grid, self.channels, self.ranker = grid, channels, Ranker()
        self.moved, self.slope, self.other = (zeros(LONGEST, np.int16) for _ in range(3))

    @kernel
    def rest(self) -> None:
        self.zoom = self.strain = 0.0

    @kernel
    def settle(self, pose: Floats, last: Shorts, steps: float) -> float:
        """Set a pose's scale and aspect, and return its turn, so many usual steps after the descriptor `last`."""
        tuning, block, root = self.tuning, self.grid.block, math.sqrt(steps)
        expected, present = self.zoom * steps, self.other[: len(last)]
        here = reshaped(Place(pose[X], pose[Y], 1.0, 1.0, 0.0), expected, 0.0, 0.0)
        middle = self.fitness(here, present)
        subtract(last, present, self.moved)
        scale = self.peak(here, middle, 1.0, 0.0, 0.0)
        if steps == 0.0:
            pose[SCALE], pose[ASPECT] = scale, 0.0
            return 0.0
        strain = self.strain * (1.0 - tuning.strain_fading * steps) + self.explain(0.0)
        self.strain = clamp(strain, -tuning.most_strain, tuning.most_strain)
        pose[SCALE] = expected + root * tuning.scale_gain * scale + strain - self.strain
        zoom = self.zoom * (1.0 - tuning.zoom_fading * steps) + tuning.zoom_gain * (
            strain - self.strain
        ) / max(steps, 1.0)
        self.zoom = clamp(zoom, -MOST_ZOOM, MOST_ZOOM) if abs(zoom) > LEAST_ZOOM else 0.0
        stretched = log(block.width / block.height / self.first_aspect) / (2 * ASPECT_STEP)
        pose[ASPECT] = root * tuning.aspect_gain * self.peak(here, middle, 0.0, 1.0, 0.0)
        pose[ASPECT] -= steps * tuning.aspect_return * stretched
        turn = root * tuning.turn_gain * self.peak(here, middle, 0.0, 0.0, TURN_STEP)
        turn = TURN_STEP * (turn + tuning.turn_flow * self.explain(tuning.turn_doubt))
        return turn - clamp(block.turn + turn, -tuning.turn_return * steps, tuning.turn_return * steps)

    @kernel
    def fitness(self, place: Place, descriptor: Shorts) -> float:
        self.grid.describe(self.channels, place, descriptor)
        surround = self.grid.surround(self.channels, place)
        return score(self.ranker.weights, descriptor) + self.tuning.surround_in_shape * surround

    @kernel
    def peak(self, here: Place, middle: float, scale: float, aspect: float, turn: float) -> float:
        """The top of a parabola through this step either way, in such steps. It leaves `slope` for `explain`."""
        back, on = self.other[: self.grid.length], self.slope[: self.grid.length]
        drop_back = middle - self.fitness(reshaped(here, -scale, -aspect, -turn), back)
        drop_on = middle - self.fitness(reshaped(here, scale, aspect, turn), on)
        subtract(on, back, on)
        return clamp(
            (drop_back - drop_on) / max(2 * (drop_back + drop_on) + self.tuning.stiffness, 1e-6), -1.0, 1.0
        )

    @kernel
    def explain(self, doubt: float) -> float:
        """The steps along `slope` that best make up `moved`; with doubt, fewer the larger it is."""
        slope, whole = self.slope[: self.grid.length], self.moved[: self.grid.length]
        energy = dot(slope, slope) + doubt * dot(whole, whole) + NOISE_ENERGY
        return clamp(2 * dot(slope, whole) / energy, -MOST_FLOW, MOST_FLOW)

    @kernel
    def learn(self, here: Place, target: Shorts, rate: float) -> None:
        """The target should outscore itself stretched, squeezed and turned."""
        grid = self.grid
        self.reach = self.tuning.stretch / 2 if self.reach == self.tuning.stretch else self.tuning.stretch
        for steps in (-self.reach, self.reach):
            for other in (
                reshaped(here, steps, 0.0, 0.0),
                reshaped(here, 0.0, steps, 0.0),
                reshaped(here, 0.0, 0.0, steps * TURN_STEP),
            ):
                grid.describe(self.channels, other, self.other)
                margin = max(
                    1.0 - grid.overlap(here, other), abs(other.turn - here.turn) / TURN_STEP * TURN_MARGIN
                )
                self.ranker.prefer(target, self.other, margin, rate, grid.trust)
