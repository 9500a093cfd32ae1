"""Measures the daemon and the board for status messages."""

import os
import resource
import time
from pathlib import Path
from typing import NamedTuple

_THERMOMETER = Path("/sys/class/thermal/thermal_zone0/temp")  # thousandths of a degree


class Pace(NamedTuple):
    """Figures over one interval between reports."""

    fps: float
    age_ms: float | None
    age_max_ms: float | None
    cpu_percent: float  # of one core, all threads


class Meter:
    """Adds frames up between reports."""

    def __init__(self) -> None:
        self.frames = 0
        self._age_sum = self._age_max = 0.0
        self._started = time.monotonic()
        self._begin_interval(self._started)

    def count_frame(self, age_ms: float) -> None:
        self.frames += 1
        self._age_sum += age_ms
        if age_ms > self._age_max:
            self._age_max = age_ms

    def uptime(self) -> float:
        return round(time.monotonic() - self._started, 1)

    def read(self) -> Pace:
        """The figures since the last reading."""
        now = time.monotonic()
        frames, seconds = self.frames - self._frames_before, max(now - self._since, 1e-3)
        pace = Pace(
            fps=round(frames / seconds, 1),
            age_ms=round(self._age_sum / frames, 2) if frames else None,
            age_max_ms=round(self._age_max, 2) if frames else None,
            cpu_percent=round(100 * (time.process_time() - self._cpu_before) / seconds, 1),
        )
        self._begin_interval(now)
        return pace

    def _begin_interval(self, now: float) -> None:
        self._since, self._frames_before, self._cpu_before = now, self.frames, time.process_time()
        self._age_sum = self._age_max = 0.0


def resident_mb() -> float:
    """This process's resident memory, in units of 2**20 bytes."""
    try:
        pages = int(Path("/proc/self/statm").read_bytes().split()[1])
    except OSError:  # macOS has no /proc, and gives its peak in bytes
        return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20, 1)
    return round(pages * os.sysconf("SC_PAGE_SIZE") / 2**20, 1)


def temperature_c() -> float | None:
    try:
        return round(int(_THERMOMETER.read_bytes()) / 1000, 1)
    except (OSError, ValueError):
        return None
