"""The body model's tables: 11 segments, 26 degrees of freedom with their limits, and an average build.

Lengths are in body heights. A pose is a state of 26 whole numbers, and all zeros is a person who stands upright,
facing the camera, with arms hanging.
"""

from typing import NamedTuple

from edgetrack.native import kernel

TURN = 256  # steps of an angle in a full turn
STEPS_IN_HEIGHT = 200  # steps of position in a body height
SIZE_STEP = 0.005  # natural logarithm of the growth in the picture as the body comes one step nearer

# The trunk's axes. The first three say how far the pelvis is from where it was expected. Roll and pitch are about
# the camera's axes, so pitch is mostly how far the camera looks down; yaw is about the body's own upright.
TRUNK_AXES = 10
RIGHT, DOWN, NEARER, ROLL, PITCH, YAW, BEND, LEAN, NOD, TILT = range(TRUNK_AXES)
# Each limb's axes, from `TRUNK_AXES + limb * LIMB_AXES` on: three at the shoulder or hip, one at the elbow or knee.
LIMB_AXES = 4
OUTWARD, FORWARD, TWIST, FOLD = range(LIMB_AXES)
LIMBS = 4
LEFT_ARM, RIGHT_ARM, LEFT_LEG, RIGHT_LEG = range(LIMBS)
POSE_AXES = TRUNK_AXES + LIMBS * LIMB_AXES
LEFT_LEG_AXES, RIGHT_LEG_AXES = (TRUNK_AXES + leg * LIMB_AXES for leg in (LEFT_LEG, RIGHT_LEG))

TRUNK_SEGMENTS = 3
PELVIS, TORSO, HEAD = range(TRUNK_SEGMENTS)
SEGMENTS = TRUNK_SEGMENTS + 2 * LIMBS


@kernel
def upper_segment(limb: int) -> int:
    """The limb's lower segment is the next one."""
    return TRUNK_SEGMENTS + 2 * limb


# Each limb's joints run from `FIRST_LIMB_JOINT + limb * LIMB_JOINTS` on.
HEAD_JOINT, FIRST_LIMB_JOINT = range(2)
LIMB_JOINTS = 3
BASE, MIDDLE, END = range(LIMB_JOINTS)
JOINT_NAMES = (
    "head",
    *(f"{side}_{joint}" for side in ("left", "right") for joint in ("shoulder", "elbow", "wrist")),
    *(f"{side}_{joint}" for side in ("left", "right") for joint in ("hip", "knee", "ankle")),
)
JOINTS = len(JOINT_NAMES)
LEFT_ANKLE, RIGHT_ANKLE = map(JOINT_NAMES.index, ("left_ankle", "right_ankle"))

# What differs between people, as factors on the average build.
BUILD_FACTORS = 4
TRUNK_WIDTH, TRUNK_DEPTH, ARM_GIRTH, LEG_GIRTH = range(BUILD_FACTORS)


class Axis(NamedTuple):
    """One degree of freedom, in steps."""

    lowest: int
    highest: int
    rest: float
    usual: float  # deviation from rest in everyday poses
    spread: float  # deviation from where it was expected, at 30 frames a second


def _angle(lowest: float, highest: float, rest: float, usual: float, spread: float) -> Axis:
    """From degrees."""
    steps = TURN / 360
    return Axis(round(lowest * steps), round(highest * steps), rest * steps, usual * steps, spread * steps)


ANY = 1e6  # the usual deviation of an axis that has no rest

_TRUNK = (
    Axis(-80, 80, 0, ANY, 2.0),
    Axis(-80, 80, 0, ANY, 1.5),
    Axis(-60, 60, 0, ANY, 2.0),
    _angle(-100, 100, 0, 10, 1.5),
    _angle(-30, 60, 5, 8, 1.5),
    _angle(-360, 360, 0, ANY, 6),
    _angle(-25, 120, 0, 12, 2.5),
    _angle(-40, 40, 0, 10, 2),
    _angle(-30, 50, 5, 15, 3),
    _angle(-35, 35, 0, 12, 3),
)
_ARM = (
    _angle(-30, 180, 8, 40, 7),
    _angle(-60, 170, 0, 30, 7),
    _angle(-90, 100, -10, 50, 10),
    _angle(0, 150, 20, 40, 10),
)
_LEG = (
    _angle(-20, 70, 2, 12, 3),
    _angle(-40, 120, 5, 25, 5),
    _angle(-40, 50, 0, 20, 4),
    _angle(0, 140, 8, 30, 7),
)
AXES = (*_TRUNK, *_ARM, *_ARM, *_LEG, *_LEG)


def _posture(bend: float, arm: tuple[float, ...], leg: tuple[float, ...]) -> list[float]:
    """A pose at rest, from degrees."""
    trunk = [bend * TURN / 360 if number == BEND else axis.rest for number, axis in enumerate(_TRUNK)]
    return trunk + [degrees * TURN / 360 for degrees in (*arm, *arm, *leg, *leg)]


STANDING, SITTING, BENDING = range(3)
POSTURES = (
    [axis.rest for axis in AXES],
    _posture(12, (12, 20, -30, 45), (12, 90, 0, 100)),
    _posture(70, (8, 55, -10, 20), (2, 5, 0, 8)),
)


class Shape(NamedTuple):
    """A segment's cuboid, which hangs from the joint that it turns about."""

    top: float  # below that joint; negative is above it
    bottom: float
    half_width: float
    half_depth: float


PELVIS_SHAPE = Shape(-0.09, 0.05, 0.088, 0.06)  # from the point between the hips
TORSO_SHAPE = Shape(-0.235, 0.01, 0.088, 0.06)  # from the waist
HEAD_SHAPE = Shape(-0.165, 0.0, 0.04, 0.048)  # from the base of the neck
UPPER_ARM_SHAPE = Shape(-0.015, 0.17, 0.023, 0.023)
FOREARM_SHAPE = Shape(-0.005, 0.22, 0.018, 0.018)  # with the hand
THIGH_SHAPE = Shape(0.0, 0.225, 0.04, 0.042)
SHIN_SHAPE = Shape(-0.005, 0.29, 0.028, 0.032)  # with the foot

WAIST_HEIGHT = 0.09  # above the hips
NECK_HEIGHT = 0.235  # above the waist
SHOULDER_HEIGHT = 0.212  # above the waist
FACE_HEIGHT = 0.1  # of the head's centre, above the neck
SHOULDER_OFFSET = 0.1  # from the spine
HIP_OFFSET = 0.05
UPPER_ARM, FOREARM, THIGH, SHIN = 0.16, 0.145, 0.22, 0.225  # from joint to joint
