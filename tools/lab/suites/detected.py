"""Faces, with no box given."""

import numpy as np

from edgetrack_tools.evaluation.metrics import overlap
from lab.clips import Clip
from lab.suites.base import ON_TARGET, Figures, Goal, Player, Suite


def faces(player: Player, clip: Clip) -> Figures:
    if "faceless" in clip.facts:
        return {"phantom": float(np.mean([bool(tracks) for tracks in player.in_view(clip)]))}
    if "face" not in clip.facts:
        return {}
    on_face = [
        {track.id for track in tracks if overlap(np.array(track.box), box) > ON_TARGET}
        for tracks, box in zip(player.in_view(clip), clip.boxes, strict=True)
        if not np.isnan(box[0])
    ]
    return {"covered": float(np.mean([bool(ids) for ids in on_face])), "ids": len(set().union(*on_face)) or 1}


SUITES = {"faces": Suite("single", "face", faces)}
GOALS = {
    "face": Goal(
        ("edgetrack.profiles.detected.tuning",),
        {"faces covered": 1.0, "faces phantom": -2.0, "faces ids": -0.05},
    )
}
