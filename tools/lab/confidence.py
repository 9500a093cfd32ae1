"""`python -m lab.confidence [FOLDER]`: of the frames with each confidence, how many have the box on the target?"""

import sys
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from edgetrack.errors import EdgetrackError
from edgetrack.tracker import Tracker
from edgetrack_tools.evaluation.metrics import overlap
from edgetrack_tools.terminal import print_table
from lab.clips import Clip
from lab.measure import jobs_for, require_clips
from lab.suites.base import ON_TARGET, Player
from lab.suites.box import follow, starts_in_view

VALIDATION = Path(__file__).resolve().parents[3] / "shared/validation"
SEEDS = 3
EDGES = (0.0, 0.1, 0.5, 0.7, 0.85, 0.95, 1.0)


def frames_of(footage: Path) -> list[tuple[float, bool]]:
    """The confidence of every frame of every run, and whether its box was on the target."""
    frames: list[tuple[float, bool]] = []
    for job in require_clips(footage, jobs_for(footage, ["single"], SEEDS)):
        clip = Clip(job.folder)
        for seed in job.seeds if starts_in_view(clip) else ():
            player = Player(partial(Tracker, "box", seed=seed))
            run = follow(player, (clip[n] for n in range(len(clip))), clip.boxes, clip.fps)
            frames += zip(run.confidences[1:], overlap(run.boxes, clip.boxes)[1:] > ON_TARGET, strict=True)
    return frames


def table(frames: list[tuple[float, bool]]) -> list[list[str]]:
    confidences, hits = np.array(frames).T
    bands = np.digitize(confidences, EDGES[1:-1])
    return [
        [
            f"{low} to {high}",
            str(inside.sum()),
            f"{confidences[inside].mean():.2f}",
            f"{hits[inside].mean():.2f}",
        ]
        for band, (low, high) in enumerate(pairwise(EDGES))
        if (inside := bands == band).any()
    ]


if __name__ == "__main__":
    try:
        rows = table(frames_of(Path(sys.argv[1]) if sys.argv[1:] else VALIDATION))
    except EdgetrackError as error:
        sys.exit(str(error))
    print_table(["confidence", "frames", "mean", "on the target"], rows)
