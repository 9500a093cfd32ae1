"""Arithmetic on descriptors: the sixteen channels of each cell of a grid, laid end to end."""

import numpy as np

from edgetrack.appearance.learned.channels import CHANNELS, PAIRS
from edgetrack.native import kernel
from edgetrack.native.buffers import Shorts, Singles
from edgetrack.native.vectors import Vector, convert, load, pair_products, splat, store, total

MOST_CELLS = 80
LONGEST = MOST_CELLS * CHANNELS
NOISE_ENERGY = 1e4  # added to a squared length, so that an empty descriptor resembles nothing


@kernel
def as_floats(shorts: Shorts, at: int) -> Vector:
    return convert(load(shorts, at, CHANNELS), np.float32)


@kernel
def as_shorts(floats: Vector) -> Vector:
    return convert(convert(floats, np.int32), np.int16)


@kernel
def dot(first: Shorts, second: Shorts) -> int:
    """Over the length of `first`. Cells are under 2**11 and weights under 2**12, so each lane's sum fits 31 bits."""
    added = splat(0, np.int32, PAIRS)
    for at in range(0, len(first), CHANNELS):
        added += pair_products(load(first, at, CHANNELS), load(second, at, CHANNELS))
    return total(convert(added, np.int64))


@kernel
def subtract(first: Shorts, second: Shorts, out: Shorts) -> None:
    for at in range(0, len(first), CHANNELS):
        store(out, at, load(first, at, CHANNELS) - load(second, at, CHANNELS))


@kernel
def approach(mean: Singles, target: Shorts, rate: float, rounded: Shorts) -> None:
    """Move a running mean by `rate`, 0..1, towards the target, and keep a copy of it in integers."""
    for at in range(0, len(target), CHANNELS):
        # The trace keeps a mean from fading to subnormal numbers, which make some processors very slow.
        moved = load(mean, at, CHANNELS) * (1.0 - rate) + as_floats(target, at) * rate + 1e-12
        store(mean, at, moved)
        store(rounded, at, as_shorts(moved))
