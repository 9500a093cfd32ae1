"""What holds for all three profiles that find their own targets."""

from functools import cache

import cv2
import numpy as np
import pytest

from edgetrack import EdgetrackError, Tracker
from edgetrack.engine import Engine
from edgetrack.settings.tracker import TrackerSettings
from support.rooms import RED, empty_room, events, ids_on, play, room, scene
from support.signer import Signer, picture

pytestmark = pytest.mark.parametrize("profile", ["face", "motion", "colour"])
LAST_BOX = 104, 46, 48, 48


@cache
def footage(profile):
    """An empty frame, then a target that moves to LAST_BOX."""
    if profile == "face":
        people = [Signer((x + 24, 70), (x, 320), (x, 320)) for x in range(20, 105, 4)]
        return [picture(), *map(picture, people)]
    return [room(), *(scene(((x, 46, 48, 48), RED)) for x in range(20, 105, 4))]


def test_five_minutes_of_noise_and_changing_light_give_no_event(profile):
    assert not any(play(Tracker(profile), empty_room(300, fps=2), fps=2))


def test_reset_and_a_snapshot_both_replay_exactly(profile):
    engine, other = (Engine(TrackerSettings(profile=profile)) for _ in range(2))
    frames = footage(profile)
    first = play(engine, frames[:12])
    snapshot = engine.snapshot()
    rest = play(engine, frames[12:], start=12)
    assert ids_on(rest[-1], LAST_BOX) == [1]

    play(other, [frame[::-1, :200] for frame in frames])
    other.restore(snapshot)
    assert play(other, frames[12:], start=12) == rest
    assert other.snapshot() == engine.snapshot()

    engine.reset()
    again = play(engine, frames)
    assert [[t.box for t in tracks] for tracks in again] == [
        [t.box for t in tracks] for tracks in first + rest
    ]
    assert ids_on(again[-1], LAST_BOX) == [2]


def test_strides_and_an_alpha_channel_change_nothing(profile):
    frames = footage(profile)
    expected = play(Tracker(profile), frames)
    assert (
        play(Tracker(profile), (frame[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1] for frame in frames))
        == expected
    )
    assert play(Tracker(profile), (cv2.cvtColor(frame, cv2.COLOR_BGR2BGRA) for frame in frames)) == expected


def test_grey_frames(profile):
    history = play(Tracker(profile), (frame[..., 1] for frame in footage(profile)))
    assert ids_on(history[-1], LAST_BOX) == ([] if profile == "colour" else [1])


@pytest.mark.parametrize("size", [(333, 251), (2560, 1920)])
def test_boxes_are_in_the_frames_pixels(profile, size):
    frames = (cv2.resize(frame, size, interpolation=cv2.INTER_NEAREST) for frame in footage(profile))
    assert ids_on(play(Tracker(profile), frames)[-1], np.multiply(LAST_BOX, size[0] / 320)) == [1]


@pytest.mark.parametrize("shape", [(16, 16), (16, 4096), (4096, 17), (240, 320)])
def test_wild_frames_and_times_stay_within_bounds(profile, shape):
    random, tracker = np.random.default_rng(1), Tracker(profile, confirm_seconds=0, max_targets=3)
    for time in (-5, -5, 0, 0.001, 0.1, 0.2, 0.3, 1e9, 1e9 + 0.1, 1e9 + 0.2, 1e18):
        blocks = random.integers(0, 2, (9, 9, 3), np.uint8) * 255
        tracks = tracker.update(cv2.resize(blocks, shape[::-1], interpolation=cv2.INTER_NEAREST), time)
        assert len(tracks) <= 3
        assert all(np.isfinite([*t.box, *t.velocity]).all() and 0 <= t.confidence <= 1 for t in tracks)


def test_nothing_is_found_where_it_is_ignored(profile):
    left, right = [[0, 0], [0.6, 0], [0.6, 1], [0, 1]], [[0.6, 0], [1, 0], [1, 1], [0.6, 1]]
    assert events(play(Tracker(profile, ignore=[left]), footage(profile))) == []
    assert events(play(Tracker(profile, ignore=[right]), footage(profile))) == [("new", 1)]
    with pytest.raises(EdgetrackError, match=r"polygon 2 of tracker\.ignore has no area"):
        Tracker(profile, ignore=[left, [[0, 0], [0.5, 0.5], [1, 1]]])


def test_particles_and_search_take_effect(profile):
    spent = set()
    for choice in ({}, {"particles": 40}, {"search": "plain"}):
        engine = Engine(TrackerSettings(profile=profile, **choice))
        assert ids_on(play(engine, footage(profile))[-1], LAST_BOX) == [1]
        assert len(engine.particles()) == choice.get("particles", 10)
        spent.add(engine.evaluations)
    assert len(spent) == 3


def test_a_given_box_is_followed_though_it_would_never_be_found(profile):
    tracker = Tracker(profile)
    track_id = tracker.add(room(), (140, 100, 50, 50), 0)
    assert ids_on(play(tracker, [room()] * 150)[-1], (140, 100, 50, 50)) == [track_id]
    tracker.remove(track_id)
    assert tracker.update(room(), 10) == []


def test_a_given_box_takes_over_from_the_track_on_the_same_thing(profile):
    tracker, frames = Tracker(profile, max_targets=1), footage(profile)
    (found,) = play(tracker, frames[:15])[-1]
    with pytest.raises(EdgetrackError, match="in use"):
        tracker.add(frames[14], (250, 150, 40, 40), 14 / 15)
    track_id = tracker.add(frames[14], found.box, 14 / 15)
    tracks = play(tracker, frames[15:], start=15)[-1]
    assert [track.id for track in tracks] == ids_on(tracks, LAST_BOX) == [track_id]
