"""From the background model's foreground to the person's cutout.

The foreground is too generous for limbs two cells wide: it holds blurred edges, shadows and reflections at the feet,
and other things. What is doubtful goes into neither `person` nor `scene`, so it does not pull a limb or push one.
"""

import numpy as np

from edgetrack.foreground.background import Background
from edgetrack.foreground.outline import contrast
from edgetrack.kernels.exact import clamp_int, floor
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, FloatRows, Ints, Longs, zeros
from edgetrack.profiles.body.bit_rows import COLUMNS, ROWS, WHOLE_ROW, blank_rows, count_shared, flood, widen
from edgetrack.profiles.body.cutout import ANCHOR_COLUMN, ANCHOR_ROW, Cutout, colour_class
from edgetrack.profiles.body.shade import Colour, Shade
from edgetrack.profiles.body.tuning import BodyTuning

THIGH_ROW = int(ANCHOR_ROW) + 9
ANKLE_ROW = int(ANCHOR_ROW) + 19

# The person is what hangs together with the cells around the anchor.
CORE_ROWS, CORE_COLUMNS = 11, 8  # either way
CORE = ((1 << 2 * CORE_COLUMNS) - 1) << (int(ANCHOR_COLUMN) - CORE_COLUMNS + 1)
BRIDGE = 2  # cells by which each side of a gap is widened
ALIKE = 16  # levels
EDGE_REACH = 3  # cells around the silhouette, in which it may go on beyond the picture


class Cutter(Scratch):
    background: Background
    shade: Shade
    xs: Ints  # the background model's column under each of the cutout's
    contrast: ByteRows  # with the empty scene, in levels; it has a border of one cell
    strength: FloatRows  # of each changed cell
    widened: Longs
    connected: Longs
    tuning: BodyTuning

    def __init__(self, background: Background, shade: Shade) -> None:
        self.shade = shade
        self.tuning = BodyTuning.shared()
        self.background = background
        self.xs = zeros(COLUMNS, np.int32)
        self.contrast = zeros((ROWS + 2, COLUMNS + 2), np.uint8)
        self.strength = zeros((ROWS, COLUMNS), np.float64)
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
            cutout.changed[row] = cutout.person[row] = cutout.scene[row] = cutout.arm_coloured[row] = 0
            if 0 <= y < thumbnail.rows:
                self.sample_row(cutout, row, y)
        self.trim(cutout)
        self.drop_strays(cutout)
        self.extend(cutout)
        cutout.area = count_shared(cutout.person, cutout.person)

    @entry
    def absorb_ghost(self, cutout: Cutout) -> None:
        """They stood at first where the background has their colours, and the frame those of the scene beside it."""
        background, thumbnail = self.background, self.background.thumbnail
        (left, top), (right, bottom) = cutout.pixel(0.0, 0.0), cutout.pixel(COLUMNS, ROWS)
        first, stop = max(int(left / thumbnail.step), 1), min(int(right / thumbnail.step), thumbnail.columns)
        for y in range(max(int(top / thumbnail.step), 0), min(int(bottom / thumbnail.step), thumbnail.rows)):
            beside = -1  # the last column that was scene
            for x in range(first, stop):
                if not background.mask[y, x]:
                    continue
                if not background.mask[y, x - 1] and not self.is_theirs(thumbnail.colour(x - 1, y)):
                    beside = x - 1
                blends = beside >= 0 and contrast(thumbnail.colour(x, y), thumbnail.colour(beside, y)) < ALIKE
                if blends and self.is_theirs(background.colour(x, y)):
                    background.absorb(x, y)

    @kernel
    def is_theirs(self, colour: Colour) -> bool:
        return self.shade.belonging(colour_class(colour)) > 0.5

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
                    cutout.changed[row] |= 1 << column
                    cutout.colours[row, column] = colour_class(seen)
                    self.strength[row, column] = self.shade.strength(seen, empty)
                elif difference < self.tuning.doubtful_contrast:
                    cutout.scene[row] |= 1 << column

    @kernel
    def usual_strength(self, cutout: Cutout, top: int, bottom: int) -> float:
        """A mean in which strong cells weigh more, so that shadows hardly lower it."""
        added = weights = 0.0
        for row in range(top, bottom):
            for column in range(COLUMNS if cutout.changed[row] else 0):
                if cutout.changed[row] >> column & 1:
                    added += self.strength[row, column] * self.strength[row, column]
                    weights += self.strength[row, column]
        return added / (weights + 1e-9)

    @kernel
    def extend(self, cutout: Cutout) -> None:
        """Above and below the picture is scene, except where the silhouette runs into the edge."""
        first = clamp_int(int(ANCHOR_ROW + 0.5 - cutout.y / cutout.cell), 0, ROWS - 1)
        last = clamp_int(int(ANCHOR_ROW - 0.5 + (2 * cutout.centre_y - cutout.y) / cutout.cell), 0, ROWS - 1)
        widen(cutout.person, EDGE_REACH, self.widened)
        cutout.scene[:first] = WHOLE_ROW & ~self.widened[first]
        cutout.scene[last + 1 :] = WHOLE_ROW & ~self.widened[last]

    @kernel
    def trim(self, cutout: Cutout) -> None:
        """Sort the changed cells. Every other cell of a shadow is doubtful, since a limb may look like one."""
        tuning = self.tuning
        usual = self.usual_strength(cutout, 0, ROWS)
        faint = tuning.faint * usual * usual  # squared: a faint person has many cells that are fainter still
        floor_faint = tuning.floor_faint * self.usual_strength(cutout, THIGH_ROW, ANKLE_ROW)
        for row in range(ROWS):
            for column in range(COLUMNS if cutout.changed[row] else 0):
                cell = 1 << column
                if not cutout.changed[row] & cell:
                    continue
                strength = self.strength[row, column]
                belonging = tuning.belonging_gain * self.shade.belonging(cutout.colours[row, column])
                if self.is_fringe(row + 1, column + 1):
                    cutout.scene[row] |= cell
                elif strength + belonging >= faint and (row < ANKLE_ROW or strength >= floor_faint):
                    cutout.person[row] |= cell
                elif (row + column) & 1:
                    cutout.scene[row] |= cell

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
