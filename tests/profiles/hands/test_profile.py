"""What every profile owes the engine, and the ready configurations of the two papers."""

import math

import numpy as np
import pytest

from edgetrack import EdgetrackError, Tracker
from edgetrack.detect.answers import Answer, Detection
from edgetrack.engine import Engine
from edgetrack.settings.detected import FaceSettings
from edgetrack.settings.hands import HandsSettings
from edgetrack.settings.loader import load_settings
from edgetrack.settings.tracker import TrackerSettings
from support.paths import PROJECT
from support.signer import FACE, Signer, glide, picture, steadiness, with_noise

PAPERS = PROJECT / "firmware_cfg" / "papers"
SYSTEMS = ["arms", "scatter-paper", "template-paper"]
PEOPLE = [
    Signer(face=(160 + number, 58), right=right)
    for number, right in enumerate(glide((0, 110, 150), (10, 85, 110), (24, 130, 140)))
]
FRAMES = list(with_noise(map(picture, PEOPLE)))


def new_engine(system="arms"):
    return Engine(TrackerSettings(profile="hands", hands=HandsSettings(system=system)))


def play(engine, frames=FRAMES, first=0):
    return [engine.update(frame, number / 30) for number, frame in enumerate(frames, first)]


def boxes(seen):
    return [[(track.label, track.state, track.box) for track in tracks] for tracks in seen]


@pytest.mark.parametrize("system", SYSTEMS)
def test_recorded_detections_replay_exactly(system):
    live, again = new_engine(system), new_engine(system)
    for number, frame in enumerate([picture()] * 6 + FRAMES * 2):
        tracks = live.update(frame, number / 30)
        assert again.update(frame, number / 30, live.answer) == tracks
    assert len(tracks) == 3
    assert again.snapshot() == live.snapshot()


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_snapshot_holds_all_state_and_a_reset_leaves_none(system):
    engine, other = new_engine(system), new_engine(system)
    start = play(engine, FRAMES[:10])
    play(other, FRAMES[::-1])
    other.restore(engine.snapshot())
    assert play(other, FRAMES[10:], 10) == play(engine, FRAMES[10:], 10)
    engine.reset()
    assert boxes(play(engine, FRAMES[:10])) == boxes(start)
    assert engine.particles()


def test_memory_layout_changes_nothing():
    padded = [np.pad(frame, ((0, 0), (0, 5), (0, 1)))[:, :-5] for frame in FRAMES]
    assert play(new_engine(), padded) == play(new_engine())


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("shape", [(16, 16, 3), (17, 4096, 3), (241, 319), (3001, 4095, 3)])
def test_any_frame_with_any_detection_gives_finite_tracks(system, shape):
    frame = np.resize(FRAMES[0][40:80, 140:180], shape)
    external = FaceSettings(model="external")
    engine = Engine(TrackerSettings(profile="hands", hands=HandsSettings(system=system), face=external))
    for number, box in enumerate([(0, 0, shape[1], shape[0]), (-3, -3, 8, 8), (shape[1] - 4, 2, 9, 9)] * 2):
        time = number * 11.0
        answer = Answer(time, [Detection(box, "face", 1.0)])
        for track in engine.update(frame, time, answer) + engine.update(frame, time):
            assert all(map(math.isfinite, (*track.box, *track.velocity)))
            assert 0 <= track.confidence <= 1
    assert engine.evaluations > 0


def test_removing_the_face_ends_the_hands_too():
    engine = new_engine()
    old = play(engine)[-1]
    engine.remove(next(track.id for track in old if track.label == "face"))
    new = play(engine, first=len(FRAMES))[-1]
    assert len(new) == 3
    assert min(track.id for track in new) > max(track.id for track in old)


def test_too_few_targets_are_refused():
    with pytest.raises(EdgetrackError, match="max_targets = 2"):
        Tracker("hands", max_targets=2)


@pytest.mark.parametrize(
    ("name", "followed"),
    [("scatter-hands-face", ["face"]), ("face-template", ["face", "left_hand", "right_hand"])],
)
def test_the_papers_configurations_run(name, followed):
    """In the scatter paper nothing keeps the hands' windows from settling on the face."""
    last = {
        track.label: track.box for track in play(Engine(load_settings(PAPERS / f"{name}.toml").tracker))[-1]
    }
    assert len(last) == 3
    for label in followed:
        x, y, w, h = last[label]
        assert math.dist((x + w / 2, y + h / 2), PEOPLE[-1].parts()[label]) < 0.6 * FACE


@pytest.mark.parametrize("short_sleeves", [False, True])
def test_a_still_pose_is_steady(short_sleeves):
    deviations = steadiness(new_engine(), Signer(short_sleeves=short_sleeves))
    assert len(deviations) == 3
    assert np.max(list(deviations.values())) <= 1.1


def test_a_returning_face_is_sought_within_the_near_window_even_after_a_wide_scan():
    engine = Engine(TrackerSettings(profile="hands", appearance="learned"))
    play(engine)
    system = engine.profile.system
    near = system.follower.filter.problem.upper.copy()
    system.follower.gaze.pose_problem(True, 1.0)
    system.search_at(engine.profile.picture, system.follower.region)
    assert (system.follower.filter.problem.upper <= near).all()
    assert system.follower.filter.problem.upper[0] == system.follower.appearance.reach(0, False)
