"""Tells shadow from person: by how well a change of light explains a cell, and by where its colour usually lies."""

import numpy as np

from edgetrack.kernels.exact import share
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats, Longs, zeros
from edgetrack.profiles.body.bit_rows import COLUMNS, ROWS, blank_rows, widen
from edgetrack.profiles.body.cutout import COLOURS, Cutout
from edgetrack.profiles.body.tuning import BodyTuning

DARK = 16  # levels added to a brightness, so that noise in the dark is no contrast
LIGHTER = 1.5  # a change for the brighter counts so much more, since it is no shadow
MARGIN = 2  # cells around the figure, which teach nothing
MEMORY_SECONDS = 1.0
FEW_CELLS = 4.0  # of a colour, which say little about it

Colour = tuple[int, int, int]


class Shade(Struct):
    inside: Floats  # a fading count of each colour's foreground cells in the figure
    outside: Floats
    near: Longs  # the figure and its margin
    tuning: BodyTuning

    def __init__(self) -> None:
        self.tuning = BodyTuning.shared()
        self.inside = zeros(COLOURS, np.float64)
        self.outside = zeros(COLOURS, np.float64)
        self.near = blank_rows()

    @kernel
    def strength(self, seen: Colour, empty: Colour) -> float:
        """How unlike a slight change of light this is, 0..1. Shade may deepen a wall's colour."""
        top = max(empty)
        lead = seen[0] if empty[0] == top else seen[1] if empty[1] == top else seen[2]
        light = (lead + DARK) / (top + DARK)
        deepening = self.tuning.deepening * max(1.0 - light, 0.0)
        tint = 0.0
        for channel in range(3):
            even = light * (empty[channel] + DARK) - DARK
            deep = even - deepening * (top - empty[channel])
            tint = max(tint, max(seen[channel] - even, deep - seen[channel]))
        return min(
            max(1.0 - light, LIGHTER * (light - 1.0)) + self.tuning.tint_gain * tint / (lead + DARK), 1.0
        )

    @kernel
    def belonging(self, colour: int) -> float:
        """From -1 for a colour that lies only beside the figure, to 1 for one that lies only in it."""
        inside, outside = self.inside[colour], self.outside[colour]
        return float((inside - outside) / (inside + outside + FEW_CELLS))

    @kernel
    def fade(self, kept: float) -> None:
        for colour in range(COLOURS):
            self.inside[colour] *= kept
            self.outside[colour] *= kept

    @entry
    def learn(self, cutout: Cutout, figure: Longs, seconds: float) -> None:
        self.fade(1.0 - share(seconds, MEMORY_SECONDS))
        widen(figure, MARGIN, self.near)
        for row in range(ROWS):
            telling = cutout.changed[row] & (figure[row] | ~self.near[row])
            for column in range(COLUMNS if telling else 0):
                if telling >> column & 1:
                    counts = self.inside if figure[row] >> column & 1 else self.outside
                    counts[cutout.colours[row, column]] += 1.0
