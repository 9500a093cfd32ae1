"""`edgetrack run`: the daemon."""

import argparse
import logging
import os
import threading

from edgetrack.capture.source import CameraError
from edgetrack.daemon.service import Service
from edgetrack_tools import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_source_flag(parser)
    flags.add_tracker_flags(parser)
    flags.add_output_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    status = 0
    try:
        Service(lambda: flags.settings_from(arguments)).run()
    except CameraError as error:
        logging.getLogger("edgetrack").error("%s", error)
        status = 1
    if any(thread.name in ("camera", "plan") for thread in threading.enumerate()):
        os._exit(status)  # it is inside a driver or the compiler, where a normal exit could hang or abort
    return status
