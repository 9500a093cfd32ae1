"""What settles a pose where the outline leaves it open. All costs are in units of overlap."""

import numpy as np

from edgetrack.kernels.exact import clamp
from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import FloatRows, Floats, Ints, zeros
from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.bit_rows import Pair
from edgetrack.profiles.body.tuning import BodyTuning

SEAT_DEPTH = 20  # steps further off than their feet, for someone who sits facing the camera
WALKING_SEATED = 0.05  # nobody does that
STRIDE = body.TURN / 16  # by which a thigh swings forward in walking
JUMP = 3.0  # cells, at which half of a jump's cost is due


class PosePrior(Scratch):
    postures: FloatRows
    rest: Floats  # a blend of them
    seated: float  # how far it is towards sitting, 0..1
    bent: float
    stiffness: Floats  # the cost of a squared step from rest
    expected: FloatRows  # each joint's column and row
    steady: bool  # whether `expected` counts
    crossing: float  # -1 for a walk to the left, to 1 for one to the right
    stature: float  # steps nearer, at which the figure is as large as the person is known to be
    certainty: float  # of that, 0..1
    tuning: BodyTuning

    def __init__(self) -> None:
        self.tuning = BodyTuning.shared()
        strains = [self.tuning.trunk_strain] * body.TRUNK_AXES
        strains += [self.tuning.arm_strain] * 2 * body.LIMB_AXES
        strains += [self.tuning.leg_strain] * 2 * body.LIMB_AXES
        usual = np.array([axis.usual for axis in body.AXES], np.float64)
        self.postures = np.array(body.POSTURES, np.float64)
        self.rest = self.postures[body.STANDING].copy()
        self.stiffness = np.array(strains) / (usual * usual)
        self.expected = zeros((body.JOINTS, 2), np.float64)

    @kernel
    def towards(self, posture: int, axis: int) -> float:
        """The steps from standing to a posture."""
        return float(self.postures[posture, axis] - self.postures[body.STANDING, axis])

    @kernel
    def progress(self, pose: Ints, posture: int, axis: int) -> float:
        """How much of that way, 0..1, a pose has come."""
        return clamp(
            (pose[axis] - self.postures[body.STANDING, axis]) / self.towards(posture, axis), 0.0, 1.0
        )

    @kernel
    def adopt(self, pose: Ints) -> None:
        """Let rest be as seated as both thighs are, and as bent as the trunk is."""
        left, right = body.LEFT_LEG_AXES + body.FORWARD, body.RIGHT_LEG_AXES + body.FORWARD
        seated = min(self.progress(pose, body.SITTING, left), self.progress(pose, body.SITTING, right))
        bent = self.progress(pose, body.BENDING, body.BEND)
        self.seated, self.bent = seated, bent
        for axis in range(body.POSE_AXES):
            away = seated * self.towards(body.SITTING, axis) + bent * self.towards(body.BENDING, axis)
            self.rest[axis] = self.postures[body.STANDING, axis] + away

    @kernel
    def unfit(self, pose: Ints, leg: int) -> float:
        """Turns by which a leg, given by its first axis, trails or is lifted too far to carry the body."""
        forward, fold = pose[leg + body.FORWARD], pose[leg + body.FOLD]
        lifted = forward - self.rest[leg + body.FORWARD] - STRIDE
        return float(max(fold / 2 - forward, 0.0) + max(lifted, 0.0)) / body.TURN

    @kernel
    def strain(self, pose: Ints, first: int, stop: int) -> float:
        """The cost of the posture, and of these axes' distance from rest. That lets a hidden arm hang."""
        tuning = self.tuning
        cost = tuning.sitting_cost * self.seated + tuning.bending_cost * self.bent
        cost += WALKING_SEATED * abs(self.crossing) * self.seated
        cost += tuning.toppling_cost * min(
            self.unfit(pose, body.LEFT_LEG_AXES), self.unfit(pose, body.RIGHT_LEG_AXES)
        )
        for axis in range(first, stop):
            away = pose[axis] - self.rest[axis]
            cost += self.stiffness[axis] * away * away
        return cost

    @kernel
    def jump(self, joint: int, place: Pair) -> float:
        """It levels off with distance, so that a limb which has gone astray can come back."""
        across, down = place[0] - self.expected[joint, 0], place[1] - self.expected[joint, 1]
        squared = across * across + down * down
        return self.tuning.jump_cost * squared / (squared + JUMP * JUMP) if self.steady else 0.0

    @kernel
    def resizing(self, nearer: int, cosine: float) -> float:
        """Without it, someone who sits down would seem to stand further away."""
        expected = self.stature - SEAT_DEPTH * self.seated * cosine
        return self.tuning.resizing_cost * self.certainty * abs(nearer - expected) * body.SIZE_STEP

    @kernel
    def facing(self, sine: float, cosine: float) -> float:
        """The cost of a yaw."""
        return -self.tuning.facing_gain * ((1.0 - abs(self.crossing)) * cosine + self.crossing * sine)
