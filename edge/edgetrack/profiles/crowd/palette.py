"""The colours of a target's top, middle and bottom: what tells it from the others in a mask."""

import math

import numpy as np

from edgetrack.kernels.exact import clamp_int
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import FloatRows, Floats, zeros

BANDS = 3
BRIGHTNESSES = 6  # by the square root, since most clothes are dark
TINTS = 5  # on each of two opponent axes; the middle one is neutral
SHADES = BRIGHTNESSES * TINTS * TINTS
FAINT_TINT, STRONG_TINT = 5, 18  # hundredths of the brightness
TINT_FLOOR = 60  # added to the brightness (0..1020), so that noise does not tint black


@kernel
def tint(difference: int, brightness: int) -> int:
    strength, whole = 400 * abs(difference), brightness + 4 * TINT_FLOOR
    steps = (strength > FAINT_TINT * whole) + (strength > STRONG_TINT * whole)
    return TINTS // 2 + (steps if difference > 0 else -steps)


@kernel
def shade_of(blue: int, green: int, red: int) -> int:
    """A colour's bin, below SHADES."""
    brightness = blue + 2 * green + red
    level = int(math.sqrt(brightness) * (BRIGHTNESSES / 32))
    return (level * TINTS + tint(red - green, brightness)) * TINTS + tint(
        blue - (red + green) // 2, brightness
    )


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
    def count(self, band: int, shade: int) -> None:
        self.shares[band, shade] += 1.0
        self.counts[band] += 1.0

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
