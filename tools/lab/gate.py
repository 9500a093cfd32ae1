"""`make accuracy`: fails when a figure on the labelled footage falls below the committed baseline."""

import argparse
import json
import os
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import zip_longest
from pathlib import Path

import cv2
import numpy as np

from lab.suites import SUITES

BASELINE = Path(__file__).with_name("baseline.json")
SEEDS = (1, 2, 3)
# Tracking is exact, but another video decoder or a harmless change reshuffles the runs as other seeds would.
TOLERANCE = 0.02


def measure_clip(folder):
    cv2.setNumThreads(1)
    return means(SUITES[folder.parent.name](folder, SEEDS))


def means(runs):
    values = defaultdict(list)
    for run in runs:
        for name, value in run.items():
            values[name].append(value)
    return {name: float(np.mean(some)) for name, some in values.items()}


def fallen(figures, baseline):
    return [name for name, value in baseline.items() if not figures.get(name, 0.0) >= value - TOLERANCE]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("footage", type=Path)
    parser.add_argument("--each", action="store_true", help="print every clip's figures too")
    parser.add_argument("--accept", action="store_true", help="make these figures the baseline")
    arguments = parser.parse_args()
    if not arguments.footage.is_dir():
        print(
            f"ACCURACY WAS NOT CHECKED: there is no footage in {arguments.footage}; set FOOTAGE to its folder"
        )
        return 0
    os.environ["EDGETRACK_CHECK_BOUNDS"] = "0"  # the code that users run
    # Suites take turns, so that the two processes start by compiling different profiles.
    by_suite = [sorted((arguments.footage / name).iterdir()) for name in SUITES]
    folders = [folder for some in zip_longest(*by_suite) for folder in some if folder]
    with ProcessPoolExecutor(2) as pool:
        clips = dict(zip(folders, pool.map(measure_clip, folders), strict=True))
    for folder in sorted(clips) if arguments.each else ():
        print(folder.name, {name: round(value, 3) for name, value in clips[folder].items()})
    figures = {name: round(value, 3) for name, value in sorted(means(clips.values()).items())}
    if arguments.accept:
        BASELINE.write_text(json.dumps(figures, indent=2) + "\n")
    baseline = json.loads(BASELINE.read_text())
    worse = fallen(figures, baseline)
    for name, value in baseline.items():
        print(f"{name:20}{figures.get(name, 0.0):.3f}   baseline {value:.3f}{'   FELL' * (name in worse)}")
    print(f"accuracy: {len(baseline) - len(worse)} passed, {len(worse)} failed")
    return 1 if worse else 0


if __name__ == "__main__":
    sys.exit(main())
