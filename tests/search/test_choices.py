"""Every search and every template appearance, through the whole tracker."""

import subprocess
import sys

import numpy as np
import pytest

from edgetrack.engine import Engine
from edgetrack.search import SEARCHES
from edgetrack.settings.sequence import SequenceSettings
from edgetrack.settings.tracker import TrackerSettings
from edgetrack_tools.evaluation.metrics import overlap
from support.clips import square_box, square_frame

TEMPLATES = ("sequence", "histogram")


def started(image=None, box=None, **settings):
    engine = Engine(TrackerSettings(profile="box", max_targets=2, **settings))
    engine.add(square_frame(0) if image is None else image, box or square_box(0), 0.0)
    return engine


def follow(engine, frames, show=square_frame):
    return [engine.update(show(index), index / 30)[0] for index in frames]


def is_on(track, index):
    return track.state == "tracking" and overlap(np.array(track.box), np.array(square_box(index))) > 0.6


@pytest.mark.parametrize("appearance", ["learned", *TEMPLATES])
@pytest.mark.parametrize("search", SEARCHES)
def test_each_search_follows_with_each_appearance_and_replays_exactly(search, appearance):
    engine = started(search=search, appearance=appearance, particles=200 if search == "plain" else 10)
    copy = Engine(engine.settings)
    follow(engine, range(1, 20))
    copy.restore(engine.snapshot())
    tracks = follow(engine, range(20, 40))
    assert is_on(tracks[-1], 39)
    assert follow(copy, range(20, 40)) == tracks


@pytest.mark.parametrize("appearance", TEMPLATES)
def test_a_loss_is_admitted_and_the_target_found_again(appearance):
    engine = started(appearance=appearance)
    assert min(track.confidence for track in follow(engine, range(1, 15))) > 0.8
    gone = follow(engine, range(15, 40), lambda index: square_frame(index, visible=False))
    assert "tracking" not in [track.state for track in gone]
    assert is_on(follow(engine, range(40, 60))[-1], 59)


@pytest.mark.parametrize("appearance", TEMPLATES)
def test_the_running_update_keeps_up_with_fading_light(appearance):
    def fading(index):
        return (square_frame(index) * (1 - index / 150)).astype(np.uint8)

    assert is_on(follow(started(appearance=appearance), range(1, 60), fading)[-1], 59)


@pytest.mark.parametrize("appearance", TEMPLATES)
def test_targets_that_share_scratch_memory_do_not_disturb_each_other(appearance):
    engine = started(appearance=appearance)
    engine.add(square_frame(0), (130, 10, 15, 60), 0.0)
    assert is_on(follow(engine, range(1, 20))[-1], 19)


@pytest.mark.parametrize("appearance", TEMPLATES)
@pytest.mark.parametrize(
    ("image", "box"),
    [
        (square_frame(0)[..., 1], (20, 30, 32, 32)),
        (square_frame(0)[::-2, ::3], (-5, -5, 20, 20)),
        (np.full((16, 16, 3), 255, np.uint8), (0, 0, 16, 16)),
        (np.zeros((17, 4000, 3), np.uint8), (1, 1, 3900, 2)),
    ],
)
def test_odd_frames_and_boxes_give_finite_tracks(appearance, image, box):
    finest = SequenceSettings(columns=20, rows=20, deviation=100)
    engine = started(image, box, appearance=appearance, sequence=finest)
    for track in follow(engine, range(1, 25), lambda index: image if index < 3 else 255 - image):
        assert np.isfinite(track.box).all()
        assert 0 <= track.confidence <= 1


@pytest.mark.parametrize("linking", ["vertical", "zigzag", "snake"])
def test_each_linking_follows(linking):
    engine = started(appearance="sequence", sequence=SequenceSettings(linking=linking))
    assert is_on(follow(engine, range(1, 30))[-1], 29)


def test_only_what_is_selected_is_loaded():
    program = (
        "import sys, edgetrack; edgetrack.Tracker('box', search='annealed', appearance='histogram');"
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    searches = {path.partition(":")[0] for path in SEARCHES.values()}
    assert searches & set(loaded.split()) == {"edgetrack.search.annealed"}
    assert "edgetrack.appearance.sequence.model" not in loaded.split()
