"""What settles a pose where the outline leaves it open. All costs are in units of overlap."""

import numpy as np

from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import FloatRows, Floats, Ints, zeros
from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.bit_rows import Pair
from edgetrack.profiles.body.tuning import BodyTuning


class PosePrior(Scratch):
    rest: Floats
    stiffness: Floats  # the cost of a squared step from rest
    expected: FloatRows  # each joint's column and row
    steady: bool  # whether `expected` counts
    crossing: float  # -1 for a walk to the left, to 1 for one to the right
    tuning: BodyTuning

    def __init__(self) -> None:
        self.tuning = BodyTuning.shared()
        strains = [self.tuning.trunk_strain] * body.TRUNK_AXES
        strains += [self.tuning.arm_strain] * 2 * body.LIMB_AXES
        strains += [self.tuning.leg_strain] * 2 * body.LIMB_AXES
        usual = np.array([axis.usual for axis in body.AXES], np.float64)
        self.rest = np.array([axis.rest for axis in body.AXES], np.float64)
        self.stiffness = np.array(strains) / (usual * usual)
        self.expected = zeros((body.JOINTS, 2), np.float64)

    @kernel
    def strain(self, pose: Ints, first: int, stop: int) -> float:
        """The cost of these axes' distance from rest. It lets a hidden arm hang."""
        cost = 0.0
        for axis in range(first, stop):
            away = pose[axis] - self.rest[axis]
            cost += self.stiffness[axis] * away * away
        return cost

    @kernel
    def jump(self, joint: int, place: Pair) -> float:
        """It levels off with distance, so that a limb which has gone astray can come back."""
        across, down = place[0] - self.expected[joint, 0], place[1] - self.expected[joint, 1]
        squared = across * across + down * down
        return self.tuning.jump_cost * squared / (squared + self.tuning.squared_jump) if self.steady else 0.0

    @kernel
    def facing(self, sine: float, cosine: float) -> float:
        """The cost of a yaw."""
        return (
            -self.tuning.facing_camera * (1.0 - abs(self.crossing)) * cosine
            - self.tuning.facing_forwards * self.crossing * sine
        )
