"""What the tracker asks a detector, and what comes back. Recordings keep answers: add fields, but change none."""

import math
from itertools import islice
from typing import Any, NamedTuple

import msgspec

from edgetrack.errors import InputError
from edgetrack.track import Box

MOST_DETECTIONS = 256  # in one answer


class Question(NamedTuple):
    time: float  # of the frame
    part: Box  # whole pixels, inside the picture
    zoom: float  # the detector's pixels for each of the picture's


class Detection(msgspec.Struct, frozen=True, array_like=True):
    box: Box
    label: str
    score: float  # 0..1


class Answer(msgspec.Struct, frozen=True):
    time: float  # of the frame that was asked about
    detections: list[Detection] | None  # None if the detector failed
    rest: float = 0.0  # seconds before it may be asked again


class DetectorStatus(msgspec.Struct, frozen=True):
    model: str
    rate: float  # answers a second, of late
    latency_ms: float | None  # from the frame asked about to the frame that got the answer
    fault: str | None


def checked_detections(detections: Any) -> list[Detection]:
    """From `Detection`s, or from plain (box, label, score)."""
    try:
        if isinstance(detections, str | bytes | dict):
            raise TypeError
        given = list(islice(detections, MOST_DETECTIONS + 1))
    except TypeError:
        raise InputError(
            f"the detections are {type(detections).__name__}; give a list of ((x, y, w, h), label, score)"
        ) from None
    if len(given) > MOST_DETECTIONS:
        raise InputError(f"there are over {MOST_DETECTIONS} detections; give only the best")
    return [_checked(item) for item in given]


def _checked(item: Any) -> Detection:
    try:
        box, label, score = msgspec.structs.astuple(item) if isinstance(item, Detection) else item
        x, y, width, height = box
        finite = not isinstance(box, bytes) and all(map(math.isfinite, (x, y, width, height, score)))
        if finite and isinstance(label, str) and min(width, height) >= 0 and 0 <= score <= 1:
            return Detection((float(x), float(y), float(width), float(height)), str(label), float(score))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"the detection {' '.join(repr(item).split())[:80]} is malformed; "
        "give ((x, y, w, h), label, score): pixels, text, and a score from 0 to 1"
    )
