"""Runs many trackers over one scene, which is decoded once for all of them.

They take the frames a batch at a time, so memory is bounded and each finds the processor's caches warm. Kernels
release the interpreter's lock, so threads are enough to use every core.
"""

import itertools
import time
from array import array
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from edgetrack.engine import Engine
from edgetrack.errors import InputError
from edgetrack.settings.tracker import TrackerSettings
from edgetrack_tools.comparison.scenes import TARGET, Scene
from edgetrack_tools.evaluation.clips import Shot
from edgetrack_tools.evaluation.labels import ABSENT, Boxes
from edgetrack_tools.evaluation.metrics import SingleScore, score_single
from edgetrack_tools.evaluation.runs import Run

BATCH_BYTES = 64 << 20  # of frames
MOST_AT_ONCE = 300  # trackers; for more, the scene is played again


class Trial(NamedTuple):
    search: str
    level: int  # the particle count asked for; at equal evaluations, `plain` has more
    settings: TrackerSettings


class Result(NamedTuple):
    scene: str
    trial: Trial
    run: Run[SingleScore]


class _Contender:
    """One tracker on its way through a scene. It is never restarted."""

    def __init__(self, settings: TrackerSettings, first: Shot) -> None:
        self._engine = Engine(settings)
        self._engine.add(first.image, first.crowd.targets[TARGET], first.time)
        self._boxes, self._claims, self._seconds = array("d"), bytearray(), 0.0

    def follow(self, shots: Sequence[Shot]) -> None:
        start = time.thread_time()
        tracks = [self._engine.update(shot.image, shot.time)[0] for shot in shots]
        self._seconds += time.thread_time() - start
        for track in tracks:
            self._boxes.extend(track.box)
            self._claims.append(track.state == "tracking")

    def finish(self, truth: Boxes) -> Run[SingleScore]:
        score = score_single(truth, np.array(self._boxes).reshape(-1, 4), np.array(self._claims, np.bool_))
        return Run(score, 1000 * self._seconds / len(truth), self._engine.evaluations / len(truth))


def passes(trials: Sequence[Trial]) -> list[Sequence[Trial]]:
    return [trials[at : at + MOST_AT_ONCE] for at in range(0, len(trials), MOST_AT_ONCE)]


def run_pass(
    scene: Scene, trials: Sequence[Trial], pool: Executor, advance: Callable[[], None]
) -> list[Result]:
    """`advance` is called once for each frame."""
    shots = scene.play()
    first = next(shots, None)
    if first is None:
        raise InputError("no frame shows the target; check the footage and its labels")
    contenders = [_Contender(trial.settings, first) for trial in trials]
    advance()
    truth = []
    for batch in _batches(shots, max(1, BATCH_BYTES // first.image.nbytes)):
        list(pool.map(_Contender.follow, contenders, itertools.repeat(batch)))
        for shot in batch:
            truth.append(shot.crowd.targets.get(TARGET, ABSENT))
            advance()
    if np.isnan(truth).all():
        raise InputError("the target is in no frame after its first; use a longer clip or a smaller --every")
    boxes = np.array(truth, np.float64)
    return [
        Result(scene.name, trial, one.finish(boxes)) for trial, one in zip(trials, contenders, strict=True)
    ]


def _batches(shots: Iterator[Shot], size: int) -> Iterator[list[Shot]]:
    while batch := list(itertools.islice(shots, size)):
        yield batch
