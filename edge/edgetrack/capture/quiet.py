"""Keeps OpenCV and its codecs from printing: we report faults ourselves, once, and without passwords."""

import contextlib
import ctypes
import functools
import os
from collections.abc import Iterator

import cv2


def silence_opencv() -> None:
    """OpenCV's and FFmpeg's logs, for good."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    if "OPENCV_LOG_LEVEL" not in os.environ:
        # Where the function lives depends on OpenCV's version.
        logging = getattr(cv2.utils, "logging", cv2)
        logging.setLogLevel(0)


@contextlib.contextmanager
def muted_codecs() -> Iterator[None]:
    """Drops what bypasses those logs, such as libjpeg's "Corrupt JPEG data" at each frame of many webcams.

    It swaps C's `stderr` stream. Python writes to the descriptor, so no line of another thread is lost.
    """
    stream, usual, nowhere = _streams()
    stream.value = nowhere
    try:
        yield
    finally:
        stream.value = usual


@functools.cache
def _streams() -> tuple[ctypes.c_void_p, int | None, int | None]:
    """The variable `stderr`, its value, and a stream to nowhere."""
    libc = ctypes.CDLL(None)
    # Only glibc lets the variable be assigned. Whoever sets the log level wants to see everything.
    if not hasattr(libc, "gnu_get_libc_version") or "OPENCV_LOG_LEVEL" in os.environ:
        return ctypes.c_void_p(), None, None
    libc.fopen.restype = ctypes.c_void_p
    stream = ctypes.c_void_p.in_dll(libc, "stderr")
    return stream, stream.value, libc.fopen(os.devnull.encode(), b"we") or stream.value
