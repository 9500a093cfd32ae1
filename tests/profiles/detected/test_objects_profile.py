"""Asking and answering, with a scripted detector to which a red thing is a person and a blue one a cat."""

import math

import cv2
import numpy as np
import pytest

from edgetrack import EdgetrackError, Tracker
from edgetrack.detect.answers import Detection
from edgetrack.detect.boxes import overlap
from edgetrack.detect.yolox import Yolox
from edgetrack.engine import Engine
from edgetrack.settings.schema import convert
from edgetrack.settings.tracker import TrackerSettings
from support.rooms import BLUE, RED, events, ids_on, play, room, scene

SEAT = 140, 80, 36, 80
BOTH = {"labels": ["person", "cat"]}
EXTERNAL = {"model": "external"}


class Script:
    def __init__(self):
        self.questions, self.score = [], 0.9
        self.garble = lambda found: found

    def detect(self, frame, question):
        self.questions.append(question)
        left, top, width, height = map(int, question.part)
        found = []
        for label, colour in (("person", RED), ("cat", BLUE)):
            mask = cv2.inRange(frame[top : top + height, left : left + width], colour, colour)
            for x, y, w, h, _ in cv2.connectedComponentsWithStats(mask)[2][1:].tolist():
                found.append(Detection((left + x, top + y, w, h), label, self.score))
        return self.garble(found)


@pytest.fixture
def script(monkeypatch):
    script = Script()
    monkeypatch.setattr(Yolox, "load", lambda _: None)
    monkeypatch.setattr(Yolox, "detect", lambda _, *asked: script.detect(*asked))
    return script


def walker(number):
    return 20 + 4 * number, 80, 36, 80


def walk(count=60):
    return [scene((walker(number), RED)) for number in range(count)]


def new_engine(way="inline", **settings):
    return Engine(convert({"profile": "objects", **settings}, TrackerSettings), way)


def test_each_track_has_its_label_and_other_labels_start_none(script):
    frames = [scene((walker(n), RED), ((250 - 2 * n, 190, 50, 30), BLUE)) for n in range(20)]
    tracks = play(Tracker("objects", objects=BOTH), frames)[-1]
    assert sorted((track.label, track.state) for track in tracks) == [
        ("cat", "tracking"),
        ("person", "tracking"),
    ]
    assert [track.label for track in play(Tracker("objects"), frames)[-1]] == ["person"]


def test_an_empty_room_is_rarely_asked_about_and_who_walks_in_is_published_in_half_a_second(script):
    tracker = Tracker("objects", detector={"delay_seconds": 0.25})
    assert not any(play(tracker, [room()] * 30 * 70, 30))
    assert len(script.questions) <= 4
    history = play(tracker, (scene(((2 * n - 18, 80, 36, 80), RED)) for n in range(15)), 30, 30 * 70)
    assert ids_on(history[-1], (10, 80, 36, 80)) == [1]
    assert script.questions[-1].part[2] < 200


@pytest.mark.parametrize("delay", [0, 0.25])
@pytest.mark.parametrize("route", [lambda n: (120, 235 - 9 * n), lambda n: (12 * n - 65, 60)])
def test_who_comes_in_over_an_edge_and_leaves_over_another_has_one_id(script, delay, route):
    frames = [room()] * 30 + [scene(((*route(n), 70, 150), RED)) for n in range(50)]
    history = play(Tracker("objects", detector={"delay_seconds": delay}), frames, 10)
    assert {track.id for tracks in history for track in tracks} == {1}
    assert history[50][0].box[2:] == pytest.approx((70, 150), rel=0.15) and history[-1][0].state == "lost"


@pytest.mark.parametrize("delay", [0, 0.25, 0.5])
def test_late_answers_do_not_pull_a_track_back(script, delay):
    history = play(Tracker("objects", detector={"delay_seconds": delay}), walk())
    assert events(history) == [("new", 1)]
    assert min(overlap(history[n][0].box, walker(n)) for n in range(30, 60)) > 0.7


def test_who_sits_still_for_an_hour_stays_one_track_with_rare_checks_though_the_detector_forgets(script):
    tracker, seated = Tracker("objects"), scene((SEAT, RED))
    history = play(tracker, [seated] * 60, 1)
    script.garble = lambda found: []
    history += play(tracker, [seated] * 3540, 1, 60)
    assert events(history, 1) == [("new", 1)] and ids_on(history[-1], SEAT) == [1]
    assert len(script.questions) < 200
    assert play(tracker, [room()] * 30, 1, 3600)[-1] == []


def test_a_flickering_detector_breaks_no_track(script):
    script.garble = lambda found: found if len(script.questions) % 3 else []
    assert events(play(Tracker("objects"), walk())) == [("new", 1)]


def test_weak_detections_keep_a_track_but_start_none(script):
    script.score = 0.3
    assert not any(play(Tracker("objects"), walk()))
    script.score, tracker = 0.9, Tracker("objects")
    history = play(tracker, walk(10))
    script.score = 0.3
    assert events(history + play(tracker, walk()[10:], start=10)) == [("new", 1)]


def test_a_moving_thing_that_the_detector_disowns_is_lost(script):
    tracker = Tracker("objects")
    history = play(tracker, walk(10))
    script.garble = lambda found: []
    assert events(history + play(tracker, walk()[10:], start=10)) == [("new", 1), ("lost", 1)]


def test_a_middling_score_is_published_only_for_what_moves(script):
    script.score = 0.45
    assert not any(play(Tracker("objects"), [scene((SEAT, RED))] * 300))
    assert len(script.questions) < 12
    assert events(play(Tracker("objects"), walk())) == [("new", 1)]


def test_each_of_a_crowd_has_one_track_in_every_frame(script):
    def crowd(n):
        return [(20 + 70 * column + n, 20 + 110 * row, 24, 60) for column in range(4) for row in range(2)]

    engine = new_engine()
    for n in range(45):
        tracks = engine.update(scene(*((box, RED) for box in crowd(n))), n / 30)
        assert n < 10 or all(len(ids_on(tracks, box)) == 1 for box in crowd(n))


@pytest.mark.parametrize(
    "nonsense",
    [
        None,
        "person",
        [1],
        [((0, 0, math.nan, 9), "person", 1)],
        [((0, 0, 9, 9), "person", 7)],
        ZeroDivisionError,
    ],
)
def test_a_detector_that_fails_is_a_fault_until_it_recovers_and_following_goes_on(script, nonsense):
    engine, frames = new_engine(), walk()
    history = play(engine, frames[:10])
    script.garble = lambda found: 1 / 0 if nonsense is ZeroDivisionError else nonsense
    history += play(engine, frames[10:20], start=10)
    assert "yolox-nano failed" in engine.detector_status().fault
    script.garble = lambda found: found
    history += play(engine, frames[20:], start=20)
    assert engine.detector_status().fault is None and events(history) == [("new", 1)]


def test_absurd_boxes_start_nothing(script):
    boxes = [(0, 0, 0, 0), (-1e300, 0, 1e301, 9), (900, 900, 50, 50), (5, 5, 1e-9, 50)]
    script.garble = lambda found: [Detection(box, "person", 1.0) for box in boxes]
    assert not any(play(Tracker("objects"), walk(20)))


def test_a_snapshot_taken_while_a_question_is_open_replays_exactly_without_the_detector(script):
    late, frames = {"detector": {"delay_seconds": 0.25}}, walk(30)
    live, replayed = new_engine(**late), new_engine("recorded", **late)
    play(live, frames[:2])
    replayed.restore(live.snapshot())
    recording = [(live.update(frames[n], n / 15), live.answer) for n in range(2, 30)]
    script.questions.clear()
    for n, (tracks, answer) in enumerate(recording, 2):
        assert replayed.update(frames[n], n / 15, answer) == tracks
    assert tracks and not script.questions and replayed.snapshot() == live.snapshot()


def test_detections_from_outside_start_and_end_tracks_under_any_label():
    tracker = Tracker("objects", objects={**EXTERNAL, "labels": ["Paket ü"]})
    history = []
    for n, frame in enumerate(walk()):
        found = None if n % 10 else [(np.array(walker(n)), "Paket ü", np.float32(0.9))]
        history.append(tracker.update(frame, n / 15, detections=found if n < 40 else []))
    assert ids_on(history[39], walker(39)) == [1] and history[39][0].label == "Paket ü"
    assert events(history) == [("new", 1), ("lost", 1)]


@pytest.mark.parametrize(
    ("detections", "complaint"),
    [
        (7, "give a list"),
        ([SEAT], "malformed"),
        ([(SEAT, 3, 0.5)], "malformed"),
        ([((0, 0, -5, 5), "person", 0.5)], "malformed"),
        ([(SEAT, "person", 0.9), (SEAT, "person", math.inf)], "malformed"),
        ([(SEAT, "person", 0.9)] * 257, "over 256"),
    ],
)
def test_bad_detections_from_outside_are_refused_and_change_nothing(detections, complaint):
    tracker = Tracker("objects", objects=EXTERNAL)
    before = tracker._engine.snapshot()
    with pytest.raises(EdgetrackError, match=complaint):
        tracker.update(room(), 0, detections)
    assert tracker._engine.snapshot() == before


def test_a_tracker_with_its_own_detector_refuses_others(script):
    with pytest.raises(EdgetrackError, match='model = "external"'):
        Tracker("objects").update(room(), 0, [])


@pytest.mark.parametrize(("label", "nearest"), [("persn", "person"), ("people", "person"), ("Dog", "dog")])
def test_an_unknown_label_is_refused_with_the_nearest(label, nearest):
    with pytest.raises(EdgetrackError, match=f"did you mean {nearest}.*edgetrack models labels"):
        Tracker("objects", objects={"labels": [label]})


def test_a_calm_room_is_looked_at_in_a_third_of_the_frames_and_a_visitor_is_still_seen_at_once(
    script, monkeypatch
):
    engine, looks = new_engine(), []
    finder = engine.profile.finder
    consult = finder.consult
    monkeypatch.setattr(finder, "consult", lambda *given: looks.append(given[2]) or consult(*given))
    history = play(engine, [room()] * 300 + walk(15), 30)
    assert sum(7 <= time < 10 for time in looks) == pytest.approx(30, abs=1)
    assert ids_on(history[-5], walker(10)) == [1]
