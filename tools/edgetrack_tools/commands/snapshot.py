"""`edgetrack snapshot`: one picture as the tracker would see it, for choosing boxes and zones."""

import argparse
import contextlib
import time
from pathlib import Path

from edgetrack.capture.feeds import is_footage, open_camera
from edgetrack.capture.footage import open_footage
from edgetrack.errors import InputError
from edgetrack.settings.camera import CameraSettings
from edgetrack.track import Frame
from edgetrack_tools import flags
from edgetrack_tools.destinations import (
    PICTURE_FORMATS,
    check_destinations,
    check_suffix,
    named_files,
    write_picture,
)
from edgetrack_tools.stills import take_picture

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
    settings = flags.settings_from(arguments)
    camera, out = settings.camera, arguments.out
    check_suffix(out, PICTURE_FORMATS)
    check_destinations([out], [arguments.config, *named_files(settings)])
    if is_footage(camera):
        image = _from_footage(camera, arguments.after or 0.0)
    else:
        image = _from_camera(camera, _SETTLING if arguments.after is None else arguments.after)
    write_picture(out, image)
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
        return take_picture(camera, settings)
