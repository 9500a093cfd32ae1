"""Waiting for conditions, with bounds generous enough for a loaded machine."""

import socket
import time

PATIENCE = 60.0  # seconds


def wait_for(condition, what="a condition", timeout=PATIENCE):
    """The first true value that `condition` returns. `what` may be a function, called on failure."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what() if callable(what) else what}"
        time.sleep(0.01)
    return value


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Stream:
    """Things that arrive on another thread, read in order."""

    def __init__(self, name):
        self.items = []
        self._name = name
        self._read = 0

    def next(self, matches=lambda item: True, timeout=PATIENCE):
        """The next unread item that matches. Those before it count as read."""

        def scan():
            while self._read < len(self.items):
                self._read += 1
                if matches(self.items[self._read - 1]):
                    return True
            return False

        wait_for(scan, lambda: f"{self._name}; the last were {self.items[-3:]}", timeout)
        return self.items[self._read - 1]

    def take(self, count):
        return [self.next() for _ in range(count)]

    def skip(self):
        """Count everything so far as read."""
        self._read = len(self.items)
        return self
