"""One colour channel of the empty scene, and the light that falls on it now.

Light multiplies. It changes either everywhere at once, or smoothly from place to place and from frame to frame. So each
tile has a gain, which follows the picture's median by any amount, and its own cells by a little.
"""

import numpy as np

from edgetrack.foreground.tuning import ForegroundTuning
from edgetrack.kernels.exact import clamp, clamp_int, nearest
from edgetrack.kernels.thumbnail import LANES, Thumbnail
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import ByteRows, FloatRows, IntRows, Ints, ShortRows, zeros
from edgetrack.native.vectors import Vector, convert, load, maximum, minimum, splat, store, total, where

FRACTION_BITS = 7  # of means
WHITE = 255 << FRACTION_BITS
GAIN_BITS = 12
LEAST_GAIN, MOST_GAIN = 1 / 64, 8.0
TILE = LANES  # cells
BAND = 2  # rows that share their gains
SAMPLING = 4  # of a tile's rows, one in so many is measured
MEDIAN_SAMPLING = 12  # cells between samples
MEDIAN_ONE = 128  # the bin of no change
LEAST_SAMPLES = 16
DARKEST_SAMPLE = 8  # levels; below, a ratio says little
CLIPPED = 238  # levels; noise keeps the mean of a clipped channel below 255
GRAIN = 3  # levels by which any cell may differ and still tell of the light


@kernel
def levels(means: Vector) -> Vector:
    return (means + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS


@kernel
def scaled(means: Vector, gain: Vector | int) -> Vector:
    product = (convert(means, np.int32) * gain + (1 << (GAIN_BITS - 1))) >> GAIN_BITS
    return convert(minimum(product, WHITE), np.int16)


@kernel
def between_tiles(at: int, tiles: int) -> tuple[int, int, int]:
    """The two tiles whose centres a cell lies between, and the second's weight out of TILE."""
    past = clamp_int(at - TILE // 2, 0, (tiles - 1) * TILE)
    return past // TILE, min(past // TILE + 1, tiles - 1), past % TILE


class View(Scratch):
    seen: ByteRows  # this frame
    expected: ShortRows  # the means in this frame's light
    lines: IntRows  # each row of tiles' gains, for each cell from half a tile outside the picture
    ramp: Ints
    ratios: Ints  # a histogram

    def __init__(self, thumbnail: Thumbnail) -> None:
        self.seen = thumbnail.new_plane(np.uint8)
        self.expected = thumbnail.new_plane(np.int16)
        self.lines = zeros((-(-len(self.seen) // TILE), self.seen.shape[1] + TILE), np.int32)
        self.ramp = np.arange(TILE, dtype=np.int32)
        self.ratios = zeros(4 * MEDIAN_ONE, np.int32)


class Channel(Struct):
    thumbnail: Thumbnail
    means: ShortRows
    rival: ByteRows  # the other level that each cell has lately held
    gains: FloatRows  # of each tile
    now: View
    tuning: ForegroundTuning

    def __init__(self, thumbnail: Thumbnail) -> None:
        self.tuning = ForegroundTuning.shared()
        self.thumbnail = thumbnail
        self.means = thumbnail.new_plane(np.int16)
        self.rival = thumbnail.new_plane(np.uint8)
        self.now = View(thumbnail)
        self.gains = zeros((len(self.now.lines), self.means.shape[1] // TILE), np.float64)

    @kernel
    def seen(self, x: int, y: int) -> Vector:
        return convert(load(self.now.seen[y], x, LANES), np.int16)

    @kernel
    def expected(self, x: int, y: int) -> Vector:
        return levels(load(self.now.expected[y], x, LANES))

    @kernel
    def tiles(self) -> tuple[int, int]:
        return (self.thumbnail.columns + TILE - 1) // TILE, (self.thumbnail.rows + TILE - 1) // TILE

    @entry
    def follow_light(self, taken: ByteRows) -> float:
        """Fill `now.expected`, going by the cells that are not `taken`. Return the gain of the whole picture."""
        columns, rows = self.tiles()
        change = self.median_change(taken)
        for row in self.gains[:rows]:
            for column in range(columns):
                row[column] *= change
        for down in range(rows):
            for across in range(columns):
                self.measure_tile(across, down, taken)
        self.predict()
        return change

    @kernel
    def median_change(self, taken: ByteRows) -> float:
        ratios, samples = self.now.ratios, 0
        ratios[:] = 0
        for y in range(MEDIAN_SAMPLING // 2, self.thumbnail.rows, MEDIAN_SAMPLING):
            for x in range(MEDIAN_SAMPLING // 2, self.thumbnail.columns, MEDIAN_SAMPLING):
                seen, mean = self.now.seen[y, x], self.means[y, x] / (1 << FRACTION_BITS)
                if DARKEST_SAMPLE <= mean < CLIPPED and seen < CLIPPED and taken[y, x] == 0:
                    ratio = seen / (mean * self.gains[y // TILE, x // TILE])
                    ratios[min(nearest(ratio * MEDIAN_ONE), len(ratios) - 1)] += 1
                    samples += 1
        if samples < LEAST_SAMPLES:
            return 1.0
        median, below = 0, ratios[0]
        while 2 * below < samples:
            median += 1
            below += ratios[median]
        return median / MEDIAN_ONE

    @kernel
    def measure_tile(self, across: int, down: int, taken: ByteRows) -> None:
        """A tile with few telling cells takes after its neighbours."""
        gains, x = self.gains, across * TILE
        gain = nearest(clamp(gains[down, across], LEAST_GAIN, MOST_GAIN) * (1 << GAIN_BITS))
        gate = nearest(self.tuning.light_step * 64)
        lit, known = splat(0, np.int16, LANES), splat(0, np.int32, LANES)
        for y in range(down * TILE + SAMPLING // 2, min((down + 1) * TILE, self.thumbnail.rows), SAMPLING):
            means, seen = load(self.means[y], x, LANES), self.seen(x, y)
            expected = levels(scaled(means, gain))
            close = abs(seen - expected) < (expected * gate >> 6) + GRAIN
            telling = close & (load(taken[y], x, LANES) < 1) & (maximum(seen, levels(means)) < CLIPPED)
            lit += where(telling, seen, 0)
            known += convert(where(telling, means, 0), np.int32)
        columns, rows = self.tiles()
        beside = gains[down, max(across - 1, 0)] + gains[down, min(across + 1, columns - 1)]
        around = (beside + gains[max(down - 1, 0), across] + gains[min(down + 1, rows - 1), across]) / 4
        weight = self.tuning.neighbours_light
        measured = (total(lit) + weight * around) / (total(known) / (1 << FRACTION_BITS) + weight)
        gains[down, across] = clamp(measured, LEAST_GAIN, MOST_GAIN)

    @kernel
    def predict(self) -> None:
        """A highlight that was clipped is brighter than it read, so in dimmer light it may fall by less."""
        (columns, rows), lines = self.tiles(), self.now.lines
        for down in range(rows):
            gains, line = self.gains[down], lines[down]
            for across in range(columns + 1):
                left = nearest(gains[max(across - 1, 0)] * (1 << GAIN_BITS))
                right = nearest(gains[min(across, columns - 1)] * (1 << GAIN_BITS))
                store(line, across * TILE, load(self.now.ramp, 0, LANES) * (right - left) + left * TILE)
        for top in range(0, self.thumbnail.rows, BAND):
            above, below, weight = between_tiles(top + BAND // 2, rows)
            for x in range(0, self.thumbnail.columns, LANES):
                upper, lower = (
                    load(lines[above], x + TILE // 2, LANES),
                    load(lines[below], x + TILE // 2, LANES),
                )
                gain = (upper * TILE + (lower - upper) * weight + TILE * TILE // 2) >> 8
                for y in range(top, min(top + BAND, self.thumbnail.rows)):
                    means = load(self.means[y], x, LANES)
                    lit = scaled(means, gain)
                    highlight = maximum(lit, minimum(self.seen(x, y) << FRACTION_BITS, means))
                    store(self.now.expected[y], x, where(means > CLIPPED << FRACTION_BITS, highlight, lit))

    @entry
    def start_again(self, hidden: ByteRows) -> None:
        """Take this frame as the empty scene. What is hidden keeps its pattern, made to fit on at both ends."""
        columns = self.tiles()[0] * TILE
        for row in self.gains:
            row[:] = 1.0
        for y in range(self.thumbnail.rows):
            seen, expected, start = self.now.seen[y], self.now.expected[y], 0
            before = 0  # how wrong the expectation was at the last cell in view
            for x in range(columns):
                if x == columns - 1 or hidden[y, x] == 0:
                    after = (seen[x] << FRACTION_BITS) - expected[x]
                    for at in range(start, x):
                        error = before + (after - before) * (at - start + 1) // (x - start + 1)
                        expected[at] = clamp_int(expected[at] + error, 0, WHITE)
                    expected[x] = seen[x] << FRACTION_BITS
                    before, start = after, x + 1
            self.means[y][:columns] = expected[:columns]

    @kernel
    def unlit(self, x: int, y: int) -> int:
        """A cell of this frame, as a mean."""
        return min(int((self.now.seen[y, x] << FRACTION_BITS) / self.gains[y // TILE, x // TILE]), WHITE)
