"""The colours of a target's top, middle and bottom: what tells it from the others in a mask."""

import math

import numpy as np

from edgetrack.kernels.exact import clamp_int
from edgetrack.kernels.thumbnail import LANES
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import Bytes, FloatRows, Floats, zeros
from edgetrack.native.vectors import Vector, convert, splat, where

BANDS = 3
BRIGHTNESSES = 6  # by the square root, since most clothes are dark
TINTS = 5  # on each of two opponent axes; the middle one is neutral
SHADES = BRIGHTNESSES * TINTS * TINTS
FAINT_TINT, STRONG_TINT = (
    80,
    22,
)  # a difference between channels counts from these fractions of the brightness
TINT_FLOOR = 240  # added to the brightness (0..1020), so that noise does not tint black


@kernel
def one_where(condition: Vector) -> Vector:
    return where(condition, splat(1, np.int16, LANES), 0)


@kernel
def tint(difference: Vector, brightness: Vector) -> Vector:
    strength, whole = abs(difference), brightness + TINT_FLOOR
    steps = one_where(strength * FAINT_TINT > whole) + one_where(strength * STRONG_TINT > whole)
    return where(difference > 0, steps, -steps) + TINTS // 2


@kernel
def shades_of(blue: Vector, green: Vector, red: Vector) -> Vector:
    """The bins of LANES colours, each below SHADES."""
    brightness, level = blue + green * 2 + red, splat(0, np.int16, LANES)
    for step in range(1, BRIGHTNESSES):
        level += one_where(brightness > 1024 * step * step // (BRIGHTNESSES * BRIGHTNESSES))
    redness, blueness = tint(red - green, brightness), tint(blue - ((red + green) >> 1), brightness)
    return convert((level * TINTS + redness) * TINTS + blueness, np.uint8)


@kernel
def band_at(y: float, middle: float, height: float) -> int:
    """The band in which a row lies, for a box with this centre and height."""
    return clamp_int(int((y - middle) / height * BANDS + BANDS / 2), 0, BANDS - 1)


class Palette(Struct):
    shares: FloatRows  # of each shade in each band; counts, until `normalise`
    counts: Floats  # of each band

    def __init__(self) -> None:
        self.shares = zeros((BANDS, SHADES), np.float64)
        self.counts = zeros(BANDS, np.float64)

    @kernel
    def clear(self) -> None:
        self.counts[:] = 0.0
        for band in self.shares:
            band[:] = 0.0

    @kernel
    def count(self, band: int, shades: Bytes) -> None:
        shares = self.shares[band]
        for shade in shades:
            shares[shade] += 1.0
        self.counts[band] += len(shades)

    @kernel
    def normalise(self) -> None:
        for band in range(BANDS):
            scale = 1.0 / max(self.counts[band], 1.0)
            for shade in range(SHADES):
                self.shares[band, shade] *= scale

    @kernel
    def approach(self, other: "Palette", rate: float) -> None:
        for band in range(BANDS):
            for shade in range(SHADES):
                self.shares[band, shade] += rate * (other.shares[band, shade] - self.shares[band, shade])

    @kernel
    def likeness(self, seen: "Palette") -> float:
        """The Bhattacharyya coefficient, 0..1, with each band weighed by how much of it was seen."""
        alike = cells = 0.0
        for band in range(BANDS):
            cells += seen.counts[band]
            for shade in range(SHADES):
                if seen.shares[band, shade] > 0.0:
                    alike += seen.counts[band] * math.sqrt(
                        self.shares[band, shade] * seen.shares[band, shade]
                    )
        return alike / max(cells, 1.0)
