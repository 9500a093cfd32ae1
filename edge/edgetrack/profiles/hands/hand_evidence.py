"""Where, within reach of a face, is there skin that could be a hand?

Skin counts in full if it has moved. What travels with the face (the face itself, the neck, fair hair) is
remembered in the face's own frame, and counts only where something has come in front of it.
"""

import numpy as np

from edgetrack.appearance.skin.backdrop import CELLS, Backdrop, Changes
from edgetrack.appearance.skin.colours import SkinColours
from edgetrack.appearance.skin.skin_map import CERTAIN, LANES
from edgetrack.kernels.exact import clamp, clamp_int, nearest, share
from edgetrack.kernels.integral import box_sum, integrate
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import ByteRows, FloatRows, IntRows, zeros
from edgetrack.native.vectors import convert, load, store
from edgetrack.profiles.hands.tuning import HandsTuning

COLUMNS = 8 * CELLS
ROWS = 8 * CELLS
HEADROOM = 0.25  # two faces above the face's centre, and six below

# The patch that travels with the face, in cells.
HEAD_COLUMNS = 28
HEAD_ROWS = 34
HEAD_ABOVE = 14
TRACE = 1e-6  # keeps a fading mean out of the slow, denormal range

# Where skin may be the head's, in faces from the face's centre.
FACE_REACH = 0.6
HAIR_ASIDE, HAIR_DOWN = 1.0, 1.0
NECK_ASIDE, NECK_DOWN = 0.5, 1.4


class Layer(Scratch):
    """One kind of evidence, 0..CERTAIN a cell, with its integral image."""

    cells: ByteRows
    integral: IntRows

    def __init__(self) -> None:
        self.cells = zeros((ROWS, COLUMNS), np.uint8)
        self.integral = zeros((ROWS + 1, COLUMNS + 1), np.int32)

    @kernel
    def mean(self, x: float, y: float, side: int) -> float:
        """Over a square around (x, y), 0..1. A square that would leave the grid is pushed back inside."""
        left = clamp_int(int(x - side / 2 + 0.5), 0, COLUMNS - side)
        top = clamp_int(int(y - side / 2 + 0.5), 0, ROWS - side)
        return box_sum(self.integral, left, top, left + side, top + side) * (1.0 / (side * side * CERTAIN))


class HandEvidence(Struct):
    colours: SkinColours
    backdrop: Backdrop
    face: Region  # in cells
    head_luma: FloatRows  # running means over the patch that travels with the face
    head_skin: FloatRows  # 0..1
    head: Layer  # the head's own skin, against which a hand hardly shows
    skin: Layer  # all other skin
    moved: Layer  # the part of that which is new where it is
    tuning: HandsTuning

    def __init__(self, colours: SkinColours) -> None:
        self.tuning = HandsTuning.shared()
        self.colours = colours
        self.backdrop = Backdrop(Changes(COLUMNS, ROWS), HEADROOM)
        self.face = Region()
        self.head_luma = zeros((HEAD_ROWS, HEAD_COLUMNS), np.float64)
        self.head_skin = zeros((HEAD_ROWS, HEAD_COLUMNS), np.float64)
        self.head = Layer()
        self.skin = Layer()
        self.moved = Layer()

    @entry
    def start(self, picture: Picture, face: Region) -> None:
        patch = self.backdrop.changes.patch
        self.backdrop.start(picture, face)
        self.backdrop.to_cells(face, self.face)
        self.colours.start(patch, self.face)
        self.learn_head(1.0, 1.0, 1.0)

    @entry
    def look(self, picture: Picture, face: Region) -> None:
        backdrop = self.backdrop
        backdrop.look(picture, face)
        backdrop.to_cells(face, self.face)
        backdrop.compare(self.colours.luma())
        self.colours.classify(backdrop.changes.patch)
        self.weigh_skin()
        self.set_head_apart()
        for layer in (self.head, self.skin, self.moved):
            integrate(layer.cells, COLUMNS, ROWS, layer.integral)

    @entry
    def learn(self, seconds: float, face_is_clear: bool) -> None:
        """Call it after holding the hands' cells in the backdrop's changes."""
        self.backdrop.absorb(seconds)
        self.learn_head(
            share(seconds, self.tuning.head_seconds),
            share(seconds, self.backdrop.tuning.held_seconds),
            share(seconds, self.tuning.bared_seconds),
        )
        if face_is_clear:
            self.colours.adapt(self.backdrop.changes.patch, self.face, seconds)

    @kernel
    def is_inside(self, x: float, y: float, margin: float) -> bool:
        return self.backdrop.changes.patch.is_inside(x, y, margin)

    @kernel
    def weigh_skin(self) -> None:
        changes = self.backdrop.changes
        for row in range(ROWS):
            self.head.cells[row][:] = 0
            self.skin.cells[row][:] = changes.patch.skin[row]
            for column in range(0, COLUMNS, LANES):
                novelty = load(changes.novelty[row], column, LANES)
                motion = load(changes.motion[row], column, LANES)
                change = (novelty * (64 - self.tuning.motion_share) + motion * self.tuning.motion_share) >> 7
                skin = convert(load(changes.patch.skin[row], column, LANES), np.int16)
                store(self.moved.cells[row], column, convert(skin * change >> 7, np.uint8))

    @kernel
    def head_corner(self) -> tuple[int, int]:
        """The backdrop keeps the face far enough from the grid's edges."""
        return nearest(self.face.x) - HEAD_COLUMNS // 2, nearest(self.face.y) - HEAD_ABOVE

    @kernel
    def set_head_apart(self) -> None:
        patch = self.backdrop.changes.patch
        left, top = self.head_corner()
        noise = self.tuning.head_noise * self.backdrop.noise(self.colours.luma())
        for y in range(1, HEAD_ROWS - 1):
            for x in range(1, HEAD_COLUMNS - 1):
                row, column = top + y, left + x
                beside = max(self.head_skin[y, x - 1], self.head_skin[y, x + 1])
                own = min(1.0, max(self.tuning.own_gain * self.head_skin[y, x], beside))
                strange = clamp(
                    (self.strangeness(x, y, patch.luma[row, column]) - noise) / (2 * noise), 0.0, 1.0
                )
                kept = 1.0 - own * (1.0 - self.tuning.before_head * strange)
                self.moved.cells[row, column] = int(self.moved.cells[row, column] * kept)
                self.skin.cells[row, column] = int(self.skin.cells[row, column] * kept)
                self.head.cells[row, column] = patch.skin[row, column] - self.skin.cells[row, column]

    @kernel
    def strangeness(self, x: int, y: int, luma: int) -> float:
        """How far a luma is from the head's here. Neighbours count too, since the head turns."""
        known = self.head_luma
        across = min(abs(luma - known[y, x - 1]), abs(luma - known[y, x + 1]))
        down = min(abs(luma - known[y - 1, x]), abs(luma - known[y + 1, x]))
        return float(min(abs(luma - known[y, x]), min(across, down) + self.tuning.neighbour_levels))

    @kernel
    def learn_head(self, usual_rate: float, held_rate: float, bared_rate: float) -> None:
        """Skin that goes from beside the face is soon forgotten: it was a hand, there from the start."""
        changes = self.backdrop.changes
        left, top = self.head_corner()
        for y in range(HEAD_ROWS):
            for x in range(HEAD_COLUMNS):
                row, column = top + y, left + x
                aside, down = abs(column + 0.5 - self.face.x) / CELLS, (row + 0.5 - self.face.y) / CELLS
                is_hair = aside < HAIR_ASIDE and down < HAIR_DOWN
                is_neck = aside < NECK_ASIDE and down < NECK_DOWN
                skin = changes.patch.skin[row, column] / CERTAIN if is_hair or is_neck else 0.0
                rate = held_rate if changes.held[row, column] else usual_rate
                self.head_luma[y, x] = blend(self.head_luma[y, x], changes.patch.luma[row, column], rate)
                if skin < self.head_skin[y, x] / 2 and max(aside, down) > FACE_REACH:
                    rate = max(rate, bared_rate)
                self.head_skin[y, x] = blend(self.head_skin[y, x], skin, rate)


@kernel
def blend(mean: float, value: float, rate: float) -> float:
    return (1.0 - rate) * mean + rate * (value + TRACE)
