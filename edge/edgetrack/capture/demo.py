"""The demo scene: three robots enter an empty hall, cross, hide behind a pillar and come back."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from edgetrack.capture import demo_art as art
from edgetrack.capture.source import Capture
from edgetrack.track import Box, Frame

LAP = 20.0  # seconds, after which the scene repeats
ALL_IN_VIEW = 3.5  # seconds into a lap


class Waypoint(NamedTuple):
    time: float  # seconds into the lap
    x: int  # pixels: the sprite's top-left corner
    y: int


class Actor(NamedTuple):
    name: str  # its colour
    behind_pillar: bool
    route: tuple[Waypoint, ...]


class Truth(NamedTuple):
    """Where one robot really is."""

    name: str
    box: Box  # whole, also where it is hidden or outside the picture
    visible: float  # 0..1: the part of the box that neither the pillar nor the picture's edge hides


def _route(*points: tuple[float, int, int]) -> tuple[Waypoint, ...]:
    return tuple(Waypoint(*point) for point in points)


# From the back of the hall to the front, which is the order of painting.
_ACTORS = (
    Actor(
        "green",
        behind_pillar=True,
        route=_route(
            (1.6, -80, 60), (5, 250, 120), (9, 555, 70), (13, 200, 50), (15.5, 90, 130), (18.5, -80, 90)
        ),
    ),
    Actor(
        "red",
        behind_pillar=True,
        route=_route(
            (1, -70, 268),
            (4.5, 190, 268),
            (8, 432, 262),
            (8.8, 432, 262),
            (13, 60, 272),
            (16, 290, 266),
            (19, -70, 268),
        ),
    ),
    Actor(
        "blue",
        behind_pillar=False,
        route=_route(
            (1.3, 645, 318), (8, 70, 312), (11, 150, 362), (14.5, 520, 340), (16, 470, 350), (18.5, 645, 330)
        ),
    ),
)


class DemoScene:
    """Footage that is drawn on demand, the same every time, with its ground truth.

    It begins `start` seconds into a lap, and lasts for `seconds`, or for ever.
    """

    def __init__(self, fps: float = 30.0, start: float = 0.0, seconds: float | None = LAP) -> None:
        self.fps = fps
        self.frame_count = None if seconds is None else round(seconds * fps)
        self._start = start
        self._hall = art.hall()
        self._sprites = {
            "green": art.drone((70, 185, 50)),
            "red": art.rover((40, 40, 220), width=60),
            "blue": art.rover((215, 110, 30), width=72),
        }

    def __iter__(self) -> Iterator[Capture]:
        for index in itertools.islice(itertools.count(), self.frame_count):
            yield Capture(self.render(index / self.fps), index / self.fps)

    def render(self, time: float) -> Frame:
        """A new picture of the scene at a frame's time."""
        image = self._hall.copy()
        for actor in _ACTORS:
            x, y = self._position(actor, time)
            self._sprites[actor.name].paint(image, x, y)
            if actor.behind_pillar:
                rows = slice(y, y + self._sprites[actor.name].height)
                image[rows, art.PILLAR] = self._hall[rows, art.PILLAR]
        return image

    def truth(self, time: float) -> list[Truth]:
        """The robots that are at least partly inside the picture at a frame's time."""
        found = []
        for actor in _ACTORS:
            x, y = self._position(actor, time)
            sprite = self._sprites[actor.name]
            inside = _overlap(x, x + sprite.width, slice(0, art.WIDTH))
            hidden = _overlap(x, x + sprite.width, art.PILLAR) if actor.behind_pillar else 0
            if inside:
                box = (x, y, sprite.width, sprite.height)
                found.append(Truth(actor.name, box, (inside - hidden) / sprite.width))
        return found

    def _position(self, actor: Actor, time: float) -> tuple[int, int]:
        time = (self._start + time) % LAP
        for before, after in itertools.pairwise(actor.route):
            if before.time <= time < after.time:
                part = (time - before.time) / (after.time - before.time)
                eased = (part + 2 * part * part * (3 - 2 * part)) / 3  # slows at a waypoint
                return (
                    round(before.x + eased * (after.x - before.x)),
                    round(before.y + eased * (after.y - before.y)),
                )
        return actor.route[0].x, actor.route[0].y  # waiting outside


def _overlap(left: int, right: int, columns: slice) -> int:
    return int(max(0, min(right, columns.stop) - max(left, columns.start)))
