"""What a replay is made of, and how footage becomes it."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from edgetrack.calibration.surveyor import Surveyor, make_surveyor
from edgetrack.capture.folder import read_picture
from edgetrack.capture.footage import levels_of, open_footage
from edgetrack.capture.orient import orient
from edgetrack.engine import Engine
from edgetrack.errors import InputError, SettingsError
from edgetrack.settings.loader import Settings
from edgetrack.track import Box, Frame, Track


class Step(NamedTuple):
    """One frame, and what the tracker said of it. Outputs must not draw on `image`."""

    frame: int  # from 0
    time: float  # seconds; it never runs backwards
    image: Frame
    tracks: Sequence[Track]
    surveyor: Surveyor | None = None  # checked against this picture

    @property
    def size(self) -> tuple[int, int]:
        return self.image.shape[1], self.image.shape[0]


class Steps(Protocol):
    """A source of steps. Iterating raises InputError at damage, after the good ones."""

    @property
    def fps(self) -> float:
        """The nominal rate."""

    @property
    def frame_count(self) -> int | None:
        """An estimate, for the progress bar."""

    def __iter__(self) -> Iterator[Step]: ...


class Sink(Protocol):
    """An output of a replay."""

    def write(self, step: Step) -> None: ...

    def close(self) -> None:
        """Finish with the steps so far. It is called after damage and Ctrl-C too."""


class TrackedFootage:
    """Footage through the engine, exactly as `edgetrack run` puts it through."""

    def __init__(self, settings: Settings, background: Path | None = None) -> None:
        if settings.tracker.profile == "box" and not settings.boxes:
            raise SettingsError("the profile box has nothing to follow; add --box X,Y,W,H")
        self._settings = settings
        self._footage = open_footage(settings.camera, boxed=bool(settings.boxes))
        self._background = read_background(background, settings)
        self._surveyor = make_surveyor(settings.calibration, settings.camera)
        self._engine = Engine(settings.tracker)
        self.fps, self.frame_count = self._footage.fps, self._footage.frame_count

    def __iter__(self) -> Iterator[Step]:
        for index, capture in enumerate(self._footage):
            if index == 0:
                self._start(capture.image, capture.time)
            tracks = self._engine.update(capture.image, capture.time)
            yield Step(index, capture.time, capture.image, tracks, self._surveyor)

    def _start(self, image: Frame, time: float) -> None:
        if self._surveyor is not None:
            self._surveyor.check((image.shape[1], image.shape[0]), crop=None)
        start_engine(self._engine, image, time, self._settings.boxes, self._background)


def read_background(path: Path | None, settings: Settings) -> Frame | None:
    return orient(read_picture(path, levels_of(settings.camera)), settings.camera) if path else None


def start_engine(
    engine: Engine, image: Frame, time: float, boxes: Sequence[Box], background: Frame | None
) -> None:
    """Give the engine what it needs before the first frame's update."""
    if background is not None:
        if background.shape != image.shape:
            sizes = (f"{picture.shape[1]}x{picture.shape[0]}" for picture in (background, image))
            raise InputError("the background is {} but the footage is {}; resize it".format(*sizes))
        engine.set_background(background)
    try:
        for box in boxes:
            engine.add(image, box, time)
    except InputError as error:
        raise SettingsError(error) from None
