from typing import get_args

import numpy as np
import pytest

from edgetrack import EdgetrackError, Tracker
from edgetrack.calibration.colour import NAMED_COLOURS, teach
from edgetrack.settings.crowd import ColourName
from support.rooms import BLUE, GREEN, RED, events, ids_on, lit, play, room, scene


def ball(x, y=100):
    return x, y, 30, 30


def test_the_setting_offers_every_named_colour():
    assert get_args(ColourName) == tuple(NAMED_COLOURS)


@pytest.mark.parametrize(("name", "y"), [("red", 30), ("green", 100), ("blue", 170)])
def test_a_named_colour_picks_out_its_thing(name, y):
    frame = scene((ball(50, 30), RED), (ball(50, 100), GREEN), (ball(50, 170), BLUE))
    (track,) = play(Tracker("colour", colour={"name": name}), [frame] * 4)[-1]
    assert track.label == name
    assert track.box == pytest.approx(ball(50, y), abs=2)


def test_a_taught_colour_survives_dimmer_and_brighter_light(tmp_path):
    teal = (140, 150, 30)
    teach(scene((ball(50), teal))[108:122, 58:72]).save(tmp_path / "teal.json")
    gains = [1] * 10 + [0.4] * 10 + [1.6] * 10
    frames = [
        lit(scene((ball(50 + 3 * n), teal), (ball(200, 30), BLUE)), gain) for n, gain in enumerate(gains)
    ]
    history = play(Tracker("colour", colour={"file": str(tmp_path / "teal.json")}), frames)
    assert events(history) == [("new", 1)]
    assert all(ids_on(history[n], ball(50 + 3 * n)) == [1] for n in range(3, 30))


def test_a_missing_colour_file_is_named(tmp_path):
    with pytest.raises(EdgetrackError, match=r"tracker\.colour\.file.*nothing\.json"):
        Tracker("colour", colour={"file": str(tmp_path / "nothing.json")})


def test_a_ball_that_moves_twice_its_size_a_frame_keeps_its_id():
    xs = [10, 75, 140, 205, 270, 205, 140, 75] * 4
    history = play(Tracker("colour"), (scene((ball(x), RED)) for x in xs))
    assert events(history) == [("new", 1)]
    assert all(ids_on(tracks, ball(x)) == [1] for tracks, x in zip(history[3:], xs[3:], strict=True))


def test_the_life_of_a_track():
    here, there = [scene((ball(40), RED))] * 15, [scene((ball(250, 180), RED))] * 15
    history = play(Tracker("colour"), here + [room()] * 20 + there + [room()] * 90 + here)
    assert [history[n][0].state for n in (14, 17, 30, 45)] == ["tracking", "coasting", "lost", "tracking"]
    assert events(history) == [("new", 1), ("lost", 1), ("found", 1), ("lost", 1), ("ended", 1), ("new", 2)]


def test_like_balls_keep_their_ids_through_a_crossing():
    pairs = [(ball(x), ball(290 - x, 110)) for x in range(20, 270, 5)]
    history = play(Tracker("colour"), (scene((first, RED), (second, RED)) for first, second in pairs))
    assert [ids_on(history[5], box) for box in pairs[5]] == [ids_on(history[-1], box) for box in pairs[-1]]
    assert events(history) == [("new", 1), ("new", 2)]


def test_a_picture_of_nothing_but_the_colour_is_one_target():
    (track,) = play(Tracker("colour"), [np.full((240, 320, 3), RED, np.uint8)] * 5)[-1]
    assert track.box == pytest.approx((0, 0, 320, 240), abs=1)
