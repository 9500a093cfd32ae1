"""Whatever moves before a fixed camera, and scenes in which nothing does."""

import numpy as np

from edgetrack_tools.evaluation.mot_metrics import score_crowd
from lab.clips import Clip
from lab.suites.base import Figures, Goal, Player, Suite

LEAST_OVERLAP = 0.3  # moving regions are looser than drawn boxes


def crowd_figures(player: Player, clip: Clip) -> Figures:
    reports = [{track.id: track.box for track in tracks} for tracks in player.in_view(clip)]
    score = score_crowd(zip(clip.crowds, reports, strict=True), LEAST_OVERLAP)
    return {"mota": score.mota, "idf1": score.idf1}


def multi(player: Player, clip: Clip) -> Figures:
    return {} if "moving-camera" in clip.facts else crowd_figures(player, clip)


def quiet(player: Player, clip: Clip) -> Figures:
    seen = player.in_view(clip)
    ids = {track.id for tracks in seen for track in tracks}
    return {
        "phantom": float(np.mean([bool(tracks) for tracks in seen])),
        "a_minute": len(ids) * 60 * clip.fps / len(clip),
    }


SUITES = {"multi": Suite("multi", "motion", multi), "quiet": Suite("quiet", "motion", quiet)}
GOALS = {
    "motion": Goal(
        ("edgetrack.profiles.crowd.tuning", "edgetrack.foreground.tuning"),
        {"multi mota": 1.0, "multi idf1": 0.5, "quiet phantom": -0.5, "quiet a_minute": -0.005},
    )
}
