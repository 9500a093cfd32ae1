"""Which part of the picture has changed since a detector last saw it, with no track to explain that?"""

import numpy as np

from edgetrack.detect.tuning import FindingTuning
from edgetrack.kernels.exact import clamp, clamp_int, floor
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.kernels.window import BLUE, GREEN, PIXEL_BYTES, RED, Window, gather, unpack
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import ByteRows, FloatRows, ShortRows, Shorts, zeros
from edgetrack.native.vectors import Vector, load, maximum, shuffle, store, total

COLUMNS, ROWS = 32, 24  # cells
CHANNELS = 3
SAMPLES = 2  # pixels read across a cell, and down it
LEAST_CELLS = 2  # one alone is noise
LONGEST_WAIT = 2.0  # seconds between questions about a place that never rests, such as a tree
CALM_SECONDS = 5.0  # without change, after which a place may ask at once again
UNSEEN = -255  # unlike any colour
MOST_GAIN = 1.5  # of exposure that is allowed for, either way
ROW_LANES = COLUMNS * CHANNELS
LINE_BYTES = COLUMNS * SAMPLES * PIXEL_BYTES
EVEN, ODD = tuple(range(0, 2 * COLUMNS, 2)), tuple(range(1, 2 * COLUMNS, 2))


@kernel
def add_pairs(cells: Shorts, at: int, samples: Vector) -> None:
    store(
        cells, at, load(cells, at, COLUMNS) + shuffle(samples, samples, EVEN) + shuffle(samples, samples, ODD)
    )


class Change(Struct):
    tuning: FindingTuning
    ignore: IgnoreMask
    now: ShortRows  # the cells' blues, then greens, then reds, each summed over its samples
    before: ShortRows  # the same when last asked about or explained
    changed: ByteRows
    window: Window  # one row of samples
    asked: FloatRows  # when each cell was last asked about while changed
    waits: FloatRows  # seconds from then until it may ask again
    gain: float  # of the exposure, from `before` to `now`
    part: Region  # around the cells that want a question

    def __init__(self, ignore: IgnoreMask) -> None:
        self.tuning = FindingTuning.shared()
        self.ignore = ignore
        self.now, self.before = (zeros((ROWS, ROW_LANES), np.int16) for _ in range(2))
        self.changed = zeros((ROWS, COLUMNS), np.uint8)
        self.asked, self.waits = (zeros((ROWS, COLUMNS), np.float64) for _ in range(2))
        self.window = Window(COLUMNS * SAMPLES, 1)
        self.part = Region()

    @entry
    def see(self, picture: Picture) -> None:
        light = light_before = 0
        for sample in range(COLUMNS * SAMPLES):
            self.window.offsets[sample] = (
                (2 * sample + 1) * picture.width // (2 * COLUMNS * SAMPLES) * picture.pixel_stride
            )
        for row in range(ROWS):
            now, before = self.now[row], self.before[row]
            now[:] = 0
            for line in range(row * SAMPLES, (row + 1) * SAMPLES):
                self.add_line(picture, (2 * line + 1) * picture.height // (2 * ROWS * SAMPLES), now)
            for at in range(ROW_LANES):
                light += now[at]
                light_before += before[at]
        self.gain = clamp(light / max(light_before, 1), 1 / MOST_GAIN, MOST_GAIN)

    @kernel
    def add_line(self, picture: Picture, y: int, cells: Shorts) -> None:
        gather(picture, picture.row_start(y), self.window.offsets, self.window.pixels[0], PIXEL_BYTES)
        blue, green, red = unpack(load(self.window.pixels[0], 0, LINE_BYTES))
        add_pairs(cells, BLUE * COLUMNS, blue)
        add_pairs(cells, GREEN * COLUMNS, green)
        add_pairs(cells, RED * COLUMNS, red)

    @entry
    def explain(self, picture: Picture, region: Region) -> None:
        """Take what lies in and around a track's box as seen."""
        left, top, right, bottom = cells_of(picture, region, self.tuning.known_margin * region.size())
        for row in range(top, bottom):
            self.take_as_seen(row, left, right, self.gain)

    @kernel
    def take_as_seen(self, row: int, left: int, right: int, gain: float) -> None:
        for channel in range(CHANNELS):
            for at in range(channel * COLUMNS + left, channel * COLUMNS + right):
                self.before[row, at] = int(self.now[row, at] / gain)

    @entry
    def unsettle(self, picture: Picture, region: Region) -> None:
        """Take what lies there as not yet seen."""
        left, top, right, bottom = cells_of(picture, region, 0.0)
        for row in range(top, bottom):
            self.before[row][left:right] = UNSEEN

    @entry
    def wants_question(self, picture: Picture, time: float) -> bool:
        """If so, `part` says where."""
        left, top, right, bottom, count = COLUMNS, ROWS, 0, 0, 0
        level = self.tuning.change_level * SAMPLES * SAMPLES
        for row in range(ROWS):
            self.changed[row][:] = 0
            for column in range(COLUMNS if self.may_have_changed(row, int(level)) else 0):
                changed = self.difference(row, column) > level
                self.changed[row, column] = changed
                if not changed or time < self.asked[row, column] + self.waits[row, column]:
                    continue
                if not self.ignore.covers((column + 0.5) / COLUMNS, (row + 0.5) / ROWS):
                    left, right = min(left, column), max(right, column + 1)
                    top, bottom = min(top, row), max(bottom, row + 1)
                    count += 1
        across, down = picture.width / COLUMNS, picture.height / ROWS
        width, height = (right - left) * across, (bottom - top) * down
        self.part.place(left * across + width / 2, top * down + height / 2, width, height)
        return count >= LEAST_CELLS

    @kernel
    def may_have_changed(self, row: int, level: int) -> bool:
        differences = abs(load(self.now[row], 0, ROW_LANES) - load(self.before[row], 0, ROW_LANES))
        return total(maximum(differences - level, 0)) > 0

    @kernel
    def difference(self, row: int, column: int) -> float:
        """The largest in any channel. A small change of exposure must not count, nor a large thing pass for one."""
        plain = exposed = 0.0
        for at in range(column, ROW_LANES, COLUMNS):
            now, before = self.now[row, at], self.before[row, at]
            plain, exposed = max(plain, abs(now - before)), max(exposed, abs(now - before * self.gain))
        return min(plain, exposed)

    @entry
    def note_question(self, picture: Picture, region: Region, time: float) -> None:
        """The detector is shown this region. Cells that keep changing wait ever longer for their next turn."""
        left, top, right, bottom = cells_of(picture, region, 0.0)
        whole = (right - left) * (bottom - top) == COLUMNS * ROWS
        for row in range(top, bottom):
            self.take_as_seen(row, left, right, 1.0 if whole else self.gain)
            for column in range(left, right):
                if self.changed[row, column]:
                    calm = time - self.asked[row, column] > CALM_SECONDS
                    wait = 0.0 if calm else self.waits[row, column] * self.tuning.wait_growth
                    self.waits[row, column] = clamp(wait, self.tuning.first_wait, LONGEST_WAIT)
                    self.asked[row, column] = time


@kernel
def cells_of(picture: Picture, region: Region, margin: float) -> tuple[int, int, int, int]:
    """Left, top, right and bottom of the cells that a region touches, with a margin in pixels."""
    across, down = COLUMNS / picture.width, ROWS / picture.height
    reach_x, reach_y = region.width / 2 + margin, region.height / 2 + margin
    return (
        clamp_int(floor((region.x - reach_x) * across), 0, COLUMNS),
        clamp_int(floor((region.y - reach_y) * down), 0, ROWS),
        clamp_int(floor((region.x + reach_x) * across) + 1, 0, COLUMNS),
        clamp_int(floor((region.y + reach_y) * down) + 1, 0, ROWS),
    )
