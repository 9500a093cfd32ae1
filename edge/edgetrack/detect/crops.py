"""What a detector is shown."""

import cv2
import numpy as np

from edgetrack.track import Box, Frame


def cut(frame: Frame, part: Box, zoom: float) -> Frame:
    """A part of the frame in BGR, `zoom` times as large. Beyond the picture's edge, the edge repeats."""
    left, top, width, height = part
    size = max(1, round(width * zoom)), max(1, round(height * zoom))
    fine = 2 if zoom < 0.5 else 1  # oversampling, against aliasing
    x, y, w, h = map(round, part)
    patch: Frame
    if (x, y, w, h) == part and min(x, y) >= 0 and frame[y : y + h, x : x + w].shape[:2] == (h, w):
        patch = np.asarray(cv2.resize(frame[y : y + h, x : x + w], (size[0] * fine, size[1] * fine)))
    else:
        step = 1 / (zoom * fine)
        where = np.array([[step, 0, left + (step - 1) / 2], [0, step, top + (step - 1) / 2]])
        flags, shape = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, (size[0] * fine, size[1] * fine)
        patch = np.asarray(cv2.warpAffine(frame, where, shape, flags=flags, borderMode=cv2.BORDER_REPLICATE))
    patch = np.asarray(cv2.resize(patch, size, interpolation=cv2.INTER_AREA))
    return np.dstack([patch] * 3) if patch.ndim == 2 else np.ascontiguousarray(patch[..., :3])
