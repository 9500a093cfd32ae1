"""What a suite is, and what a profile is fitted to."""

import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from edgetrack.track import Frame, Track
from edgetrack.tracker import Tracker
from lab.clips import Clip

Figures = Mapping[str, float]

LESS_IS_BETTER = ("phantom", "a_minute", "ids", "ms")
ON_TARGET = 0.2  # overlap


class Player:
    """A tracker, made when it is first needed, and the CPU time of its updates."""

    def __init__(self, make: Callable[[], Tracker]) -> None:
        self._make = make
        self._tracker: Tracker | None = None
        self.seconds, self.updates = 0.0, 0

    @property
    def tracker(self) -> Tracker:
        self._tracker = self._tracker or self._make()
        return self._tracker

    def play(self, frames: Iterable[Frame], fps: float, first: int = 0) -> list[list[Track]]:
        """The tracks of each frame. `first` is the first frame's number."""
        tracker, seen = self.tracker, []
        for number, frame in enumerate(frames, first):
            start = time.thread_time()
            seen.append(tracker.update(frame, number / fps))
            self.seconds += time.thread_time() - start
        self.updates += len(seen)
        return seen

    def in_view(self, clip: Clip) -> list[list[Track]]:
        """For each frame of a whole clip, the tracks that are not lost."""
        seen = self.play((clip[number] for number in range(len(clip))), clip.fps)
        return [[track for track in tracks if track.state != "lost"] for tracks in seen]


class Suite(NamedTuple):
    folder: str  # of the footage
    profile: str
    score: Callable[[Player, Clip], Figures]  # no figures for a clip that does not suit it
    settings: Callable[[], Mapping[str, object]] = dict  # keywords for `Tracker`
    in_gate: bool = True  # not if it needs a model file, or its drawing would take CI too long


class Goal(NamedTuple):
    """What `make fit` varies, and what it maximises."""

    tunings: tuple[str, ...]  # modules, each with a `Tuning`
    weights: Figures  # by "suite figure"; negative where less is better
    train: Callable[[Path], None] | None = None  # first fits what CMA-ES cannot, on this footage
