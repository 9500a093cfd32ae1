"""Fits the weights of the hand scorer. The same footage gives the same weights on the same machine."""

from pathlib import Path

import cv2
from rich.progress import track

from edgetrack.errors import InputError
from edgetrack.profiles.hands.network import WEIGHTS
from lab.hand_network.descent import descend
from lab.hand_network.scenes import Studio, sceneries
from lab.hand_network.takes import takes

EXAMPLES, STEPS, SEED = 16_000, 6_000, 1


def train(footage: Path) -> None:
    cv2.setNumThreads(1)
    people, rooms = list(takes(footage)), sceneries(footage)
    if not people or not rooms:
        raise InputError(f"{footage} lacks hands or quiet scenes; docs/measurements.md gives the layout")
    studio = Studio(people, rooms, SEED)
    examples = [studio.example() for _ in track(range(EXAMPLES), "examples")]
    WEIGHTS.write_text(descend(examples, STEPS, SEED).text())
    print(f"wrote {WEIGHTS}")
