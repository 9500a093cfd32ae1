"""The matching experiment of section 6.3 of the tabu thesis: which of 80 patches is this, under another light?

    python tools/lab/benchmarks/matching.py FOOTAGE

FOOTAGE is a folder of labelled clips, as for `edgetrack evaluate`. The patches are real and the light is simulated.
"""

import argparse
import itertools
import time
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from edgetrack.appearance.sequence.histogram import Histogram
from edgetrack.appearance.sequence.model import Sequence
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.settings.sequence import SequenceSettings
from edgetrack_tools.evaluation.clips import find_clips
from edgetrack_tools.terminal import print_table

PATCHES = 80
WIDTH, HEIGHT = 240, 320  # of the thesis's pictures
SEEDS = 3
SLIP = 0.02  # of a side: how far each corner may be misplaced
NOISE = 3.0  # levels


class Light(NamedTuple):
    gain: tuple[float, float, float]  # blue, green, red
    glare: float  # levels added in one corner


DAY = Light((1.0, 1.0, 1.0), 0)
SUN = Light((1.05, 1.05, 1.0), 90)
CHANGES = {  # the light when learning, and when matching
    "same light": (DAY, DAY),
    "dimmer": (Light((0.75, 0.8, 0.85), 0), DAY),
    "indoors to sun": (Light((0.6, 0.7, 0.8), 0), SUN),
    "dusk to sun": (Light((0.35, 0.45, 0.55), 0), SUN),
}
MODELS = {
    "histogram": Histogram,
    "sequence": lambda: Sequence(SequenceSettings()),
    "zigzag": lambda: Sequence(SequenceSettings(linking="zigzag")),
    "vertical": lambda: Sequence(SequenceSettings(linking="vertical")),
    "pattern = 1": lambda: Sequence(SequenceSettings(pattern=1.0)),
    "pattern = 0": lambda: Sequence(SequenceSettings(pattern=0.0)),
    "pattern = 0, 10x20": lambda: Sequence(SequenceSettings(pattern=0.0, columns=10, rows=20)),
}


def choose_patches(images):
    """From each picture in turn, the most varied of its eight tiles that is not yet taken."""
    ranked = []
    for image in images:
        tiles = [tile for half in np.array_split(image, 2) for tile in np.array_split(half, 4, axis=1)]
        ranked.append(sorted(tiles, key=lambda tile: -tile.std(axis=(0, 1)).sum()))
    tiles = itertools.islice(itertools.chain.from_iterable(zip(*ranked, strict=True)), PATCHES)
    return [cv2.resize(tile, (WIDTH, HEIGHT)) for tile in tiles]


def photograph(patch, light, random):
    corners = np.float32([[0, 0], [WIDTH, 0], [WIDTH, HEIGHT], [0, HEIGHT]])
    slipped = corners + np.float32(random.uniform(-SLIP, SLIP, (4, 2)) * (WIDTH, HEIGHT))
    warp = cv2.getPerspectiveTransform(corners, slipped)
    image = cv2.warpPerspective(patch, warp, (WIDTH, HEIGHT), borderMode=cv2.BORDER_REPLICATE)
    y, x = np.ogrid[1 : 0 : HEIGHT * 1j, 1 : 0 : WIDTH * 1j]
    glare = light.glare * np.exp(-4 * (x * x + y * y))[..., None]
    lit = image * light.gain + glare + NOISE * random.standard_normal(image.shape, np.float32)
    return lit.clip(0, 255).astype(np.uint8)


def match(model, lessons, questions):
    """The share of questions nearest to their own lesson; microseconds to read a picture, and to compare it."""
    picture, region = Picture(), Region()
    region.place_box((0, 0, WIDTH, HEIGHT))
    distances, reading, comparing = np.zeros((len(lessons), len(questions))), 0.0, 0.0
    for row, lesson in enumerate(lessons):
        picture.show(lesson)
        model.start(picture, region, Random(1))
        model.box.place(model.columns / 2, model.rows / 2, model.steps_x, model.steps_y)
        for column, question in enumerate(questions):
            picture.show(question)
            start = time.perf_counter()
            model.look(picture, region)
            read = time.perf_counter()
            distance = model.distance()
            comparing += time.perf_counter() - read
            reading += read - start
            distances[row, column] = distance
    others = np.where(np.eye(len(lessons), dtype=bool), np.inf, distances)
    rate = np.mean(distances.diagonal() < others.min(axis=0))
    return rate, 1e6 * reading / distances.size, 1e6 * comparing / distances.size


def has_colour(image):
    return np.ptp(image, axis=2).mean() > 5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("footage", type=Path)
    images = [next(iter(clip)).image for clip in find_clips([parser.parse_args().footage])]
    patches = choose_patches(filter(has_colour, images))
    results = {name: {change: [] for change in CHANGES} for name in MODELS}
    for seed, (change, lights) in itertools.product(range(SEEDS), CHANGES.items()):
        random = np.random.default_rng(seed)
        lessons, questions = ([photograph(patch, light, random) for patch in patches] for light in lights)
        for name, make in MODELS.items():
            results[name][change].append(match(make(), lessons, questions))
    rows = []
    for name, by_change in results.items():
        means = np.mean(list(by_change.values()), axis=1)
        times = means[:, 1:].mean(axis=0)
        rows.append([name, *(f"{rate:.1%}" for rate in means[:, 0]), f"{times[0]:.0f}", f"{times[1]:.1f}"])
    print(f"Correct matches among {len(patches)} patches")
    print_table(["model", *CHANGES, "read, us", "compare, us"], rows)


if __name__ == "__main__":
    main()
