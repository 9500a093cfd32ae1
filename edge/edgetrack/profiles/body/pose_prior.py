"""What settles a pose where the outline leaves it open. All costs are in units of overlap."""

import numpy as np

from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import FloatRows, Floats, Ints, zeros
from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.bit_rows import Pair

# Of an axis that is one usual deviation from rest.
TRUNK_STRAIN = 0.004
ARM_STRAIN = 0.0012
LEG_STRAIN = 0.001

JUMP_COST = 0.006  # of a joint that is far from where it was expected
SQUARED_JUMP = 9.0  # cells squared, at which half of that is due

# People tend to face the camera or, if they cross the picture, the way they go.
FACING_CAMERA = 0.012
FACING_FORWARDS = 0.008


class PosePrior(Scratch):
    rest: Floats
    stiffness: Floats  # the cost of a squared step from rest
    expected: FloatRows  # each joint's column and row
    steady: bool  # whether `expected` counts
    crossing: float  # -1 for a walk to the left, to 1 for one to the right

    def __init__(self) -> None:
        strains = [TRUNK_STRAIN] * body.TRUNK_AXES
        strains += [ARM_STRAIN] * 2 * body.LIMB_AXES + [LEG_STRAIN] * 2 * body.LIMB_AXES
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
        return JUMP_COST * squared / (squared + SQUARED_JUMP) if self.steady else 0.0

    @kernel
    def facing(self, sine: float, cosine: float) -> float:
        """The cost of a yaw."""
        return -FACING_CAMERA * (1.0 - abs(self.crossing)) * cosine - FACING_FORWARDS * self.crossing * sine
