"""A colour taught by a tap on the page."""

from typing import NamedTuple

import cv2
import numpy as np

from edgetrack.calibration import colour
from edgetrack.publish.thumbnails import jpeg, shrunk
from edgetrack.track import Frame, Point

PICTURE_SIDE = 960  # pixels, at most
_PATCH_REACH = 0.01  # of the picture's shorter side, around a click
_LEAST_REACH = 3  # pixels


class Lesson(NamedTuple):
    profile: colour.ColourProfile
    swatch: str  # as CSS writes it
    share: float  # of the picture that matches
    picture: bytes  # a JPEG in which only the matches keep their colour


def teach_at(image: Frame, point: Point) -> Lesson:
    """`point` is in fractions of the picture."""
    height, width = image.shape[:2]
    x, y = round(point[0] * (width - 1)), round(point[1] * (height - 1))
    reach = max(round(_PATCH_REACH * min(width, height)), _LEAST_REACH)
    patch = image[max(y - reach, 0) : y + reach + 1, max(x - reach, 0) : x + reach + 1]
    profile = colour.teach(patch)
    small = shrunk(image, PICTURE_SIDE)
    matches = colour.look_up(colour.likelihood_table(profile), small) >= colour.MATCH
    dimmed = cv2.cvtColor(small, cv2.COLOR_BGR2GRAY)[..., np.newaxis] // 4
    shown = np.where(matches[..., np.newaxis], small, dimmed).astype(np.uint8)
    blue, green, red = np.median(patch, axis=(0, 1)).astype(int)
    return Lesson(profile, f"#{red:02x}{green:02x}{blue:02x}", float(matches.mean()), jpeg(shown))
