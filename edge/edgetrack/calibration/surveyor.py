"""Puts the lens and floor files that settings name to use."""

from pathlib import Path
from typing import NamedTuple, TypeVar

from edgetrack.calibration.floor import Floor
from edgetrack.calibration.lens import Lens
from edgetrack.calibration.view import Point, Size, View
from edgetrack.errors import InputError, SettingsError
from edgetrack.settings.calibration import CalibrationSettings
from edgetrack.settings.camera import CameraSettings
from edgetrack.track import Box, Crop

_FileT = TypeVar("_FileT", Lens, Floor)


class Place(NamedTuple):
    """Where a target is in the world, as far as the calibrations tell."""

    pan: float | None  # degrees to the right
    tilt: float | None  # degrees up
    floor: Point | None  # metres


class Surveyor:
    """From boxes to degrees and metres. Call `check` for each new size or crop, before `place`."""

    def __init__(self, settings: CalibrationSettings, camera: CameraSettings) -> None:
        self._settings = settings
        self._camera = camera
        self._lens = _load(Lens, settings.lens)
        self._floor = _load(Floor, settings.floor)
        self.check(None, None)

    def check(self, size: Size | None, crop: Crop | None) -> None:
        """Refuse, by name, a file made for another view. Without a size, only the orientation is checked."""
        for file, path in ((self._lens, self._settings.lens), (self._floor, self._settings.floor)):
            if file is not None:
                actual = View(size or file.view.size, self._camera.rotate, self._camera.flip, crop)
                try:
                    file.view.check(actual, f"calibration.{file.KIND}: {path}")
                except InputError as error:
                    raise SettingsError(error) from None

    def place(self, box: Box, size: Size) -> Place:
        """Rounded to hundredths of a degree, and to millimetres."""
        x, y, width, height = box
        pan = tilt = floor = None
        if self._lens is not None:
            pan, tilt = (
                round(angle, 2) for angle in self._lens.angles((x + width / 2, y + height / 2), size)
            )
        if self._floor is not None and (position := self._floor.position_under(box, size)):
            floor = round(position[0], 3), round(position[1], 3)
        return Place(pan, tilt, floor)


def make_surveyor(settings: CalibrationSettings, camera: CameraSettings) -> Surveyor | None:
    """None when the settings name no file."""
    return Surveyor(settings, camera) if settings.lens or settings.floor else None


def _load(kind: type[_FileT], path: str | None) -> _FileT | None:
    try:
        return None if path is None else kind.load(Path(path))
    except InputError as error:
        raise SettingsError(f"calibration.{kind.KIND}: {error}") from None
