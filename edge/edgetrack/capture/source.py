"""What every source of frames gives."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Protocol

import msgspec
import numpy as np

from edgetrack.errors import EdgetrackError
from edgetrack.track import Crop, Frame

_NO_IMAGE: Frame = np.zeros((0, 0, 3), np.uint8)


class CameraError(EdgetrackError):
    """A camera that gives no pictures. The daemon reports it and tries again."""


class RestartNeededError(CameraError):
    """Only a new process can open the camera. The daemon exits, for systemd to start it again."""


class Capture(msgspec.Struct, gc=False):
    """One BGR picture, and when it was taken."""

    image: Frame
    time: float  # seconds: from the start of footage, or on the monotonic clock for a camera
    release: Callable[[], None] | None = None  # set when `image` is the camera's own buffer

    def give_back(self) -> None:
        """Return a borrowed buffer. No view of it may remain, or the camera could not unmap it."""
        if self.release is not None:
            release, self.release, self.image = self.release, None, _NO_IMAGE
            with contextlib.suppress(RuntimeError):  # the camera has failed, as its next read will say
                release()


class Footage(Protocol):
    """Frames that wait to be read: a video file, a folder of pictures or the demo scene.

    Times start at 0 and increase. Iterating raises InputError at damage, after the good frames.
    """

    @property
    def fps(self) -> float:
        """The nominal rate. The frames' own times are the truth."""

    @property
    def frame_count(self) -> int | None:
        """An estimate, for progress bars."""

    def __iter__(self) -> Iterator[Capture]: ...


class Camera(Protocol):
    """An open camera. Opening and reading raise CameraError, and each has a time limit."""

    description: str  # what was really granted, for the log
    crop: Crop | None

    def read(self) -> Capture:
        """Wait for the next frame."""

    def skip(self) -> None:
        """Wait for the next frame, and spend as little on it as possible."""

    def close(self) -> None: ...


class Feed(Protocol):
    """Frames as they fall due, from a camera or from footage: what the daemon's loop reads."""

    live: bool  # a camera, not footage
    ended: bool
    fault: str | None  # why there are no frames at present
    interval: float  # seconds; set it to be given frames no more often than this
    dropped: int  # frames that were replaced by a newer one before they were taken
    reopened: int
    crop: Crop | None  # known once a frame has been taken
    description: str  # of a camera, likewise
    clock_offset: float  # add it to a capture's time to get the monotonic clock's

    def start(self) -> None: ...

    def take(self, timeout: float) -> Capture | None:
        """The next frame, if it comes in time. Its picture is valid until the next call."""

    def close(self) -> None: ...
