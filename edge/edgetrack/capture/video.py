"""Video files, upright and with the times that the file gives."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import cast

import cv2

from edgetrack.capture.containers import is_cut_short
from edgetrack.capture.source import Capture
from edgetrack.errors import InputError
from edgetrack.track import Frame

_FALLBACK_FPS = 30.0
_RETRIES = 30  # unreadable frames in a row that mean the end


def silence_opencv() -> None:
    """Stop OpenCV and FFmpeg from printing: we report faults ourselves, and they would show passwords."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    if "OPENCV_LOG_LEVEL" not in os.environ:
        # Where the function lives depends on OpenCV's version.
        logging = getattr(cv2.utils, "logging", cv2)
        logging.setLogLevel(0)


class VideoFile:
    """Footage from any file that FFmpeg decodes."""

    def __init__(self, path: Path) -> None:
        self._path = path
        video = self._open()
        fps, count = video.get(cv2.CAP_PROP_FPS), video.get(cv2.CAP_PROP_FRAME_COUNT)
        video.release()
        self.fps = fps if 0 < fps <= 10_000 else _FALLBACK_FPS
        self.frame_count = int(count) if 0 < count < 2**40 else None

    def __iter__(self) -> Iterator[Capture]:
        video = self._open()
        count, time, origin, last_stamp = 0, 0.0, 0.0, -math.inf
        try:
            while (image := _next_picture(video)) is not None:
                stamp = video.get(cv2.CAP_PROP_POS_MSEC) / 1000
                if stamp > last_stamp and count:
                    time = max(stamp - origin, math.nextafter(time, math.inf))
                else:  # the first frame, or stamps that stall or jump back: go on at the nominal rate
                    time = time + 1 / self.fps if count else 0.0
                    origin = stamp - time
                last_stamp = stamp
                yield Capture(image, time)
                count += 1
        finally:
            video.release()
        if count == 0:
            raise InputError(f"{self._path} holds no frame that can be decoded; copy or convert it again")
        # The frame count alone proves nothing: at a variable rate it is only an estimate.
        if count != self.frame_count and is_cut_short(self._path):
            raise InputError(f"{self._path} is truncated after {count} frames; copy or record it again")

    def _open(self) -> cv2.VideoCapture:
        path = self._path
        if not os.access(path, os.R_OK):
            raise InputError(f"{path} may not be read; check its permissions")
        if path.stat().st_size == 0:
            raise InputError(f"{path} is empty; copy or record it again")
        silence_opencv()
        # An absolute path, so that FFmpeg cannot take "a:b.mp4" for a protocol.
        video = cv2.VideoCapture(str(path.absolute()), cv2.CAP_FFMPEG)
        if not video.isOpened():
            cause = "is truncated" if is_cut_short(path) else "is not a video that can be decoded"
            raise InputError(f"{path} {cause}; copy or convert it again")
        video.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)  # off by default in OpenCV 4.11
        return video


def _next_picture(video: cv2.VideoCapture) -> Frame | None:
    """The next frame that decodes: one damaged packet does not end a video."""
    for _ in range(_RETRIES):
        ok, image = video.read()
        if ok:
            return cast(Frame, image)
    return None
