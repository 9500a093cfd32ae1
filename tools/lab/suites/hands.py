"""A signer's face and hands, with no box given."""

from collections import defaultdict

import numpy as np

from lab.clips import Clip
from lab.hand_network import train
from lab.suites.base import Figures, Goal, Player, Suite

REACH = 0.6  # face heights
GRACE = 5  # frames to start
HANDS = {"left_hand", "right_hand"}


def middle(x: float, y: float, w: float, h: float) -> complex:
    return complex(x + w / 2, y + h / 2)


def hands(player: Player, clip: Clip) -> Figures:
    """`phantom`: among frames with a hand below the picture, those that claim more hands than are left."""
    labels = clip.parts("parts.csv")
    reach = REACH * float(np.median([parts["face"]["h"] for parts in labels if "face" in parts]))
    frames = list(zip(player.in_view(clip), labels, clip.parts("away.csv"), strict=True))
    hits: dict[str, list[bool]] = defaultdict(list)
    for tracks, parts, away in frames[GRACE:]:
        if away:
            claimed = [track for track in tracks if track.label in HANDS and track.state == "tracking"]
            hits["phantom"].append(len(claimed) + len(away) > len(HANDS))
        for part, row in parts.items():
            truth = middle(*(row[key] for key in "xywh"))
            there = {track.label for track in tracks if abs(middle(*track.box) - truth) <= reach}
            hits["hands" if part in HANDS else "face"].append(part in there)
            if part in HANDS:
                hits["either_hand"].append(bool(there & HANDS))
    return {name: float(np.mean(values)) for name, values in hits.items()}


SUITES = {"hands": Suite("hands", "hands", hands)}
GOALS = {
    "hands": Goal(
        ("edgetrack.profiles.hands.tuning", "edgetrack.appearance.skin.tuning"),
        {"hands hands": 1.0, "hands face": 1.0, "hands phantom": -0.3},
        train,
    )
}
