"""Arithmetic on descriptors: the sixteen channels of each cell of a grid, laid end to end."""

import math

import numpy as np

from edgetrack.appearance.learned.channels import CHANNELS
from edgetrack.native import kernel
from edgetrack.native.buffers import Shorts, Singles
from edgetrack.native.vectors import Vector, convert, load, pair_products, splat, store, total

MOST_CELLS = 80
LONGEST = MOST_CELLS * CHANNELS
PAIRS = CHANNELS // 2
NOISE_ENERGY = 1e4  # added to a squared length, so that an empty descriptor resembles nothing


@kernel
def as_floats(shorts: Shorts, at: int) -> Vector:
    return convert(load(shorts, at, CHANNELS), np.float32)


@kernel
def as_shorts(floats: Vector) -> Vector:
    return convert(convert(floats, np.int32), np.int16)


@kernel
def lane_products(first: Shorts, second: Shorts) -> Vector:
    """The dot product over the length of `first`, kept apart for each pair of channels."""
    added = splat(0, np.int32, PAIRS)
    for at in range(0, len(first), CHANNELS):
        added += pair_products(load(first, at, CHANNELS), load(second, at, CHANNELS))
    return added


@kernel
def dot(first: Shorts, second: Shorts) -> int:
    """Cells are under 2**11 and weights under 2**12, so a lane's sum over every cell fits 31 bits."""
    return total(convert(lane_products(first, second), np.int64))


@kernel
def cosine(shared: int, first_energy: int, second_energy: int) -> float:
    """From a dot product and the two squared lengths."""
    return shared / math.sqrt((first_energy + NOISE_ENERGY) * (second_energy + NOISE_ENERGY))


@kernel
def approach(mean: Singles, target: Shorts, rate: float, rounded: Shorts) -> None:
    """Move a running mean by `rate`, 0..1, towards the target, and keep a copy of it in integers."""
    for at in range(0, len(target), CHANNELS):
        # The trace keeps a mean from fading to subnormal numbers, which make some processors very slow.
        moved = load(mean, at, CHANNELS) * (1.0 - rate) + as_floats(target, at) * rate + 1e-12
        store(mean, at, moved)
        store(rounded, at, as_shorts(moved))
