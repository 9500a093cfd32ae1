"""The real weights, from the user's store. `make check-models` runs this; CI has no model files."""

import os
import sys
from pathlib import Path

import pytest

from edgetrack import Tracker
from edgetrack.detect.answers import Question
from edgetrack.detect.boxes import overlap
from edgetrack.detect.yolox import Yolox
from lab.clips import Clip
from lab.measure import jobs_for, runner, summary
from support.rooms import empty_room, play

FOOTAGE = Path(os.environ.get("FOOTAGE", "../shared/footage"))
needs_footage = pytest.mark.skipif(not FOOTAGE.is_dir(), reason=f"there is no {FOOTAGE}; set FOOTAGE")


@pytest.fixture(autouse=True)
def users_store(monkeypatch):
    monkeypatch.setenv("EDGETRACK_MODELS", os.environ["USERS_MODELS"])


def figures(suite):
    with runner(1) as run:
        (runs,) = run(jobs_for(FOOTAGE, [suite], 1), [{}])
    return {name.split()[1]: figure.mean for name, figure in summary(runs).items()}


@pytest.mark.parametrize(("profile", "model"), [("face", "yunet"), ("objects", "yolox-nano")])
def test_a_drawn_empty_room_has_no_track(profile, model):
    assert not any(play(Tracker(profile, **{profile: {"model": model}}), empty_room(60, 5), 5))


@needs_footage
def test_yunet_covers_faces():
    found = figures("yunet")
    assert found["covered"] >= 0.88 and found["phantom"] <= 0.02 and found["ids"] <= 1.5


@needs_footage
@pytest.mark.parametrize(("suite", "least"), [("people", 0.65), ("people-late", 0.57)])
def test_yolox_follows_people(suite, least):
    found = figures(suite)
    assert found["mota"] >= least and found["idf1"] >= least


@needs_footage
def test_both_runtimes_find_the_same_people(monkeypatch):
    clips = (Clip(video.parent) for video in sorted(FOOTAGE.glob("multi/*/video.mp4")))
    clip = next(clip for clip in clips if "people" in clip.facts)

    def people():
        model = Yolox(("person",), 0.4, Yolox.name)
        model.load()
        return model.detect(clip[0], Question(0.0, (0, 0, *clip.size), model.sweep_zoom(*clip.size)))

    strong = [found for found in people() if found.score > 0.6]
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    others = people()
    assert strong and all(max(overlap(found.box, other.box) for other in others) > 0.8 for found in strong)
