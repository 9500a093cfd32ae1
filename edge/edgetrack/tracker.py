"""The public tracker."""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np

from edgetrack.detect.answers import Answer
from edgetrack.engine import Engine
from edgetrack.settings.schema import convert
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Track


class Tracker:
    """Follows targets through frames. The same frames, times, calls and seed give the same tracks.

    `profile` is box, face, objects, motion, colour, hands or body. The keywords are those of the `[tracker]` table in
    docs/settings.md, such as `seed`, `particles`, `search`, `appearance` and `max_targets`.

    A frame is a uint8 array as OpenCV gives it: BGR, BGRA or grey, with any strides. It is neither changed nor
    kept. Times are seconds on any clock that does not run backwards. Bad input raises `EdgetrackError` and
    changes nothing. One thread at a time may use a tracker.
    """

    def __init__(self, profile: str = "box", **settings: object) -> None:
        plain = {
            key: value.item() if isinstance(value, np.generic) else value for key, value in settings.items()
        }
        self._engine = Engine(convert({"profile": profile, **plain}, TrackerSettings))

    def add(self, frame: Frame, box: Sequence[float], time: float) -> int:
        """Follow this box (x, y, w, h in pixels) until it is removed, and return its track's id."""
        return self._engine.add(frame, cast(Box, box), time)

    def update(
        self,
        frame: Frame,
        time: float,
        detections: Iterable[tuple[Sequence[float], str, float]] | None = None,
    ) -> list[Track]:
        """Every track in this frame, in the order of their ids. One that has ended is left out.

        With the model "external", `detections` are what your own detector saw in this frame, each a box, a label
        and a score. None means that it did not run, and an empty list that it saw nothing.
        """
        answer = None if detections is None else Answer(time, self._engine.checked(detections))
        return self._engine.update(frame, time, answer)

    def remove(self, track_id: int) -> None:
        """End a track."""
        self._engine.remove(track_id)

    def reset(self) -> None:
        """End every track, and forget the background, the frame size and the time. Ids are not used again."""
        self._engine.reset()

    def set_background(self, image: Frame) -> None:
        """Show the empty scene to the profiles motion and body, which otherwise learn it."""
        self._engine.set_background(image)
