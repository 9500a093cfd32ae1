"""edgetrack with the methods of OpenCV's trackers."""

import math
from collections.abc import Sequence
from typing import Any, Self, cast

from edgetrack.errors import InputError, SettingsError
from edgetrack.track import Box, Frame
from edgetrack.tracker import Tracker


class OpenCVTracker:
    """Stands in for `cv2.TrackerCSRT.create()`, and finds its target again after losing it.

    Those methods carry no times, so frames are taken to be `1 / fps` seconds apart. Other keywords
    are `Tracker`'s.
    """

    def __init__(self, fps: float = 30.0, **settings: Any) -> None:
        if not (isinstance(fps, int | float) and 0 < fps < math.inf):
            raise SettingsError(f"fps = {fps!r} is not allowed; use the frames a second, such as 30")
        self._fps = fps
        self._tracker = Tracker("box", **{"max_targets": 1, **settings})
        self._frames = 0
        self._box: Box | None = None

    @classmethod
    def create(cls, fps: float = 30.0, **settings: Any) -> Self:
        """The same as the constructor."""
        return cls(fps, **settings)

    def init(self, frame: Frame, box: Sequence[float]) -> None:
        """Follow this x, y, w, h, and forget any earlier target."""
        self._tracker.reset()
        self._frames, self._box = 0, None
        self._tracker.add(frame, cast(Box, box), 0.0)  # which checks the box
        x, y, width, height = map(float, box)
        self._box = (x, y, width, height)

    def update(self, frame: Frame) -> tuple[bool, tuple[int, int, int, int]]:
        """Whether the target is seen, and its box in whole pixels: while unseen, the best guess."""
        if self._box is None:
            raise InputError("there is no target yet; call init(frame, box) before update(frame)")
        self._frames += 1
        is_seen = False
        for track in self._tracker.update(frame, self._frames / self._fps):
            is_seen, self._box = track.state == "tracking", track.box
        x, y, width, height = map(round, self._box)
        return is_seen, (x, y, width, height)
