"""What the tracker accepts, what it refuses, and that it replays exactly in fixed memory."""

import gc
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import edgetrack
from edgetrack.engine import Engine
from edgetrack.settings.tracker import TrackerSettings
from support.pictures import LAYOUTS, pictures
from support.stage import backdrop, compose, miss, prop

BOXES = [(40 + 3 * n, 50 + n, 40, 36) for n in range(20)]
EMPTY = backdrop((201, 151))
FRAMES = [compose(EMPTY, (prop(1), box)) for box in BOXES]
STORY = FRAMES + [EMPTY] * 25 + FRAMES  # tracked, lost and found


def run(frames, **keywords):
    tracker = edgetrack.Tracker("box", **keywords)
    tracker.add(frames[0], BOXES[0], 0.0)
    return [tracker.update(frame, number / 30) for number, frame in enumerate(frames)]


def test_the_same_seed_gives_the_same_bytes_and_another_does_not():
    assert repr(run(STORY, seed=5)) == repr(run(STORY, seed=5)) != repr(run(STORY, seed=6))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_memory_layout_changes_nothing(layout):
    assert run([LAYOUTS[layout](frame) for frame in FRAMES]) == run(FRAMES)


def test_grey_frames_are_followed():
    grey = [frame[..., 2] for frame in FRAMES]
    tracks = run(grey)
    assert (
        tracks == run([frame[..., None] for frame in grey]) == run([np.dstack([frame] * 3) for frame in grey])
    )
    assert miss(tracks[-1][0], BOXES[-1]) < 2


def test_a_box_partly_outside_is_followed_in():
    boxes = [(-10 + n, 50, 40, 36) for n in range(30)]
    tracker = edgetrack.Tracker()
    tracker.add(compose(EMPTY, (prop(1), boxes[0])), boxes[0], 0)
    for number, box in enumerate(boxes):
        (track,) = tracker.update(compose(EMPTY, (prop(1), box)), number / 30)
    assert track.state == "tracking"
    assert miss(track, boxes[-1]) < 5


@settings(deadline=None, derandomize=True, max_examples=60)
@given(pictures(), st.data())
def test_any_picture_box_and_time_step_gives_finite_tracks(frame, data):
    """Kernels check their bounds under test, so a stray index would abort."""
    height, width = frame.shape[:2]
    w, h = data.draw(st.floats(2, 2 * width)), data.draw(st.floats(2, 2 * height))
    box = (
        data.draw(st.floats(2.01 - w, width - 2.01)),
        data.draw(st.floats(2.01 - h, height - 2.01)),
        w + 0.001,
        h + 0.001,
    )
    tracker, time = edgetrack.Tracker(max_targets=1), 0.0
    tracker.add(frame, (*box[:2], min(box[2], 2 * width), min(box[3], 2 * height)), time)
    for picture in (frame, np.roll(frame, 5, 1), 255 - frame, frame * 0, frame * 0, frame[::-1], frame):
        time += data.draw(st.sampled_from([0, 1e-300, 1e-9, 0.03, 1, 1e9]))
        (track,) = tracker.update(picture, time)
        assert np.isfinite([*track.box, *track.velocity]).all()
        assert min(track.box[2:]) > 0
        assert 0 <= track.confidence <= 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda t: t.update(None, 1), "NoneType, not an array"),
        (lambda t: t.update(EMPTY / 255, 1), "float64; convert it to uint8"),
        (lambda t: t.update(EMPTY[..., :2], 1), "1, 3 or 4 channels"),
        (lambda t: t.update(EMPTY[:8], 1), "16 to 4096 pixels"),
        (lambda t: t.update(np.zeros((16, 4097), np.uint8), 1), "16 to 4096 pixels"),
        (lambda t: t.update(EMPTY[1:], 1), "size changed"),
        (lambda t: t.update(EMPTY, -1), "time ran backwards"),
        (lambda t: t.update(EMPTY, float("nan")), "not a finite number"),
        (lambda t: t.update(EMPTY, "now"), "not a finite number"),
        (lambda t: t.add(EMPTY, (5, 5, 0, 10), 1), "is empty"),
        (lambda t: t.add(EMPTY, (500, 5, 10, 10), 1), "outside the 201x151 picture"),
        (lambda t: t.add(EMPTY, (0, 0, 1e9, 10), 1), "far larger"),
        (lambda t: t.add(EMPTY, (5, 5, 10), 1), "not four finite numbers"),
        (lambda t: t.add(EMPTY, (5, 5, 10, 10), 1), "raise max_targets"),
        (lambda t: t.remove(7), "no track 7"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(call, words):
    tracker = edgetrack.Tracker(max_targets=1)
    tracker.add(FRAMES[0], BOXES[0], 0.0)
    with pytest.raises(edgetrack.EdgetrackError, match=words) as caught:
        call(tracker)
    assert "\n" not in str(caught.value)
    assert [tracker.update(frame, number / 30) for number, frame in enumerate(FRAMES[:3])] == run(FRAMES[:3])


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"partciles": 10}, "particles"),
        ({"profile": "bx"}, "box"),
        ({"particles": 10**6}, "100"),
        ({"max_targets": 33}, "32"),
        ({"particles": 100_000, "rounds": 200}, "too much work"),
        ({"appearance": "silhouette"}, "does not suit"),
    ],
)
def test_bad_keywords_are_refused_at_once(keywords, words):
    with pytest.raises(edgetrack.EdgetrackError, match=words):
        edgetrack.Tracker(**keywords)


def test_ids_are_not_used_again_and_a_reset_tracker_is_as_new():
    tracker = edgetrack.Tracker(max_targets=1)
    tracker.remove(tracker.add(EMPTY[:99], (5, 5, 60, 20), 7.0))
    assert tracker.update(EMPTY[:99], 8.0) == []
    tracker.reset()
    assert tracker.add(FRAMES[0], BOXES[0], 0.0) == 2
    boxes = [tracker.update(frame, number / 30)[0].box for number, frame in enumerate(STORY)]
    assert boxes == [track.box for (track,) in run(STORY)]


@pytest.mark.parametrize("moment", [10, 22, 40])
def test_a_snapshot_holds_all_state(moment):
    first, second = (Engine(TrackerSettings(profile="box")) for _ in range(2))
    first.add(FRAMES[0], BOXES[0], 0.0)
    for number in range(moment):
        first.update(STORY[number], number / 30)
    snapshot = first.snapshot()
    with pytest.raises(edgetrack.EdgetrackError, match="damaged"):
        second.restore(snapshot[:-1] + bytes([snapshot[-1] ^ 1]))
    with pytest.raises(edgetrack.EdgetrackError, match="other settings"):
        Engine(TrackerSettings(profile="box", particles=11)).restore(snapshot)
    second.restore(snapshot)
    for number in range(moment, len(STORY)):
        assert first.update(STORY[number], number / 30) == second.update(STORY[number], number / 30)


def test_updates_take_no_memory():
    """Machine code cannot allocate (tests/native); this holds the Python around it to the same."""
    tracker = edgetrack.Tracker()
    tracker.add(FRAMES[0], BOXES[0], 0.0)
    tracker.update(FRAMES[0], 0.0)
    gc.collect()
    tracemalloc.start()
    for number, frame in enumerate(STORY * 3):
        tracker.update(frame, number / 30)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 20_000  # bytes: a few small objects at a time, and never a picture or a buffer


def test_tracking_imports_neither_llvm_nor_opencv():
    script = "import sys, edgetrack; edgetrack.Tracker('box'); print({'llvmlite', 'cv2'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
