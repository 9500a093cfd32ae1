"""The last few seconds, kept in memory and saved on a command or a loss."""

import contextlib
import functools
import logging
import math
import os
import re
import threading
import time
from collections import deque
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, TypeAlias

from edgetrack.capture.source import Capture
from edgetrack.daemon.recording.format import SUFFIX, Keyframe, Shot, pack
from edgetrack.daemon.recording.recorder import Recorder
from edgetrack.daemon.recording.tape import Tape
from edgetrack.errors import InputError, SettingsError
from edgetrack.publish.message import EventMessage
from edgetrack.settings.daemon import RingSettings
from edgetrack.track import Track

Reason: TypeAlias = Literal["saved", "lost"]

_SEGMENTS = 4  # to a full ring, which forgets a segment at a time
_LONGEST_CLOSE = 5.0  # seconds for a save to finish

_log = logging.getLogger("edgetrack")


@dataclass
class _Segment:
    """A keyframe and the frames after it, packed."""

    records: list[bytes] = field(default_factory=list)
    size: int = 0  # bytes
    seconds: float = 0.0


class Ring(Recorder):
    name = "ring"

    def __init__(self, settings: RingSettings, node: str, live: bool) -> None:
        super().__init__(live)
        self.setup = settings, node, live
        self._settings = settings
        # What waits joins the newest segment, which must not outgrow the ring and so empty it.
        self._backlog_bytes = min(self._backlog_bytes, settings.megabytes * 2**20 // _SEGMENTS)
        self._node = node
        self._folder = Path(settings.folder or ".").absolute()
        if not self._folder.is_dir() or not os.access(self._folder, os.W_OK):
            raise SettingsError(f"ring.folder: cannot write to {self._folder}; name a writable folder")
        self._segments: deque[_Segment] = deque()
        self._time = math.inf  # of the last frame stored
        self._saving = threading.Lock()  # held from a request until its file is whole
        self._has_lost = False
        self._next_save_on_loss = -math.inf

    def save(self, reason: Reason = "saved") -> Future[Path]:
        """Everything up to the last frame seen. The future fails with an InputError."""
        if not self._saving.acquire(blocking=False):
            raise InputError("the ring is being saved already; wait for that to finish")
        saved: Future[Path] = Future()
        self._jobs.put(functools.partial(self._begin_saving, reason, saved))
        return saved

    def send_event(self, message: EventMessage, payload: bytes) -> None:
        self._has_lost |= message.event == "lost" and self._settings.save_on_loss

    def see_frame(self, capture: Capture, tracks: list[Track] | None) -> None:
        super().see_frame(capture, tracks)
        has_lost, self._has_lost = self._has_lost, False
        if has_lost and tracks is not None and time.monotonic() >= self._next_save_on_loss:
            self._next_save_on_loss = time.monotonic() + self._settings.seconds
            with contextlib.suppress(InputError):
                self.save("lost")

    def store(self, record: Keyframe | Shot) -> None:
        if isinstance(record, Keyframe):
            self._segments.append(_Segment())
        elif not self._segments:
            return
        newest, packed = self._segments[-1], pack(record)
        newest.records.append(packed)
        was_full = self._is_full(newest)
        newest.size += len(packed)
        if isinstance(record, Shot):
            newest.seconds += max(record.time - self._time, 0.0)
            self._time = record.time
        self._forget()
        if (self._is_full(newest) and not was_full) or not self._segments:
            self._wants_keyframe = True

    def close(self) -> None:
        self._saving.acquire(timeout=_LONGEST_CLOSE)
        self._finish(timeout=0.5)

    def _is_full(self, segment: _Segment) -> bool:
        share = max(segment.size / 2**20 / self._settings.megabytes, segment.seconds / self._settings.seconds)
        return share * _SEGMENTS >= 1

    def _forget(self) -> None:
        segments, most = self._segments, self._settings.megabytes * 2**20
        while segments and (
            sum(segment.size for segment in segments) > most
            or sum(segment.seconds for segment in segments) - segments[0].seconds >= self._settings.seconds
        ):
            segments.popleft()

    def _begin_saving(self, reason: Reason, saved: Future[Path]) -> None:
        has_frames = any(len(segment.records) > 1 for segment in self._segments)
        records = deque(record for segment in self._segments if has_frames for record in segment.records)
        threading.Thread(target=self._save, args=(records, reason, saved), name="save", daemon=True).start()

    def _save(self, records: deque[bytes], reason: Reason, saved: Future[Path]) -> None:
        stamp = datetime.now(UTC).strftime("%Y%m%dT%H%M%S.%f")[:-3]
        path = self._folder / f"{self._node}-{reason}-{stamp}Z{SUFFIX}"
        problem = None if records else "it holds no frames; check the camera, or raise ring.megabytes"
        try:
            if records:
                _write(path, records)
                self._remove_old_files(reason, path)
        except OSError as error:
            problem = f"cannot write {path} ({error.strerror}); free some space, or change ring.folder"
        self._saving.release()
        if problem:
            self.fault.report(problem)
            saved.set_exception(InputError(f"ring: {problem}"))
        else:
            self.fault.clear()
            _log.info("ring: saved %s", path)
            saved.set_result(path)

    def _remove_old_files(self, reason: Reason, newest: Path) -> None:
        """Only files named as this ring names them. The newest stays even if the clock has stepped back."""
        ours = re.compile(rf"{re.escape(self._node)}-{reason}-\d{{8}}T\d{{6}}\.\d{{3}}Z{re.escape(SUFFIX)}")
        older = [path for path in self._folder.iterdir() if ours.fullmatch(path.name) and path != newest]
        for path in sorted(older, reverse=True)[self._settings.keep - 1 :]:
            path.unlink(missing_ok=True)


def _write(path: Path, records: deque[bytes]) -> None:
    """Lets go of each record once it is written. A file that got no frame is removed."""
    with contextlib.closing(Tape(path)) as tape:
        try:
            for _ in range(2):
                tape.append(records.popleft())
        except OSError:
            path.unlink()
            raise
        while records:
            tape.append(records.popleft())
        tape.finish()
