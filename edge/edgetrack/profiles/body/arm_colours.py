"""Which colours are the forearms' and not the clothes': the one cue to an arm in front of the trunk.

It learns from forearms that stand clear of the rest of the body. So it needs no rule for skin, and serves for gloves,
sleeves and grey pictures too.
"""

import numpy as np

from edgetrack.kernels.exact import share
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import Floats, Longs, zeros
from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.bit_rows import COLUMNS, ROWS, blank_rows, clear_rows
from edgetrack.profiles.body.cutout import COLOURS
from edgetrack.profiles.body.silhouette import Silhouette
from edgetrack.profiles.body.tuning import BodyTuning


class Tally(Struct):
    """A fading histogram of colours."""

    counts: Floats
    total: float

    def __init__(self) -> None:
        self.counts = zeros(COLOURS, np.float64)

    @kernel
    def fade(self, kept: float) -> None:
        for colour in range(COLOURS):
            self.counts[colour] *= kept
        self.total *= kept

    @kernel
    def add(self, colour: int, weight: float) -> None:
        self.counts[colour] += weight
        self.total += weight

    @kernel
    def frequency(self, colour: int) -> float:
        frequency: float = self.counts[colour] / (self.total + 1.0)
        return frequency


class Regions(Scratch):
    head: Longs
    clothes: Longs  # the trunk and the thighs
    shins: Longs

    def __init__(self) -> None:
        self.head = blank_rows()
        self.clothes = blank_rows()
        self.shins = blank_rows()

    @kernel
    def draw(self, model: Silhouette) -> None:
        clear_rows(self.head)
        clear_rows(self.clothes)
        clear_rows(self.shins)
        model.draw_segment(body.HEAD, self.head)
        model.draw_segment(body.TORSO, self.clothes)
        model.draw_segment(body.PELVIS, self.clothes)
        for leg in range(body.LEFT_LEG, body.LIMBS):
            model.draw_segment(body.upper_segment(leg), self.clothes)
            model.draw_segment(body.upper_segment(leg) + 1, self.shins)


class ArmColours(Struct):
    """Both `learn` and `mark` go by the pose that the model last drew."""

    arms: Tally
    clothes: Tally
    regions: Regions
    tuning: BodyTuning

    def __init__(self) -> None:
        self.tuning = BodyTuning.shared()
        self.arms = Tally()
        self.clothes = Tally()
        self.regions = Regions()

    @kernel
    def forget(self) -> None:
        self.arms.fade(0.0)
        self.clothes.fade(0.0)

    @entry
    def learn(self, model: Silhouette, seconds: float) -> None:
        cutout, regions = model.cutout, self.regions
        regions.draw(model)
        kept = 1.0 - share(seconds, self.tuning.build_seconds)
        self.arms.fade(kept)
        self.clothes.fade(kept)
        for row in range(ROWS):
            forearms, head = model.drawing.forearms[row], regions.head[row]
            clear = forearms & ~(head | regions.clothes[row] | regions.shins[row])
            clothes = regions.clothes[row] & ~forearms
            for column in range(COLUMNS):
                if cutout.person[row] >> column & 1:
                    colour = cutout.colours[row, column]
                    self.arms.add(colour, clear >> column & 1)
                    self.clothes.add(colour, clothes >> column & 1)

    @entry
    def mark(self, model: Silhouette) -> None:
        """Fill the cutout's `arm_coloured`. A face and bare shins would draw hands to them, so they are left out."""
        cutout, regions = model.cutout, self.regions
        regions.draw(model)
        for row in range(ROWS):
            candidates = cutout.person[row] & ~(regions.head[row] | regions.shins[row])
            marked = 0
            for column in range(COLUMNS):
                if candidates >> column & 1 and self.is_arms(cutout.colours[row, column]):
                    marked |= 1 << column
            cutout.arm_coloured[row] = marked

    @kernel
    def is_arms(self, colour: int) -> bool:
        return self.arms.frequency(colour) > self.tuning.least_odds * self.clothes.frequency(colour)
