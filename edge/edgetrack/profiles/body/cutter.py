"""From the background model's foreground to the person's cutout.

The foreground is too generous for limbs two cells wide: it holds blurred edges, shadows and reflections at the feet,
and other things. What is doubtful goes into neither `person` nor `scene`, so it does not pull a limb or push one.
"""

import numpy as np

from edgetrack.foreground.background import Background
from edgetrack.foreground.outline import contrast
from edgetrack.kernels.exact import floor
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Ints, Longs, zeros
from edgetrack.profiles.body.bit_rows import COLUMNS, ROWS, blank_rows, count_shared, flood, widen
from edgetrack.profiles.body.cutout import ANCHOR_COLUMN, ANCHOR_ROW, Cutout, colour_class
from edgetrack.profiles.body.tuning import BodyTuning

THIGH_ROW = int(ANCHOR_ROW) + 9
ANKLE_ROW = int(ANCHOR_ROW) + 19
DARK = 16  # levels added to a brightness, so that noise in the dark is no contrast

# The person is what hangs together with the cells around the anchor.
CORE_ROWS, CORE_COLUMNS = 11, 8  # either way
CORE = ((1 << 2 * CORE_COLUMNS) - 1) << (int(ANCHOR_COLUMN) - CORE_COLUMNS + 1)
BRIDGE = 2  # cells by which each side of a gap is widened

EVERY_OTHER_COLUMN = 0x1555555555555555


class Cutter(Scratch):
    background: Background
    xs: Ints  # the background model's column under each of the cutout's
    contrast: ByteRows  # with the empty scene, in levels; it has a border of one cell
    relative: ByteRows  # the same, in 255ths of the brighter of the two
    widened: Longs
    connected: Longs
    tuning: BodyTuning

    def __init__(self, background: Background) -> None:
        self.tuning = BodyTuning.shared()
        self.background = background
        self.xs = zeros(COLUMNS, np.int32)
        self.contrast = zeros((ROWS + 2, COLUMNS + 2), np.uint8)
        self.relative = zeros((ROWS, COLUMNS), np.uint8)
        self.widened = blank_rows()
        self.connected = blank_rows()

    @entry
    def cut(self, cutout: Cutout) -> None:
        """Fill a cutout that has been aimed."""
        thumbnail = self.background.thumbnail
        for column in range(COLUMNS):
            self.xs[column] = floor(cutout.pixel(column + 0.5, 0.0)[0] / thumbnail.step)
        for row in range(ROWS):
            y = floor(cutout.pixel(0.0, row + 0.5)[1] / thumbnail.step)
            self.contrast[row + 1][:] = 0
            cutout.person[row] = cutout.scene[row] = cutout.arm_coloured[row] = 0
            if 0 <= y < thumbnail.rows:
                self.sample_row(cutout, row, y)
            else:
                # Half scene, or a figure that stands near the edge would grow out of the picture for free.
                cutout.scene[row] = EVERY_OTHER_COLUMN << (row & 1)
        self.trim(cutout, self.tuning.faint * self.relative_contrast_of_legs(cutout))
        self.drop_strays(cutout)
        cutout.area = count_shared(cutout.person, cutout.person)

    @kernel
    def sample_row(self, cutout: Cutout, row: int, y: int) -> None:
        background = self.background
        for column in range(COLUMNS):
            x = self.xs[column]
            if 0 <= x < background.thumbnail.columns:
                seen, empty = background.thumbnail.colour(x, y), background.colour(x, y)
                difference = contrast(seen, empty)
                self.contrast[row + 1, column + 1] = difference
                if background.mask[y, x]:
                    cutout.person[row] |= 1 << column
                    cutout.colours[row, column] = colour_class(seen)
                    self.relative[row, column] = difference * 255 // (max(max(seen), max(empty)) + DARK)
                elif difference < self.tuning.doubtful_contrast:
                    cutout.scene[row] |= 1 << column

    @kernel
    def relative_contrast_of_legs(self, cutout: Cutout) -> float:
        added = count = 0
        for row in range(THIGH_ROW, ANKLE_ROW):
            for column in range(COLUMNS):
                if cutout.person[row] >> column & 1:
                    added += self.relative[row, column]
                    count += 1
        return added / max(count, 1)

    @kernel
    def trim(self, cutout: Cutout, faint: float) -> None:
        for row in range(ROWS):
            for column in range(COLUMNS):
                cell = 1 << column
                if not cutout.person[row] & cell:
                    continue
                if self.is_fringe(row + 1, column + 1):
                    cutout.person[row] ^= cell
                    cutout.scene[row] |= cell
                elif row >= ANKLE_ROW and self.relative[row, column] < faint:
                    cutout.person[row] ^= cell

    @kernel
    def is_fringe(self, y: int, x: int) -> bool:
        """Whether a cell of `contrast` lies low on a slope from the person down to the scene."""
        levels = self.contrast
        around = levels[y - 1, x], levels[y + 1, x], levels[y, x - 1], levels[y, x + 1]
        return bool(2 * min(around) <= levels[y, x] < self.tuning.fringe * max(around))

    @kernel
    def drop_strays(self, cutout: Cutout) -> None:
        widen(cutout.person, BRIDGE, self.widened)
        for row in range(ROWS):
            self.connected[row] = self.widened[row] & CORE if abs(row - ANCHOR_ROW) <= CORE_ROWS else 0
        flood(self.connected, self.widened)
        for row in range(ROWS):
            cutout.person[row] &= self.connected[row]
