"""`make instructions`: instructions a frame on an emulated Cortex-A53, Python's and OpenCV's included."""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from statistics import fmean, median

from edgetrack_tools.bench.profiles import PROFILES
from edgetrack_tools.terminal import print_table

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parents[2]
PATIENCE = 3600  # seconds for one profile


def counts(board: Path, profile: str, frames: int) -> list[int]:
    """For each frame of the empty room, and then of the visitor."""
    root = board / "root"
    emulator = ["qemu-aarch64", "-cpu", "cortex-a53", "-L", str(root), "-plugin", str(board / "counter.so")]
    guest = [str(root / "usr/bin/python3.11"), "-P", str(HERE / "guest.py"), profile, str(frames)]
    environment = os.environ | {
        "PATH": f"{board / 'bin'}:{os.environ['PATH']}",
        "PYTHONHOME": str(root / "usr"),
        "PYTHONPATH": f"{PROJECT / 'edge'}:{PROJECT / 'tools'}:{board / 'site'}",
        "COMPILING_PYTHON": str(board / "bin/cross-python"),
        "EDGETRACK_CACHE": str(board / "cross"),
        "EDGETRACK_CHECK_BOUNDS": "0",
        "OPENBLAS_NUM_THREADS": "1",  # the counter is not safe between threads
    }
    done = subprocess.run(emulator + guest, env=environment, capture_output=True, text=True, timeout=PATIENCE)
    if done.returncode:
        print(f"{profile} was left out: {done.stderr.strip().splitlines()[-1]}", file=sys.stderr)
        return []
    marks = [int(line) for line in done.stdout.split()]
    return [after - before for before, after in zip(marks[::2], marks[1::2], strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m lab.instructions", description=__doc__)
    parser.add_argument("profiles", nargs="*", default=PROFILES, help="default: all")
    parser.add_argument("--frames", type=int, default=150)
    parser.add_argument("--board", type=Path, default=PROJECT / "build/arm", help="from tests/arm/prepare.sh")
    arguments = parser.parse_args()
    board, frames, rows = arguments.board.resolve(), arguments.frames, []
    subprocess.run(["cc", "-shared", "-fPIC", "-o", board / "counter.so", HERE / "counter.c"], check=True)
    for profile in arguments.profiles:
        if each := counts(board, profile, frames):
            figures = [of(part) for part in (each[:frames], each[frames:]) for of in (fmean, median)]
            rows.append([profile, *(f"{figure / 1e6:.2f}" for figure in figures)])
    print_table(["millions a frame", "empty", "median", "a visitor", "median"], rows)


if __name__ == "__main__":
    main()
