"""From 16-bit and floating-point pictures, such as a thermal camera's, to the tracker's 8 bits."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias, cast

import cv2
import numpy as np
from numpy.typing import NDArray

from edgetrack.track import Frame

Pixels: TypeAlias = NDArray[Any]  # grey or BGR, of any depth

SAMPLES = 48  # pictures from all through footage that decide its levels
_OUTLYING = 0.2  # per cent of a picture at each end: dead pixels, glints
_HEADROOM = 0.1  # of the range, at each end
_NOISE = 2.0  # grey levels, the most that a sensor's noise is stretched to
_MEDIAN_STEP = 0.954  # between two values with normal noise, in its standard deviations


class Levels(NamedTuple):
    """The values that become 0 and 255. Footage keeps one pair, or a warm arrival would darken the room."""

    black: float
    white: float

    @classmethod
    def of(cls, pictures: Iterable[Pixels]) -> "Levels":
        """The range that these pictures use. Colour keeps its zero, and so its hues."""
        measures = [_measure(picture) for picture in pictures if np.isfinite(picture).any()]
        if not measures:
            return cls(0.0, 1.0)
        lows, highs, noises, in_colour = zip(*measures, strict=True)
        low, high = min(lows), max(highs)
        if any(in_colour) and high > 0:
            return cls(0.0, 2.0 ** math.ceil(math.log2(high)))
        span = max((high - low) * (1 + 2 * _HEADROOM), 255 * float(np.median(noises)) / _NOISE) or 1.0
        return cls((low + high - span) / 2, (low + high + span) / 2)

    def apply(self, picture: Pixels) -> Frame:
        """8-bit BGR. What is not a number is black."""
        scaled = (picture.astype(np.float64) - self.black) * (255 / (self.white - self.black))
        return as_bgr(np.rint(np.nan_to_num(scaled).clip(0, 255)).astype(np.uint8))


def as_bgr(picture: Pixels) -> Frame:
    return cast(Frame, cv2.cvtColor(picture, cv2.COLOR_GRAY2BGR) if picture.ndim == 2 else picture)


def _measure(picture: Pixels) -> tuple[float, float, float, bool]:
    """Its low and high values, its noise, and whether it is in colour."""
    values = np.where(np.isfinite(picture), picture.astype(np.float64), np.nan)
    low, high = np.nanpercentile(values, (_OUTLYING, 100 - _OUTLYING))
    steps = np.abs(np.diff(values, axis=1))
    noise = np.nanmedian(steps) / _MEDIAN_STEP if np.isfinite(steps).any() else 0.0
    in_colour = values.ndim == 3 and bool((np.ptp(values, axis=2) > 0).any())
    return float(low), float(high), float(noise), in_colour
