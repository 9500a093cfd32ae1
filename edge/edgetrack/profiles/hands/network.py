"""The hand scorer: a few convolutions in 16-bit integers. tools/lab/hand_network/ fits its weights."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ShortRows, Shorts, zeros
from edgetrack.native.vectors import Vector, convert, load, maximum, minimum, pair_products, shuffle, store

# A line for each output of each layer: the weights of its inputs by row, column and channel, those of its place
# across and down, and its bias.
WEIGHTS = Path(__file__).with_name("weights.txt")
WEIGHT_BITS = 7  # of fraction
ONE = 256  # as an input or an output
MOST_OUTPUT = 32 * ONE  # so that no sum overflows
PLACE_CELLS = 32  # from the face's centre, which count as one


class Shape(NamedTuple):
    side: int  # of the square of inputs, which starts one row up and one column to the left
    stride: int
    channels: int


SIDE = 96  # cells across and down
PLANES = 4  # inputs of each cell
SHAPES = (
    Shape(4, 2, 16),
    Shape(3, 2, 16),
    Shape(3, 2, 32),
    Shape(3, 1, 32),
    Shape(3, 1, 32),
    Shape(3, 1, 16),
)
BLOCK = 8  # cells across and down an output of the last layer

GROUP = 16  # channels handled at once
GROUP_WEIGHTS = 2 * GROUP  # for one pair of inputs
ABREAST = 4  # columns that share each load of weights
EVERY_PAIR = (0, 1) * GROUP


@kernel
def weighed(inputs: Shorts, at: int, weights: Vector) -> Vector:
    pair = load(inputs, at, 2)
    return pair_products(shuffle(pair, pair, EVERY_PAIR), weights)


class Sheet(Scratch):
    """The channels of each point side by side, inside a border of zeros."""

    cells: int  # across and down a point
    channels: int
    values: ShortRows

    def __init__(self, cells: int, channels: int) -> None:
        self.cells = cells
        self.channels = channels
        self.values = zeros((SIDE // cells + 2, (SIDE // cells + 2) * channels), np.int16)

    @kernel
    def row(self, row: int) -> Shorts:
        values: Shorts = self.values[row + 1][self.channels :]
        return values


class Span(Scratch):
    """The whole blocks that show some of the picture, along one axis, in cells."""

    first: int
    stop: int
    face: int  # its centre

    @kernel
    def cover(self, first: int, stop: int, face: int) -> None:
        self.first, self.stop, self.face = first & -BLOCK, (stop + BLOCK - 1) & -BLOCK, face

    @kernel
    def offset(self, point: int, cells: int) -> int:
        """From the face to the middle of a point that is so many cells wide."""
        return point * cells + cells // 2 - self.face


class Layer(Scratch):
    side: int
    stride: int
    inputs: Sheet
    outputs: Sheet
    weights: ShortRows  # for each group: by pair of inputs, then by channel
    extras: ShortRows  # for each group: by channel, the weights across, then those down, then the biases

    def __init__(self, inputs: Sheet, shape: Shape, lines: Iterator[str]) -> None:
        self.side, self.stride = shape.side, shape.stride
        self.inputs = inputs
        self.outputs = Sheet(inputs.cells * shape.stride, shape.channels)
        groups = shape.channels // GROUP
        table = np.array([line.split() for line in islice(lines, shape.channels)], np.int16)
        pairs, extras = np.split(table, [shape.side**2 * inputs.channels], axis=1)
        self.weights = zeros((groups, pairs.size // groups), np.int16)
        self.weights[:] = pairs.reshape(groups, GROUP, -1, 2).swapaxes(1, 2).reshape(groups, -1)
        self.extras = extras.reshape(groups, GROUP, -1).swapaxes(1, 2).reshape(groups, -1).copy()

    @entry
    def run(self, across: Span, down: Span) -> None:
        """Fill the outputs in these spans, and clear the others."""
        cells = self.outputs.cells
        for row in range(SIDE // cells):
            self.outputs.row(row)[:] = 0
        for row in range(down.first // cells, down.stop // cells):
            for group in range(len(self.weights)):
                for first in range(across.first // cells, across.stop // cells, ABREAST):
                    column = min(first, SIDE // cells - ABREAST)
                    self.convolve(group, row, column, across.offset(column, cells), down.offset(row, cells))

    @kernel
    def convolve(self, group: int, row: int, column: int, across: int, down: int) -> None:
        cells, step = self.outputs.cells, self.stride * self.inputs.channels
        first = self.bias(group, across, down)
        onwards = self.bias(group, across + cells, down) - first
        second, third, fourth = first + onwards, first + onwards * 2, first + onwards * 3
        weights, taken = self.weights[group], 0
        for line in self.inputs.values[row * self.stride : row * self.stride + self.side]:
            for at in range(column * step, column * step + self.side * self.inputs.channels, 2):
                pair = load(weights, taken, GROUP_WEIGHTS)
                first += weighed(line, at, pair)
                second += weighed(line, at + step, pair)
                third += weighed(line, at + 2 * step, pair)
                fourth += weighed(line, at + 3 * step, pair)
                taken += GROUP_WEIGHTS
        self.put(group, row, column, first)
        self.put(group, row, column + 1, second)
        self.put(group, row, column + 2, third)
        self.put(group, row, column + 3, fourth)

    @kernel
    def bias(self, group: int, across: int, down: int) -> Vector:
        """It depends on the place, so that a layer knows where on the body it is."""
        extras = self.extras[group]
        added = convert(load(extras, 0, GROUP), np.int32) * (across * (ONE // PLACE_CELLS))
        added += convert(load(extras, GROUP, GROUP), np.int32) * (down * (ONE // PLACE_CELLS))
        return added + convert(load(extras, 2 * GROUP, GROUP), np.int32) * ONE

    @kernel
    def put(self, group: int, row: int, column: int, sums: Vector) -> None:
        rectified = minimum(maximum(sums >> WEIGHT_BITS, 0), MOST_OUTPUT)
        store(
            self.outputs.row(row),
            column * self.outputs.channels + group * GROUP,
            convert(rectified, np.int16),
        )


class Network(Scratch):
    inputs: Sheet
    outputs: Sheet
    layers: list[Layer]
    across: Span
    down: Span

    def __init__(self) -> None:
        lines = iter(WEIGHTS.read_text().splitlines())
        self.inputs = self.outputs = Sheet(1, PLANES)
        layers = []
        for shape in SHAPES:
            layers.append(Layer(self.outputs, shape, lines))
            self.outputs = layers[-1].outputs
        self.layers = layers
        self.across, self.down = Span(), Span()

    @kernel
    def run(self) -> None:
        for layer in self.layers:
            layer.run(self.across, self.down)
