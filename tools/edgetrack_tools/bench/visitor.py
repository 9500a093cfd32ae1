"""A drawn visitor to the demo's hall, in whom every profile finds its target: a face, hands and a red shirt."""

import math
from collections.abc import Iterator

import cv2
import numpy as np

from edgetrack.capture.demo_art import hall
from edgetrack.track import Box, Frame

FPS = 30
_NOISE = 4  # levels either way, as from a sensor
_NOISE_PICTURES = 7
_SKIN, _SHIRT, _TROUSERS, _HAIR = (125, 160, 205), (45, 35, 185), (95, 55, 35), (25, 25, 28)  # BGR

# Strokes as x, y, x, y and width, in pixels from the middle of the face. The left half mirrors the right.
_CLOTHES = (
    ((22, 215, 26, 385, 36), _TROUSERS),
    ((20, 72, 16, 190, 54), _SHIRT),
    ((40, 62, 66, 135, 26), _SHIRT),
)
_HEAD = (
    ((0, 20, 0, 40, 18), 0.75),
    ((0, -4, 0, 8, 42), 0.85),
    ((0, -5, 0, 6, 35), 1.0),
)  # shades of the skin
_FEATURES = (
    ((7, -5, 12, -5, 9), 0.65),  # eye socket
    ((5, -11, 14, -11, 2), 0.35),  # brow
    ((8, -5, 11, -5, 4), 0.2),  # eye
    ((0, -5, 0, 3, 3), 1.1),  # nose
    ((0, 7, 4, 7, 3), 0.55),  # nostril
    ((0, 15, 7, 15, 3), 0.45),  # mouth
)


def _face_at(time: float) -> tuple[float, float]:
    return 250 + 70 * math.sin(time), 66.0


def first_box() -> Box:
    x, y = _face_at(0.0)
    return x - 55, y - 35, 110, 250


def frames(count: int, *, empty: bool) -> Iterator[Frame]:
    """The visitor sways and waves."""
    room = hall()
    noise = np.random.default_rng(1).integers(-_NOISE, _NOISE + 1, (_NOISE_PICTURES, *room.shape), np.int16)
    for index in range(count):
        image = room.copy()
        if not empty:
            _draw(image, index / FPS)
        yield (image + noise[index % _NOISE_PICTURES]).clip(0, 255).astype(np.uint8)


def _draw(image: Frame, time: float) -> None:
    x, y = _face_at(time)
    hand_x, hand_y = 66 + 65 * math.sin(0.7 + 0.4 * math.sin(4 * time)), 85 + 12 * math.sin(4 * time)
    strokes = [
        *_CLOTHES,
        ((66, 135, hand_x, hand_y, 20), _SHIRT),
        ((hand_x, hand_y, hand_x, hand_y - 8, 26), _SKIN),
        *(((hand_x + at, hand_y - 10, hand_x + 1.4 * at, hand_y - 32, 4), _SKIN) for at in (-10, -3, 4, 11)),
        ((0, -12, 0, -4, 46), _HAIR),
        *((stroke, [shade * level for level in _SKIN]) for stroke, shade in (*_HEAD, *_FEATURES)),
    ]
    for (x1, y1, x2, y2, width), colour in strokes:
        for side in (-1, 1):
            ends = (round(x + side * x1), round(y + y1)), (round(x + side * x2), round(y + y2))
            cv2.line(image, *ends, colour, width, cv2.LINE_AA)
