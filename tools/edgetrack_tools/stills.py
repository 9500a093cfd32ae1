"""Pictures to calibrate from."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from edgetrack.calibration.view import Size, View
from edgetrack.capture.folder import PICTURE_SUFFIXES, read_picture
from edgetrack.capture.footage import open_footage
from edgetrack.capture.settings import CameraSettings, source_kind
from edgetrack.capture.source import Capture
from edgetrack.errors import InputError
from edgetrack.tracking.track import Frame

_MOST_PICTURES = 150  # taken from one video or folder


def view_of(size: Size, camera: CameraSettings) -> View:
    return View(size, camera.rotate, camera.flip)


class Stills:
    """Pictures as the tracker would see them.

    Files are not rotated or flipped again, so that pixels read off them in any viewer are right.
    """

    def __init__(self, sources: Sequence[str], camera: CameraSettings) -> None:
        self._sources, self._camera = sources, camera
        self.paths = [Path(source) for source in sources if source_kind(source) == "file"]

    def view(self, image: Frame) -> View:
        return view_of((image.shape[1], image.shape[0]), self._camera)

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
        footage = open_footage(CameraSettings(source=source, fps=self._camera.fps))
        step = 1 + (footage.frame_count or 0) // _MOST_PICTURES if thinned else 1
        return itertools.islice(footage, 0, None, step)
