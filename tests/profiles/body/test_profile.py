"""The profile `body` on renderings of its model."""

import resource
import tracemalloc
from functools import cache

import cv2
import numpy as np
import pytest

from edgetrack import Tracker
from edgetrack.calibration.lens import Lens, Optics
from edgetrack.calibration.view import View
from edgetrack.engine import Engine
from edgetrack.errors import InputError, SettingsError
from edgetrack.profiles.body import anatomy as body
from edgetrack.search import SEARCHES
from edgetrack.settings.loader import load_settings
from edgetrack.settings.tracker import TrackerSettings
from support.paths import PROJECT
from support.walker import PERSON_COLOUR, SCENE_COLOUR, Studio, paper_protocol, pose, striding

PAPER = PROJECT / "firmware_cfg/papers/swarm-body.toml"
RATE = 15
MIDDLE = np.array([0, 0, 2.0])
HEIGHT = 133  # pixels, of someone who stands there
REACH = 0.08 * HEIGHT


@cache
def studio():
    return Studio()


def standing(left_arm=(20,), right_arm=(20,), place=MIDDLE):
    return studio().render(pose({}, left_arm, right_arm, (6,), (6,)), place)


@cache
def crossing():
    """In from the left and out at the right."""
    seconds = np.arange(60) / RATE
    return [studio().render(striding(at, 90), np.array([-1.6 + 0.8 * at, 0, 2.0])) for at in seconds]


def shown(background=True, **settings):
    tracker = Tracker("body", **settings)
    if background:
        tracker.set_background(studio().empty())
    return tracker


def play(tracker, frames, first=0):
    images = (frame if isinstance(frame, np.ndarray) else frame.frame() for frame in frames)
    return [tracker.update(image, number / RATE) for number, image in enumerate(images, first)]


def error(track, truth, joint):
    return np.linalg.norm(track.joints[joint] - truth.joints[joint])


def pair_error(track, truth, joint):
    """From each side's true joint to the nearer found one, since a side view does not tell them apart."""
    names = f"left_{joint}", f"right_{joint}"
    return max(min(np.linalg.norm(track.joints[a] - truth.joints[b]) for a in names) for b in names)


def test_it_starts_by_itself_and_names_the_persons_own_sides():
    truth = standing(left_arm=(90, 0, 90, 60), right_arm=(40,))
    (track,) = play(shown(), [truth] * 10)[-1]
    assert (track.label, track.state, tuple(track.joints)) == ("body", "tracking", body.JOINT_NAMES)
    assert max(error(track, truth, joint) for joint in body.JOINT_NAMES) < REACH
    assert track.box == pytest.approx(cv2.boundingRect(truth.mask.astype(np.uint8)), abs=REACH)
    assert 0.8 < track.confidence <= 1


@pytest.mark.parametrize("background", [True, False])
def test_a_walker_is_found_when_whole_followed_and_lost_on_leaving(background):
    walk = crossing()
    seen = play(shown(background, forget_seconds=2), [*walk, *[studio().empty()] * 40])
    states = [tracks[0].state if tracks else None for tracks in seen]
    changes = [state for state, before in zip(states[1:], states, strict=False) if state != before]
    assert changes == ["tracking", "coasting", "lost", None]
    first_whole = next(n for n, frame in enumerate(walk) if frame.mask.any() and not frame.mask[:, 0].any())
    assert first_whole <= states.index("tracking") <= first_whole + 4
    assert np.mean([pair_error(seen[n][0], walk[n], "ankle") < REACH for n in range(18, 46)]) > 0.85
    assert seen[30][0].velocity == pytest.approx((0.8 * HEIGHT, 0), abs=0.3 * HEIGHT)


def test_the_ghost_of_someone_in_the_first_frame_is_not_followed():
    walk = crossing()[20:46]
    (track,) = play(shown(background=False), walk)[-1]
    assert error(track, walk[-1], "head") < REACH


@pytest.mark.parametrize("steps", [0.45, 0.7], ids=["within-reach", "clear"])
def test_someone_who_steps_aside_from_the_first_frame_leaves_no_ghost(steps):
    aside = [standing(place=np.array([right, 0, 2.0])) for right in np.linspace(0, steps, 15)]
    engine = Engine(TrackerSettings(profile="body"))
    (track,) = play(engine, [aside[0]] * 5 + aside + [aside[-1]] * 25)[-1]
    assert max(error(track, aside[-1], joint) for joint in body.JOINT_NAMES) < REACH
    thumbnail = engine.profile.background.thumbnail
    mask = engine.profile.background.mask[: thumbnail.rows, : thumbnail.columns]
    foreground = cv2.resize(mask, studio().size, interpolation=cv2.INTER_NEAREST) > 0
    assert foreground[aside[0].mask & ~aside[-1].mask].mean() < 0.1


def test_someone_who_comes_back_keeps_their_id():
    elsewhere = standing(place=np.array([0.6, 0, 2.2]))
    seen = play(shown(), [standing()] * 4 + [studio().empty()] * 12 + [elsewhere] * 3)
    assert [(t.id, t.state) for (t,) in (seen[3], seen[15], seen[-1])] == [
        (1, "tracking"),
        (1, "lost"),
        (1, "tracking"),
    ]
    assert error(seen[-1][0], elsewhere, "head") < REACH


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_limb_that_jumps_is_recovered(seed):
    raised = standing(left_arm=(150,))
    (track,) = play(shown(seed=seed), [standing()] * 6 + [raised] * 3)[-1]
    assert error(track, raised, "left_wrist") < REACH


def test_a_forearm_before_the_trunk_is_found_by_its_colour():
    def bare_armed(truth):
        frame = truth.frame()
        for side in ("left", "right"):
            elbow, wrist = truth.joints[f"{side}_elbow"], truth.joints[f"{side}_wrist"]
            cv2.line(frame, elbow.astype(int), (1.5 * wrist - 0.5 * elbow).astype(int), (70, 110, 200), 5)
        return frame

    folded = standing(left_arm=(10, 10, -90, 110))
    (track,) = play(shown(), [bare_armed(standing())] * 8 + [bare_armed(folded)] * 8)[-1]
    assert error(track, folded, "left_wrist") < REACH


def test_a_shadow_at_the_feet_and_a_neighbour_pull_no_limb():
    truth = standing()
    frame = studio().empty()
    cv2.ellipse(frame, (175, 190), (45, 10), 0, 0, 360, np.multiply(SCENE_COLOUR, 0.65).tolist(), -1)
    frame[60:130, 222:240] = frame[truth.mask] = PERSON_COLOUR
    (track,) = play(shown(), [truth] * 3 + [frame] * 12)[-1]
    assert max(error(track, truth, joint) for joint in body.JOINT_NAMES) < REACH


def test_a_shadow_on_the_wall_gets_no_limb():
    truth, frame = standing(), studio().empty()
    frame[np.roll(standing((100,), (100,)).mask, (6, 22), (0, 1))] = np.multiply(SCENE_COLOUR, 0.55)
    frame[truth.mask] = PERSON_COLOUR
    (track,) = play(shown(), [frame] * 15)[-1]
    assert max(error(track, truth, joint) for joint in body.JOINT_NAMES) < REACH


def planted(angles):
    """With the feet where those of `standing` are."""
    ankles = []
    for some in (pose(), angles):
        studio().render(some, MIDDLE)
        ankles.append(studio().model.skeleton.joints[[body.LEFT_ANKLE, body.RIGHT_ANKLE], :3].mean(axis=0))
    return studio().render(angles, MIDDLE + ankles[0] - ankles[1])


@pytest.mark.parametrize(
    ("yaw", "bend", "thigh"),
    [(0, 10, 90), (70, 10, 90), (80, 80, 5)],
    ids=["sitting", "sitting-sideways", "bending"],
)
def test_a_low_posture_is_reached_and_left(yaw, bend, thigh):
    def part_way(share):
        arm, leg = (15, 0.6 * bend * share), (8, thigh * share, 0, thigh * share)
        return planted(pose({body.YAW: yaw, body.BEND: bend * share}, arm, arm, leg, leg))

    steps = [part_way(share) for share in np.linspace(0, 1, 10)]
    seen = play(shown(), [steps[0]] * 15 + steps + [steps[-1]] * 20 + steps[::-1] + [steps[0]] * 15)
    for (track,), truth in ((seen[44], steps[-1]), (seen[-1], steps[0])):
        assert error(track, truth, "head") < REACH
        assert pair_error(track, truth, "knee") < REACH
        assert pair_error(track, truth, "ankle") < REACH


def test_a_head_that_the_edge_cuts_off_neither_shrinks_nor_bends_the_figure():
    rising = [standing(place=np.array([0, -height, 2.0])) for height in np.linspace(0.3, 0.52, 8)]
    assert rising[-1].joints["head"][1] < 0
    seen = play(shown(), [rising[0]] * 8 + rising + [rising[-1]] * 12 + rising[::-1] + [rising[0]] * 4)
    for (track,), truth in ((seen[27], rising[-1]), (seen[-1], rising[0])):
        assert max(pair_error(track, truth, joint) for joint in ("shoulder", "hip", "ankle")) < REACH


def test_confidence_falls_when_no_pose_explains_the_silhouette():
    laden = standing().frame()
    laden[100:112, 160:235] = laden[140:150, 90:160] = laden[100:150, 228:235] = PERSON_COLOUR
    seen = play(shown(), [standing()] * 8 + [laden] * 4)
    assert seen[7][0].confidence > 0.8
    assert seen[-1][0].state == "tracking"
    assert seen[-1][0].confidence < 0.5


def test_the_build_follows_the_person():
    widths = []
    for width in (0.8, 1.35):
        broad = Studio()
        broad.model.skeleton.build[body.TRUNK_WIDTH] = width
        engine = Engine(TrackerSettings(profile="body"))
        engine.set_background(broad.empty())
        play(engine, [broad.render(pose({}, (60,), (60,), (6,), (6,)), MIDDLE).frame()] * 40)
        widths.append(engine.profile.body.build[body.TRUNK_WIDTH])
    assert widths[0] < 1 < widths[1] - 0.1


def test_a_wide_thing_and_an_ignored_person_start_nothing():
    car = studio().empty()
    car[120:170, 80:240] = PERSON_COLOUR
    assert not any(play(shown(), [car] * 6))
    assert not any(play(shown(ignore=[[[0.2, 0], [0.8, 0], [0.8, 1], [0.2, 1]]]), [standing()] * 6))


def test_a_much_taller_person_takes_over_from_a_small_figure():
    small, tall = standing(place=np.array([-2.0, 0, 5.0])), standing()
    both = small.frame()
    both[tall.mask] = PERSON_COLOUR
    seen = play(shown(), [small] * 4 + [both] * 4)
    assert [track.id for (track,) in (seen[3], seen[-1])] == [1, 2]
    assert error(seen[-1][0], tall, "head") < REACH


def test_standing_still_outlasts_the_backgrounds_learning_until_still_seconds():
    tracker, frame = shown(motion={"still_seconds": 10}), standing().frame()
    states = [[track.state for track in tracker.update(frame, half / 2)] for half in range(36)]
    assert states[19] == ["tracking"]
    assert states[-1] == ["lost"]


def test_a_removed_body_starts_again_under_a_new_id_and_none_can_be_added():
    tracker = shown()
    play(tracker, [standing()] * 4)
    tracker.remove(1)
    assert [track.id for track in play(tracker, [standing()] * 4, 4)[-1]] == [2]
    with pytest.raises(InputError, match="finds its own targets"):
        tracker.add(studio().empty(), (10, 10, 20, 20), 9)


@pytest.mark.parametrize("search", SEARCHES)
def test_every_search_fits_a_pose(search):
    truth = standing(left_arm=(90,))
    (track,) = play(shown(search=search), [truth] * 5)[-1]
    assert error(track, truth, "left_wrist") < REACH


def test_the_papers_configuration_reaches_the_papers_overlap():
    hall = Studio((720, 576))
    engine = Engine(load_settings(PAPER).tracker)
    overlaps = [overlap for overlap, _ in paper_protocol(engine, hall, hall.hall_walk())]
    assert np.mean(overlaps) >= 0.83
    assert engine.evaluations >= 40 * 500 * 10


def test_a_lens_gives_the_projection_its_focal_length(tmp_path):
    path = tmp_path / "lens.json"
    Lens(View((640, 480)), Optics((250.0, 250.0), (320.0, 240.0))).save(path)
    for overrides, focal_length in [
        ([], studio().focal_length),
        ([("tracker.body.lens", str(path))], 125),
        ([("calibration.lens", str(path))], 125),
    ]:
        engine = Engine(load_settings(None, [("tracker.profile", "body"), *overrides]).tracker)
        engine.update(studio().empty(), 0)
        assert engine.profile.body.model.cutout.focal_length == pytest.approx(focal_length)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"body": {"lens": "absent.json"}}, "absent.json"),
        ({"body": {"fit": "all"}}, "whole"),
        ({"max_targets": 2}, "one person"),
        ({"appearance": "learned"}, "silhouette"),
    ],
)
def test_bad_settings_are_explained(settings, words):
    with pytest.raises(SettingsError, match=words):
        Tracker("body", **settings)


@pytest.mark.parametrize("fit", ["parts", "whole"])
def test_replay_reset_and_restore_are_exact(fit):
    settings = load_settings(None, [("tracker.profile", "body"), ("tracker.body.fit", fit)]).tracker
    engine, other, frames = Engine(settings), Engine(settings), [frame.frame() for frame in crossing()[:32]]
    early = play(engine, frames[:22])
    snapshot = engine.snapshot()
    late = play(engine, frames[22:], 22)
    assert late[-1][0].state == "tracking"
    assert len(engine.particles()) == engine.profile.particle_count

    play(other, [studio().empty(), *[standing()] * 3])  # leaves other things in its scratch memory
    other.restore(snapshot)
    assert play(other, frames[22:], 22) == late
    engine.reset()
    assert [[t.joints for t in tracks] for tracks in play(engine, frames)] == [
        [t.joints for t in tracks] for tracks in early + late
    ]


def test_memory_is_fixed():
    tracker, frames = shown(), [frame.frame() for frame in crossing()[::2]]
    play(tracker, frames)
    peak_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    tracemalloc.start()
    for number, frame in enumerate(frames * 4, len(frames)):
        tracker.update(frame, number / RATE)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 20_000
    assert peak < 40_000
    assert resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak_kb < 1000


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame[..., 1],
        lambda frame: frame[1:, 3:],
        lambda frame: frame[:, ::-1, ::-1],
        lambda frame: np.asfortranarray(frame),
        lambda frame: cv2.cvtColor(frame, cv2.COLOR_BGR2BGRA),
        lambda frame: frame[::3, ::3],
        lambda frame: cv2.resize(frame, (4096, 3072), interpolation=cv2.INTER_NEAREST),
    ],
    ids=["grey", "odd", "backwards", "columns", "alpha", "small", "huge"],
)
def test_any_layout_and_size_of_frame(change):
    tracker, frame = Tracker("body"), change(standing().frame())
    tracker.set_background(change(studio().empty()))
    (track,) = play(tracker, [frame] * 5)[-1]
    assert np.divide(track.joints["head"], frame.shape[1::-1]) == pytest.approx((0.5, 0.26), abs=0.04)


@pytest.mark.parametrize("size", [(16, 16), (16, 400), (400, 16), (97, 61)])
def test_noise_flashes_and_leaps_in_time_break_nothing(size):
    random, tracker, time = np.random.default_rng(1), Tracker("body", confirm_seconds=0), -5.0
    person, empty = (cv2.resize(frame, size) for frame in (standing().frame(), studio().empty()))
    tracker.set_background(empty)
    for _ in range(40):
        noise = random.integers(0, 256, person.shape, np.uint8)
        time += random.choice([0, 1e-9, 0.03, 0.03, 1e6])
        for track in tracker.update([person, person, empty, noise, 0 * empty][random.integers(5)], time):
            assert np.isfinite([*track.box, *track.velocity, *np.ravel([*track.joints.values()])]).all()
    tracker.reset()
    tracker.set_background(studio().empty())
    assert play(tracker, [standing()])[0][0].state == "tracking"
