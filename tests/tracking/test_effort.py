"""Where a follower spends its evaluations."""

import numpy as np
import pytest

from edgetrack.engine import Engine
from edgetrack.settings.tracker import TrackerSettings
from support.stage import backdrop, compose, miss, prop

BACKDROP, PROP = backdrop(), prop(1)


def play(frames, box, fps=30, seed=1):
    """The tracks, and the evaluations so far, after each frame."""
    engine = Engine(TrackerSettings(profile="box", seed=seed))
    engine.add(frames[0], box, 0.0)
    steps = [(engine.update(frame, n / fps)[0], engine.evaluations) for n, frame in enumerate(frames)]
    return zip(*steps, strict=True)


def test_a_still_target_is_sought_in_every_other_frame_and_is_followed_from_its_first_move():
    boxes = [(100 + 2 * max(n - 60, 0), 90, 40, 40) for n in range(80)]
    noise = np.random.default_rng(1).normal(0, 2, (len(boxes), *BACKDROP.shape))
    frames = (
        (np.array([compose(BACKDROP, (PROP, box)) for box in boxes]) + noise).clip(0, 255).astype(np.uint8)
    )
    tracks, evaluations = play(frames, boxes[0])
    sought = np.diff(evaluations) > 0
    assert sought[20:60].mean() <= 0.5 and sought[60:].all()
    assert {track.state for track in tracks} == {"tracking"}
    assert max(map(miss, tracks, boxes)) < 1.5


def test_a_still_target_that_vanishes_is_missed_at_once():
    box = (100, 90, 40, 40)
    tracks, _ = play([compose(BACKDROP, (PROP, box))] * 33 + [BACKDROP], box)
    assert [track.state for track in tracks[-2:]] == ["tracking", "coasting"]


@pytest.mark.parametrize("there", [(600, 440), (20, 430), (590, 30)])
def test_the_search_for_a_small_target_goes_to_what_has_changed(there):
    """A blind search would need over a hundred tiles, or five seconds, to cover this picture once."""
    hall, here = backdrop((640, 480)), (100, 90, 18, 18)
    frames = (
        [compose(hall, (PROP, here))] * 30 + [hall] * 30 + [compose(hall, (PROP, (*there, 18, 18)))] * 120
    )
    tracks, _ = play(frames, here)
    assert tracks[-1].state == "tracking" and miss(tracks[-1], (*there, 18, 18)) < 3


def test_a_sure_target_is_sought_briefly_unless_the_camera_is_slow():
    boxes = [(60 + 2 * n, 90, 40, 40) for n in range(40)]
    frames = [compose(BACKDROP, (PROP, box)) for box in boxes]
    (tracks, usual), (_, slow) = play(frames, boxes[0]), play(frames, boxes[0], fps=10)
    assert np.median(np.diff(usual)) < 0.7 * np.median(np.diff(slow))
    assert max(map(miss, tracks, boxes)) < 1.5
