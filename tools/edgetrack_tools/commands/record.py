"""`edgetrack record`: the daemon, writing a recording as it runs."""

import argparse
import logging
import time
from pathlib import Path

from edgetrack.capture.feeds import is_footage
from edgetrack.daemon.recording.format import SUFFIX
from edgetrack.daemon.recording.tape import FileRecorder
from edgetrack.daemon.service import Service
from edgetrack.errors import InputError
from edgetrack_tools import flags
from edgetrack_tools.commands import run as run_command
from edgetrack_tools.destinations import check_destinations, check_suffix

log = logging.getLogger("edgetrack.record")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help=f"a new {SUFFIX} file (default: named after the time)"
    )
    parser.add_argument("--seconds", type=flags.seconds, help="stop after this long (default: at Ctrl-C)")
    run_command.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    path: Path = arguments.out or Path(time.strftime(f"%Y%m%dT%H%M%SZ{SUFFIX}", time.gmtime()))
    check_suffix(path, [SUFFIX])
    check_destinations([path], [])
    if path.exists():
        raise InputError(f"{path} exists, and a recording is never overwritten; choose another --out")
    live = not is_footage(run_command.layers_from(arguments).owners.camera)
    service = Service(lambda: run_command.layers_from(arguments))
    recorder = FileRecorder(path, live, arguments.seconds, service.stop)
    service.extra_outputs.append(recorder)
    status = run_command.serve(service)
    if not recorder.frames:
        log.error("no frame was recorded, so there is no file")
    else:
        log.info("recorded %d frames in %s (%.1f MB)", recorder.frames, path, path.stat().st_size / 2**20)
    if recorder.missed and not recorder.failed:
        log.warning(
            "%d frames were left out, as the disk was too slow; lower camera.fps or the size", recorder.missed
        )
    return run_command.leave(status or int(recorder.failed or not recorder.frames))
