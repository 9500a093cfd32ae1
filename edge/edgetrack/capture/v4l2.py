"""Asks Linux's video devices what they are. OpenCV only says whether one opened."""

import errno
import fcntl
import os
import struct
from pathlib import Path
from typing import NamedTuple

from edgetrack.capture.source import CameraError

DEVICES = Path("/dev")

# From linux/videodev2.h.
_VIDIOC_QUERYCAP = 0x80685600
_CAPABILITY = struct.Struct("16s32s32sIII12x")
_CAP_VIDEO_CAPTURE = 0x1
_CAP_DEVICE_CAPS = 0x80000000
# A Pi's own nodes give raw sensor data or belong to its image processor.
_MODULE_DRIVERS = ("unicam", "rp1-cfe")  # their nodes appear only once a sensor has answered
_PI_DRIVERS = (*_MODULE_DRIVERS, "bcm2835-isp", "bcm2835-codec", "pispbe", "rpivid", "rpi-hevc")


class Device(NamedTuple):
    path: Path
    name: str
    on_usb: bool
    gives_pictures: bool
    is_module: bool  # a Pi camera's raw node


def describe(path: Path) -> Device:
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_NONBLOCK | os.O_NOCTTY)
        try:
            answer = fcntl.ioctl(descriptor, _VIDIOC_QUERYCAP, bytes(_CAPABILITY.size))
        finally:
            os.close(descriptor)
    except OSError as error:
        raise CameraError(f"{path} {_explain(error)}") from None
    driver, card, bus, _, of_device, of_node = _CAPABILITY.unpack(answer)
    abilities = of_node if of_device & _CAP_DEVICE_CAPS else of_device
    pictures = bool(abilities & _CAP_VIDEO_CAPTURE) and not _text(driver).startswith(_PI_DRIVERS)
    is_module = _text(driver).startswith(_MODULE_DRIVERS)
    return Device(path, _text(card), _text(bus).startswith("usb"), pictures, is_module)


def list_devices() -> tuple[list[Device], list[CameraError]]:
    """Those that answer, and why the others do not."""
    devices, errors = [], []
    for path in sorted(DEVICES.glob("video[0-9]*"), key=lambda path: (len(path.name), path.name)):
        try:
            devices.append(describe(path))
        except CameraError as error:
            errors.append(error)
    return devices, errors


def list_cameras() -> list[Device]:
    """The devices that give pictures, USB first. With none, raises the reason if there is one."""
    devices, errors = list_devices()
    cameras = [device for device in devices if device.gives_pictures]
    if errors and not cameras:
        raise errors[0]
    return sorted(cameras, key=lambda camera: not camera.on_usb)


def lasting_path(path: Path) -> Path:
    """The name of a device that stays the same when it is replugged, if it has one."""
    links = sorted((DEVICES / "v4l/by-id").glob("*"))
    return next((link for link in links if link.resolve() == path.resolve()), path)


def _explain(error: OSError) -> str:
    if error.errno in (errno.EACCES, errno.EPERM):
        return "may not be opened; add this user to the group video, and log in again"
    if error.errno == errno.EBUSY:
        return "is busy; stop the other program that uses it"
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return "is not there; plug the camera in, or find its name with edgetrack doctor"
    return f"is not a camera ({error.strerror}); find one with edgetrack doctor"


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode(errors="replace")
