import cv2
import numpy as np
import pytest

from edgetrack import EdgetrackError, Tracker
from edgetrack.detect.answers import Question
from edgetrack.detect.haar import Haar
from edgetrack.engine import Engine
from edgetrack.settings.tracker import TrackerSettings
from support.rooms import events, ids_on, play, room
from support.signer import Signer, picture
from support.toy_networks import write_toy_yunet


def person(x, y=70, **looks):
    return Signer(face=(x, y), right=(x - 40, 320), left=(x + 40, 320), **looks)


def face(x, y=70):
    return x - 24, y - 24, 48, 48


def test_two_faces_are_found_within_a_second_and_followed():
    frames = [picture(person(60 + n), person(260 - n, tone="medium")) for n in range(40)]
    history = play(Tracker("face"), frames, 30)
    assert sorted([ids_on(history[29], face(89)), ids_on(history[29], face(231))]) == [[1], [2]]
    assert ids_on(history[29], face(89)) == ids_on(history[39], face(99))
    assert events(history) == [("new", 1), ("new", 2)]
    assert {track.label for track in history[-1]} == {"face"}


def test_a_small_face_in_a_busy_picture_outlasts_looks_too_coarse_to_see_it():
    def frame(number):
        busy = np.roll(np.tile(room(), (2, 2, 1)), 40 * number, axis=1)
        busy[120:360, 160:480] = picture(person(160))
        return busy

    history = play(Tracker("face", face={"smallest": 0.07}), map(frame, range(30)), 30)
    assert ids_on(history[-1], face(320, 190)) == [1] and events(history) == [("new", 1)]


@pytest.mark.parametrize(("channels", "is_trusted"), [([1, 1, 1], True), ([0, 2, 1], False)])
def test_haar_trusts_a_grey_face_but_hardly_a_green_one(channels, is_trusted):
    haar, frame = Haar(0.08, turned=False), picture(person(100))
    haar.load()
    as_drawn, recoloured = (
        haar.detect(np.ascontiguousarray(image), Question(0.0, (0, 0, 320, 240), 1.0))
        for image in (frame, frame[..., channels])
    )
    assert (max((found.score for found in recoloured), default=0) > as_drawn[0].score - 0.08) == is_trusted


def test_a_face_comes_back_elsewhere_under_its_id_until_it_is_forgotten():
    here, gone, there = [picture(person(80))] * 20, [picture()], [picture(person(230, 100))] * 20
    history = play(Tracker("face"), here + gone * 20 + there + gone * 90 + here)
    assert events(history) == [("new", 1), ("lost", 1), ("found", 1), ("lost", 1), ("ended", 1), ("new", 2)]


def test_recorded_detections_replay_exactly_without_the_detector(monkeypatch):
    frames = [picture(person(60 + 2 * n)) for n in range(30)]
    live, replayed = Engine(TrackerSettings()), Engine(TrackerSettings(), "recorded")
    recording = [(live.update(frame, n / 15), live.answer) for n, frame in enumerate(frames)]
    monkeypatch.delattr(cv2, "cvtColor")
    for n, (tracks, detections) in enumerate(recording):
        assert replayed.update(frames[n], n / 15, detections) == tracks
    assert recording[-1][0]
    assert replayed.snapshot() == live.snapshot()


def test_opencvs_thread_count_changes_nothing(cleanup):
    cleanup.callback(cv2.setNumThreads, cv2.getNumThreads())
    frames = [picture(person(60 + n), person(260 - n)) for n in range(20)]
    histories = []
    for threads in (0, 1, 7):
        cv2.setNumThreads(threads)
        histories.append(play(Tracker("face"), frames))
    assert histories[0][-1]
    assert histories[0] == histories[1] == histories[2]


def test_a_named_model_file_does_the_detecting(tmp_path):
    frame = room().copy()
    frame[100:140, 200:240] = 20, 20, 220
    tracker = Tracker("face", face={"model": str(write_toy_yunet(tmp_path / "toy ü.onnx"))})
    assert ids_on(play(tracker, [frame] * 10)[-1], (200, 100, 40, 40)) == [1]


@pytest.mark.parametrize("content", [None, b"", b"<html>Not found</html>"])
def test_a_bad_model_file_is_named(tmp_path, content):
    if content is not None:
        (tmp_path / "bad.onnx").write_bytes(content)
    with pytest.raises(EdgetrackError, match=r"tracker\.face\.model.*bad\.onnx"):
        Tracker("face", face={"model": str(tmp_path / "bad.onnx")})


def test_what_only_ever_scores_weakly_again_is_given_up():
    tracker, frame = Tracker("face", face={"model": "external"}), picture(person(100))
    for n in range(45):
        assert not tracker.update(frame, n / 15, [(face(100), "face", 0.3 if n else 0.6)])
    assert not tracker._engine.profile.in_use()


def test_the_box_keeps_the_head_when_the_face_turns_to_a_sliver():
    tracker, frame = Tracker("face", face={"model": "external"}), picture(person(100))
    for n in range(15):
        tracks = tracker.update(frame, n / 15, [(face(100) if n < 10 else (92, 55, 16, 30), "face", 0.9)])
    assert len(tracks) == 1 and tracks[0].box[2] > 38


def test_one_detection_alone_starts_no_track():
    tracker = Tracker("face", face={"model": "external"})
    answers = [[(face(100), "face", 0.7)], *[None] * 10, []]
    assert not any(tracker.update(picture(person(100)), n / 15, found) for n, found in enumerate(answers))


@pytest.mark.parametrize(("score", "later"), [(0.9, []), (0.6, [("lost", 1), ("ended", 1)])])
def test_a_face_that_the_detector_misses_is_kept_while_its_follower_is_sure_if_it_was_well_seen(score, later):
    tracker, frame = Tracker("face", face={"model": "external"}), picture(person(100))
    history = [tracker.update(frame, n / 15, [(face(100), "face", score)] * (n < 15)) for n in range(200)]
    assert events(history) == [("new", 1), *later]


def test_two_lucky_sightings_do_not_keep_clutter_as_a_face():
    tracker, frame = Tracker("face", face={"model": "external"}), picture(person(100))
    history = [tracker.update(frame, n / 15, [(face(100), "face", 0.9)] * (n < 2)) for n in range(60)]
    assert all(track.state == "lost" for tracks in history[15:] for track in tracks)


@pytest.mark.parametrize(("score", "ids"), [(0.9, [1]), (0.6, [])])
def test_a_face_that_was_seen_well_is_found_again_without_the_detector(score, ids):
    tracker = Tracker("face", face={"model": "external"})
    for n in range(20):
        tracker.update(picture(person(100)), n / 15, [(face(100), "face", score)])
    history = play(tracker, [picture()] * 12 + [picture(person(150))] * 15, start=20)
    assert history[11][0].state == "lost"
    assert ids_on(history[-1], face(150)) == ids


@pytest.mark.parametrize("ignore", [[], [[(0.7, 0.0), (1.0, 0.0), (1.0, 1.0), (0.7, 1.0)]]])
def test_a_face_that_leaves_the_picture_or_enters_an_ignored_part_is_lost_once(ignore):
    tracker, history = Tracker("face", face={"model": "external"}, ignore=ignore), []
    for n in range(70):
        x = min(160 + 3 * n, 260 if ignore else 330)
        seen = [(face(x), "face", 0.9)] if x < 300 else []
        history.append(tracker.update(picture(person(x)), n / 30, seen if n % 10 == 0 else None))
    assert events(history, 30) == [("new", 1), ("lost", 1)]
