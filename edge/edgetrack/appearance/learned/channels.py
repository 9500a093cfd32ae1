"""Sixteen integer channels over a window, summed into overlapping cells.

The window's pixels are pooled into 2x2 blocks, and a cell is 2x2 blocks. All sixteen channels of a cell lie side by
side, so that one vector instruction handles them.
"""

from typing import TypeVar

import numpy as np

from edgetrack.appearance.learned.tuning import LearnedTuning
from edgetrack.kernels.integral import integrate
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.kernels.window import PIXEL_BYTES, Window, unpack
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Bytes, IntRows, ShortRows, Shorts, zeros
from edgetrack.native.vectors import (
    Vector,
    convert,
    load,
    maximum,
    minimum,
    reinterpret,
    shuffle,
    splat,
    store,
    total,
)

CHANNELS = 16
EAST, SOUTH_EAST, SOUTH, SOUTH_WEST, WEST, NORTH_WEST, NORTH, NORTH_EAST = range(8)  # where it gets brighter
BRIGHT, DARK, REDDISH, GREENISH, BLUISH, YELLOWISH, LIKELIHOOD, EDGES = range(8, CHANNELS)

BLOCK = 2  # window pixels
CELL = 2  # blocks
GROUP = 16  # blocks handled at once
GROUP_PIXELS = GROUP * BLOCK
GROUP_BYTES = GROUP_PIXELS * PIXEL_BYTES
BLOCK_LIMIT = 224  # of any channel; a cell's sum then stays under 2**11
COLOUR_BINS = 4096  # 16 levels each of blue, green and red

ROUGH_STEP = 0.6  # picture pixels; a window that is sampled more sparsely is not blended
LEAST_CONTRAST = 6.0  # levels, added to the contrast so that noise is not magnified
DIAGONAL_GAIN = 22  # sixteenths: the square root of 2
PIXEL_CEILING = BLOCK_LIMIT / (BLOCK * BLOCK) * 256  # in 256ths

EVEN, ODD = tuple(range(0, GROUP_PIXELS, 2)), tuple(range(1, GROUP_PIXELS, 2))
PAIRS = CHANNELS // 2  # until blocks are summed, two channels share a 16-bit lane
# Two vectors are interleaved in halves of 128 bits, which takes one instruction for each.
LOW_ZIP = (0, 16, 1, 17, 2, 18, 3, 19, 8, 24, 9, 25, 10, 26, 11, 27)
HIGH_ZIP = tuple(lane + PAIRS // 2 for lane in LOW_ZIP)

Levels = TypeVar("Levels", int, Vector)


@kernel
def pooled(upper: Vector, lower: Vector) -> Vector:
    """Sums of 2x2 blocks from two rows of pixels."""
    both = upper + lower
    return shuffle(both, both, EVEN) + shuffle(both, both, ODD)


@kernel
def colour_bin(blue: Levels, green: Levels, red: Levels) -> Levels:
    return ((blue >> 4) << 8) | ((green >> 4) << 4) | (red >> 4)


class Channels(Scratch):
    columns: int  # blocks across the window: a whole number of groups
    rows: int  # blocks down the window
    pixel: Region  # the window's central one, in the picture
    window: Window
    even_luma: ShortRows  # 0..1020, of each block's left pixels, with the edge repeated once all round
    odd_luma: ShortRows  # and of its right ones
    block_luma: ShortRows
    red_green: ShortRows
    blue_yellow: ShortRows
    colour_bins: ShortRows
    likelihood: ByteRows  # 0..255 that a block's colour is the target's
    likelihood_integral: IntRows
    salience_integral: IntRows  # of that mixed with what moves
    contrast: float  # levels
    knee: float  # the gradient that counts half
    planes: ShortRows  # one group, pair by pair; two rows to transpose between
    blocks: ShortRows  # the last two rows, in pairs
    cells: ShortRows  # the cell whose top-left block is at each position
    tuning: LearnedTuning

    def __init__(self, columns: int, most_rows: int) -> None:
        self.tuning = LearnedTuning.shared()
        self.pixel = Region()
        self.window = Window(columns * BLOCK, most_rows * BLOCK)
        self.even_luma, self.odd_luma = (
            zeros((most_rows * BLOCK + 2, columns + GROUP), np.int16) for _ in range(2)
        )
        self.block_luma = zeros((most_rows, columns), np.int16)
        self.red_green = zeros((most_rows, columns), np.int16)
        self.blue_yellow = zeros((most_rows, columns), np.int16)
        self.colour_bins = zeros((most_rows, columns), np.int16)
        self.likelihood = zeros((most_rows, columns), np.uint8)
        self.likelihood_integral = zeros((most_rows + 1, columns + 1), np.int32)
        self.salience_integral = zeros((most_rows + 1, columns + 1), np.int32)
        self.planes = zeros((2, GROUP * PAIRS), np.int16)
        self.blocks = zeros((2, columns * PAIRS), np.int16)
        self.cells = zeros((most_rows, columns * CHANNELS), np.int16)

    @entry
    def read(self, picture: Picture, block: Region, columns: int, rows: int) -> None:
        """Sample so many blocks around this one."""
        self.columns, self.rows, pixel = columns, rows, self.pixel
        pixel.copy(block)
        pixel.width, pixel.height = block.width / BLOCK, block.height / BLOCK
        if pixel.size() > ROUGH_STEP:
            self.window.sample_roughly(picture, pixel, columns * BLOCK, rows * BLOCK)
        elif pixel.turn:
            self.window.sample_turned(picture, pixel, columns * BLOCK, rows * BLOCK)
        else:
            self.window.sample(
                picture, pixel.x, pixel.y, pixel.width, pixel.height, columns * BLOCK, rows * BLOCK
            )
        for row in range(rows):
            for column in range(0, self.columns, GROUP):
                self.read_group(row, column)
        for y in range(1, rows * BLOCK + 1):
            self.odd_luma[y, 0], self.even_luma[y, columns + 1] = (
                self.even_luma[y, 1],
                self.odd_luma[y, columns],
            )
        for luma in (self.even_luma, self.odd_luma):
            luma[0][:] = luma[1]
            luma[rows * BLOCK + 1][:] = luma[rows * BLOCK]

    @kernel
    def read_group(self, row: int, column: int) -> None:
        x, y = column * BLOCK, row * BLOCK
        upper_blue, upper_green, upper_red = unpack(load(self.window.pixels[y], x * PIXEL_BYTES, GROUP_BYTES))
        lower_blue, lower_green, lower_red = unpack(
            load(self.window.pixels[y + 1], x * PIXEL_BYTES, GROUP_BYTES)
        )
        self.put_luma(y + 1, column + 1, upper_blue + upper_green * 2 + upper_red)
        self.put_luma(y + 2, column + 1, lower_blue + lower_green * 2 + lower_red)
        blue = pooled(upper_blue, lower_blue) >> 2
        green = pooled(upper_green, lower_green) >> 2
        red = pooled(upper_red, lower_red) >> 2
        store(self.block_luma[row], column, (blue + green * 2 + red) >> 2)
        store(self.red_green[row], column, red - green)
        store(self.blue_yellow[row], column, blue - ((red + green) >> 1))
        store(self.colour_bins[row], column, colour_bin(blue, green, red))

    @kernel
    def put_luma(self, y: int, at: int, luma: Vector) -> None:
        store(self.even_luma[y], at, shuffle(luma, luma, EVEN))
        store(self.odd_luma[y], at, shuffle(luma, luma, ODD))

    @entry
    def describe(self, colour_odds: Bytes) -> None:
        """Fill `cells` and `likelihood_integral`, given the odds, 0..255, that each colour is the target's."""
        mean, contrast, texture = self.measure_light()
        self.contrast = contrast + LEAST_CONTRAST
        luma_gain = int(self.tuning.luma_gain / self.contrast)
        knee = self.knee = texture * self.tuning.knee_per_texture + self.tuning.least_knee
        for row in range(self.rows):
            bins, likelihood = self.colour_bins[row], self.likelihood[row]
            for column in range(self.columns):
                likelihood[column] = colour_odds[bins[column]]
        integrate(self.likelihood, self.columns, self.rows, self.likelihood_integral)
        for row in range(self.rows):
            for column in range(0, self.columns, GROUP):
                edges = self.gradient_planes(row, column, knee)
                self.colour_planes(row, column, mean, luma_gain, edges)
                self.transpose(self.blocks[row & 1][column * PAIRS :])
            if row > 0:
                self.sum_cells(self.cells[row - 1])

    @kernel
    def measure_light(self) -> tuple[int, float, float]:
        """The mean luma, the mean deviation from it, and the mean step between blocks, away from the rim."""
        left, right = GROUP // 2, self.columns - GROUP // 2
        blocks = (self.rows - 2) * (right - left)
        added = deviations = steps = splat(0, np.int32, GROUP)
        for row in self.block_luma[1 : self.rows - 1]:
            for column in range(left, right, GROUP):
                added += convert(load(row, column, GROUP), np.int32)
        mean = total(added) // blocks
        for y in range(1, self.rows - 1):
            for column in range(left, right, GROUP):
                here = load(self.block_luma[y], column, GROUP)
                above = load(self.block_luma[y - 1], column, GROUP)
                beside = load(self.block_luma[y], column - 1, GROUP)
                deviations += convert(abs(here - mean), np.int32)
                steps += convert(abs(here - above) + abs(here - beside), np.int32)
        return mean, total(deviations) / blocks, total(steps) / blocks

    @kernel
    def gradient_planes(self, row: int, column: int, knee: float) -> Vector:
        """Split each gradient between the two of eight directions that enclose it. Return the blocks' strengths.

        Of a gradient to the right and down, the smaller part goes to the diagonal, and the rest to an axis.
        """
        east = west = south = north = splat(0, np.int16, GROUP)
        south_east = south_west = north_west = north_east = east
        for pixel in range(BLOCK * BLOCK):
            across, down = self.gradient(row * BLOCK + pixel // BLOCK + 1, column + 1, pixel % BLOCK, knee)
            rightwards, downwards = maximum(across, 0), maximum(down, 0)
            leftwards, upwards = rightwards - across, downwards - down
            east, west, south, north = east + rightwards, west + leftwards, south + downwards, north + upwards
            south_east += minimum(rightwards, downwards)
            south_west += minimum(leftwards, downwards)
            north_west += minimum(leftwards, upwards)
            north_east += minimum(rightwards, upwards)
        self.put(EAST, east - south_east - north_east, south_east * DIAGONAL_GAIN >> 4)
        self.put(SOUTH, south - south_east - south_west, south_west * DIAGONAL_GAIN >> 4)
        self.put(WEST, west - south_west - north_west, north_west * DIAGONAL_GAIN >> 4)
        self.put(NORTH, north - north_west - north_east, north_east * DIAGONAL_GAIN >> 4)
        return east + west + south + north - south_east - south_west - north_west - north_east

    @kernel
    def gradient(self, y: int, at: int, is_odd: int, knee: float) -> tuple[Vector, Vector]:
        """At one pixel of each of a group's blocks, with the magnitude m saturating as m / (m + knee)."""
        own, beside = (self.odd_luma, self.even_luma) if is_odd else (self.even_luma, self.odd_luma)
        across = load(beside[y], at + is_odd, GROUP) - load(beside[y], at + is_odd - 1, GROUP)
        down = load(own[y + 1], at, GROUP) - load(own[y - 1], at, GROUP)
        magnitude = maximum(abs(across), abs(down)) + (minimum(abs(across), abs(down)) * 3 >> 3)
        ceiling = splat(PIXEL_CEILING, np.float32, GROUP)
        gain = convert(convert(ceiling / (convert(magnitude, np.float32) + knee), np.int32), np.int16)
        return (across * gain + 128) >> 8, (down * gain + 128) >> 8

    @kernel
    def colour_planes(self, row: int, column: int, mean_luma: int, luma_gain: int, edges: Vector) -> None:
        tuning = self.tuning
        luma = (load(self.block_luma[row], column, GROUP) - mean_luma) * luma_gain >> 4
        red_green = load(self.red_green[row], column, GROUP) * tuning.colour_gain >> 4
        blue_yellow = load(self.blue_yellow[row], column, GROUP) * tuning.colour_gain >> 4
        likelihood = convert(load(self.likelihood[row], column, GROUP), np.int16)
        self.put(BRIGHT, maximum(luma, 0), maximum(-luma, 0))
        self.put(REDDISH, maximum(red_green, 0), maximum(-red_green, 0))
        self.put(BLUISH, maximum(blue_yellow, 0), maximum(-blue_yellow, 0))
        self.put(LIKELIHOOD, likelihood * tuning.likelihood_gain >> 4, edges * tuning.edges_gain >> 4)

    @kernel
    def put(self, channel: int, values: Vector, next_channel: Vector) -> None:
        pair = minimum(values, BLOCK_LIMIT) | minimum(next_channel, BLOCK_LIMIT) << 8
        store(self.planes[0], channel // 2 * GROUP, pair)

    @kernel
    def transpose(self, blocks: Shorts) -> None:
        """From a group's planes to its blocks. Three perfect shuffles leave blocks n and n + 8 side by side."""
        first, second = self.planes[0], self.planes[1]
        perfect_shuffle(first, second)
        perfect_shuffle(second, first)
        perfect_shuffle(first, second)
        for block in range(GROUP):
            store(blocks, block * PAIRS, load(second, block % PAIRS * GROUP + block // PAIRS * PAIRS, PAIRS))

    @kernel
    def sum_cells(self, cells: Shorts) -> None:
        """Doubled, so that blending them loses less."""
        upper, lower = self.blocks[0], self.blocks[1]
        left = block_at(upper, 0) + block_at(lower, 0)
        for column in range(1, self.columns):
            right = block_at(upper, column) + block_at(lower, column)
            store(cells, (column - 1) * CHANNELS, (left + right) << 1)
            left = right


@kernel
def block_at(blocks: Shorts, column: int) -> Vector:
    return convert(reinterpret(load(blocks, column * PAIRS, PAIRS), np.uint8), np.int16)


@kernel
def perfect_shuffle(source: Shorts, target: Shorts) -> None:
    half = GROUP * PAIRS // 2
    for at in range(0, half, GROUP):
        first, second = load(source, at, GROUP), load(source, half + at, GROUP)
        store(target, 2 * at, shuffle(first, second, LOW_ZIP))
        store(target, 2 * at + GROUP, shuffle(first, second, HIGH_ZIP))
