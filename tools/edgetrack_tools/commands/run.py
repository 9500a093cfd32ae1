"""`edgetrack run`: the daemon."""

import argparse
import logging
import os
import threading

from edgetrack.capture.source import CameraError
from edgetrack.daemon.changes import Layers, read_layers
from edgetrack.daemon.service import Service
from edgetrack_tools import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_source_flag(parser)
    flags.add_tracker_flags(parser)
    flags.add_output_flags(parser)
    parser.add_argument(
        "--preview",
        nargs="?",
        const="8080",
        metavar="[HOST:]PORT",
        help="serve a page that shows the tracking (default: 127.0.0.1:8080)",
    )


def run(arguments: argparse.Namespace) -> int:
    return leave(serve(Service(lambda: layers_from(arguments))))


def layers_from(arguments: argparse.Namespace) -> Layers:
    """The settings as the daemon takes them, with the page's changes. Reads the files anew at each call."""
    return read_layers(arguments.config, flags.overrides_from(arguments))


def serve(service: Service) -> int:
    try:
        service.run()
    except CameraError as error:
        logging.getLogger("edgetrack").error("%s", error)
        return 1
    return 0


def leave(status: int) -> int:
    if any(
        thread.name in ("camera", "detector", "plan", "ring", "viewer") for thread in threading.enumerate()
    ):
        # It is inside a driver, OpenCV or the compiler, where a normal exit could hang or abort.
        os._exit(status)
    return status
