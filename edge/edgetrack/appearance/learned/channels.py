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
from edgetrack.native.vectors import Vector, convert, load, maximum, minimum, shuffle, splat, store, total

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

LEAST_CONTRAST = 6.0  # levels, added to the contrast so that noise is not magnified
DIAGONAL_GAIN = 22  # sixteenths: the square root of 2
PIXEL_CEILING = BLOCK_LIMIT / (BLOCK * BLOCK) * 256  # in 256ths

EVEN = tuple(range(0, GROUP_PIXELS, 2))
ODD = tuple(range(1, GROUP_PIXELS, 2))
INTERLEAVED = tuple(lane // 2 + GROUP * (lane % 2) for lane in range(2 * GROUP))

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
    luma: ShortRows  # 0..1020 a pixel, with the edge repeated once all round
    block_luma: ShortRows
    red_green: ShortRows
    blue_yellow: ShortRows
    colour_bins: ShortRows
    likelihood: ByteRows  # 0..255 that a block's colour is the target's
    likelihood_integral: IntRows
    salience_integral: IntRows  # of that mixed with what moves
    contrast: float  # levels
    knee: float  # the gradient that counts half
    planes: ShortRows  # one group, channel by channel; two rows to transpose between
    blocks: ShortRows  # the last two rows
    cells: ShortRows  # the cell whose top-left block is at each position
    tuning: LearnedTuning

    def __init__(self, columns: int, most_rows: int) -> None:
        self.tuning = LearnedTuning.shared()
        self.pixel = Region()
        self.window = Window(columns * BLOCK, most_rows * BLOCK)
        self.luma = zeros((most_rows * BLOCK + 2, columns * BLOCK + GROUP), np.int16)
        self.block_luma = zeros((most_rows, columns), np.int16)
        self.red_green = zeros((most_rows, columns), np.int16)
        self.blue_yellow = zeros((most_rows, columns), np.int16)
        self.colour_bins = zeros((most_rows, columns), np.int16)
        self.likelihood = zeros((most_rows, columns), np.uint8)
        self.likelihood_integral = zeros((most_rows + 1, columns + 1), np.int32)
        self.salience_integral = zeros((most_rows + 1, columns + 1), np.int32)
        self.planes = zeros((2, GROUP * CHANNELS), np.int16)
        self.blocks = zeros((2, columns * CHANNELS), np.int16)
        self.cells = zeros((most_rows, columns * CHANNELS), np.int16)

    @entry
    def read(self, picture: Picture, block: Region, columns: int, rows: int, rough_step: float) -> None:
        """Sample so many blocks around this one, roughly if the pixels lie further apart than `rough_step`."""
        self.columns, self.rows, pixel = columns, rows, self.pixel
        pixel.copy(block)
        pixel.width, pixel.height = block.width / BLOCK, block.height / BLOCK
        if pixel.size() > rough_step:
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
        for line in self.luma[1 : rows * BLOCK + 1]:
            line[0] = line[1]
            line[self.columns * BLOCK + 1] = line[self.columns * BLOCK]
        self.luma[0][:] = self.luma[1]
        self.luma[rows * BLOCK + 1][:] = self.luma[rows * BLOCK]

    @kernel
    def read_group(self, row: int, column: int) -> None:
        x, y = column * BLOCK, row * BLOCK
        upper_blue, upper_green, upper_red = unpack(load(self.window.pixels[y], x * PIXEL_BYTES, GROUP_BYTES))
        lower_blue, lower_green, lower_red = unpack(
            load(self.window.pixels[y + 1], x * PIXEL_BYTES, GROUP_BYTES)
        )
        store(self.luma[y + 1], x + 1, upper_blue + upper_green * 2 + upper_red)
        store(self.luma[y + 2], x + 1, lower_blue + lower_green * 2 + lower_red)
        blue = pooled(upper_blue, lower_blue) >> 2
        green = pooled(upper_green, lower_green) >> 2
        red = pooled(upper_red, lower_red) >> 2
        store(self.block_luma[row], column, (blue + green * 2 + red) >> 2)
        store(self.red_green[row], column, red - green)
        store(self.blue_yellow[row], column, blue - ((red + green) >> 1))
        store(self.colour_bins[row], column, colour_bin(blue, green, red))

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
                self.gradient_planes(row, column, knee)
                self.colour_planes(row, column, mean, luma_gain)
                self.transpose(self.blocks[row & 1][column * CHANNELS :])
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
    def gradient(self, y: int, x: int, knee: float) -> tuple[Vector, Vector]:
        """Gradients along a group's row, with their magnitude m saturating as m / (m + knee)."""
        across = load(self.luma[y + 1], x + 2, GROUP_PIXELS) - load(self.luma[y + 1], x, GROUP_PIXELS)
        down = load(self.luma[y + 2], x + 1, GROUP_PIXELS) - load(self.luma[y], x + 1, GROUP_PIXELS)
        magnitude = maximum(abs(across), abs(down)) + (minimum(abs(across), abs(down)) * 3 >> 3)
        ceiling = splat(PIXEL_CEILING, np.float32, GROUP_PIXELS)
        gain = convert(convert(ceiling / (convert(magnitude, np.float32) + knee), np.int32), np.int16)
        return (across * gain + 128) >> 8, (down * gain + 128) >> 8

    @kernel
    def gradient_planes(self, row: int, column: int, knee: float) -> None:
        """Split each gradient between the two of eight directions that enclose it."""
        x1, y1 = self.gradient(row * BLOCK, column * BLOCK, knee)
        x2, y2 = self.gradient(row * BLOCK + 1, column * BLOCK, knee)
        self.put_axis(EAST, x1 - abs(y1), x2 - abs(y2))
        self.put_axis(WEST, -x1 - abs(y1), -x2 - abs(y2))
        self.put_axis(SOUTH, y1 - abs(x1), y2 - abs(x2))
        self.put_axis(NORTH, -y1 - abs(x1), -y2 - abs(x2))
        self.put_diagonal(SOUTH_EAST, minimum(x1, y1), minimum(x2, y2))
        self.put_diagonal(SOUTH_WEST, minimum(-x1, y1), minimum(-x2, y2))
        self.put_diagonal(NORTH_WEST, minimum(-x1, -y1), minimum(-x2, -y2))
        self.put_diagonal(NORTH_EAST, minimum(x1, -y1), minimum(x2, -y2))
        strength = pooled(maximum(abs(x1), abs(y1)), maximum(abs(x2), abs(y2)))
        self.put(EDGES, strength * self.tuning.edges_gain >> 4)

    @kernel
    def put_axis(self, channel: int, upper: Vector, lower: Vector) -> None:
        self.put(channel, pooled(maximum(upper, 0), maximum(lower, 0)))

    @kernel
    def put_diagonal(self, channel: int, upper: Vector, lower: Vector) -> None:
        self.put(channel, pooled(maximum(upper, 0), maximum(lower, 0)) * DIAGONAL_GAIN >> 4)

    @kernel
    def put(self, channel: int, values: Vector) -> None:
        store(self.planes[0], channel * GROUP, minimum(maximum(values, 0), BLOCK_LIMIT))

    @kernel
    def colour_planes(self, row: int, column: int, mean_luma: int, luma_gain: int) -> None:
        luma = (load(self.block_luma[row], column, GROUP) - mean_luma) * luma_gain >> 4
        red_green = load(self.red_green[row], column, GROUP) * self.tuning.colour_gain >> 4
        blue_yellow = load(self.blue_yellow[row], column, GROUP) * self.tuning.colour_gain >> 4
        likelihood = convert(load(self.likelihood[row], column, GROUP), np.int16)
        self.put(BRIGHT, luma)
        self.put(DARK, -luma)
        self.put(REDDISH, red_green)
        self.put(GREENISH, -red_green)
        self.put(BLUISH, blue_yellow)
        self.put(YELLOWISH, -blue_yellow)
        self.put(LIKELIHOOD, likelihood * self.tuning.likelihood_gain >> 4)

    @kernel
    def transpose(self, blocks: Shorts) -> None:
        """From a group's planes to its blocks: four perfect shuffles transpose 16x16."""
        first, second = self.planes[0], self.planes[1]
        perfect_shuffle(first, second)
        perfect_shuffle(second, first)
        perfect_shuffle(first, second)
        perfect_shuffle(second, blocks)

    @kernel
    def sum_cells(self, cells: Shorts) -> None:
        """Doubled, so that blending them loses less."""
        upper, lower = self.blocks[0], self.blocks[1]
        left = load(upper, 0, CHANNELS) + load(lower, 0, CHANNELS)
        for at in range(CHANNELS, self.columns * CHANNELS, CHANNELS):
            right = load(upper, at, CHANNELS) + load(lower, at, CHANNELS)
            store(cells, at - CHANNELS, (left + right) << 1)
            left = right


@kernel
def perfect_shuffle(source: Shorts, target: Shorts) -> None:
    half = GROUP * CHANNELS // 2
    for at in range(0, half, GROUP):
        store(target, 2 * at, shuffle(load(source, at, GROUP), load(source, half + at, GROUP), INTERLEAVED))
