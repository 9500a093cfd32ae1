"""Forward kinematics: from a pose to joints and cuboids in space.

Points are vectors of right, down and away as the camera has them, in body heights from the pelvis; a fourth lane
is idle. A frame is a segment's own axes: towards the person's left, their feet and their front.
"""

import math

import numpy as np

from edgetrack.kernels.exact import sin
from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import FloatRows, Floats, Ints, zeros
from edgetrack.native.vectors import Vector, load, store
from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.anatomy import Shape

LANES = 4
# Where a cuboid's centre and half axes lie in its row, and likewise a frame's origin and axes.
CENTRE, LEFTWARD, FOOTWARD, FRONTWARD = range(0, 4 * LANES, LANES)
FACING_THE_CAMERA = ((0, 0, 0, 0), (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, -1, 0))
WORLD_FRAME, HIP_FRAME, CHEST_FRAME = range(3)

Axes = tuple[Vector, Vector, Vector]


@kernel
def _keep(row: Floats, origin: Vector, axes: Axes) -> None:
    left, down, front = axes
    store(row, CENTRE, origin)
    store(row, LEFTWARD, left)
    store(row, FOOTWARD, down)
    store(row, FRONTWARD, front)


@kernel
def _axes(row: Floats) -> Axes:
    return load(row, LEFTWARD, LANES), load(row, FOOTWARD, LANES), load(row, FRONTWARD, LANES)


class Skeleton(Scratch):
    build: Floats  # factors on the average build
    cuboids: FloatRows  # a row for each segment
    joints: FloatRows
    frames: FloatRows
    sines: Floats  # by step of angle

    def __init__(self) -> None:
        self.build = np.ones(body.BUILD_FACTORS)
        self.cuboids = zeros((body.SEGMENTS, 4 * LANES), np.float64)
        self.joints = zeros((body.JOINTS, LANES), np.float64)
        self.frames = zeros((3, 4 * LANES), np.float64)
        self.frames[WORLD_FRAME] = np.ravel(FACING_THE_CAMERA)
        self.sines = np.array([sin(2 * math.pi * step / body.TURN) for step in range(body.TURN)])

    @kernel
    def sine_and_cosine(self, angle: int) -> tuple[float, float]:
        return self.sines[angle & (body.TURN - 1)], self.sines[(angle + body.TURN // 4) & (body.TURN - 1)]

    @kernel
    def turned(self, first: Vector, second: Vector, angle: int) -> tuple[Vector, Vector]:
        """Two axes, turned so that the first moves towards the second."""
        sine, cosine = self.sine_and_cosine(angle)
        return first * cosine + second * sine, second * cosine - first * sine

    @kernel
    def hang(self, segment: int, joint: Vector, axes: Axes, shape: Shape, width: float, depth: float) -> None:
        left, down, front = axes
        half_length = (shape.bottom - shape.top) / 2
        halves = left * (shape.half_width * width), down * half_length, front * (shape.half_depth * depth)
        _keep(self.cuboids[segment], joint + down * (shape.top + half_length), halves)

    @kernel
    def place_trunk(self, pose: Ints) -> None:
        width, depth = self.build[body.TRUNK_WIDTH], self.build[body.TRUNK_DEPTH]
        hips = load(self.frames[WORLD_FRAME], CENTRE, LANES)
        left, down, front = _axes(self.frames[WORLD_FRAME])
        left, down = self.turned(left, down, pose[body.ROLL])
        front, down = self.turned(front, down, pose[body.PITCH])
        front, left = self.turned(front, left, pose[body.YAW])
        _keep(self.frames[HIP_FRAME], hips, (left, down, front))

        front, down = self.turned(front, down, pose[body.BEND] // 2)  # people bend at the hips as well
        self.hang(body.PELVIS, hips, (left, down, front), body.PELVIS_SHAPE, width, depth)
        waist = hips - down * body.WAIST_HEIGHT
        front, down = self.turned(front, down, (pose[body.BEND] + 1) // 2)
        left, down = self.turned(left, down, pose[body.LEAN])
        _keep(self.frames[CHEST_FRAME], waist - down * body.SHOULDER_HEIGHT, (left, down, front))
        self.hang(body.TORSO, waist, (left, down, front), body.TORSO_SHAPE, width, depth)

        neck = waist - down * body.NECK_HEIGHT
        front, down = self.turned(front, down, pose[body.NOD])
        left, down = self.turned(left, down, pose[body.TILT])
        self.hang(body.HEAD, neck, (left, down, front), body.HEAD_SHAPE, 1.0, 1.0)
        store(self.joints[body.HEAD_JOINT], 0, neck - down * body.FACE_HEIGHT)

    @kernel
    def place_limb(self, pose: Ints, limb: int) -> None:
        """On the trunk last placed. A right limb is the mirror image of a left one with the same angles."""
        angles = pose[body.TRUNK_AXES + limb * body.LIMB_AXES :]
        is_arm = limb < body.LEFT_LEG
        frame = self.frames[CHEST_FRAME if is_arm else HIP_FRAME]
        left, down, front = _axes(frame)
        out = left * (-1.0 if limb & 1 else 1.0)
        offset = (body.SHOULDER_OFFSET if is_arm else body.HIP_OFFSET) * self.build[body.TRUNK_WIDTH]
        girth = self.build[body.ARM_GIRTH if is_arm else body.LEG_GIRTH]
        upper, lower = (
            (body.UPPER_ARM_SHAPE, body.FOREARM_SHAPE) if is_arm else (body.THIGH_SHAPE, body.SHIN_SHAPE)
        )
        segment = body.upper_segment(limb)

        base = load(frame, CENTRE, LANES) + out * offset
        down, out = self.turned(down, out, angles[body.OUTWARD])
        down, front = self.turned(down, front, angles[body.FORWARD])
        front, out = self.turned(front, out, angles[body.TWIST])
        self.hang(segment, base, (out, down, front), upper, girth, girth)

        middle = base + down * (body.UPPER_ARM if is_arm else body.THIGH)
        down, front = self.turned(down, front, angles[body.FOLD] if is_arm else -angles[body.FOLD])
        self.hang(segment + 1, middle, (out, down, front), lower, girth, girth)

        first = body.FIRST_LIMB_JOINT + limb * body.LIMB_JOINTS
        store(self.joints[first + body.BASE], 0, base)
        store(self.joints[first + body.MIDDLE], 0, middle)
        store(self.joints[first + body.END], 0, middle + down * (body.FOREARM if is_arm else body.SHIN))
