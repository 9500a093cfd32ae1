"""`edgetrack snapshot`: one picture as the tracker would see it, for choosing boxes and zones."""

import argparse
import contextlib
import time
from pathlib import Path

import cv2

from edgetrack.capture.feeds import is_footage, open_camera
from edgetrack.capture.footage import open_footage
from edgetrack.capture.orient import orient
from edgetrack.capture.settings import CameraSettings
from edgetrack.errors import InputError
from edgetrack.files import write_atomically
from edgetrack.tracking.track import Frame
from edgetrack_tools import flags

_SUFFIXES = (".jpg", ".jpeg", ".png")
_SETTLING = 1.0  # seconds for a camera's exposure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_source_flag(parser)
    flags.add_settings_flags(parser)
    parser.add_argument(
        "--out", type=Path, default=Path("snapshot.jpg"), help="a JPEG or PNG file (default: snapshot.jpg)"
    )
    parser.add_argument(
        "--after",
        type=flags.seconds,
        metavar="SECONDS",
        help="take it this long after the start (default: 1 for a camera, 0 for footage)",
    )


def run(arguments: argparse.Namespace) -> int:
    settings, out = flags.settings_from(arguments).camera, arguments.out
    if out.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot tell a picture format from {out}; end its name in .jpg or .png")
    if is_footage(settings):
        if out.exists() and Path(settings.source).resolve() in (out.resolve(), out.resolve().parent):
            raise InputError(f"{out} is part of the source; give another --out")
        image = _from_footage(settings, arguments.after or 0.0)
    else:
        image = _from_camera(settings, _SETTLING if arguments.after is None else arguments.after)
    write_atomically(out, cv2.imencode(out.suffix, image)[1].tobytes())
    print(f"{out}: {image.shape[1]}x{image.shape[0]}")
    return 0


def _from_footage(settings: CameraSettings, after: float) -> Frame:
    for capture in open_footage(settings):
        if capture.time >= after:
            return capture.image
    raise InputError(f"{settings.source} ends before {after:g} s; give a smaller --after")


def _from_camera(settings: CameraSettings, after: float) -> Frame:
    with contextlib.closing(open_camera(settings)) as camera:
        ready = time.monotonic() + after
        while time.monotonic() < ready:
            camera.skip()
        capture = camera.read()
        image = orient(capture.image.copy(), settings)
        capture.give_back()
        return image
