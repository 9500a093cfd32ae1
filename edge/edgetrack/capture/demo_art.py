"""The demo scene's scenery and robots. Coordinates are pixels, and colours are BGR.

The hall is nearly grey, so that a colour picks out one robot.
"""

import random
from typing import TypeAlias, cast

import cv2
import numpy as np

from edgetrack.track import Frame

WIDTH, HEIGHT = 640, 480
PILLAR = slice(415, 510)  # columns

_Colour: TypeAlias = tuple[int, ...]
_HORIZON = 285
_PILLAR_FOOT = 372
_OVERSAMPLING = 4
_DARK = (48, 42, 40)
_LIGHT = (245, 242, 238)


class Sprite:
    """A small picture with soft edges."""

    def __init__(self, canvas: "_Canvas") -> None:
        self.width, self.height = canvas.size
        # Shrinking over a transparent black ground leaves the colours multiplied by their opacity.
        small = cv2.resize(canvas.pixels, canvas.size, interpolation=cv2.INTER_AREA)
        self._colour = np.ascontiguousarray(small[..., :3])
        self._clearness = cv2.merge([255 - small[..., 3]] * 3)

    def paint(self, image: Frame, x: int, y: int) -> None:
        """Paint it with its corner at (x, y). It may hang over the left and right edges."""
        left, right = max(x, 0), min(x + self.width, WIDTH)
        if left < right:
            patch = image[y : y + self.height, left:right]
            columns = slice(left - x, right - x)
            behind = cv2.multiply(patch, self._clearness[:, columns], scale=1 / 255)
            patch[:] = cv2.add(behind, self._colour[:, columns])


class _Canvas:
    """An oversampled BGRA picture, drawn on in design units."""

    def __init__(self, width: int, height: int, zoom: float = 1.0) -> None:
        self.size = round(width * zoom), round(height * zoom)
        self._scale = zoom * _OVERSAMPLING
        self.pixels = np.zeros((self.size[1] * _OVERSAMPLING, self.size[0] * _OVERSAMPLING, 4), np.uint8)

    def disc(self, x: float, y: float, radius: float, colour: _Colour) -> None:
        cv2.circle(self.pixels, self._at(x, y), round(radius * self._scale), (*colour, 255), cv2.FILLED)

    def slab(self, x: float, y: float, width: float, height: float, radius: float, colour: _Colour) -> None:
        """A rectangle with round corners."""
        start = self._at(x + radius, y + radius)
        end = self._at(x + width - radius, y + height - radius)
        for thickness in (cv2.FILLED, round(2 * radius * self._scale)):
            cv2.rectangle(self.pixels, start, end, (*colour, 255), thickness)

    def lit_from_the_left(self) -> Sprite:
        light = np.linspace(1.0, 0.78, self.pixels.shape[1], dtype=np.float32)[None, :, None]
        self.pixels[..., :3] = self.pixels[..., :3] * light
        return Sprite(self)

    def _at(self, x: float, y: float) -> tuple[int, int]:
        return round(x * self._scale), round(y * self._scale)


def rover(colour: _Colour, width: int) -> Sprite:
    """A robot on tracks."""
    canvas = _Canvas(60, 84, zoom=width / 60)
    canvas.slab(2, 69, 56, 15, 7, _DARK)
    for x in (10, 23, 37, 50):
        canvas.disc(x, 76.5, 4, (150, 145, 140))
    canvas.slab(22, 28, 16, 10, 1, _shaded(colour))
    canvas.slab(0, 38, 60, 24, 5, _shaded(colour))
    canvas.slab(6, 34, 48, 38, 8, colour)
    canvas.slab(5, 0, 50, 31, 11, colour)
    _eyes(canvas, 30, 15)
    canvas.disc(30, 49, 7, _LIGHT)
    canvas.disc(30, 49, 4, _shaded(colour))
    for y in (61, 65):
        canvas.slab(19, y, 22, 2, 0.5, _shaded(colour))
    return canvas.lit_from_the_left()


def drone(colour: _Colour) -> Sprite:
    """A flying robot."""
    canvas = _Canvas(68, 52)
    for x in (0, 40):
        canvas.slab(x, 0, 28, 4, 2, _DARK)
        canvas.slab(x + 11, 3, 6, 16, 1, _shaded(colour))
        canvas.slab(x + 8, 38, 12, 14, 3, _DARK)
    canvas.slab(1, 16, 66, 18, 7, _shaded(colour))
    canvas.slab(8, 9, 52, 38, 14, colour)
    _eyes(canvas, 34, 26)
    return canvas.lit_from_the_left()


def hall() -> Frame:
    """The empty scene."""
    image = np.empty((HEIGHT, WIDTH, 3), np.uint8)
    image[:_HORIZON] = np.linspace((208, 214, 218), (182, 188, 194), _HORIZON)[:, None]
    image[_HORIZON:] = np.linspace((128, 126, 126), (166, 165, 166), HEIGHT - _HORIZON)[:, None]
    _floor_tiles(image)
    image[_HORIZON - 12 : _HORIZON] = (104, 104, 108)
    for x in (36, 216):
        _window(image, x)
    cv2.rectangle(image, (548, 128), (622, _HORIZON - 1), (122, 130, 138), cv2.FILLED)  # a door
    cv2.rectangle(image, (548, 128), (622, _HORIZON - 1), (92, 96, 102), 3)
    cv2.circle(image, (560, 212), 4, _LIGHT, cv2.FILLED, cv2.LINE_AA)
    _pillar(image)
    # Not numpy's generator, whose import alone weighs megabytes.
    grain = np.frombuffer(random.Random(1).randbytes(HEIGHT * WIDTH), np.uint8).reshape(HEIGHT, WIDTH, 1) % 7
    return cast(Frame, cv2.subtract(image, np.repeat(grain, 3, axis=2)))


def _shaded(colour: _Colour) -> _Colour:
    return tuple(channel * 7 // 10 for channel in colour)


def _eyes(canvas: _Canvas, x: float, y: float) -> None:
    canvas.slab(x - 17, y - 7, 34, 14, 6, _DARK)
    for side in (-8, 8):
        canvas.disc(x + side, y, 3.8, _LIGHT)


def _floor_tiles(image: Frame) -> None:
    joint = (112, 111, 112)
    for step in range(-8, 9):
        far, near = (WIDTH // 2 + 56 * step, _HORIZON), (WIDTH // 2 + 130 * step, HEIGHT)
        cv2.line(image, far, near, joint, 1, cv2.LINE_AA)
    for depth in (16, 37, 65, 104, 160):
        image[_HORIZON + depth] = joint


def _window(image: Frame, left: int) -> None:
    top, width, height = 52, 140, 150
    view = image[top : top + height, left : left + width]
    view[:] = np.linspace((240, 228, 214), (246, 244, 240), height)[:, None]
    for index, x in enumerate(range(0, width, 20)):  # a skyline
        view[height - 22 - (index * 37 + left) % 48 :, x : x + 19] = (212, 204, 197)
    frame = (120, 118, 118)
    cv2.rectangle(image, (left, top), (left + width, top + height), frame, 4)
    view[:, width // 2 - 1 : width // 2 + 2] = frame
    view[height // 3 : height // 3 + 3] = frame


def _pillar(image: Frame) -> None:
    width = PILLAR.stop - PILLAR.start
    centre = (PILLAR.start + width // 2 + 10, _PILLAR_FOOT - 2)
    cv2.ellipse(image, centre, (width * 2 // 3, 10), 0, 0, 360, (112, 110, 110), cv2.FILLED, cv2.LINE_AA)
    across = np.linspace(-0.6, 1.0, width)
    shade = (1 - 0.42 * across * across)[None, :, None]
    image[:_PILLAR_FOOT, PILLAR] = shade * (206, 208, 212)
    image[_PILLAR_FOOT - 22 : _PILLAR_FOOT, PILLAR] = shade * (132, 132, 136)
    for y in range(64, _PILLAR_FOOT - 22, 72):
        image[y : y + 2, PILLAR] = shade * (172, 174, 178)
