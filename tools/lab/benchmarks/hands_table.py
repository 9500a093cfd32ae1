"""The suite `hands` by skin tone and by sleeves, and on copies with darkened skin and in dim light.

python tools/lab/benchmarks/hands_table.py FOLDER

FOLDER holds `hands/`, and an `index.csv` whose notes give each clip's `skin`, `sleeves` and `signer`.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np

from edgetrack import Tracker
from lab.clips import Clip
from lab.hand_network.scenes import blended
from lab.hand_network.takes import people, signer_labels, skin_shares
from lab.suites.base import Player
from lab.suites.hands import hands

DARKENED, DIM = 0.45, 0.35  # of the brightness
DIM_NOISE = 3.0  # levels
FIGURES = ("face", "hands", "phantom")


def darkened(clip):
    faces, sizes, places = signer_labels(clip)
    shares = skin_shares(clip.originals, faces, places, sizes[0])
    pairs = zip(clip.originals, shares, strict=True)
    return [blended(frame, cv2.convertScaleAbs(frame, alpha=DARKENED), share) for frame, share in pairs]


def dim(clip):
    random = np.random.default_rng(1)
    return [
        cv2.addWeighted(
            frame, DIM, random.standard_normal(frame.shape, np.float32), DIM_NOISE, 0, dtype=cv2.CV_8U
        )
        for frame in clip.originals
    ]


def score(clip, change=None):
    if change:
        original, clip = clip, Clip(clip.folder)
        clip.originals = np.array(change(original))
    return hands(Player(lambda: Tracker("hands", face={"model": "haar"})), clip)


def main(footage):
    cv2.setNumThreads(1)
    notes = {
        row["name"]: row["notes"] for row in csv.DictReader((footage / "index.csv").read_text().splitlines())
    }
    who, groups = people(footage), defaultdict(list)
    for folder in sorted(footage.glob("hands/*/")):
        clip, person = Clip(folder), who.get(folder.name, folder.name)
        facts = [fact for fact in notes[folder.name].split("; ") if fact.startswith(("skin:", "sleeves:"))]
        figures = dict.fromkeys(["all", *facts], score(clip))
        figures |= {"copy: darkened skin": score(clip, darkened), "copy: dim": score(clip, dim)}
        for group, found in figures.items():
            groups[group].append((person, found))
    print("| | People | Clips | Face | Hands | Phantom |\n|---|---|---|---|---|---|")
    for group, runs in sorted(groups.items()):
        columns = [[found[name] for _, found in runs if name in found] for name in FIGURES]
        cells = " | ".join(f"{np.mean(column):.2f}" if column else "" for column in columns)
        print(f"| {group} | {len({person for person, _ in runs})} | {len(runs)} | {cells} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
