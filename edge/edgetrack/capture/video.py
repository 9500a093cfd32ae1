"""Video files, upright and with the times that the file gives."""

import functools
import itertools
import logging
import math
import os
from collections.abc import Iterator
from pathlib import Path

import cv2

from edgetrack.capture.containers import is_bare, is_cut_short
from edgetrack.capture.levels import SAMPLES, Levels, Pixels
from edgetrack.capture.quiet import silence_opencv
from edgetrack.capture.source import Capture
from edgetrack.errors import InputError

_GUESSED_FPS = 25  # what FFmpeg says of a bare stream that states no rate
_GREY_16 = int.from_bytes(b"Y1\x00\x10", "little")  # FFmpeg's tag for gray16le
_SMALL_PICTURE = 640 * 480  # pixels that one thread decodes easily; each further thread takes memory
_RETRIES = 30  # unreadable frames in a row that mean the end

_log = logging.getLogger("edgetrack")


class VideoFile:
    """Footage from any file that FFmpeg decodes. `fps` serves where it has no rate, or with `retime`."""

    def __init__(self, path: Path, fps: float = 30.0, retime: bool = False) -> None:
        self._path = path
        self._threads = 1
        video = self._open()
        if video.get(cv2.CAP_PROP_FRAME_WIDTH) * video.get(cv2.CAP_PROP_FRAME_HEIGHT) > _SMALL_PICTURE:
            self._threads = 0  # one for each core
        stated, count = video.get(cv2.CAP_PROP_FPS), video.get(cv2.CAP_PROP_FRAME_COUNT)
        video.release()
        has_no_rate = not 0 < stated <= 10_000 or (stated == _GUESSED_FPS and is_bare(path))
        if has_no_rate and not retime:
            _say_assumed(path, fps)
        self._ignores_stamps = retime or is_bare(path)
        self.fps = fps if retime or has_no_rate else stated
        self.frame_count = int(count) if 0 < count < 2**40 else None

    @functools.cached_property
    def levels(self) -> Levels | None:
        video = self._open()
        try:
            if video.get(cv2.CAP_PROP_CODEC_PIXEL_FORMAT) != _GREY_16:
                return None
            step = 1 + (self.frame_count or 0) // SAMPLES
            return Levels.of(itertools.islice(_pictures(video), 0, None, step))
        finally:
            video.release()

    def __iter__(self) -> Iterator[Capture]:
        video = self._open()
        count, time, origin, last_stamp = 0, 0.0, 0.0, -math.inf
        try:
            for picture in _pictures(video):
                stamp = video.get(cv2.CAP_PROP_POS_MSEC) / 1000
                if self._ignores_stamps:
                    time = count / self.fps
                elif stamp > last_stamp and count:
                    time = max(stamp - origin, math.nextafter(time, math.inf))
                else:  # the first frame, or stamps that stall or jump back: go on at the nominal rate
                    time = time + 1 / self.fps if count else 0.0
                    origin = stamp - time
                last_stamp = stamp
                yield Capture(self.levels.apply(picture) if self.levels else picture, time)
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
        video = cv2.VideoCapture(
            str(path.absolute()), cv2.CAP_FFMPEG, [cv2.CAP_PROP_N_THREADS, self._threads]
        )
        if not video.isOpened():
            cause = "is truncated" if is_cut_short(path) else "is not a video that can be decoded"
            raise InputError(f"{path} {cause}; copy or convert it again")
        video.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)  # off by default in OpenCV 4.11
        if video.get(cv2.CAP_PROP_CODEC_PIXEL_FORMAT) == _GREY_16:
            video.set(cv2.CAP_PROP_CONVERT_RGB, 0)
        return video


def _pictures(video: cv2.VideoCapture) -> Iterator[Pixels]:
    """The frames that decode: one damaged packet does not end a video."""
    failures = 0
    while failures < _RETRIES:
        ok, picture = video.read()
        failures = 0 if ok else failures + 1
        if ok:
            yield picture


@functools.cache  # some tools open a file many times
def _say_assumed(path: Path, fps: float) -> None:
    _log.warning("%s gives no frame rate, so it is taken as %g a second; --fps sets another", path, fps)
