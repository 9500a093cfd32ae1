"""The profile `motion` under drawn weather and changes of light."""

import cv2
import numpy as np
import pytest

from edgetrack import Tracker
from lab.weather import WEATHERS, under
from support.rooms import BLUE, DARK, events, ids_on, play, room, scene

FPS = 15


def walker(x):
    return x, 80, 26, 70


def with_tree(frame, seconds):
    """Clumps of leaves, each swinging at its own rate."""
    frame, random = frame.copy(), np.random.default_rng(2)
    for x, y, rate, phase in random.uniform((190, 10, 2, 0), (300, 70, 7, 6), (70, 4)):
        centre = x + 5 * np.sin(rate * seconds + phase), y + 2 * np.cos(rate * seconds)
        cv2.ellipse(frame, (centre, (9, 6), 60 * phase), (30, 90, 40), cv2.FILLED, cv2.LINE_AA)
    return frame


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("kind", WEATHERS)
def test_weather_starts_no_track(kind, seed):
    assert not any(play(Tracker("motion"), under(kind, [room()] * 120, FPS, 1.5, seed)))


@pytest.mark.parametrize("kind", WEATHERS)
def test_a_walker_is_found_in_any_weather(kind):
    xs = range(-140, 250, 5)
    history = play(Tracker("motion"), under(kind, (scene((walker(x), DARK)) for x in xs), FPS, 1, 1))
    assert events(history) == [("new", 1)]
    assert all(ids_on(tracks, walker(x)) == [1] for tracks, x in zip(history, xs, strict=True) if x > 60)


@pytest.mark.parametrize("kind", WEATHERS)
def test_someone_who_stands_as_the_weather_turns_keeps_their_id_and_leaves_no_ghost(kind):
    xs = [*range(-60, 140, 5), *[140] * 75, *range(140, 500, 5)]
    history = play(Tracker("motion"), under(kind, (scene((walker(x), DARK)) for x in xs), FPS, 4, 1))
    assert all(ids_on(tracks, walker(140)) == [1] for tracks in history[40:115])
    assert events(history) == [("new", 1), ("lost", 1)]


def test_a_tree_in_the_wind_starts_no_track_and_hides_no_walker():
    xs = range(-500, 250, 5)
    frames = (with_tree(scene((walker(x), BLUE)), number / FPS) for number, x in enumerate(xs))
    history = play(Tracker("motion"), frames)
    assert events(history) == [("new", 1)]
    assert ids_on(history[-1], walker(xs[-1])) == [1]


def test_someone_who_moves_before_a_plain_wall_is_not_taken_for_sway():
    def before_the_wall(x):
        return cv2.ellipse(np.full((240, 320, 3), 170, np.uint8), ((x, 120), (60, 180), 0), DARK, cv2.FILLED)

    history = play(Tracker("motion"), map(before_the_wall, range(100, 190, 3)))
    (track,) = history[-1]
    x, y, width, height = track.box
    assert (x + width / 2, y + height / 2) == pytest.approx((187.5, 120.5), abs=2)
