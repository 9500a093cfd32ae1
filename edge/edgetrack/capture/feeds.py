"""From a `source` to its frames."""

from pathlib import Path

from edgetrack.capture import pi, v4l2
from edgetrack.capture.footage import open_footage
from edgetrack.capture.opencv import StreamCamera, UsbCamera
from edgetrack.capture.player import Player
from edgetrack.capture.source import Camera, CameraError, Feed
from edgetrack.capture.supervisor import Supervisor
from edgetrack.settings.camera import CameraSettings, source_kind


def make_feed(settings: CameraSettings, boxed: bool = False) -> Feed:
    """A feed that is not started yet. Bad footage raises InputError here; a camera is not touched."""
    if is_footage(settings):
        return Player(open_footage(settings, boxed=boxed, endless=True), settings.pace)
    return Supervisor(open_camera, settings)


def is_footage(settings: CameraSettings) -> bool:
    return source_kind(settings.source) in ("demo", "file")


def open_camera(settings: CameraSettings) -> Camera:
    source = settings.source
    match source_kind(source):
        case "pi":
            return pi.PiCamera(int(source.partition(":")[2] or 0), settings)
        case "usb":
            return UsbCamera(
                v4l2.DEVICES / f"video{int(source)}" if source.isdigit() else Path(source), settings
            )
        case "stream":
            return StreamCamera(settings)
    return _first_camera(settings)


def _first_camera(settings: CameraSettings) -> Camera:
    has_module = pi.has_module()
    if not (has_module and pi.is_usable()) and (devices := v4l2.list_cameras()):
        return UsbCamera(devices[0].path, settings)
    if has_module:
        return pi.PiCamera(0, settings)  # or it says what is wrong
    raise CameraError("no camera was found; plug one in, or try --source demo")
