"""The kinematic model and its renderer, against plain geometry and a renderer of their own."""

import numpy as np
import pytest

from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.bit_rows import COLUMNS, ROWS, WHOLE_ROW, bounds, centroid, flood, widen
from edgetrack.profiles.body.cutout import ANCHOR_COLUMN, ANCHOR_ROW, CELLS_IN_HEIGHT
from edgetrack.profiles.body.silhouette import NO_LIMB, Silhouette
from support.walker import Studio, overlap, pose

LOWEST, HIGHEST = np.array([(axis.lowest, axis.highest) for axis in body.AXES]).T


def unpacked(rows):
    return (rows[:, None] >> np.arange(COLUMNS) & 1).astype(bool)


def random_poses(count):
    poses = np.random.default_rng(1).integers(LOWEST, HIGHEST + 1, (count, body.POSE_AXES), np.int32)
    poses[:, : body.NEARER + 1] = 0
    return poses


def aimed_model(guided=False, ray=(0.0, 0.0), distance=3.0):
    """A cell of its cutout is a pixel."""
    model, focal_length = Silhouette(guided), distance * CELLS_IN_HEIGHT
    model.cutout.set_camera(0.0, 0.0, focal_length)
    model.cutout.aim(ray[0] * focal_length, ray[1] * focal_length, CELLS_IN_HEIGHT)
    return model


def joints_of(angles):
    model = aimed_model()
    model.pose[:] = angles
    model.judge()
    return dict(zip(body.JOINT_NAMES, model.skeleton.joints[:, :3].copy(), strict=True))


def test_it_has_the_papers_size():
    assert (body.SEGMENTS, body.POSE_AXES, len(body.AXES), body.JOINTS) == (11, 26, 26, 13)
    assert all(axis.lowest <= axis.rest <= axis.highest for axis in body.AXES)


def test_a_standing_figure_is_one_height_tall_with_its_left_on_the_pictures_right():
    model = aimed_model(distance=100)
    model.judge()
    _, top, _, bottom = bounds(model.drawing.whole)
    assert bottom - top == pytest.approx(CELLS_IN_HEIGHT, abs=1)
    assert joints_of(pose())["left_wrist"][0] > 0


@pytest.mark.parametrize(
    ("angles", "start", "end", "direction"),
    [
        (pose(left_arm=(90,)), "left_shoulder", "left_wrist", (1, 0, 0)),
        (pose(right_arm=(90,)), "right_shoulder", "right_wrist", (-1, 0, 0)),
        (pose(right_arm=(0, 90)), "right_shoulder", "right_wrist", (0, 0, -1)),
        (pose(left_arm=(90, 0, 90, 90)), "left_elbow", "left_wrist", (0, -1, 0)),
        (pose(left_leg=(0, 0, 0, 90)), "left_knee", "left_ankle", (0, 0, 1)),
        (pose({body.YAW: 90}, left_leg=(0, 90)), "left_hip", "left_knee", (1, 0, 0)),
        (pose({body.BEND: 90}), "left_shoulder", "left_elbow", (0, 0, 1)),
    ],
)
def test_joints_turn_the_way_their_names_say(angles, start, end, direction):
    joints = joints_of(angles)
    bone = joints[end] - joints[start]
    assert bone / np.linalg.norm(bone) == pytest.approx(direction, abs=1e-6)


def test_bones_keep_their_lengths():
    for angles in random_poses(20):
        joints = joints_of(angles)
        assert np.linalg.norm(joints["left_wrist"] - joints["left_elbow"]) == pytest.approx(body.FOREARM)
        assert np.linalg.norm(joints["right_knee"] - joints["right_hip"]) == pytest.approx(body.THIGH)


@pytest.mark.parametrize(("ray", "distance"), [((0, 0), 5), ((0.5, -0.3), 2), ((-0.4, 0.2), 1.5)])
def test_drawings_agree_with_projecting_every_corner(ray, distance):
    model, studio = aimed_model(ray=ray, distance=distance), Studio((COLUMNS, ROWS))
    studio.focal_length = distance * CELLS_IN_HEIGHT
    studio.centre = (ANCHOR_COLUMN, ANCHOR_ROW) - np.multiply(ray, studio.focal_length)
    overlaps = []
    for angles in random_poses(20):
        model.pose[:] = angles
        model.judge()
        exact = studio.render(angles, np.multiply((*ray, 1), distance))
        overlaps.append(overlap(unpacked(model.drawing.whole), exact.mask))
    assert np.mean(overlaps) > 0.93
    assert min(overlaps) > 0.85


def test_the_fitness_is_the_overlap_and_doubtful_cells_do_not_count():
    model = aimed_model()
    cutout, waving = model.cutout, pose(left_arm=(120,))
    model.focus(NO_LIMB)
    model.fitness(waving)
    cutout.person[:] = model.drawing.whole
    cutout.scene[:] = cutout.person ^ WHOLE_ROW
    cutout.area = int(unpacked(cutout.person).sum())
    assert model.fitness(waving) == 1
    kicking = pose(left_arm=(120,), right_arm=(90,))
    fitness = model.fitness(kicking)
    assert fitness == pytest.approx(overlap(unpacked(model.drawing.whole), unpacked(cutout.person)))
    cutout.scene[:] = 0
    assert model.fitness(kicking) > fitness


@pytest.mark.parametrize("limb", range(body.LIMBS))
def test_drawing_one_limb_gives_the_same_picture_as_drawing_all(limb):
    model, (before, after) = aimed_model(guided=True), random_poses(2)
    model.pose[:] = before
    model.focus(limb)
    model.fitness(after[body.TRUNK_AXES + limb * body.LIMB_AXES :][: body.LIMB_AXES])
    whole, forearms = model.drawing.whole.copy(), model.drawing.forearms.copy()
    model.judge()
    assert (whole == model.drawing.whole).all()
    assert (forearms == model.drawing.forearms).all()


def test_a_flood_crosses_a_widened_gap_but_not_a_wider_one():
    rows, wide, reached = np.zeros((3, ROWS), np.int64)
    rows[10] = 1 << 5 | 1 << 8 | 1 << 20
    widen(rows, 1, wide)
    reached[10] = 1 << 5
    flood(reached, wide)
    assert bounds(reached & rows) == (5, 10, 9, 11)
    assert centroid(reached & rows) == (6.5, 10)
