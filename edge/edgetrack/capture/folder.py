"""A folder of pictures, in the order a person would put them."""

import contextlib
import functools
import re
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from edgetrack.capture.levels import SAMPLES, Levels, Pixels, as_bgr
from edgetrack.capture.quiet import muted_codecs, silence_opencv
from edgetrack.capture.source import Capture
from edgetrack.errors import InputError
from edgetrack.files import MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS, read_bytes
from edgetrack.track import Frame

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".webp", ".ppm", ".pgm")


class PictureFolder:
    """Footage from numbered pictures, `fps` of them a second."""

    def __init__(self, folder: Path, fps: float) -> None:
        try:
            pictures = [path for path in folder.iterdir() if _is_picture(path)]
        except OSError as error:
            raise InputError(f"cannot read {folder}: {error.strerror}; check its permissions") from None
        if not pictures:
            raise InputError(f"{folder} holds no pictures; give a folder of PNG or JPEG files, or a video")
        self.paths = sorted(pictures, key=_natural_order)
        self.fps = fps
        self.frame_count = len(pictures)

    def __iter__(self) -> Iterator[Capture]:
        shape = None
        for index, path in enumerate(self.paths):
            image = read_picture(path, self.levels)
            shape = shape or image.shape
            if image.shape != shape:
                raise InputError(
                    f"{path} is {image.shape[1]}x{image.shape[0]} but the pictures before it are "
                    f"{shape[1]}x{shape[0]}; resize or remove it"
                )
            yield Capture(image, index / self.fps)

    @functools.cached_property
    def levels(self) -> Levels | None:
        if _decode(self.paths[0]).dtype == np.uint8:
            return None
        return Levels.of(self._samples())

    def _samples(self) -> Iterator[Pixels]:
        for path in self.paths[:: 1 + self.frame_count // SAMPLES]:
            with contextlib.suppress(InputError):  # it is reported in its turn
                yield _decode(path)


def read_picture(path: Path, levels: Levels | None = None) -> Frame:
    """One picture as 8-bit BGR. A deeper one is scaled by the levels given, or else by its own."""
    pixels = _decode(path)
    return as_bgr(pixels) if pixels.dtype == np.uint8 else (levels or Levels.of([pixels])).apply(pixels)


def _decode(path: Path) -> Pixels:
    """Turned upright by its EXIF data."""
    silence_opencv()
    data = np.frombuffer(read_bytes(path, MAX_PICTURE_BYTES), np.uint8)
    try:
        with muted_codecs():
            pixels = cv2.imdecode(data, cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH)
    except cv2.error as error:
        if "CV_IO_MAX_IMAGE" in str(error):
            raise InputError(f"{path} has over {MAX_PICTURE_PIXELS:,} pixels; make it smaller") from None
        pixels = None
    if pixels is None:
        raise InputError(f"{path} is damaged or not a picture; replace or remove it")
    return pixels


def _is_picture(path: Path) -> bool:
    # macOS leaves a hidden "._" twin beside every file that it copies.
    return path.suffix.lower() in PICTURE_SUFFIXES and not path.name.startswith(".") and not path.is_dir()


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """Puts 2.png before 10.png."""
    parts = re.split(r"([0-9]+)", path.stem.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name
