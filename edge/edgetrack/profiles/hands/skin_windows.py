"""The hand model of both papers: windows of a fixed size, each as good as the skin that it holds."""

import numpy as np

from edgetrack.appearance.skin.colours import SkinColours
from edgetrack.appearance.skin.skin_map import CERTAIN, SkinMap
from edgetrack.kernels.exact import clamp_int, log
from edgetrack.kernels.integral import box_sum, integrate
from edgetrack.kernels.model import Model
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import IntRows, Ints, zeros

COLUMNS, ROWS = 320, 240  # the papers' picture; others are resampled to it


class SkinPicture(Scratch):
    patch: SkinMap
    integral: IntRows

    def __init__(self) -> None:
        self.patch = SkinMap(COLUMNS, ROWS)
        self.integral = zeros((ROWS + 1, COLUMNS + 1), np.int32)

    @entry
    def read(self, picture: Picture) -> None:
        width, height = picture.width, picture.height
        self.patch.read(picture, width / 2, height / 2, width / COLUMNS, height / ROWS)

    @entry
    def classify(self, colours: SkinColours) -> None:
        colours.classify(self.patch)
        integrate(self.patch.skin, COLUMNS, ROWS, self.integral)

    @kernel
    def count(self, x: float, y: float, window: Region) -> float:
        """The skin cells in a window of this size around (x, y)."""
        left, top = int(x - window.width / 2), int(y - window.height / 2)
        right = clamp_int(left + int(window.width), 0, COLUMNS)
        bottom = clamp_int(top + int(window.height), 0, ROWS)
        return (
            box_sum(self.integral, clamp_int(left, 0, COLUMNS), clamp_int(top, 0, ROWS), right, bottom)
            / CERTAIN
        )


class SkinWindows(Model):
    """A state is the column and row of each window in turn. Regions are in cells."""

    skin: SkinPicture
    windows: list[Region]
    taken: list[Region]  # by other filters; a window loses the share of it that lies in them
    trial: Region

    def __init__(self, skin: SkinPicture, windows: list[Region], taken: list[Region]) -> None:
        self.skin = skin
        self.windows = windows
        self.taken = taken
        self.trial = Region()

    @kernel
    def own_skin(self, window: Region, x: float, y: float) -> float:
        count = self.skin.count(x, y, window)
        self.trial.place(x, y, window.width, window.height)
        for other in self.taken:
            count *= 1.0 - self.trial.shared_area(other) / (window.width * window.height)
        return count

    @entry
    def fitness(self, state: Ints) -> float:
        """A logarithm, so that at a temperature of 1 a particle weighs as much as its skin."""
        count = 1.0
        for part in range(len(self.windows)):
            count += self.own_skin(self.windows[part], state[2 * part], state[2 * part + 1])
        return log(count)
