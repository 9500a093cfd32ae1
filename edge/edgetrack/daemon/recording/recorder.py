"""Turns what the engine sees into records, on a thread that the frame loop does not wait for."""

import functools
import queue
import threading
import time
import zlib
from collections.abc import Callable

import cv2

from edgetrack.capture.source import Capture
from edgetrack.daemon.commands import Add, Remove, Reset
from edgetrack.daemon.observer import Observer
from edgetrack.daemon.portable import Portable
from edgetrack.daemon.recording.format import Change, Keyframe, Picture, Shot
from edgetrack.detect.answers import Answer
from edgetrack.engine import Engine
from edgetrack.faults import Fault
from edgetrack.publish.message import OutputHealth
from edgetrack.settings.loader import Settings
from edgetrack.track import Frame, Track

_BACKLOG_BYTES = 24 * 2**20  # of pictures that wait for the thread
_BACKLOG_FRAMES = (2, 256)  # the least and the most, whatever their size
_MOST_CHANGES = 256  # between two frames
_FOOTAGE_PATIENCE = 5.0  # seconds


class Recorder(Observer):
    """A subclass stores the records. When it falls behind, frames are left out until a new keyframe."""

    def __init__(self, live: bool) -> None:
        self.fault = Fault(self.name)
        self.missed = 0  # frames, in all
        self.failed = False  # for good: nothing more is recorded
        self._live = live  # footage can wait for the thread, and a camera cannot
        self._engine: Engine | None = None
        self._portable: Portable = {}
        self._changes: list[Change] = []
        self._gap = 0  # frames left out since the last record
        self._in_step = False  # whether the records so far lead to the engine's state
        self._wants_keyframe = False
        self._backlog_bytes = _BACKLOG_BYTES
        self._capacity = _BACKLOG_FRAMES[1]
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=self.name, daemon=True)

    def store(self, record: Keyframe | Shot) -> None:
        """Called on the thread, in order."""
        raise NotImplementedError

    def start(self) -> None:
        self._thread.start()

    def settings_changed(self, settings: Settings, portable: Portable) -> None:
        self._wants_keyframe |= portable != self._portable
        self._portable = portable

    def engine_changed(
        self, engine: Engine, change: Add | Remove | Reset | None, track_id: int | None
    ) -> None:
        match change:
            case None:
                self._engine, self._in_step = engine, False
                self._keyframe()
            case _ if len(self._changes) >= _MOST_CHANGES:
                self._in_step = False
            case Add(box):
                self._changes.append(Change("add", track_id, box))
            case Remove():
                self._changes.append(Change("remove", track_id))
            case Reset():
                self._changes.append(Change("reset"))

    def see_frame(self, capture: Capture, tracks: list[Track] | None) -> None:
        # While paused nothing is recorded, except a picture in which a box has just been taken.
        if self.failed or (tracks is None and all(change.box is None for change in self._changes)):
            return
        assert self._engine is not None
        if self._in_step and self._has_room(capture.image):
            answer = None if tracks is None else self._engine.answer
            frame = capture.time, self._changes, capture.image.copy(), answer, tracks
            self._jobs.put(functools.partial(self._store_frame, *frame))
            self._changes = []
            if self._wants_keyframe:
                self._keyframe()
            return
        self._in_step = False
        self._gap += 1
        self.missed += 1
        if self._jobs.empty():  # wholly, or keyframes would crowd out the frames
            self._keyframe()

    def health(self) -> OutputHealth:
        return OutputHealth("fault" if self.fault.text else "ok", self.fault.text, self.missed)

    def _finish(self, timeout: float) -> bool:
        """End the thread. Returns whether it got through what waited in time."""
        self._jobs.put(None)
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def _has_room(self, image: Frame) -> bool:
        least, most = _BACKLOG_FRAMES
        self._capacity = min(max(self._backlog_bytes // image.nbytes, least), most)
        deadline = time.monotonic() + _FOOTAGE_PATIENCE
        while self._jobs.qsize() >= self._capacity:
            if self._live or time.monotonic() > deadline:
                return False
            time.sleep(0.002)
        return True

    def _keyframe(self) -> None:
        assert self._engine is not None
        keyframe = Keyframe(time.time(), self._portable, self._engine.snapshot(), self._in_step, self._gap)
        self._jobs.put(functools.partial(self._store_keyframe, keyframe))
        self._in_step, self._wants_keyframe, self._changes, self._gap = True, False, [], 0

    def _work(self) -> None:
        while (job := self._jobs.get()) is not None:
            try:
                job()
            except (MemoryError, cv2.error):  # OpenCV raises its own when it cannot allocate
                self.failed = True
                self.fault.report(
                    "it ran out of memory, and has stopped; lower the picture's size or the ring's"
                )

    def _store_keyframe(self, keyframe: Keyframe) -> None:
        keyframe.state = zlib.compress(keyframe.state, 1)
        self.store(keyframe)

    def _store_frame(
        self,
        seconds: float,
        changes: list[Change],
        image: Frame,
        answer: Answer | None,
        tracks: list[Track] | None,
    ) -> None:
        # A slow processor catches up by not compressing.
        hurried = self._live and self._jobs.qsize() > self._capacity // 2
        boxes = [found.box for found in answer.detections or ()] if answer else None
        self.store(Shot(seconds, changes, Picture.of(image, compress=not hurried), boxes, tracks, answer))
