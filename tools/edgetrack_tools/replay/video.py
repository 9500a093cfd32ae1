"""The footage with its tracks drawn on."""

import itertools
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import cv2
import numpy as np

from edgetrack.settings.zones import Zone
from edgetrack.track import Frame, Point, Track
from edgetrack_tools.replay.steps import Step
from edgetrack_tools.replay.writers import GifWriter, VideoWriter

Colour: TypeAlias = tuple[int, int, int]  # b, g, r

_PALETTE = ((60, 220, 60), (255, 170, 40), (40, 170, 255), (220, 90, 255), (60, 240, 240), (240, 230, 80))
_WHITE, _BLACK, _GREY = (255, 255, 255), (0, 0, 0), (170, 170, 170)
_CHAINS = (
    ("left_wrist", "left_elbow", "left_shoulder", "right_shoulder", "right_elbow", "right_wrist"),
    ("left_ankle", "left_knee", "left_hip", "right_hip", "right_knee", "right_ankle"),
    ("left_hip", "left_shoulder", "head", "right_shoulder", "right_hip"),
)
_TRAIL_SECONDS = 1.0
_LONGEST_PAUSE = 10.0  # seconds of one picture; a longer gap is cut to this
_FONT = cv2.FONT_HERSHEY_SIMPLEX


def track_colour(track_id: int) -> Colour:
    return _PALETTE[(track_id - 1) % len(_PALETTE)]


class AnnotatedVideo:
    """Its frame rate is constant, so frames are repeated or left out to keep to the footage's times."""

    def __init__(self, path: Path, fps: float, zones: Sequence[Zone] = ()) -> None:
        self._path, self._zones = path, zones
        self._kind = GifWriter if path.suffix.lower() == ".gif" else VideoWriter
        self._fps = self._kind.nearest_rate(fps)
        self._writer: GifWriter | VideoWriter | None = None
        self._size = (0, 0)
        self._start = 0.0  # the time of the video's first frame
        self._written = 0
        self._previous: Frame | None = None
        self._trails: dict[int, deque[tuple[float, Point]]] = {}

    def write(self, step: Step) -> None:
        writer = self._writer or self._open(step)
        picture = self._draw(step)
        self._start = max(self._start, step.time - self._written / self._fps - _LONGEST_PAUSE)
        due = round((step.time - self._start) * self._fps)
        while self._written <= due:
            writer.write(picture if self._written == due or self._previous is None else self._previous)
            self._written += 1
        self._previous = picture

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()

    def _open(self, step: Step) -> GifWriter | VideoWriter:
        width, height = step.size
        self._size = width + width % 2, height + height % 2  # codecs need even sides
        self._start = step.time
        self._writer = self._kind(self._path, self._fps, self._size)
        return self._writer

    def _draw(self, step: Step) -> Frame:
        picture = np.zeros((self._size[1], self._size[0], 3), np.uint8)
        shared = np.s_[: min(self._size[1], step.size[1]), : min(self._size[0], step.size[0])]
        picture[shared] = step.image[shared]
        pen = _Pen(picture)
        for zone in self._zones:
            corners = [(x * step.size[0], y * step.size[1]) for x, y in zone.polygon]
            pen.lines([*corners, corners[0]], _WHITE)
            pen.text(zone.name, corners[0], _WHITE)
        self._trails = {track.id: self._extend_trail(track, step.time) for track in step.tracks}
        for track in step.tracks:
            _draw_track(pen, track, [point for _, point in self._trails[track.id]])
        pen.text(f"frame {step.frame}  {step.time:.2f} s", (0, step.size[1]), _WHITE)
        return picture

    def _extend_trail(self, track: Track, time: float) -> deque[tuple[float, Point]]:
        trail = self._trails.get(track.id, deque(maxlen=256))
        x, y, width, height = track.box
        trail.append((time, (x + width / 2, y + height / 2)))
        while trail and (track.state == "lost" or trail[0][0] < time - _TRAIL_SECONDS):
            trail.popleft()
        return trail


class _Pen:
    """Draws in proportion to the picture."""

    def __init__(self, picture: Frame) -> None:
        self._picture = picture
        self._scale = max(1.0, max(picture.shape) / 800)

    def lines(self, points: Sequence[Point], colour: Colour, weight: int = 1) -> None:
        corners = np.rint(np.array(points) - 0.5).astype(np.int32)
        cv2.polylines(self._picture, [corners], False, colour, round(weight * self._scale), cv2.LINE_AA)

    def text(self, words: str, corner: Point, colour: Colour) -> None:
        """On a plate whose lower left is at `corner`, or as near as the picture allows."""
        size, weight = 0.4 * self._scale, round(self._scale)
        (width, height), below = cv2.getTextSize(words, _FONT, size, weight)
        height += below + 2
        left = int(max(0, min(corner[0], self._picture.shape[1] - width - 2)))
        top = int(max(0, min(corner[1], self._picture.shape[0]) - height))
        cv2.rectangle(self._picture, (left, top, width + 2, height), colour, cv2.FILLED)
        cv2.putText(
            self._picture, words, (left + 1, top + height - below), _FONT, size, _BLACK, weight, cv2.LINE_AA
        )


def _draw_track(pen: _Pen, track: Track, trail: Sequence[Point]) -> None:
    colour = _GREY if track.state == "lost" else track_colour(track.id)
    x, y, width, height = track.box
    outline = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
    pen.lines(outline, colour, weight=2 if track.state == "tracking" else 1)
    if trail:
        pen.lines(trail, colour)
    if track.state != "lost":
        _draw_skeleton(pen, track.joints)
    standing = f"{track.confidence:.2f}" if track.state == "tracking" else track.state
    pen.text(f"{track.id} {track.label} {standing}", (x - 1, y), colour)


def _draw_skeleton(pen: _Pen, joints: Mapping[str, Point]) -> None:
    side_colours = {"left": _PALETTE[1], "right": _PALETTE[2]}
    for chain in _CHAINS:
        for start, end in itertools.pairwise(chain):
            if start in joints and end in joints:
                side = start.partition("_")[0]
                colour = side_colours.get(side, _WHITE) if end.startswith(side) else _WHITE
                pen.lines([joints[start], joints[end]], colour, weight=2)
    for point in joints.values():
        pen.lines([point, point], _WHITE, weight=5)
