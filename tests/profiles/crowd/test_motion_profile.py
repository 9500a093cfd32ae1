import cv2
import numpy as np
import pytest

from edgetrack import Tracker
from edgetrack.capture.demo import LAP, DemoScene
from support.rooms import BLUE, DARK, GREEN, RED, events, ids_on, lit, play, room, scene


def walker(x, y=80):
    return x, y, 26, 70


def walk_in(stop=140, colour=DARK):
    return [scene((walker(x), colour)) for x in range(-40, stop + 1, 5)]


@pytest.mark.parametrize("fps", [8, 30])
def test_the_demos_robots_cross_hide_and_come_back_under_their_ids(fps):
    demo = DemoScene(fps)
    history = play(Tracker("motion"), (capture.image for capture in demo), fps)
    ids = {}
    for number, tracks in enumerate(history):
        for robot in demo.truth(number / fps):
            if robot.visible == 1:
                ids.setdefault(robot.name, []).append(ids_on(tracks, robot.box))
    for seen in ids.values():
        assert seen.count(seen[len(seen) // 2]) > 0.9 * len(seen)
    heard = events(history, fps)
    assert [kind for kind, _ in heard].count("new") == 3
    assert ("found", ids["red"][-1][0]) in heard
    assert all(track.state == "lost" for track in history[round(LAP * fps) - 1])


@pytest.mark.parametrize("colours", [(RED, BLUE), (DARK, DARK)])
def test_identities_survive_a_crossing(colours):
    pairs = [(walker(x), walker(294 - x, 88)) for x in range(-40, 270, 4)]
    history = play(Tracker("motion"), (scene(*zip(pair, colours, strict=True)) for pair in pairs))
    assert [ids_on(history[25], box) for box in pairs[25]] == [ids_on(history[-1], box) for box in pairs[-1]]
    assert events(history) == [("new", 1), ("new", 2)]


def test_identities_survive_meeting_and_turning_back():
    xs = [*range(-40, 146, 4), *[146] * 8, *range(146, 40, -4)]
    pairs = [(walker(x), walker(294 - x, 88)) for x in xs]
    history = play(Tracker("motion"), (scene((first, GREEN), (second, BLUE)) for first, second in pairs))
    assert [ids_on(history[25], box) for box in pairs[25]] == [ids_on(history[-1], box) for box in pairs[-1]]


def test_two_who_come_in_as_one_are_told_apart_when_they_part():
    pairs = [(walker(x), walker(x + 12 + max(0, x - 100))) for x in range(-60, 170, 3)]
    history = play(Tracker("motion"), (scene((first, GREEN), (second, BLUE)) for first, second in pairs))
    assert sorted(ids_on(history[-1], box) for box in pairs[-1]) == [[1], [2]]


def test_a_thing_cut_in_two_by_a_rail_or_a_post_has_one_track():
    frames = [scene(((x, 80, 60, 70), BLUE)) for x in range(-70, 240, 4)]
    for frame in frames:
        frame[112:117], frame[:, 150:158] = room()[112:117], room()[:, 150:158]
    history = play(Tracker("motion"), frames)
    assert len(history[-1]) == 1
    assert np.mean([len(tracks) > 1 for tracks in history]) < 0.1


def test_a_person_who_stops_is_kept_through_changes_of_light_and_leaves_no_ghost():
    standing = walk_in()[-1]
    gains = [1] * 100 + [0.55] * 100 + list(np.linspace(1.2, 0.9, 250))
    leaving = [lit(scene((walker(x), DARK)), 0.9) for x in range(140, 800, 5)]
    history = play(Tracker("motion"), [*walk_in(), *(lit(standing, gain) for gain in gains), *leaving])
    assert all(ids_on(tracks, walker(140)) == [1] for tracks in history[len(walk_in()) : -len(leaving)])
    assert events(history) == [("new", 1), ("lost", 1), ("ended", 1)]


def test_what_stays_still_too_long_becomes_background():
    history = play(Tracker("motion", motion={"still_seconds": 2}), [*walk_in(), *walk_in()[-1:] * 60])
    assert events(history) == [("new", 1), ("ended", 1)]


def test_someone_in_the_first_frame_leaves_no_ghost():
    history = play(Tracker("motion"), (scene((walker(x), DARK)) for x in range(60, 250, 2)))
    assert events(history) == [("new", 1)]
    assert history[-1][0].box == pytest.approx(walker(248), abs=3)


def test_a_given_background_shows_someone_who_never_moves():
    tracker = Tracker("motion")
    tracker.set_background(room())
    history = play(tracker, [scene((walker(100), DARK))] * 150)
    assert ids_on(history[3], walker(100)) == ids_on(history[-1], walker(100)) == [1]


def test_a_shadow_is_no_part_of_a_target():
    def shaded(x):
        shade = cv2.ellipse(np.ones((240, 320), np.float32), ((x + 50, 150), (90, 24), 0), 0.72, cv2.FILLED)
        return lit(scene((walker(x), BLUE)), shade[..., None])

    (track,) = play(Tracker("motion"), map(shaded, range(-110, 151, 5)))[-1]
    assert track.box == pytest.approx(walker(150), abs=4)
    assert track.velocity == pytest.approx((75, 0), abs=8)


def test_a_clipped_highlight_is_no_target_when_the_light_dims():
    bright = room().astype(np.float32)
    bright[40:65, 200:230] = 420
    assert not any(play(Tracker("motion"), [lit(bright, 1)] * 10 + [lit(bright, 0.5)] * 10))


def test_a_knocked_camera_starts_no_lasting_track():
    history = play(Tracker("motion"), [room()] * 20 + [np.roll(room(), (9, 14), (0, 1))] * 200)
    assert history[-1] == []


def test_the_pool_bounds_the_tracks():
    frames = [scene(*(((x, y, 24, 30), BLUE) for y in (20, 80, 140, 200))) for x in range(-30, 100, 5)]
    assert len(play(Tracker("motion"), frames)[-1]) == 4
    assert events(play(Tracker("motion", max_targets=2), frames)) == [("new", 1), ("new", 2)]


def test_someone_in_the_first_frame_who_waves_both_arms_is_one_track():
    def waving(angle):
        frame = scene(((140, 60, 40, 150), DARK))
        for side in (-1, 1):
            hand = round(160 + side * (14 + 60 * np.sin(angle))), round(100 + 60 * np.cos(angle))
            cv2.line(frame, (160 + side * 14, 100), hand, DARK, 10)
        return frame

    history = play(Tracker("motion"), (waving(1.3 - np.cos(number / 5)) for number in range(90)))
    assert max(sum(track.state != "lost" for track in tracks) for tracks in history) == 1


def test_what_is_taken_out_of_a_long_known_scene_starts_no_track():
    assert not any(play(Tracker("motion"), [scene(((100, 100, 70, 40), RED))] * 90 + [room()] * 45))


@pytest.mark.parametrize(("colour", "expected"), [((40, 40, 40), 1), ((72, 66, 62), 2), (BLUE, 2)])
def test_only_the_same_visitor_gets_an_absent_id(colour, expected):
    leaving = [scene((walker(x), (40, 40, 40))) for x in range(-40, 420, 8)]
    (*_, track) = play(Tracker("motion"), [*leaving, *[room()] * 15, *walk_in(colour=colour)])[-1]
    assert (track.id, track.state) == (expected, "tracking")


def test_a_car_with_windows_is_one_track():
    def car(x):
        frame = room().copy()
        cv2.rectangle(frame, (x, 100), (x + 110, 145), RED, cv2.FILLED)
        for left in (x + 12, x + 60):
            window = np.s_[104:122, max(left, 0) : max(left + 40, 0)]
            frame[window] = room()[window]
        return frame

    history = play(Tracker("motion"), map(car, range(-150, 200, 6)))
    assert events(history) == [("new", 1)]
    assert history[-1][0].box == pytest.approx((198, 100, 111, 46), abs=6)


@pytest.mark.parametrize("profile", ["motion", "colour"])
@pytest.mark.parametrize("step", [16, 28, 38])
def test_a_small_fast_ball_is_one_track_though_its_boxes_never_overlap(profile, step):
    frames = (scene(((6 + step * n, 120 + 2 * n, 11, 11), RED)) for n in range(-20, 320 // step))
    assert events(play(Tracker(profile), frames, fps=30), fps=30) == [("new", 1)]
