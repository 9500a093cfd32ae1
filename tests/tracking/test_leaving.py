"""A box whose target leaves, and what stays behind."""

import numpy as np
import pytest

import edgetrack
from support.stage import backdrop, compose, miss, prop, texture

BACKDROP, PROP = backdrop(), prop(1)


def play(frames, box, fps, seed=1):
    tracker = edgetrack.Tracker("box", seed=seed)
    tracker.add(frames[0], box, 0.0)
    return [tracker.update(frame, number / fps)[0] for number, frame in enumerate(frames)]


def states(tracks):
    return {track.state for track in tracks}


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("quarter_turns", range(4))
def test_a_box_does_not_park_on_the_doorway_that_its_target_left_by(quarter_turns, seed):
    """The door has the target's colours, and the target leaves slowly, so that each frame is much like the last."""
    room = compose(backdrop((240, 240)), (prop(4, (0.6, 0.7, 1.0)), (205, 70, 35, 100)))
    walk = [compose(room, (PROP, (left, 90, 40, 60))) for left in range(100, 244, 3)]
    frames = [np.rot90(frame, quarter_turns) for frame in [*walk, *[room] * 600, *walk[::-1]]]
    box = (100, 90, 40, 60) if quarter_turns % 2 == 0 else (90, 100, 60, 40)
    tracks = play(frames, box, 10, seed)
    assert states(tracks[:30]) == {"tracking"}
    assert "tracking" not in states(tracks[len(walk) : -len(walk)])
    assert states(tracks[-20:]) == {"tracking"}
    assert tracks[-1].box == pytest.approx(box, abs=6)


def test_a_pan_away_and_back_is_a_leaving_too():
    box = (140, 100, 44, 40)
    world = compose(backdrop((700, 240)), (PROP, box))
    lefts = [*range(0, 360, 8), *[360] * 150, *range(360, -1, -8)]
    tracks = play([world[:, left : left + 320] for left in lefts], box, 30)
    assert "tracking" not in states(tracks[25:-25])
    assert states(tracks[-8:]) == {"tracking"}
    assert miss(tracks[-1], box) < 3


def test_a_target_that_stays_half_out_of_the_picture_is_followed():
    boxes = [(-22, 60 + number, 44, 40) for number in range(90)]
    tracks = play([compose(BACKDROP, (PROP, box)) for box in boxes], boxes[0], 30)
    assert states(tracks) == {"tracking"}
    assert miss(tracks[-1], boxes[-1]) < 4


def test_a_box_goes_with_what_moves_and_not_with_the_background_in_it():
    """A faint target fills half of the box, before a sign with strong marks."""
    sign = np.repeat(np.repeat(np.indices((4, 4)).sum(0) % 2 * 200 + 30, 30, 0), 30, 1).astype(np.uint8)
    scene = compose(BACKDROP, (np.dstack([sign] * 3), (52, 100, 40, 40)))
    walker = texture(5, (120, 120), 30, (0.7, 0.7, 0.8))
    boxes = [(60 + 2 * number, 96, 24, 48) for number in range(60)]
    tracks = play([compose(scene, (walker, box)) for box in boxes], (54, 96, 36, 48), 30)
    assert tracks[-1].state == "tracking"
    assert miss(tracks[-1], boxes[-1]) < 10


def test_passers_by_are_not_taken_however_many_come():
    here, strangers = (140, 100, 40, 40), [prop(seed, (0.9, 0.9, 0.6)) for seed in range(10, 70)]
    places = np.random.default_rng(1).uniform((0, 0), (280, 200), (len(strangers), 2))
    visits = [compose(BACKDROP, (who, (*at, 40, 40))) for who, at in zip(strangers, places, strict=True)]
    present = [compose(BACKDROP, (PROP, here))] * 30
    tracks = play([*present, *(frame for frame in visits * 3 for _ in range(10)), *present], here, 10)
    assert "tracking" not in states(tracks[30:-30])
    assert tracks[-1].state == "tracking"
    assert miss(tracks[-1], here) < 3
