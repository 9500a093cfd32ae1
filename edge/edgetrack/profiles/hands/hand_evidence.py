"""Where, within reach of a face, is each hand?

The scorer sees skin, light and movement, all relative to the person's own face, and never a colour itself.
"""

import numpy as np

from edgetrack.appearance.skin.backdrop import CELLS, Backdrop, Changes
from edgetrack.appearance.skin.colours import BLACK_LEVEL, SkinColours
from edgetrack.appearance.skin.skin_map import CERTAIN, LANES
from edgetrack.kernels.exact import exp, log, nearest, span
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import ShortRows
from edgetrack.native.vectors import Vector, convert, load, minimum, shuffle, store, total
from edgetrack.profiles.hands.network import BLOCK, ONE, PLANES, SIDE, Network

HEADROOM = 0.3  # of the grid, above the face's centre
PLACE = BLOCK // 2  # cells across and down a place that is scored
PLACES = SIDE // PLACE
LEAST_LOG_ODDS = -16.0  # what an output of zero stands for
CENTRING = 2  # places either way, over which a hand's centre is a weighted mean
HAND_SIZE = 0.75  # of the published box, in faces
BOTTOM_REACH, SIDE_REACH = 7, 12  # cells from an edge; the scorer has seen few arms leave at the side
LONGEST_REST = 0.15  # seconds

INTERLEAVED = tuple(lane // 2 + LANES * (lane % 2) for lane in range(2 * LANES))
PAIRS_INTERLEAVED = tuple(lane // 4 * 2 + lane % 2 + 2 * LANES * (lane // 2 % 2) for lane in range(4 * LANES))


@kernel
def _sum_around(plane: ShortRows, x: float, y: float, side: float) -> float:
    """Over a square of cells, each of which counts up to 1."""
    (left, right), (top, bottom) = span(x, side, SIDE), span(y, side, SIDE)
    added = 0
    for row in plane[top:bottom]:
        for cell in row[left:right]:
            added += cell
    return added / CERTAIN


class Sighting(Scratch):
    """What was found of one side's hand in this frame."""

    present: bool
    spot: Region
    confidence: float
    sidedness: float  # log odds that it is this side's hand rather than the other's

    def __init__(self) -> None:
        self.spot = Region()


class Rest(Struct):
    """Puts off some work until enough has moved to make it worth while."""

    moved: float
    since: float

    @kernel
    def is_over(self, moved: float, enough: float, time: float) -> bool:
        self.moved += moved
        return self.moved >= enough or time - self.since > LONGEST_REST

    @kernel
    def begin(self, time: float) -> None:
        self.moved, self.since = 0.0, time


class HandEvidence(Struct):
    colours: SkinColours
    backdrop: Backdrop
    network: Network
    square: Region  # as high as the face, in pixels: detectors agree on a face's height, but not on its width
    face: Region  # in cells

    def __init__(self, colours: SkinColours) -> None:
        self.colours = colours
        self.backdrop = Backdrop(Changes(SIDE, SIDE), HEADROOM)
        self.network = Network()
        self.square = Region()
        self.face = Region()

    @entry
    def start(self, picture: Picture, face: Region) -> None:
        self.square.place(face.x, face.y, face.height, face.height)
        self.backdrop.start(picture, self.square)
        self.backdrop.to_cells(face, self.face)
        self.colours.start(self.backdrop.changes.patch, self.face)

    @entry
    def look(self, picture: Picture, face: Region) -> None:
        """Fill the scorer's inputs. They are zero outside the picture."""
        backdrop, patch = self.backdrop, self.backdrop.changes.patch
        self.square.place(face.x, face.y, face.height, face.height)
        backdrop.look(picture, self.square)
        backdrop.to_cells(face, self.face)
        backdrop.compare(self.colours.luma())
        self.colours.classify(patch)
        for row in range(SIDE):
            inputs = self.network.inputs.row(row)
            if patch.inside_top <= row < patch.inside_bottom:
                for column in range(0, SIDE, LANES):
                    store(inputs, column * PLANES, self.planes(row, column))
                inputs[: patch.inside_left * PLANES] = 0
                inputs[patch.inside_right * PLANES :] = 0
            else:
                inputs[:] = 0

    @kernel
    def planes(self, row: int, column: int) -> Vector:
        """Skin, light, novelty and motion, cell by cell. Light is one half where it is as bright as the face."""
        changes, patch = self.backdrop.changes, self.backdrop.changes.patch
        skin = convert(load(patch.skin[row], column, LANES), np.int16)
        luma = convert(load(patch.luma[row], column, LANES), np.float32) + BLACK_LEVEL
        face = self.colours.luma() + BLACK_LEVEL
        light = convert(convert(luma * luma * CERTAIN / (luma * luma + face * face), np.int32), np.int16)
        novelty, motion = load(changes.novelty[row], column, LANES), load(changes.motion[row], column, LANES)
        return shuffle(
            shuffle(skin, light, INTERLEAVED), shuffle(novelty, motion, INTERLEAVED), PAIRS_INTERLEAVED
        )

    @entry
    def score(self) -> None:
        patch, network = self.backdrop.changes.patch, self.network
        network.across.cover(patch.inside_left, patch.inside_right, nearest(self.face.x))
        network.down.cover(patch.inside_top, patch.inside_bottom, nearest(self.face.y))
        network.run()

    @entry
    def moved_skin(self) -> float:
        """How much skin has changed since the last frame, in faces."""
        changes, patch = self.backdrop.changes, self.backdrop.changes.patch
        moved = 0
        for row in range(patch.inside_top, patch.inside_bottom):
            for column in range(patch.inside_left & -LANES, patch.inside_right, LANES):
                skin = convert(load(patch.skin[row], column, LANES), np.int16)
                moved += total(minimum(skin, load(changes.motion[row], column, LANES)))
        return moved / (CERTAIN * CELLS * CELLS)

    @entry
    def moved_in(self, region: Region) -> float:
        """The same for all that is in a box of the picture."""
        grid = self.backdrop
        x, y = grid.column_of(region.x), grid.row_of(region.y)
        return _sum_around(grid.changes.motion, x, y, region.height / grid.step_y) / (CELLS * CELLS)

    @kernel
    def novelty(self, x: int, y: int) -> float:
        """The share of a place that differs from the backdrop."""
        novelty = self.backdrop.changes.novelty
        return _sum_around(novelty, (x + 0.5) * PLACE, (y + 0.5) * PLACE, PLACE) / (PLACE * PLACE)

    @kernel
    def runs_out(self, x: int, y: int) -> float:
        """How surely, 0..1, skin runs from a place over the picture's edge, as an arm does whose hand is outside."""
        patch, added = self.backdrop.changes.patch, 0
        column, row = x * PLACE + PLACE // 2, y * PLACE + PLACE // 2
        if not patch.is_inside(column, row, 1.0):
            return 1.0
        if row + BOTTOM_REACH > patch.inside_bottom:
            for skin in patch.skin[patch.inside_bottom - 1][max(column - PLACE, 0) : column + PLACE]:
                added += skin
        for edge in (patch.inside_left, patch.inside_right - 1):
            if abs(column - edge) < SIDE_REACH and 0 < edge < SIDE - 1:
                for line in patch.skin[max(row - PLACE, 0) : row + PLACE]:
                    added += line[edge]
        return min(added / (CERTAIN * PLACE / 2), 1.0)

    @kernel
    def log_odds(self, side: int, x: int, y: int) -> float:
        """That a hand is at this place rather than out of view. Side 0 has its shoulder on the picture's left.

        A block's channels are its four places, row by row, for one side and then the other.
        """
        outputs = self.network.outputs
        channel = (side * 2 + (y & 1)) * 2 + (x & 1)
        return LEAST_LOG_ODDS + float(outputs.row(y >> 1)[(x >> 1) * outputs.channels + channel]) / ONE

    @kernel
    def locate(self, side: int, x: int, y: int, sighting: Sighting) -> tuple[int, int]:
        """The hand is at the centre of the odds around this place, and as sure as their sum. Returns that place."""
        added = other = across = down = 0.0
        for row in range(max(y - CENTRING, 0), min(y + CENTRING + 1, PLACES)):
            for column in range(max(x - CENTRING, 0), min(x + CENTRING + 1, PLACES)):
                odds = exp(self.log_odds(side, column, row))
                added += odds
                other += exp(self.log_odds(1 - side, column, row))
                across += odds * column
                down += odds * row
        pixel_x, pixel_y = self.pixel_at(across / added, down / added)
        sighting.spot.place(pixel_x, pixel_y, HAND_SIZE * self.square.width, HAND_SIZE * self.square.height)
        sighting.confidence = added / (added + 1.0)
        sighting.sidedness = log(added / other)
        return nearest(across / added), nearest(down / added)

    @kernel
    def pixel_at(self, x: float, y: float) -> tuple[float, float]:
        """The middle of a place."""
        return self.backdrop.pixel_at((x + 0.5) * PLACE, (y + 0.5) * PLACE)

    @entry
    def learn(self, seconds: float, face_is_clear: bool) -> None:
        """Call it after holding the hands' cells in the backdrop's changes."""
        self.backdrop.absorb(seconds)
        if face_is_clear:
            self.colours.adapt(self.backdrop.changes.patch, self.face, seconds)
