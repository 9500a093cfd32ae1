"""Plays footage as if it were a camera."""

import math
import time

from edgetrack.capture.source import Capture, Footage
from edgetrack.track import Crop

MAX_LAG = 0.25  # seconds; further behind than this, play on from here instead of racing to catch up
_TOLERANCE = 1e-6  # seconds


class Player:
    """A feed that drops no frame, so its tracks are those of a replay."""

    live = False
    crop: Crop | None = None
    description = ""

    def __init__(self, footage: Footage, paced: bool) -> None:
        self.ended = False
        self.fault: str | None = None
        self.interval = 0.0
        self.dropped = self.reopened = 0
        self.clock_offset = -math.inf
        self._paced = paced
        self._frames = iter(footage)
        self._next = next(self._frames, None)  # footage without a frame is refused at once
        self._last_time = -math.inf

    def start(self) -> None:
        """The clock starts with the first frame taken."""

    def take(self, timeout: float) -> Capture | None:
        capture = self._next = self._next or next(self._frames, None)
        if capture is None:
            self.ended = True
            return None
        now = time.monotonic()
        wait = capture.time + self.clock_offset - now
        if not self._paced or wait < -MAX_LAG:
            self.clock_offset = now - capture.time
        elif wait > 0:
            time.sleep(min(wait, timeout))
            if wait > timeout:
                return None
        self._next = None
        if capture.time - self._last_time < self.interval - _TOLERANCE:
            return None
        self._last_time = capture.time
        return capture

    def close(self) -> None:
        self._frames = iter(())
