"""The appearance `silhouette`: how well the projected cuboids of a pose overlap the person's silhouette."""

import numpy as np

from edgetrack.kernels.exact import exp
from edgetrack.kernels.model import Model
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import Ints, Longs, zeros
from edgetrack.native.vectors import load
from edgetrack.profiles.body import anatomy as body
from edgetrack.profiles.body.bit_rows import (
    ROWS,
    Pair,
    blank_rows,
    clear_rows,
    copy_rows,
    count_around,
    count_shared,
    widen,
)
from edgetrack.profiles.body.cutout import ANCHOR_COLUMN, ANCHOR_ROW, CELLS_IN_HEIGHT, Cutout, Projector
from edgetrack.profiles.body.pose_prior import PosePrior
from edgetrack.profiles.body.skeleton import CENTRE, FOOTWARD, LANES, Skeleton
from edgetrack.profiles.body.tuning import BodyTuning

NO_LIMB = -1
FAR_SHARE = 0.08  # of the silhouette, about a limb: so many far cells halve the confidence
STRAY_WEIGHT = 0.4  # of a far cell of the figure, since clothes may match the scene
TIP = 0.65  # of the way from a forearm's or a shin's centre to its end
NEARLY_ALL = 8  # of the nine cells around a point
CELLS_IN_STEP = CELLS_IN_HEIGHT / body.STEPS_IN_HEIGHT


class Drawing(Scratch):
    whole: Longs
    forearms: Longs

    def __init__(self) -> None:
        self.whole = blank_rows()
        self.forearms = blank_rows()


class Silhouette(Model, Scratch):
    """A state is the start of a pose, or one limb's part of it. The rest stays as `pose` has it.

    While a limb is fitted, all else is drawn only once, so an evaluation draws two cuboids and not eleven.
    """

    guided: bool  # by the prior and the forearms' colour; if not, the fitness is the overlap alone
    cutout: Cutout
    projector: Projector
    skeleton: Skeleton
    prior: PosePrior
    pose: Ints
    limb: int  # the one that states describe
    drawing: Drawing  # of the pose last evaluated
    without_limb: Drawing
    widened: Longs
    tuning: BodyTuning

    def __init__(self, guided: bool) -> None:
        self.tuning = BodyTuning.shared()
        self.guided = guided
        self.cutout = Cutout()
        self.projector = Projector(self.cutout)
        self.skeleton = Skeleton()
        self.prior = PosePrior()
        self.pose = zeros(body.POSE_AXES, np.int32)
        self.drawing = Drawing()
        self.without_limb = Drawing()
        self.widened = blank_rows()

    @entry
    def focus(self, limb: int) -> None:
        """From now on states describe this limb or, with NO_LIMB, begin at the first axis."""
        self.limb = limb
        if limb != NO_LIMB:
            self.prior.adopt(self.pose)
            self.draw_all_but(limb, self.without_limb)

    @entry
    def fitness(self, state: Ints) -> float:
        if self.limb == NO_LIMB:
            self.pose[: len(state)] = state
            return self.judge()
        first = body.TRUNK_AXES + self.limb * body.LIMB_AXES
        self.pose[first : first + body.LIMB_AXES] = state
        copy_rows(self.without_limb.whole, self.drawing.whole)
        copy_rows(self.without_limb.forearms, self.drawing.forearms)
        self.draw_limb(self.limb, self.drawing)
        cost = self.prior.strain(self.pose, first, first + body.LIMB_AXES)
        for link in range(body.MIDDLE, body.LIMB_JOINTS):
            joint = body.FIRST_LIMB_JOINT + self.limb * body.LIMB_JOINTS + link
            cost += self.prior.jump(joint, self.joint(joint))
        return self.match() + self.tip_gain(self.limb) - cost

    @entry
    def judge(self) -> float:
        """Draw the whole of `pose`, and score it."""
        self.draw_all_but(NO_LIMB, self.drawing)
        if not self.guided:
            return self.overlap()
        self.prior.adopt(self.pose)
        sine, cosine = self.skeleton.sine_and_cosine(self.pose[body.YAW])
        cost = self.prior.strain(self.pose, 0, body.POSE_AXES) + self.prior.facing(sine, cosine)
        cost += self.prior.resizing(self.pose[body.NEARER], cosine)
        for limb in range(body.LIMBS):
            cost -= self.tip_gain(limb)
        return self.match() - cost

    @kernel
    def overlap(self) -> float:
        """Intersection over union, 0..1, of the pose last drawn and the person."""
        drawn, cutout = self.drawing.whole, self.cutout
        return count_shared(drawn, cutout.person) / max(cutout.area + count_shared(drawn, cutout.scene), 1)

    @entry
    def confidence(self) -> float:
        """Clothes spoil the overlap of any pose. A wrong one also leaves cells far from the figure, or it from them."""
        drawn, cutout, near = self.drawing.whole, self.cutout, self.widened
        widen(drawn, 1, near)
        unexplained = cutout.area - count_shared(near, cutout.person)
        widen(cutout.person, 1, near)
        for row in range(ROWS):
            near[row] = drawn[row] & ~near[row]
        far = (unexplained + STRAY_WEIGHT * count_shared(near, cutout.scene)) / (
            FAR_SHARE * cutout.area + 1.0
        )
        return self.overlap() / (1.0 + far * far)

    @kernel
    def match(self) -> float:
        return self.overlap() + self.tuning.arm_cell_worth * count_shared(
            self.drawing.forearms, self.cutout.arm_coloured
        )

    @kernel
    def tip_gain(self, limb: int) -> float:
        """A hand or a foot has too few cells to count by overlap, yet it tells where the whole limb is."""
        lower, cutout = self.skeleton.cuboids[body.upper_segment(limb) + 1], self.cutout
        column, row = self.projector.point(load(lower, CENTRE, LANES) + load(lower, FOOTWARD, LANES) * TIP)
        if limb < body.LEFT_LEG:
            return self.tuning.hand_cell_worth * count_around(cutout.arm_coloured, int(column), int(row))
        if count_around(cutout.scene, int(column), int(row)) >= NEARLY_ALL:
            return -self.tuning.stray_foot_cost
        return 0.0

    @kernel
    def joint(self, joint: int) -> Pair:
        """Its column and row in the pose last drawn."""
        return self.projector.point(load(self.skeleton.joints[joint], 0, LANES))

    @kernel
    def footing(self) -> float:
        """The row of the lower ankle."""
        return max(self.joint(body.LEFT_ANKLE)[1], self.joint(body.RIGHT_ANKLE)[1])

    @entry
    def draw_segment(self, segment: int, rows: Longs) -> None:
        """Add one segment of the pose last drawn to these rows."""
        self.projector.draw(self.skeleton.cuboids[segment], rows)

    @kernel
    def draw_all_but(self, omitted: int, drawing: Drawing) -> None:
        pose, projector = self.pose, self.projector
        projector.column = ANCHOR_COLUMN + pose[body.RIGHT] * CELLS_IN_STEP
        projector.row = ANCHOR_ROW + pose[body.DOWN] * CELLS_IN_STEP
        projector.scale = CELLS_IN_HEIGHT * exp(pose[body.NEARER] * body.SIZE_STEP)
        clear_rows(drawing.whole)
        clear_rows(drawing.forearms)
        self.skeleton.place_trunk(pose)
        for segment in range(body.TRUNK_SEGMENTS):
            self.draw_segment(segment, drawing.whole)
        for limb in range(body.LIMBS):
            if limb != omitted:
                self.draw_limb(limb, drawing)

    @kernel
    def draw_limb(self, limb: int, drawing: Drawing) -> None:
        self.skeleton.place_limb(self.pose, limb)
        upper = body.upper_segment(limb)
        self.draw_segment(upper, drawing.whole)
        self.draw_segment(upper + 1, drawing.whole)
        if self.guided and limb < body.LEFT_LEG:
            self.draw_segment(upper + 1, drawing.forearms)
