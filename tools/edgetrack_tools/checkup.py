"""The doctor's checks. They import what they need themselves, since a broken import is a finding too."""

import argparse
import os
import platform
import socket
import struct
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from edgetrack.errors import EdgetrackError
from edgetrack.settings.loader import Settings
from edgetrack.settings.publish import parse_broker

if TYPE_CHECKING:
    from edgetrack.daemon.changes import Layers

_PACKAGES = ("numpy", "llvmlite", "msgspec", "paho-mqtt")
_DEVICE_PATTERNS = ("video*", "media*", "v4l-subdev*", "dma_heap/*")
_BROKER_PATIENCE = 8.0  # seconds


class Finding(NamedTuple):
    verdict: Literal["ok", "note", "FAULT"]
    text: str
    topic: str = ""  # if not that of its check


Findings: TypeAlias = Iterator[Finding]


def ok(text: str, topic: str = "") -> Finding:
    return Finding("ok", text, topic)


def note(text: str) -> Finding:
    return Finding("note", text)


def fault(text: str, topic: str = "") -> Finding:
    return Finding("FAULT", text, topic)


def examine(arguments: argparse.Namespace) -> Iterator[tuple[str, Finding]]:
    """Each finding with its topic. Without usable settings, only the machine is examined."""
    loaded: list[Layers] = []

    def load() -> Findings:
        from edgetrack_tools.commands.run import layers_from

        loaded.append(layers_from(arguments))
        yield ok(str(arguments.config or "no file; give the daemon's with --config"))

    yield from _under("settings", load())
    yield from _under("versions", _versions())
    yield from _under("permissions", _permissions())
    yield from _under("cameras", _cameras())
    yield from _under("cache", _cache())
    for layers in loaded:
        yield from _under("start", _start(layers))
        yield from _under("udp", _udp(layers.settings()))
        yield from _under("broker", _broker(layers.settings()))


def _under(topic: str, findings: Findings) -> Iterator[tuple[str, Finding]]:
    try:
        yield from ((finding.topic or topic, finding) for finding in findings)
    except EdgetrackError as error:
        yield topic, fault(str(error))
    except ImportError as error:
        yield topic, fault(f"a package cannot be loaded ({error}); install edgetrack again")


def _versions() -> Findings:
    yield ok(
        f"edgetrack {metadata.version('edgetrack')}, Python {platform.python_version()}, {platform.machine()}"
    )
    if struct.calcsize("P") < 8:
        yield fault("this is a 32-bit system, for which llvmlite is not built; install the 64-bit one")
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
    from edgetrack.capture.source import CameraError

    try:
        modules = pi.list_cameras() if pi.has_module() else {}
        yield from (ok(f"pi:{number} is {model}") for number, model in modules.items())
    except CameraError as error:  # a fault only for those who use the module, as the source will show
        yield note(f"a camera module is attached, but {error}")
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


def _start(layers: "Layers") -> Findings:
    from edgetrack.capture.source import CameraError
    from edgetrack.engine import describe_detector
    from edgetrack_tools.rehearsal import rehearse

    settings = layers.settings()
    try:
        yield ok(rehearse(layers, beside_daemon=False), "source")
    except CameraError as error:
        yield fault(str(error), "source")
    yield ok(f"the profile {settings.tracker.profile} is compiled and loads", "tracker")
    if detector := describe_detector(settings.tracker):
        yield ok(detector, "detector")
    for path in filter(None, (settings.calibration.lens, settings.calibration.floor)):
        yield ok(f"{path} loads", "calibration")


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
    from edgetrack.publish.probe import probe_broker

    address = parse_broker(settings.mqtt.url).address
    problem = probe_broker(settings.mqtt, settings.node, _BROKER_PATIENCE)
    yield fault(f"{address}: {problem}") if problem else ok(f"{address} accepts us")
