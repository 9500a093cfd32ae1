"""The profile box, through the public interface, on scenes whose truth is known."""

import math

import numpy as np
import pytest

import edgetrack
from support.stage import backdrop, compose, miss, prop

BACKDROP, PROP = backdrop(), prop(1)


def follow(box_at, times, **settings):
    """The track, and the true box, at each time after the first."""
    tracker = edgetrack.Tracker("box", **settings)
    tracker.add(compose(BACKDROP, (PROP, box_at(times[0]))), box_at(times[0]), times[0])
    return [(tracker.update(compose(BACKDROP, (PROP, box_at(t))), t)[0], box_at(t)) for t in times[1:]]


def orbit(time):
    return 140 + 90 * math.sin(1.5 * time), 100 + 60 * math.cos(1.1 * time), 44, 40


def test_position_is_followed_to_below_a_pixel():
    seen = follow(orbit, np.arange(90) / 30)
    assert {track.state for track, _ in seen} == {"tracking"}
    assert np.mean([miss(*pair) for pair in seen]) < 0.7
    assert min(track.confidence for track, _ in seen) > 0.8


def test_velocity_is_in_pixels_a_second():
    track, _ = follow(lambda t: (40 + 90 * t, 150 - 30 * t, 44, 40), np.arange(40) / 30)[-1]
    assert track.velocity == pytest.approx((90, -30), abs=8)


@pytest.mark.parametrize(("wider", "taller"), [(1.6, 1.6), (0.65, 0.65), (1.2, 0.85)])
def test_size_and_aspect_are_followed(wider, taller):
    def box_at(time):
        w, h = 50 * wider ** min(time / 3, 1), 50 * taller ** min(time / 3, 1)
        return 160 + 20 * math.sin(2 * time) - w / 2, 120 - h / 2, w, h

    track, truth = follow(box_at, np.arange(120) / 30)[-1]
    assert track.box[2:] == pytest.approx(truth[2:], rel=0.08)


def test_low_and_uneven_frame_rates():
    times = np.cumsum(np.random.default_rng(1).choice([0.0, 0.02, 0.05, 0.2, 0.3], 50))
    seen = follow(orbit, times)
    assert all(track.state == "tracking" and miss(track, truth) < 3 for track, truth in seen)


def test_a_sudden_dart_of_two_sizes_costs_no_frame():
    seen = follow(lambda t: (80 if t < 0.5 else 165, 100, 44, 40), np.arange(30) / 30)
    assert all(track.state == "tracking" and miss(track, truth) < 3 for track, truth in seen)


def test_a_jerk_of_the_camera_costs_no_frame():
    box = (500, 230, 20, 20)
    world = compose(backdrop((1000, 480)), (PROP, box))
    tracker = edgetrack.Tracker("box")
    tracker.add(world[:, :640], box, 0.0)
    for number, left in enumerate([0] * 10 + [130] * 3 + [250] * 3 + [140] * 3, 1):
        (track,) = tracker.update(world[:, left : left + 640], number / 30)
        assert track.state == "tracking"
        assert miss(track, (box[0] - left, *box[1:])) < 3


def test_several_targets_keep_their_ids_through_a_crossing():
    other = prop(2, (1.1, 0.8, 0.4))

    def boxes_at(time):
        return (30 + 70 * time, 96, 44, 40), (250 - 70 * time, 104, 44, 40)

    tracker = edgetrack.Tracker("box")
    frames = [compose(BACKDROP, *zip((PROP, other), boxes_at(n / 30), strict=True)) for n in range(91)]
    assert [tracker.add(frames[0], box, 0.0) for box in boxes_at(0)] == [1, 2]
    for number, frame in enumerate(frames):
        tracks = tracker.update(frame, number / 30)
    assert [(track.id, track.state) for track in tracks] == [(1, "tracking"), (2, "tracking")]
    assert max(map(miss, tracks, boxes_at(3))) < 4


def test_a_lost_track_does_not_take_over_its_twin():
    left, right = (60, 100, 44, 40), (200, 100, 44, 40)
    both, one = compose(BACKDROP, (PROP, left), (PROP, right)), compose(BACKDROP, (PROP, right))
    tracker = edgetrack.Tracker("box")
    tracker.add(both, left, 0.0)
    tracker.add(both, right, 0.0)
    for number in range(1, 90):
        tracks = tracker.update(both if number < 10 else one, number / 30)
    assert [track.state for track in tracks] == ["lost", "tracking"]


@pytest.mark.parametrize("fps", [10, 30])
def test_a_vanished_target_coasts_is_lost_and_is_found_far_away_under_its_id(fps):
    here, there = (30, 30, 36, 40), (250, 170, 43, 48)
    tracker = edgetrack.Tracker("box", coast_seconds=0.45, forget_seconds=1.0)
    before, after = compose(BACKDROP, (PROP, here)), compose(BACKDROP, (PROP, there))
    track_id = tracker.add(before, here, 0.0)
    frames = [before] * fps + [BACKDROP] * 4 * fps + [after] * 2 * fps
    tracks = [tracker.update(frame, number / fps)[0] for number, frame in enumerate(frames)]
    coasting = int(0.45 * fps)
    assert [t.state for t in tracks[fps : 5 * fps]] == ["coasting"] * coasting + ["lost"] * (
        4 * fps - coasting
    )
    assert max(t.confidence for t in tracks[fps : 5 * fps]) < 0.5
    assert {(t.id, t.state) for t in tracks[6 * fps :]} == {(track_id, "tracking")}
    assert miss(tracks[-1], there) < 3


def test_an_occluder_is_not_learnt():
    box, screen = (140, 100, 40, 40), prop(3, (0.9, 1.0, 0.5))
    tracker = edgetrack.Tracker("box")
    tracker.add(compose(BACKDROP, (PROP, box)), box, 0.0)
    # The screen slides in, stands for two seconds, and slides on.
    lefts = [*range(0, 120, 6), *[120] * 60, *range(120, 320, 6)]
    frames = [compose(BACKDROP, (PROP, box), (screen, (left, 80, 80, 80))) for left in lefts]
    tracks = [tracker.update(frame, number / 30)[0] for number, frame in enumerate(frames)]
    assert "tracking" not in {track.state for track in tracks[22:80]}
    assert tracks[-1].state == "tracking"
    assert miss(tracks[-1], box) < 3
