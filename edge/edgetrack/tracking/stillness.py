"""Tells from a few pixels that a box shows just what it did, so that it needs no look."""

import numpy as np

from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.kernels.window import LANES, PIXEL_LANES, Window, unpack
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import ShortRows, zeros
from edgetrack.native.vectors import Vector, load, splat, store, total

SIDE = PIXEL_LANES  # samples
SPAN = 1.2  # box sides, so that the outline is among them
NOISE = 1.5  # levels; the mean difference that is left after blending four pixels and three colours


class Stillness(Struct):
    window: Window
    before: ShortRows  # sums of blue, green and red

    def __init__(self) -> None:
        self.window = Window(SIDE, SIDE)
        self.before = zeros((SIDE, SIDE), np.int16)

    @entry
    def remember(self, picture: Picture, box: Region) -> None:
        self.sample(picture, box)
        for row in range(SIDE):
            store(self.before[row], 0, self.brightness(row))

    @entry
    def holds(self, picture: Picture, box: Region) -> bool:
        self.sample(picture, box)
        differences = splat(0, np.int16, SIDE)
        for row in range(SIDE):
            differences += abs(self.brightness(row) - load(self.before[row], 0, SIDE))
        return total(differences) < NOISE * 3 * SIDE * SIDE

    @kernel
    def sample(self, picture: Picture, box: Region) -> None:
        step_x, step_y = SPAN * box.width / SIDE, SPAN * box.height / SIDE
        self.window.sample(picture, box.x, box.y, step_x, step_y, SIDE, SIDE)

    @kernel
    def brightness(self, row: int) -> Vector:
        blue, green, red = unpack(load(self.window.pixels[row], 0, LANES))
        return blue + green + red
