"""A folder of pictures, in the order a person would put them."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import cast

import cv2
import numpy as np

from edgetrack.capture.source import Capture
from edgetrack.capture.video import silence_opencv
from edgetrack.errors import InputError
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
            image = read_picture(path)
            shape = shape or image.shape
            if image.shape != shape:
                raise InputError(
                    f"{path} is {image.shape[1]}x{image.shape[0]} but the pictures before it are "
                    f"{shape[1]}x{shape[0]}; resize or remove it"
                )
            yield Capture(image, index / self.fps)


def read_picture(path: Path) -> Frame:
    """One picture as 8-bit BGR, turned upright by its EXIF data."""
    silence_opencv()
    try:
        data = np.frombuffer(path.read_bytes(), np.uint8)
        image = cv2.imdecode(data, cv2.IMREAD_COLOR)
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}; check the path and its permissions"
        ) from None
    except cv2.error:
        image = None
    if image is None:
        raise InputError(f"{path} is damaged or not a picture; replace or remove it")
    return cast(Frame, image)


def _is_picture(path: Path) -> bool:
    # macOS leaves a hidden "._" twin beside every file that it copies.
    return path.suffix.lower() in PICTURE_SUFFIXES and not path.name.startswith(".") and not path.is_dir()


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    """Puts 2.png before 10.png."""
    parts = re.split(r"([0-9]+)", path.stem.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name
