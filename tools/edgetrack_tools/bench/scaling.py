"""How an update's cost grows with the picture and the targets, and what searching for a lost one costs."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import msgspec
import numpy as np
from msgspec.structs import replace

from edgetrack.engine import Engine
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, State
from edgetrack_tools.bench.timing import Cost, Stopwatch

FRAMES = 300  # of each case
_TURN = 15  # frames
_FPS = 30
_VANISH_AT = 30  # frames
_COLUMNS, _ROWS = 5, 2  # of places for targets
_SIDE, _ORBIT = 1 / 10, 1 / 16  # of the picture's height


class Case(NamedTuple):
    name: str
    size: tuple[int, int]
    targets: int
    state: State = "tracking"  # only frames with every target in this state are timed


CASES = (
    Case("one target, 640x480", (640, 480), 1),
    Case("one target, 1920x1080", (1920, 1080), 1),
    Case("ten targets, 640x480", (640, 480), 10),
    Case("one lost target, 640x480", (640, 480), 1, "lost"),
)


class Scaling(msgspec.Struct, frozen=True):
    case: str
    frames: int
    track: Cost | None  # None if the targets were never in the case's state


class _Scene:
    """Patterned squares that circle before a mottled wall. A larger picture shows them larger."""

    def __init__(self, size: tuple[int, int], targets: int) -> None:
        random = np.random.default_rng(1)
        self._size, self._side = size, round(size[1] * _SIDE)
        self._wall = cv2.resize(random.integers(70, 170, (36, 48, 3), np.uint8), size)
        patterns = random.integers(0, 256, (targets, 6, 6, 3), np.uint8)
        self._squares = [cv2.resize(pattern, (self._side, self._side)) for pattern in patterns]

    def boxes(self, index: int) -> list[Box]:
        (width, height), angle = self._size, 2 * index / _FPS
        boxes: list[Box] = []
        for target in range(len(self._squares)):
            row, column = divmod((target + _COLUMNS // 2) % (_COLUMNS * _ROWS), _COLUMNS)
            x = (column + 0.5) * width / _COLUMNS + _ORBIT * height * math.cos(angle + target / 4)
            y = (row + 0.5) * height / _ROWS + _ORBIT * height * math.sin(angle + target / 4)
            boxes.append((round(x - self._side / 2), round(y - self._side / 2), self._side, self._side))
        return boxes

    def render(self, index: int, *, empty: bool = False) -> Frame:
        image = np.array(self._wall, np.uint8)
        for square, (x, y, _, _) in zip(self._squares, [] if empty else self.boxes(index), strict=False):
            image[int(y) : int(y) + self._side, int(x) : int(x) + self._side] = square
        return image


def time_cases(settings: TrackerSettings, advance: Callable[[], None]) -> list[Scaling]:
    """The cases take turns, so that a change in the machine's load or clock falls on all alike."""
    running = {case: _laps(case, settings) for case in CASES}
    timed: dict[Case, list[float]] = {case: [] for case in CASES}
    for _ in range(0, FRAMES, _TURN):
        for case, laps in running.items():
            for lap in itertools.islice(laps, _TURN):
                timed[case] += [] if lap is None else [lap]
                advance()
    return [Scaling(case.name, len(laps), Cost.of(laps) if laps else None) for case, laps in timed.items()]


def _laps(case: Case, settings: TrackerSettings) -> Iterator[float | None]:
    """The seconds that each update takes, or None when a target is not in the case's state."""
    scene, engine = _Scene(case.size, case.targets), Engine(replace(settings, max_targets=case.targets))
    for box in scene.boxes(0):
        engine.add(scene.render(0), box, 0.0)
    watch = Stopwatch(engine, "update")
    for index in range(1, FRAMES + 1):
        image = scene.render(index, empty=case.state == "lost" and index >= _VANISH_AT)
        states, lap = [track.state for track in engine.update(image, index / _FPS)], watch.lap()
        yield lap if states == [case.state] * case.targets else None
