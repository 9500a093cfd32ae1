"""How much does a place look like one arm's hand?

The hand is tried with a few elbows. Skin on the way to the elbow counts for it, and skin beyond it counts against
it. That tells a hand from its forearm, and crossed hands from each other. Places are in the evidence's cells, and
lengths are in faces unless they are named cells.
"""

import numpy as np

from edgetrack.appearance.skin.backdrop import CELLS
from edgetrack.kernels.exact import clamp, length
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import FloatRows, Longs, zeros
from edgetrack.profiles.hands.hand_evidence import COLUMNS, ROWS, HandEvidence
from edgetrack.profiles.hands.tuning import HandsTuning

HAND_CELLS = 8  # the side of a square that samples a hand
LIMB_CELLS = 4  # and an arm
FAINT = 0.04  # of a square: less skin than this is not worth an elbow

# Elbows, outwards and downwards from where they rest, in ELBOW_RANGEs.
ELBOWS = (
    (0.0, 0.0),
    (1.0, -0.3),
    (-0.8, 0.0),
    (0.7, -1.2),
    (-0.5, -0.8),
    (0.0, 0.7),
    (-1.2, 0.6),
    (-1.2, -0.5),
)
FOREARM_SAMPLES = (0.6, 0.95, 1.3)  # distances from the hand
FAN = ((1.0, 0.0), (0.97, 0.26), (0.97, -0.26), (0.87, 0.5), (0.87, -0.5))  # cosines and sines
UPWARDS = ((-0.4, 0.92), (0.0, 1.0), (0.4, 0.92), (0.7, 0.7), (0.92, 0.4))

# The body, from the face's centre.
ELBOW_ASIDE, ELBOW_DOWN = 1.2, 2.6
ELBOW_RANGE = 0.7
SHORTEST_FOREARM, LONGEST_FOREARM = 0.8, 2.1  # to the hand's centre, as the camera sees it
PAST_ELBOW = 0.3  # a forearm's skin ends this far behind the elbow
ARM_WIDTH = 0.5
UPPER_ARM_DOWN, UPPER_ARM_WIDTH, UPPER_ARM_HEIGHT = 2.3, 0.9, 1.3  # an ellipse's centre and radii
OWN_SIDE = 0.5  # a hand this far out is clearly on its own side


# The skin around it.
RISING_TOP, RISING_BOTTOM = 1.0, 3.0  # where an elbow could be


# The picture's edge.
HANGING = 1.7  # below the face

FINDINGS = 4
FIT, ELBOW_X, ELBOW_Y, BARE = range(FINDINGS)


class Findings(Scratch):
    """What this frame has found out about each cell. Cells are stamped with the frame, and never cleared."""

    stamp: int
    stamps: Longs
    cells: FloatRows

    def __init__(self) -> None:
        self.stamps = zeros(ROWS * COLUMNS, np.int64)
        self.cells = zeros((ROWS * COLUMNS, FINDINGS), np.float64)


class Arm(Struct):
    evidence: HandEvidence
    findings: Findings
    outwards: int  # -1 if its shoulder is on the picture's left, else 1
    has_moved: bool  # its hand has been seen to move
    takes_still_skin: bool  # as it must when the hands are still from the start
    may_cross: bool  # it is surely this arm that is being followed, wherever it goes
    followed: bool  # its hand is expected somewhere
    expected_x: float
    expected_y: float
    tuning: HandsTuning

    def __init__(self, evidence: HandEvidence, outwards: int) -> None:
        self.tuning = HandsTuning.shared()
        self.evidence = evidence
        self.findings = Findings()
        self.outwards = outwards

    @kernel
    def begin_frame(self, followed: bool, expected_x: float, expected_y: float) -> None:
        self.findings.stamp += 1
        self.followed = followed
        self.expected_x, self.expected_y = expected_x, expected_y

    @kernel
    def strayed(self, x: float, y: float) -> float:
        return length(x - self.expected_x, y - self.expected_y) / CELLS

    @kernel
    def extension(self, x: float, y: float) -> float:
        """How far a place is from where the elbow rests."""
        face = self.evidence.face
        return length((x - face.x) / CELLS - self.outwards * ELBOW_ASIDE, (y - face.y) / CELLS - ELBOW_DOWN)

    @entry
    def fit(self, x: int, y: int) -> float:
        """About 1 for a clear hand at this cell's top-left corner, and 0 or less for none."""
        findings, at = self.findings, y * COLUMNS + x
        if findings.stamps[at] != findings.stamp:
            findings.stamps[at] = findings.stamp
            findings.cells[at][:] = 0.0
            if self.evidence.is_inside(x, y, 0.0):
                self.examine(x, y)
        return float(findings.cells[at, FIT])

    @kernel
    def examine(self, x: int, y: int) -> None:
        face, found = self.evidence.face, self.findings.cells[y * COLUMNS + x]
        skin, on_head = self.hand_skin(x, y), self.evidence.head.mean(x, y, HAND_CELLS)
        if not (self.followed and self.strayed(x, y) < self.tuning.hiding_reach):
            on_head = 0.0
        if skin + on_head < FAINT:
            return
        best = -1e9
        for out, down in ELBOWS:
            elbow_x = face.x + self.outwards * (ELBOW_ASIDE + out * ELBOW_RANGE) * CELLS
            elbow_y = face.y + (ELBOW_DOWN + down * ELBOW_RANGE) * CELLS
            fit, bare = self.fit_forearm(x, y, elbow_x, elbow_y, skin, on_head)
            fit -= self.tuning.elbow_cost * (out * out + down * down)
            if fit > best:
                best, found[ELBOW_X], found[ELBOW_Y], found[BARE] = fit, elbow_x, elbow_y, bare
        if best > 0.0 and RISING_TOP < (y - face.y) / CELLS < RISING_BOTTOM:
            best *= 1.0 - self.tuning.rising_loss * self.rising(x, y)
        best += self.place_gain(x, y) + self.tuning.moved_gain * min(
            self.evidence.moved.mean(x, y, HAND_CELLS), self.tuning.most_moved
        )
        found[FIT] = best * self.tuning.cut_share if best > 0.0 and self.is_cut_off(x, y) else best

    @kernel
    def hand_skin(self, x: int, y: int) -> float:
        """Skin that keeps still must stand out from its surroundings. Once the hand is known to move, such skin
        counts only where the hand has come to rest."""
        evidence = self.evidence
        moved = evidence.moved.mean(x, y, HAND_CELLS)
        is_resting = self.has_moved and self.followed and self.strayed(x, y) < self.tuning.resting_reach
        if not (is_resting or self.takes_still_skin):
            return moved
        inner = evidence.skin.mean(x, y, HAND_CELLS)
        ring = (4 * evidence.skin.mean(x, y, 2 * HAND_CELLS) - inner) / 3
        return max(moved, self.tuning.still_hand * (inner - ring))

    @kernel
    def limb(self, x: float, y: float) -> float:
        moved = self.evidence.moved.mean(x, y, LIMB_CELLS)
        return moved + self.tuning.still_limb * (self.evidence.skin.mean(x, y, LIMB_CELLS) - moved)

    @kernel
    def fit_forearm(
        self, x: int, y: int, elbow_x: float, elbow_y: float, skin: float, on_head: float
    ) -> tuple[float, float]:
        """The fit with this elbow, and how bare, 0..1, the forearm is."""
        forearm = length(elbow_x - x, elbow_y - y) / CELLS + 1e-6
        step_x, step_y = (elbow_x - x) / forearm, (elbow_y - y) / forearm  # cells a face
        bare = beyond = 0.0
        for distance in FOREARM_SAMPLES:
            if distance < forearm + PAST_ELBOW:
                bare += self.limb(x + step_x * distance, y + step_y * distance) / len(FOREARM_SAMPLES)
        for distance in (self.tuning.beyond_near, self.tuning.beyond_far):
            beyond += self.limb(x - step_x * distance, y - step_y * distance) / 2
        beyond_x, beyond_y = x - step_x * self.tuning.beyond_near, y - step_y * self.tuning.beyond_near
        beyond += self.tuning.head_beyond * bare * self.evidence.head.mean(beyond_x, beyond_y, LIMB_CELLS)
        if on_head > 0.0:  # a bare forearm that leads into the face has its hand there
            near = self.limb(x + step_x * self.tuning.lead_near, y + step_y * self.tuning.lead_near)
            far = self.limb(x + step_x * self.tuning.lead_far, y + step_y * self.tuning.lead_far)
            reach = min(self.tuning.lead_end * forearm, LONGEST_FOREARM)
            skin += on_head * min(near, far, 2 * self.limb(x + step_x * reach, y + step_y * reach))
        hand = skin * (1.0 + self.tuning.half_hand) / (skin + self.tuning.half_hand)
        fit = hand + self.tuning.forearm_gain * bare * min(2 * hand, 1.0)
        fit *= max(0.0, 1.0 - self.tuning.beyond_loss * beyond / max(hand, self.tuning.beyond_floor))
        fit -= self.tuning.stretch_cost * max(0.0, forearm - LONGEST_FOREARM)
        return fit - self.tuning.fold_cost * max(0.0, SHORTEST_FOREARM - forearm), bare

    @kernel
    def rising(self, x: int, y: int) -> float:
        """How surely, 0..1, a limb goes on upwards from here. A raised forearm's lower end is its elbow."""
        most = 0.0
        for inwards, up in UPWARDS:
            step_x, step_y = -self.outwards * inwards * CELLS, -up * CELLS
            near = self.limb(x + step_x * self.tuning.rising_near, y + step_y * self.tuning.rising_near)
            far_x, far_y = x + step_x * self.tuning.rising_far, y + step_y * self.tuning.rising_far
            far = self.limb(far_x, far_y) + self.tuning.rising_head * self.evidence.head.mean(
                far_x, far_y, LIMB_CELLS
            )
            most = max(most, min(near, far))
        return min(1.0, most * self.tuning.rising_gain)

    @kernel
    def place_gain(self, x: int, y: int) -> float:
        """Hands tend to be raised, and on their own side. Where the upper arm usually is, other skin around
        a place suggests an elbow."""
        face, skin = self.evidence.face, self.evidence.skin
        across, down = (face.x - x) * self.outwards / CELLS, (y - face.y) / CELLS
        gain = self.tuning.raised_gain * clamp(ELBOW_DOWN - down, 0.0, 1.0)
        gain -= (self.tuning.crossing_cost if self.may_cross else self.tuning.across_cost) * clamp(
            across + OWN_SIDE, 0.0, 2.0
        )
        off_arm = length(
            (abs(across) - ELBOW_ASIDE) / UPPER_ARM_WIDTH, (down - UPPER_ARM_DOWN) / UPPER_ARM_HEIGHT
        )
        if off_arm < 1.0:
            around = 4 * skin.mean(x, y, 2 * CELLS) - skin.mean(x, y, CELLS)
            gain -= (
                self.tuning.upper_arm_cost
                * min(1.0, 2 * (1.0 - off_arm))
                * min(around, self.tuning.most_around)
            )
        return gain

    @entry
    def is_cut_off(self, x: int, y: int) -> bool:
        """Does the skin at a fitted place run on out of the picture? Then it may be only a forearm."""
        evidence, found = self.evidence, self.findings.cells[y * COLUMNS + x]
        if evidence.is_inside(x, y, LONGEST_FOREARM * CELLS):
            return False
        if self.fans_out(x, y, x - found[ELBOW_X], y - found[ELBOW_Y], self.tuning.cut_reach):
            return True
        # Near the elbow the forearm's direction is a guess, so the likely ways out are tried too.
        hangs = y - evidence.face.y > HANGING * CELLS
        if hangs and self.fans_out(x, y, 0.0, 1.0, self.tuning.hanging_reach):
            return True
        reaches = (x - evidence.face.x) * self.outwards > ELBOW_ASIDE * CELLS
        return reaches and self.fans_out(x, y, self.outwards, -0.2, LONGEST_FOREARM)

    @entry
    def fans_out(self, x: int, y: int, towards_x: float, towards_y: float, reach: float) -> bool:
        scale = 1.0 / (length(towards_x, towards_y) + 1e-6)
        for along, across in FAN:
            step_x, step_y = along * towards_x - across * towards_y, along * towards_y + across * towards_x
            if self.runs_out(x, y, step_x * scale, step_y * scale, reach):
                return True
        return False

    @kernel
    def runs_out(self, x: int, y: int, step_x: float, step_y: float, reach: float) -> bool:
        for cells in range(2, int(reach * CELLS), 2):
            at_x, at_y = x + step_x * cells, y + step_y * cells
            if cells > 2 and self.evidence.skin.mean(at_x, at_y, LIMB_CELLS) < self.tuning.cut_skin:
                return False
            if not self.evidence.is_inside(at_x, at_y, 1.0):
                return True
        return False

    @kernel
    def bareness(self, x: int, y: int) -> float:
        """Of the forearm of a hand that has been fitted here."""
        return float(self.findings.cells[y * COLUMNS + x, BARE])

    @kernel
    def covers(self, x: int, y: int, other: "Arm", other_x: int, other_y: int) -> float:
        """How far, 0..1, the other hand is only a part of this one's forearm. Both have been fitted.

        A hand that lies across this forearm has a bare forearm of its own.
        """
        found, bare = self.findings.cells[y * COLUMNS + x], self.bareness(x, y)
        arm_x, arm_y = found[ELBOW_X] - x, found[ELBOW_Y] - y
        along = ((other_x - x) * arm_x + (other_y - y) * arm_y) / (arm_x * arm_x + arm_y * arm_y + 1.0)
        along = clamp(along, 0.0, 1.2)
        aside = length(x + along * arm_x - other_x, y + along * arm_y - other_y) / CELLS
        on_line = min(1.0, 2 * along) * max(0.0, 1.0 - aside / ARM_WIDTH)
        return on_line * clamp(2 * bare - other.bareness(other_x, other_y), 0.0, 1.0)
