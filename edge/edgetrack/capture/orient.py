"""Turns and mirrors a picture as the settings ask."""

from typing import cast

import cv2

from edgetrack.settings.camera import CameraSettings
from edgetrack.track import Frame

_ROTATIONS = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}
_FLIP_CODES = {"horizontal": 1, "vertical": 0}


def orient(image: Frame, settings: CameraSettings) -> Frame:
    """Rotate, then flip. A picture that needs neither is not copied."""
    if settings.rotate:
        image = cast(Frame, cv2.rotate(image, _ROTATIONS[settings.rotate]))
    if settings.flip != "none":
        image = cast(Frame, cv2.flip(image, _FLIP_CODES[settings.flip]))
    return image
