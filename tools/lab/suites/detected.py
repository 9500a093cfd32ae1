"""Faces and people, with no box given. All but `faces` need `edgetrack models get`."""

import numpy as np

from edgetrack_tools.evaluation.metrics import overlap
from lab.clips import Clip
from lab.suites.base import ON_TARGET, Figures, Goal, Player, Suite
from lab.suites.crowd import crowd_figures

PI_4_LATENCY = 0.25  # seconds, as estimated for YOLOX-Nano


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


def people(player: Player, clip: Clip) -> Figures:
    return crowd_figures(player, clip) if "people" in clip.facts else {}


def _people(delay: float) -> Suite:
    settings = {"max_targets": 32, "detector": {"delay_seconds": delay}}
    return Suite("multi", "objects", people, lambda: settings, in_gate=False)


SUITES = {
    "faces": Suite("single", "face", faces, lambda: {"face": {"model": "haar"}}),
    "yunet": Suite("single", "face", faces, lambda: {"face": {"model": "yunet"}}, in_gate=False),
    "people": _people(0.0),
    "people-late": _people(PI_4_LATENCY),
}
_TUNINGS = "edgetrack.profiles.detected.tuning", "edgetrack.detect.tuning"
_FACES = {"covered": 1.0, "phantom": -2.0, "ids": -0.05, "ms": -0.2}
_PEOPLE = {"mota": 1.0, "idf1": 1.0, "ms": -0.04}
GOALS = {
    "face": Goal(_TUNINGS, {f"{s} {name}": w for s in ("faces", "yunet") for name, w in _FACES.items()}),
    "objects": Goal(
        _TUNINGS, {f"{s} {name}": w for s in ("people", "people-late") for name, w in _PEOPLE.items()}
    ),
}
