"""Drawn weather and changes of light, to lay over any picture. None of it is a target."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias, cast

import cv2
import numpy as np

from edgetrack.track import Frame

Weather: TypeAlias = Callable[[Frame, float], Frame]  # a frame, and seconds since it began
Size: TypeAlias = tuple[int, int]  # width and height


def _lit(frame: Frame, light: np.typing.NDArray[np.float32]) -> Frame:
    return cast(Frame, cv2.multiply(frame, cv2.merge([light] * 3), dtype=cv2.CV_8U))


def _glow(size: Size, random: np.random.Generator, radius: float) -> np.typing.NDArray[np.float32]:
    """1 at some place, fading over a radius given in picture widths."""
    y, x = np.mgrid[: size[1], : size[0]]
    across, down = random.uniform(0.3, 0.7, 2) * size
    glow = np.exp(-((x - across) ** 2 + (y - down) ** 2) / (2 * (radius * size[0]) ** 2))
    return np.asarray(glow, np.float32)


def clouds(size: Size, random: np.random.Generator) -> Weather:
    width, height = size
    depth, speed = random.uniform(0.3, 0.55), random.uniform(0.05, 0.2) * width
    sky = cv2.resize(
        random.standard_normal((4, 16), np.float32), (4 * width, height), interpolation=cv2.INTER_CUBIC
    )
    cover = np.asarray(1 / (1 + np.exp(-4 * sky)), np.float32)
    cover = np.hstack([cover, cover[:, ::-1], cover])

    def draw(frame: Frame, seconds: float) -> Frame:
        left = int(seconds * speed) % (8 * width)
        return _lit(frame, 1 - depth * min(seconds, 1) * cover[:, left : left + width])

    return draw


def sway(size: Size, random: np.random.Generator) -> Weather:
    reach, rates = random.uniform(0.002, 0.01, 3) * (size[0], size[1], 20), random.uniform(3, 9, 3)

    def draw(frame: Frame, seconds: float) -> Frame:
        across, down, degrees = reach * np.sin(rates * seconds)
        turn = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), degrees, 1)
        turn[:, 2] += across, down
        return cast(Frame, cv2.warpAffine(frame, turn, size, borderMode=cv2.BORDER_REFLECT))

    return draw


def rain(size: Size, random: np.random.Generator) -> Weather:
    """Or snow, when the streaks are short and thick."""
    count, length = int(random.integers(8, 50)), random.uniform(0.01, 0.09) * size[0]
    thickest = max(2, round(size[0] / 40 / length**0.5))

    def draw(frame: Frame, seconds: float) -> Frame:
        frame = frame.copy()
        for x, y, thickness in random.integers((0, 0, 1), (*size, thickest + 1), (count, 3)).tolist():
            cv2.line(
                frame, (x, y), (x + int(length / 6), y + int(length)), (220, 220, 220), thickness, cv2.LINE_AA
            )
        return frame

    return draw


def lamp(size: Size, random: np.random.Generator) -> Weather:
    """It goes on and off, and the exposure hunts."""
    light = 1 + random.uniform(0.4, 1.0) * _glow(size, random, random.uniform(0.06, 0.2))
    return lambda frame, seconds: _lit(
        frame, light ** (seconds % 6 < 3) * float(1 + 0.15 * np.sin(5 * seconds))
    )


def infrared(size: Size, random: np.random.Generator) -> Weather:
    beam = 0.2 + 0.7 * _glow(size, random, random.uniform(0.2, 0.4))
    return lambda frame, seconds: _lit(cast(Frame, cv2.merge([frame[..., 2]] * 3)), beam)


WEATHERS = {kind.__name__: kind for kind in (clouds, sway, rain, lamp, infrared)}


def under(kind: str, frames: Iterable[Frame], fps: float, start: float, seed: int = 0) -> Iterator[Frame]:
    """The frames, with this weather from `start` seconds on."""
    weather: Weather | None = None
    for number, frame in enumerate(frames):
        weather = weather or WEATHERS[kind]((frame.shape[1], frame.shape[0]), np.random.default_rng(seed))
        yield frame if number / fps < start else weather(frame, number / fps - start)
