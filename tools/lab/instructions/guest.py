"""Runs under emulation: plays `edgetrack bench`'s scene, with a mark before and after each update."""

import contextlib
import os
import sys

import cv2

from edgetrack.engine import Engine
from edgetrack.settings.schema import convert
from edgetrack.settings.tracker import TrackerSettings
from edgetrack_tools.bench.profiles import updates

MARK = 0x7ED6E  # as in counter.c


def mark() -> None:
    with contextlib.suppress(OSError):
        os.getsid(MARK)


def main(profile: str, frames: str) -> None:
    sys.executable = os.environ["COMPILING_PYTHON"]
    cv2.setNumThreads(1)
    engine = Engine(convert({"profile": profile}, TrackerSettings))
    for empty in (True, False):
        for update in updates(engine, int(frames), empty=empty):
            mark()
            update()
            mark()


if __name__ == "__main__":
    main(*sys.argv[1:])
