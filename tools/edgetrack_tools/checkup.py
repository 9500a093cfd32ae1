"""The doctor's checks. They import what they need themselves, since a broken import is a finding too."""

import os
import platform
import socket
import struct
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from edgetrack.errors import EdgetrackError
from edgetrack.settings.loader import Settings

_PACKAGES = ("numpy", "numba", "msgspec", "paho-mqtt")
_DEVICE_PATTERNS = ("video*", "media*", "v4l-subdev*", "dma_heap/*")
_BROKER_PATIENCE = 8.0  # seconds


class Finding(NamedTuple):
    verdict: Literal["ok", "note", "FAULT"]
    text: str


Findings: TypeAlias = Iterator[Finding]


def ok(text: str) -> Finding:
    return Finding("ok", text)


def note(text: str) -> Finding:
    return Finding("note", text)


def fault(text: str) -> Finding:
    return Finding("FAULT", text)


def examine(settings: Settings | None) -> Iterator[tuple[str, Finding]]:
    """Each finding with its topic. Without settings, only the machine is examined."""
    checks: dict[str, Callable[[], Findings]] = {
        "versions": _versions,
        "permissions": _permissions,
        "cameras": _cameras,
        "cache": _cache,
    }
    if settings is not None:
        checks["source"] = lambda: _source(settings)
        checks["tracker"] = lambda: _tracker(settings)
        checks["calibration"] = lambda: _calibration(settings)
        checks["udp"] = lambda: _udp(settings)
        checks["broker"] = lambda: _broker(settings)
    for topic, check in checks.items():
        try:
            yield from ((topic, finding) for finding in check())
        except EdgetrackError as error:
            yield topic, fault(str(error))
        except ImportError as error:
            yield topic, fault(f"a package cannot be loaded ({error}); install edgetrack again")


def _versions() -> Findings:
    yield ok(
        f"edgetrack {metadata.version('edgetrack')}, Python {platform.python_version()}, {platform.machine()}"
    )
    if struct.calcsize("P") < 8:
        yield fault("this is a 32-bit system, for which numba is not built; install the 64-bit one")
    import cv2

    versions = {name: metadata.version(name) for name in _PACKAGES}
    yield ok(
        ", ".join(f"{name} {version}" for name, version in {"OpenCV": cv2.__version__, **versions}.items())
    )
    if not (4, 11) <= tuple(map(int, cv2.__version__.split(".")[:2])) < (5, 0):
        yield fault("this OpenCV is not supported; run pip install 'opencv-python-headless>=4.11,<5'")
    if versions["paho-mqtt"].startswith("1."):
        yield fault("this paho-mqtt is too old; run pip install 'paho-mqtt>=2.1'")


def _permissions() -> Findings:
    devices = [path for pattern in _DEVICE_PATTERNS for path in sorted(Path("/dev").glob(pattern))]
    closed = [str(path) for path in devices if not os.access(path, os.R_OK | os.W_OK)]
    # Desktops keep their DMA heaps closed, and only a Pi camera needs them.
    if any("dma_heap" not in path for path in closed):
        yield fault(
            f"cannot open {', '.join(closed[:4])}; run sudo usermod -aG video $USER, and log in again"
        )
    elif closed:
        yield note(f"cannot open {closed[0]}, which a Pi camera needs; give it to the group video")
    else:
        yield ok(f"{len(devices)} camera devices, none of them closed to this user")


def _cameras() -> Findings:
    from edgetrack.capture import pi, v4l2

    if pi.has_module():
        yield from (ok(f"pi:{number} is {model}") for number, model in pi.list_cameras().items())
    else:
        yield note("no Pi camera module is attached")
    yield from (ok(f"{v4l2.lasting_path(camera.path)} is {camera.name}") for camera in v4l2.list_cameras())


def _cache() -> Findings:
    from edgetrack.native import cache

    folder = cache.cache_directory()
    if folder == cache.preferred_directory():
        yield ok(f"compiled code is kept in {folder}")
    else:
        yield fault(
            f"{cache.preferred_directory()} cannot be written; set EDGETRACK_CACHE to a folder that can"
        )
    if cache.linker() is None:
        yield note("there is no linker, so the daemon needs more memory; run apt install binutils")


def _source(settings: Settings) -> Findings:
    from edgetrack.capture.feeds import is_footage, open_camera
    from edgetrack.capture.footage import open_footage

    if is_footage(settings.camera):
        height, width = next(iter(open_footage(settings.camera))).image.shape[:2]
        yield ok(f"{settings.camera.source} gives {width}x{height} pictures")
        return
    camera = open_camera(settings.camera)
    try:
        camera.read().give_back()
    finally:
        camera.close()
    yield ok(camera.description)


def _tracker(settings: Settings) -> Findings:
    from edgetrack.engine import Engine

    Engine(settings.tracker)  # compiles, or heals the cache, if need be
    yield ok(f"the profile {settings.tracker.profile} is compiled and loads")


def _calibration(settings: Settings) -> Findings:
    from edgetrack.calibration.surveyor import make_surveyor

    make_surveyor(settings.calibration, settings.camera)
    yield from (
        ok(f"{path} loads") for path in (settings.calibration.lens, settings.calibration.floor) if path
    )


def _udp(settings: Settings) -> Findings:
    for address in (*settings.udp.addresses(), *settings.osc.addresses(), *settings.tuio.addresses()):
        try:
            socket.getaddrinfo(*address, type=socket.SOCK_DGRAM)
            yield ok(f"{address} is a known address; only a receiver there can tell what arrives")
        except OSError as error:
            yield fault(f"cannot find {address.host} ({error.strerror}); check its name")


def _broker(settings: Settings) -> Findings:
    if settings.mqtt.url is None:
        yield note("none is set; give --mqtt or --config to check one")
        return
    from edgetrack.publish.link import Link
    from edgetrack.publish.login import Login

    login = Login(settings.mqtt)
    link = Link(login, "edgetrack-doctor")
    link.fault.quiet = True
    link.start()
    link.tried.wait(_BROKER_PATIENCE)
    problem = (
        None if link.client else link.fault.text or "it does not answer; check the broker and its address"
    )
    link.close()
    yield fault(f"{login.address}: {problem}") if problem else ok(f"{login.address} accepts us")
