"""A recording file as it is written, and the recorder that fills one from start to end."""

import contextlib
import os
import time
from collections.abc import Callable
from pathlib import Path

from edgetrack.capture.source import Capture
from edgetrack.daemon.recording.format import FILE_HEADER, End, Keyframe, Shot, pack
from edgetrack.daemon.recording.recorder import Recorder
from edgetrack.daemon.state import sync_folder
from edgetrack.errors import InputError
from edgetrack.track import Track

_SYNC_EVERY = 1.0  # seconds: what a power cut can cost, besides the backlog
_LONGEST_CLOSE = 20.0  # seconds for the backlog to reach the disk
_TOLERANCE = 1e-6  # seconds


class Tape:
    """A new file that only grows, so that whatever stops the writing spoils only its tail."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._next_sync = 0.0
        self._header = FILE_HEADER
        sync_folder(path.parent)

    def append(self, packed: bytes) -> None:
        unwritten, self._header = memoryview(self._header + packed), b""
        while unwritten:
            unwritten = unwritten[self._file.write(unwritten) :]
        if time.monotonic() >= self._next_sync:
            os.fsync(self._file.fileno())
            self._next_sync = time.monotonic() + _SYNC_EVERY

    def finish(self, missed: int = 0) -> None:
        self._next_sync = 0.0
        self.append(pack(End(missed)))

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._file.close()


class FileRecorder(Recorder):
    """`when_done` is called once `seconds` have passed on the frames' clock, whether or not the disk held."""

    name = "recording"

    def __init__(self, path: Path, live: bool, seconds: float | None, when_done: Callable[[], None]) -> None:
        super().__init__(live)
        self.frames = 0  # written
        self._path = path
        self._seconds_left = seconds
        self._when_done = when_done
        self._last_time: float | None = None

    def start(self) -> None:
        try:
            self._tape = Tape(self._path)
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}; choose another --out") from None
        super().start()

    def see_frame(self, capture: Capture, tracks: list[Track] | None) -> None:
        if self._seconds_left is not None and self._last_time is not None:
            self._seconds_left -= max(capture.time - self._last_time, 0.0)
        self._last_time = capture.time
        super().see_frame(capture, tracks)
        if self._seconds_left is not None and self._seconds_left <= _TOLERANCE:
            self._when_done()

    def store(self, record: Keyframe | Shot) -> None:
        self._write(lambda: self._tape.append(pack(record)))
        self.frames += isinstance(record, Shot) and not self.failed

    def close(self) -> None:
        self._jobs.put(lambda: self._write(lambda: self._tape.finish(self._gap)))
        if not self._finish(_LONGEST_CLOSE):
            self._fail("the disk does not answer")
            return
        self._tape.close()
        if not self.frames:
            self._path.unlink(missing_ok=True)

    def _write(self, action: Callable[[], None]) -> None:
        try:
            if not self.failed:
                action()
        except OSError as error:
            self._fail(str(error.strerror))

    def _fail(self, reason: str) -> None:
        self.failed = True
        self.fault.report(
            f"cannot write {self._path} ({reason}), so it ends after {self.frames} frames; "
            "free some space, or use another disk"
        )
