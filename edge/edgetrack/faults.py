"""Faults that come and go: each is logged once, and retried ever more slowly."""

import logging
from collections import deque

from edgetrack.redact import redact

_log = logging.getLogger("edgetrack")


class Fault:
    """What is wrong with one part, such as the camera, if anything."""

    def __init__(self, part: str) -> None:
        self.text: str | None = None
        self.quiet = False  # for a caller that shows `text` itself
        self._part = part
        self._logged: deque[str] = deque(maxlen=8)  # in this outage

    def report(self, text: str) -> None:
        self.text = redact(text)
        if not self.quiet and self.text not in self._logged:
            self._logged.append(self.text)
            _log.warning("%s: %s", self._part, self.text)

    def clear(self) -> None:
        if self.text is not None:
            self.text = None
            self._logged.clear()
            _log.info("%s: working again", self._part)


class Backoff:
    """Waits that double, in seconds."""

    def __init__(self, first: float = 0.25, longest: float = 10.0) -> None:
        self._first = self._next = first
        self._longest = longest

    def next_wait(self) -> float:
        wait, self._next = self._next, min(2 * self._next, self._longest)
        return wait

    def reset(self) -> None:
        self._next = self._first
