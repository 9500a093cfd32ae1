"""One pass of one tracker over one clip."""

import time
from collections.abc import Iterable
from typing import Generic, Protocol, TypeVar

import msgspec
import numpy as np

from edgetrack.errors import InputError
from edgetrack.track import Box, Frame, Track
from edgetrack_tools.evaluation.clips import Shot
from edgetrack_tools.evaluation.labels import ABSENT
from edgetrack_tools.evaluation.metrics import SingleScore, score_single
from edgetrack_tools.evaluation.mot_metrics import MotScore, score_crowd

ScoreT = TypeVar("ScoreT", SingleScore, MotScore)


class Follower(Protocol):
    """An `Engine` or a `Peer`."""

    @property
    def evaluations(self) -> int: ...

    def add(self, frame: Frame, box: Box, time: float) -> int: ...

    def update(self, frame: Frame, time: float) -> list[Track]: ...


class Run(msgspec.Struct, Generic[ScoreT], frozen=True):
    score: ScoreT
    ms: float  # CPU time an update, on the calling thread: call cv2.setNumThreads(1) first
    evaluations: float  # an update


class _Meter:
    """Updates a follower and adds up what that costs."""

    def __init__(self, follower: Follower) -> None:
        self._follower = follower
        self._evaluations_before = follower.evaluations
        self._seconds, self._updates = 0.0, 0

    def update(self, shot: Shot) -> list[Track]:
        start = time.thread_time()
        tracks = self._follower.update(shot.image, shot.time)
        self._seconds += time.thread_time() - start
        self._updates += 1
        return tracks

    def run(self, score: ScoreT) -> Run[ScoreT]:
        evaluations = self._follower.evaluations - self._evaluations_before
        return Run(score, 1000 * self._seconds / self._updates, evaluations / self._updates)


def run_single(follower: Follower, clip: Iterable[Shot]) -> Run[SingleScore]:
    """Give a fresh follower the first labelled box, never restart it, and score the frames after."""
    shots = iter(clip)
    first = next((shot for shot in shots if shot.crowd.targets), None)
    truth, boxes, claims = [], [], []
    if first is not None:
        box = first.crowd.targets[1]
        target = follower.add(first.image, box, first.time)
        meter = _Meter(follower)
        for shot in shots:
            track = next((track for track in meter.update(shot) if track.id == target), None)
            box = track.box if track else box
            truth.append(shot.crowd.targets.get(1, ABSENT))
            boxes.append(box)
            claims.append(track is not None and track.state == "tracking")
    if np.isnan(truth).all():
        raise InputError(
            "under two labelled frames are left to score; use a longer clip or a smaller --every"
        )
    return meter.run(score_single(np.array(truth), np.array(boxes), np.array(claims)))


def run_crowd(follower: Follower, clip: Iterable[Shot], min_overlap: float = 0.5) -> Run[MotScore]:
    """A fresh follower finds the targets itself. Its tracks count unless they are lost."""
    meter = _Meter(follower)
    frames = [
        (shot.crowd, {track.id: track.box for track in meter.update(shot) if track.state != "lost"})
        for shot in clip
    ]
    return meter.run(score_crowd(frames, min_overlap))
