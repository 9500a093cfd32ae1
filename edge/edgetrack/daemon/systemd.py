"""Tells systemd how the daemon is doing (sd_notify). Does nothing when not run by systemd."""

import contextlib
import math
import os
import socket


class Notifier:
    def __init__(self) -> None:
        # Taken out of the environment, so that child processes cannot speak for us.
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) if address else None
        microseconds = os.environ.get("WATCHDOG_USEC", "")
        ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        watched = bool(address) and ours and microseconds.isdigit() and int(microseconds) > 0
        self._feed_every = int(microseconds) / 1e6 / 4 if watched else math.inf
        self.next_feed = 0.0 if watched else math.inf

    def send(self, *lines: str) -> None:
        if self._socket is not None:
            with contextlib.suppress(OSError):
                self._socket.sendto("\n".join(lines).encode(), socket.MSG_DONTWAIT, self._address)

    def feed_watchdog(self, now: float) -> None:
        """Call it once the monotonic clock has reached `next_feed`."""
        self.next_feed = now + self._feed_every
        self.send("WATCHDOG=1")
