"""One person's joints, with a picture of the empty scene."""

from collections.abc import Mapping

import cv2
import numpy as np

from edgetrack.track import Point
from lab.clips import Clip, Row
from lab.suites.base import Figures, Goal, Player, Suite

REACH = 0.08 * 1.15  # of the height from nose to ankle, which is about 1 / 1.15 of the body's
VISIBLE = 0.7
LIMBS = {"arms": ("elbow", "wrist"), "legs": ("knee", "ankle")}


def limb_hits(labels: Mapping[str, Row], joints: Mapping[str, Point], limb: tuple[str, ...]) -> list[bool]:
    """Whether each visible joint is in reach, with left and right taken whichever way suits better."""
    reach = REACH * (max(labels["left_ankle"]["y"], labels["right_ankle"]["y"]) - labels["nose"]["y"])
    names = [f"{side}_{joint}" for side in ("left", "right") for joint in limb]
    crossed = names[len(limb) :] + names[: len(limb)]

    def hits(ours: list[str]) -> list[bool]:
        return [
            mine in joints
            and abs(complex(*joints[mine]) - complex(labels[name]["x"], labels[name]["y"])) <= reach
            for name, mine in zip(names, ours, strict=True)
            if name in labels and labels[name]["visibility"] > VISIBLE
        ]

    return max(hits(names), hits(crossed), key=sum)


def body(player: Player, clip: Clip) -> Figures:
    background = cv2.imread(str(next(clip.folder.glob("background*.png"))))
    player.tracker.set_background(clip.shown(np.asarray(background, np.uint8)))
    frames = [
        (labels, tracks[0].joints if tracks else {})
        for tracks, labels in zip(player.in_view(clip), clip.parts("joints.csv"), strict=True)
        if {"nose", "left_ankle", "right_ankle"} <= labels.keys()
    ]
    return {
        name: float(np.mean([hit for frame in frames for hit in limb_hits(*frame, limb)]))
        for name, limb in LIMBS.items()
    }


SUITES = {"body": Suite("body", "body", body)}
GOALS = {"body": Goal(("edgetrack.profiles.body.tuning",), {"body arms": 1.0, "body legs": 1.0})}
