"""Frames made small enough to send."""

import cv2
import numpy as np

from edgetrack.track import Frame

_QUALITY = 80


def shrunk(image: Frame, longest_side: int) -> Frame:
    """The picture itself, if it is small enough."""
    height, width = image.shape[:2]
    scale = longest_side / max(width, height)
    if scale >= 1:
        return image
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    return np.asarray(cv2.resize(image, size, interpolation=cv2.INTER_AREA), np.uint8)


def jpeg(image: Frame) -> bytes:
    return cv2.imencode(".jpg", image, (cv2.IMWRITE_JPEG_QUALITY, _QUALITY))[1].tobytes()
