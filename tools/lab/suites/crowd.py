"""Whatever moves before a fixed camera, and scenes in which nothing does."""

import zlib
from typing import cast

import cv2
import numpy as np

from edgetrack.track import Box, Frame
from edgetrack_tools.evaluation.mot_metrics import score_crowd
from lab.clips import Clip
from lab.suites.base import Figures, Goal, Player, Suite
from lab.weather import WEATHERS, under

LEAST_OVERLAP = 0.3  # moving regions are looser than drawn boxes
DRAWN_WIDTH = 320  # pixels, since drawing costs more than tracking
STORMY_FRAMES = 150
WEATHER_FRAMES, WEATHER_FPS = 80, 10


def crowd_figures(player: Player, clip: Clip) -> Figures:
    reports = [{track.id: track.box for track in tracks} for tracks in player.in_view(clip)]
    score = score_crowd(zip(clip.crowds, reports, strict=True), LEAST_OVERLAP)
    return {"mota": score.mota, "idf1": score.idf1}


def multi(player: Player, clip: Clip) -> Figures:
    return {} if "moving-camera" in clip.facts else crowd_figures(player, clip)


def stormy(player: Player, clip: Clip) -> Figures:
    """The start of a clip, under passing clouds and with a swaying camera."""
    if "moving-camera" in clip.facts:
        return {}
    count = min(len(clip), STORMY_FRAMES)
    frames = under("sway", under("clouds", (_small(clip[n]) for n in range(count)), clip.fps, 1), clip.fps, 1)
    scale = clip.size[0] / DRAWN_WIDTH
    reports = [
        {
            track.id: cast(Box, tuple(scale * side for side in track.box))
            for track in tracks
            if track.state != "lost"
        }
        for tracks in player.play(frames, clip.fps)
    ]
    return {"mota": score_crowd(zip(clip.crowds, reports, strict=False), LEAST_OVERLAP).mota}


def weather(player: Player, clip: Clip) -> Figures:
    """A clip's scene with nobody in it, under each kind of drawn weather."""
    if "moving-camera" in clip.facts:
        return {}
    empty = np.median([_small(clip[n]) for n in range(0, len(clip), len(clip) // 9)], axis=0).astype(np.uint8)
    seed, seen = zlib.crc32(repr((clip.folder.name, clip.copy)).encode()), []
    for kind in WEATHERS:
        player.tracker.reset()
        seen += player.play(under(kind, [empty] * WEATHER_FRAMES, WEATHER_FPS, 2, seed), WEATHER_FPS)
    return {"phantom": float(np.mean([any(track.state != "lost" for track in tracks) for tracks in seen]))}


def _small(frame: Frame) -> Frame:
    size = DRAWN_WIDTH, frame.shape[0] * DRAWN_WIDTH // frame.shape[1]
    return cast(Frame, cv2.resize(frame, size, interpolation=cv2.INTER_AREA))


def quiet(player: Player, clip: Clip) -> Figures:
    seen = player.in_view(clip)
    ids = {track.id for tracks in seen for track in tracks}
    return {
        "phantom": float(np.mean([bool(tracks) for tracks in seen])),
        "a_minute": len(ids) * 60 * clip.fps / len(clip),
    }


SUITES = {
    "multi": Suite("multi", "motion", multi),
    "quiet": Suite("quiet", "motion", quiet),
    "weather": Suite("multi", "motion", weather, in_gate=False),
    "stormy": Suite("multi", "motion", stormy, in_gate=False),
}
GOALS = {
    "motion": Goal(
        ("edgetrack.profiles.crowd.tuning", "edgetrack.foreground.tuning"),
        {
            "multi mota": 1.0,
            "multi idf1": 0.5,
            "quiet phantom": -0.5,
            "quiet a_minute": -0.005,
            "weather phantom": -1.0,
            "stormy mota": 0.3,
        },
    )
}
