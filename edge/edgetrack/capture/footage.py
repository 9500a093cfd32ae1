"""Opens a video file, a folder of pictures or the demo scene."""

from collections.abc import Iterator
from pathlib import Path

from edgetrack.capture.demo import ALL_IN_VIEW, LAP, DemoScene
from edgetrack.capture.folder import PictureFolder
from edgetrack.capture.levels import Levels
from edgetrack.capture.orient import orient
from edgetrack.capture.source import Capture, Footage
from edgetrack.capture.video import VideoFile
from edgetrack.errors import InputError
from edgetrack.settings.camera import CameraSettings, source_kind
from edgetrack.settings.schema import shown, suggestion


def open_footage(settings: CameraSettings, *, boxed: bool = False, endless: bool = False) -> Footage:
    """The footage that `settings.source` names, rotated and flipped.

    The keywords concern the demo. It begins empty, so when targets are `boxed` in the first frame
    it skips to where all are in view. It ends after one lap, unless `endless`.
    """
    if source_kind(settings.source) == "demo":
        start = ALL_IN_VIEW if boxed else 0.0
        return _Oriented(DemoScene(settings.fps, start, None if endless else LAP - start), settings)
    return _Oriented(_open_files(settings), settings)


def levels_of(settings: CameraSettings) -> Levels | None:
    """How the source is scaled, if it is footage of over 8 bits. A picture of the same scene needs the same."""
    return _open_files(settings).levels if source_kind(settings.source) == "file" else None


def _open_files(settings: CameraSettings) -> PictureFolder | VideoFile:
    source = settings.source
    if source_kind(source) != "file":
        raise InputError(f"{shown(source)} is a camera; give a video file, a folder of pictures, or demo")
    path = Path(source)
    try:
        path.stat()
    except OSError as error:
        hint = suggestion(source, ["auto", "demo"])
        raise InputError(f"cannot open {source}: {error.strerror}{hint}; check the path") from None
    return (
        PictureFolder(path, settings.fps) if path.is_dir() else VideoFile(path, settings.fps, settings.retime)
    )


class _Oriented:
    def __init__(self, footage: Footage, settings: CameraSettings) -> None:
        self._footage = footage
        self._settings = settings
        self.fps = footage.fps
        self.frame_count = footage.frame_count

    def __iter__(self) -> Iterator[Capture]:
        for capture in self._footage:
            capture.image = orient(capture.image, self._settings)
            yield capture
