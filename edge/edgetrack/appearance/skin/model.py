"""The appearance `skin`: a box full of skin, in a ring without it. Skin that never moves counts for less."""

from typing import TYPE_CHECKING, Self

import numpy as np

from edgetrack.appearance.base import ASPECT, SCALE, BoxAppearance, X, Y, stretch
from edgetrack.appearance.skin.backdrop import CELLS, Backdrop, Changes
from edgetrack.appearance.skin.colours import SkinColours
from edgetrack.appearance.skin.skin_map import CERTAIN, centre_surround
from edgetrack.appearance.skin.tuning import SkinTuning
from edgetrack.kernels.exact import clamp, span
from edgetrack.kernels.integral import integrate
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, IntRows, Ints, zeros

if TYPE_CHECKING:
    from edgetrack.settings.tracker import TrackerSettings

SIDE = 64  # cells across and down
STEPS_A_CELL = 2


class Skin(BoxAppearance):
    colours: SkinColours
    backdrop: Backdrop
    sight: Region  # in cells
    box: Region
    integral: IntRows
    tuning: SkinTuning

    def __init__(self, colours: SkinColours, changes: Changes) -> None:
        self.tuning = SkinTuning.shared()
        self.colours = colours
        self.backdrop = Backdrop(changes, 0.5)
        self.sight = Region()
        self.box = Region()
        self.integral = zeros((SIDE + 1, SIDE + 1), np.int32)

    @classmethod
    def for_targets(cls, count: int, settings: "TrackerSettings") -> list[Self]:
        changes = Changes(SIDE, SIDE)
        return [cls(SkinColours(settings.skin), changes) for _ in range(count)]

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        self.steps_x = self.steps_y = CELLS * STEPS_A_CELL
        self.reach_x = self.reach_y = CELLS * STEPS_A_CELL
        self.backdrop.start(picture, region)
        self.backdrop.to_cells(region, self.sight)
        self.colours.start(self.backdrop.changes.patch, self.sight)

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        changes, patch, sight = self.backdrop.changes, self.backdrop.changes.patch, self.sight
        self.backdrop.look(picture, region)
        self.backdrop.to_cells(region, sight)
        self.backdrop.compare(self.colours.luma())
        self.colours.classify(patch)
        left, right = span(sight.x, sight.width, SIDE)
        top, bottom = span(sight.y, sight.height, SIDE)
        for novelty in changes.novelty[top:bottom]:
            novelty[left:right] = CERTAIN  # the target itself may keep still
        for row in range(SIDE):
            skin, novelty = patch.skin[row], changes.novelty[row]
            for column in range(SIDE):
                skin[column] = skin[column] * (max(novelty[column], self.tuning.still_weight) + 1) >> 8
        integrate(patch.skin, SIDE, SIDE, self.integral)

    @kernel
    def contrast(self, x: float, y: float, scale: float, aspect: float) -> float:
        """Leaves the box that it scored in `box`."""
        sight, box = self.sight, self.box
        wider, taller = stretch(scale, aspect)
        across, down = x * sight.width / self.steps_x, y * sight.height / self.steps_y
        box.place(sight.x + across, sight.y + down, sight.width * wider, sight.height * taller)
        return centre_surround(self.integral, box.x, box.y, box.width, box.height)

    @entry
    def fitness(self, state: Ints) -> float:
        return self.tuning.contrast_gain * self.contrast(state[X], state[Y], state[SCALE], state[ASPECT])

    @entry
    def likeness(self, pose: Floats) -> float:
        contrast = max(0.0, self.contrast(pose[X], pose[Y], pose[SCALE], pose[ASPECT]))
        return clamp(
            contrast
            * contrast
            / (contrast * contrast + self.tuning.even_contrast * self.tuning.even_contrast),
            0.01,
            0.99,
        )

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        changes, box = self.backdrop.changes, self.box
        self.contrast(pose[X], pose[Y], pose[SCALE], pose[ASPECT])
        changes.hold(box.x, box.y, box.width, box.height)
        self.backdrop.absorb(seconds)
        self.colours.adapt(changes.patch, box, seconds)
