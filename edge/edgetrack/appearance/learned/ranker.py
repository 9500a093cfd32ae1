"""Integer weights that learn to rank the target's descriptor above others', by passive-aggressive steps."""

import numpy as np

from edgetrack.appearance.learned.channels import CHANNELS
from edgetrack.appearance.learned.descriptors import LONGEST, as_floats, as_shorts, dot, subtract
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats, Shorts, Singles, zeros
from edgetrack.native.vectors import load, maximum, minimum, store

UNIT = float(1 << 25)  # the dot product that means a score of 1
WEIGHT_LIMIT = 4095
FAINT_DIFFERENCE = 1e5  # added to a squared difference, so that two like descriptors cause no wild step


@kernel
def score(weights: Shorts, descriptor: Shorts) -> float:
    return dot(descriptor, weights) / UNIT


class Ranker(Struct):
    """Steps are smaller than one integer, so they add up in floats; scoring uses rounded copies."""

    quick: Singles
    rounded_quick: Shorts
    slow: Singles  # a running mean of `quick`, which holds the target through a few bad frames
    weights: Shorts  # a mixture of the two

    def __init__(self) -> None:
        self.quick = zeros(LONGEST, np.float32)
        self.rounded_quick = zeros(LONGEST, np.int16)
        self.slow = zeros(LONGEST, np.float32)
        self.weights = zeros(LONGEST, np.int16)

    @entry
    def restart_from(self, weights: Shorts) -> None:
        self.quick[: len(weights)] = weights
        self.rounded_quick[: len(weights)] = weights

    @entry
    def prefer(self, target: Shorts, other: Shorts, margin: float, rate: float, trust: Floats) -> None:
        """Close a share `rate` of what the target lacks to outscore the other by `margin`. Spoils `other`."""
        difference = other[: len(target)]
        subtract(target, other, difference)
        shortfall = margin - score(self.rounded_quick, difference)
        if shortfall <= 0.0:
            return
        step = rate * shortfall * UNIT / (dot(difference, difference) + FAINT_DIFFERENCE)
        for cell in range(len(target) // CHANNELS):
            at = cell * CHANNELS
            moved = load(self.quick, at, CHANNELS) + as_floats(difference, at) * (step * trust[cell])
            moved = maximum(minimum(moved, WEIGHT_LIMIT), -WEIGHT_LIMIT)
            store(self.quick, at, moved)
            store(self.rounded_quick, at, as_shorts(moved))

    @entry
    def settle(self, length: int, slow_rate: float, quick_share: float) -> None:
        """Bring `slow` and `weights` up to date."""
        for at in range(0, length, CHANNELS):
            quick = load(self.quick, at, CHANNELS)
            slow = load(self.slow, at, CHANNELS) * (1.0 - slow_rate) + quick * slow_rate
            store(self.slow, at, slow)
            store(self.weights, at, as_shorts(slow + (quick - slow) * quick_share))
