"""Files of moving pictures, at a constant rate."""

import io
import logging
from pathlib import Path
from typing import TYPE_CHECKING

import cv2

from edgetrack.capture.quiet import muted_codecs
from edgetrack.errors import InputError
from edgetrack.files import write_atomically
from edgetrack.track import Frame

if TYPE_CHECKING:
    from PIL.Image import Image

# The codecs that OpenCV's wheels can write. Browsers play only VP8, which takes a fifth of VP9's time.
_CODECS = {".webm": "VP80", ".mp4": "mp4v", ".mov": "mp4v", ".mkv": "mp4v", ".avi": "MJPG"}
VIDEO_FORMATS = (".gif", *_CODECS)

# A GIF is large, and is held in memory until it is whole.
_GIF_SECONDS = 30
_GIF_SIDE = 640  # pixels
_GIF_FPS = 12.5

log = logging.getLogger("edgetrack.replay")


class VideoWriter:
    @staticmethod
    def nearest_rate(fps: float) -> float:
        return min(max(fps, 1.0), 120.0)

    def __init__(self, path: Path, fps: float, size: tuple[int, int]) -> None:
        self._path, self._written = path, 0
        codec = cv2.VideoWriter.fourcc(*_CODECS[path.suffix.lower()])
        with muted_codecs():  # OpenCV complains that WebM has no tags, and then does the right thing
            self._writer = cv2.VideoWriter(str(path.absolute()), cv2.CAP_FFMPEG, codec, fps, size)
        if not self._writer.isOpened():
            raise InputError(f"cannot write the video {path}; choose another place, or .avi")

    def write(self, picture: Frame) -> None:
        self._writer.write(picture)
        self._written += 1

    def close(self) -> None:
        self._writer.release()
        # OpenCV's writer reports no errors.
        written = cv2.VideoCapture(str(self._path.absolute()), cv2.CAP_FFMPEG)
        if written.get(cv2.CAP_PROP_FRAME_COUNT) < self._written - 1:
            raise InputError(f"{self._path} was not written whole; is the disk full?")


class GifWriter:
    @staticmethod
    def nearest_rate(fps: float) -> float:
        """A picture lasts a whole number of hundredths of a second."""
        return 100 / round(100 / min(max(fps, 1.0), _GIF_FPS))

    def __init__(self, path: Path, fps: float, size: tuple[int, int]) -> None:
        self._path, self._fps = path, fps
        self._pictures: list[Image] = []
        self._is_cut = False

    def write(self, picture: Frame) -> None:
        from PIL import Image

        if len(self._pictures) >= _GIF_SECONDS * self._fps:
            self._is_cut = True
            return
        image = Image.fromarray(cv2.cvtColor(picture, cv2.COLOR_BGR2RGB))
        image.thumbnail((_GIF_SIDE, _GIF_SIDE))
        self._pictures.append(image.quantize(method=Image.Quantize.FASTOCTREE))

    def close(self) -> None:
        first, *rest = self._pictures
        data = io.BytesIO()
        first.save(data, "GIF", save_all=True, append_images=rest, duration=round(1000 / self._fps), loop=0)
        write_atomically(self._path, data.getvalue())
        if self._is_cut:
            log.warning("%s holds only the first %d s; write .webm for all of it", self._path, _GIF_SECONDS)
