"""Single pictures, for calibrations and snapshots."""

import contextlib
import itertools
import logging
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from edgetrack.calibration.view import Size, View
from edgetrack.capture.feeds import open_camera
from edgetrack.capture.folder import PICTURE_SUFFIXES, read_picture
from edgetrack.capture.footage import open_footage
from edgetrack.capture.orient import orient
from edgetrack.capture.source import Camera, Capture
from edgetrack.errors import InputError
from edgetrack.settings.camera import CameraSettings, source_kind
from edgetrack.track import Crop, Frame

log = logging.getLogger("edgetrack.calibrate")

_MOST_PICTURES = 150  # taken from one video, folder or camera
_SETTLING = 1.5  # seconds
_WATCHING = 40  # seconds


def view_of(size: Size, camera: CameraSettings) -> View:
    return View(size, camera.rotate, camera.flip)


def take_picture(camera: Camera, settings: CameraSettings) -> Frame:
    """The camera's next picture, rotated and flipped, in memory of its own."""
    capture = camera.read()
    image = orient(capture.image.copy(), settings)
    capture.give_back()
    return image


class Stills:
    """Pictures as the tracker would see them.

    Files are not rotated or flipped again, so that pixels read off them in any viewer are right.
    """

    def __init__(self, sources: Sequence[str], camera: CameraSettings) -> None:
        self._sources, self._camera = sources, camera
        self._crop: Crop | None = None
        self.paths = [Path(source) for source in sources if source_kind(source) == "file"]

    def view(self, image: Frame) -> View:
        return replace(view_of((image.shape[1], image.shape[0]), self._camera), crop=self._crop)

    def at(self, seconds: float) -> Frame:
        """The first source's picture at a time."""
        source, last = self._sources[0], 0.0
        for capture in self._captures(source, thinned=False):
            if capture.time >= seconds - 1e-3:
                return capture.image
            last = capture.time
        raise InputError(f"{source} ends at {last:.2f} s, before {seconds:g} s; give an earlier time")

    def spread(self) -> Iterator[Frame]:
        """Pictures from all through every source."""
        sizes: list[str] = []
        for source in self._sources:
            for capture in self._captures(source, thinned=True):
                sizes.append(f"{capture.image.shape[1]}x{capture.image.shape[0]}")
                if sizes[-1] != sizes[0]:
                    raise InputError(
                        f"{source} is {sizes[-1]}, unlike the {sizes[0]} before it; leave it out"
                    )
                yield capture.image

    def _captures(self, source: str, *, thinned: bool) -> Iterator[Capture]:
        if source_kind(source) == "file" and Path(source).suffix.lower() in PICTURE_SUFFIXES:
            return iter([Capture(read_picture(Path(source)), 0.0)])
        if source_kind(source) not in ("file", "demo"):
            return self._watch(source, thinned=thinned)
        footage = open_footage(replace(self._camera, source=source, rotate=0, flip="none"))
        step = 1 + (footage.frame_count or 0) // _MOST_PICTURES if thinned else 1
        return itertools.islice(footage, 0, None, step)

    def _watch(self, source: str, *, thinned: bool) -> Iterator[Capture]:
        """A camera's pictures, as the daemon would take them, once its exposure has settled."""
        with contextlib.closing(open_camera(replace(self._camera, source=source))) as camera:
            self._crop = camera.crop
            if thinned:
                log.info("watching for %d s: move and tilt the board slowly, all over the picture", _WATCHING)
            start = due = time.monotonic() + _SETTLING
            while (now := time.monotonic()) < start + _WATCHING:
                if now < due:
                    camera.skip()
                    continue
                yield Capture(take_picture(camera, self._camera), now - start)
                due = now + _WATCHING / _MOST_PICTURES
