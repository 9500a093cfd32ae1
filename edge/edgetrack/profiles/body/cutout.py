"""The person's silhouette in a small square window that moves with them, and the projection into that window."""

import numpy as np

from edgetrack.kernels.exact import clamp_int
from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import Floats, Ints, Longs, ShortRows, zeros
from edgetrack.native.vectors import Vector, load
from edgetrack.profiles.body.bit_rows import COLUMNS, ROWS, Pair, band_offsets, blank_rows, fill_solid
from edgetrack.profiles.body.skeleton import CENTRE, FOOTWARD, FRONTWARD, LANES, LEFTWARD

CELLS_IN_HEIGHT = 46.0  # which leaves room for raised arms
ANCHOR_COLUMN = COLUMNS / 2  # where the pelvis is expected
ANCHOR_ROW = 35.0

LEVELS = 8  # of each of a colour class's brightness, blueness and redness
COLOURS = LEVELS**3


@kernel
def colour_class(colour: tuple[int, int, int]) -> int:
    """Blueness and redness are relative to the brightness, so that shading moves a colour along one axis only."""
    blue, green, red = colour
    brightness = (blue + 2 * green + red) >> 2
    scale = brightness + 32  # dark colours count as grey
    blueness = clamp_int(2 * LEVELS * (blue - green) // scale + LEVELS // 2, 0, LEVELS - 1)
    redness = clamp_int(2 * LEVELS * (red - green) // scale + LEVELS // 2 - 1, 0, LEVELS - 1)
    return (brightness * LEVELS // 256 * LEVELS + blueness) * LEVELS + redness


class Cutout(Scratch):
    """A cell is in `person`, in `scene`, or in neither when nothing can be told, as beside the picture."""

    centre_x: float  # of the picture, in pixels
    centre_y: float
    focal_length: float
    x: float  # of the anchor, in pixels
    y: float
    cell: float  # pixels
    ray_right: float  # of the ray through the anchor, at one unit ahead of the camera
    ray_down: float
    nearness: float  # the body's height over its distance

    changed: Longs  # the foreground, shadows and all
    person: Longs
    scene: Longs
    arm_coloured: Longs
    colours: ShortRows  # the class of each cell in `changed`
    area: int  # cells in `person`

    def __init__(self) -> None:
        self.changed = blank_rows()
        self.person = blank_rows()
        self.scene = blank_rows()
        self.arm_coloured = blank_rows()
        self.colours = zeros((ROWS, COLUMNS), np.int16)

    @kernel
    def set_camera(self, centre_x: float, centre_y: float, focal_length: float) -> None:
        self.centre_x = centre_x
        self.centre_y = centre_y
        self.focal_length = focal_length

    @kernel
    def aim(self, x: float, y: float, height: float) -> None:
        """At the pelvis of a body that would be this high if it stood upright. All in pixels."""
        self.x = x
        self.y = y
        self.cell = height / CELLS_IN_HEIGHT
        self.ray_right = (x - self.centre_x) / self.focal_length
        self.ray_down = (y - self.centre_y) / self.focal_length
        # Any nearer, and an outstretched limb could reach behind the lens.
        self.nearness = min(height / self.focal_length, 1.0)

    @kernel
    def pixel(self, column: float, row: float) -> Pair:
        return self.x + (column - ANCHOR_COLUMN) * self.cell, self.y + (row - ANCHOR_ROW) * self.cell


class Projector(Scratch):
    """Perspective projection of a skeleton's points and cuboids into a cutout."""

    cutout: Cutout
    column: float  # of the pelvis
    row: float
    scale: float  # cells in a body height, at the depth of the pelvis
    offsets: Ints

    def __init__(self, cutout: Cutout) -> None:
        self.cutout = cutout
        self.offsets = band_offsets()

    @kernel
    def point(self, point: Vector) -> Pair:
        cutout = self.cutout
        scale = self.scale / (1.0 + point[2] * cutout.nearness)
        return (
            self.column + scale * (point[0] - cutout.ray_right * point[2]),
            self.row + scale * (point[1] - cutout.ray_down * point[2]),
        )

    @kernel
    def draw(self, cuboid: Floats, rows: Longs) -> None:
        """The centre is projected exactly, and the half axes as they look there: a segment is small and far."""
        cutout = self.cutout
        centre = load(cuboid, CENTRE, LANES)
        shrink = 1.0 / (1.0 + centre[2] * cutout.nearness)
        right = (cutout.ray_right + centre[0] * cutout.nearness) * shrink
        down = (cutout.ray_down + centre[1] * cutout.nearness) * shrink
        scale = self.scale * shrink
        fill_solid(
            rows,
            self.offsets,
            self.point(centre),
            _flattened(load(cuboid, LEFTWARD, LANES) * scale, right, down),
            _flattened(load(cuboid, FOOTWARD, LANES) * scale, right, down),
            _flattened(load(cuboid, FRONTWARD, LANES) * scale, right, down),
        )


@kernel
def _flattened(axis: Vector, ray_right: float, ray_down: float) -> Pair:
    return axis[0] - ray_right * axis[2], axis[1] - ray_down * axis[2]
