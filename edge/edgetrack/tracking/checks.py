"""Checks on what callers hand the tracker. Kernels trust whatever passes them."""

import math
from typing import Any

import numpy as np

from edgetrack.errors import InputError
from edgetrack.limits import MAX_BOX_PICTURES, MAX_FRAME_SIDE, MIN_BOX_SIDE, MIN_FRAME_SIDE
from edgetrack.track import Box

CHANNEL_SHAPES = ((), (1,), (3,), (4,))  # grey, grey, BGR, BGRA


def frame_size(frame: object) -> tuple[int, int]:
    """The width and height of a usable frame."""
    if not isinstance(frame, np.ndarray):
        raise InputError(f"the frame is {type(frame).__name__}, not an array; pass a uint8 BGR NumPy array")
    if frame.dtype.type is not np.uint8:
        raise InputError(f"the frame holds {frame.dtype}; convert it to uint8 with values from 0 to 255")
    shape = frame.shape
    if len(shape) < 2 or shape[2:] not in CHANNEL_SHAPES:
        raise InputError(f"the frame has the shape {shape}; pass (height, width) with 1, 3 or 4 channels")
    height, width = shape[:2]
    if not (MIN_FRAME_SIDE <= width <= MAX_FRAME_SIDE and MIN_FRAME_SIDE <= height <= MAX_FRAME_SIDE):
        raise InputError(
            f"the frame is {width}x{height}; resize it to {MIN_FRAME_SIDE} to {MAX_FRAME_SIDE} pixels a side"
        )
    return width, height


def checked_time(time: Any, previous: float) -> float:
    try:
        finite = math.isfinite(time)
    except (TypeError, OverflowError):
        finite = False
    if not finite:
        raise InputError(f"the time {time!r} is not a finite number; give the frame's time in seconds")
    if time < previous:
        raise InputError(
            f"time ran backwards, from {previous} to {time}; use a monotonic clock, or call reset()"
        )
    return float(time)


def checked_box(box: Any, size: tuple[int, int]) -> Box:
    try:
        x, y, w, h = map(float, () if isinstance(box, str) else box)
    except (TypeError, ValueError, OverflowError):
        x = y = w = h = math.nan
    if not all(map(math.isfinite, (x, y, w, h))):
        shown = " ".join(repr(box).split())[:80]
        raise InputError(f"the box {shown} is not four finite numbers; give x, y, width, height in pixels")
    width, height = size
    name = f"the box {x:g},{y:g},{w:g},{h:g}"
    if min(w, h) < MIN_BOX_SIDE:
        raise InputError(f"{name} is empty; make its width and height at least {MIN_BOX_SIDE:g} pixels")
    if min(x + w, width) - max(x, 0) < MIN_BOX_SIDE or min(y + h, height) - max(y, 0) < MIN_BOX_SIDE:
        raise InputError(
            f"{name} is outside the {width}x{height} picture; give x, y, width, height in its pixels"
        )
    if w > MAX_BOX_PICTURES * width or h > MAX_BOX_PICTURES * height:
        raise InputError(f"{name} is far larger than the {width}x{height} picture; give its size in pixels")
    return x, y, w, h
