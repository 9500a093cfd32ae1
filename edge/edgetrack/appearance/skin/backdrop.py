"""Remembers what stands still around a target, so that skin-coloured background can be discounted."""

import numpy as np

from edgetrack.appearance.skin.skin_map import CERTAIN, LANES, SkinMap
from edgetrack.appearance.skin.tuning import SkinTuning
from edgetrack.kernels.exact import floor, nearest, share, span
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import ByteRows, ShortRows, Singles, zeros
from edgetrack.native.vectors import Vector, convert, load, maximum, minimum, splat, store, where

CELLS = 12  # across the target
MOST_DRIFT = 6  # cells that the target may stray before the grid follows it
MOST_GROWTH = 1.2


PLANES = 4
LUMA, CB, CR, LAST_LUMA = range(PLANES)


class Changes(Scratch):
    """One frame compared with a backdrop."""

    patch: SkinMap
    novelty: ShortRows  # 0..CERTAIN that a cell differs from what usually stands there
    motion: ShortRows  # 0..CERTAIN that it differs from the last frame
    held: ByteRows  # 1 where a target covers the backdrop
    spare: Singles

    def __init__(self, columns: int, rows: int) -> None:
        self.patch = SkinMap(columns, rows)
        self.novelty = zeros((rows, columns), np.int16)
        self.motion = zeros((rows, columns), np.int16)
        self.held = zeros((rows, columns), np.uint8)
        self.spare = zeros(PLANES * rows * columns, np.float32)

    @kernel
    def hold(self, x: float, y: float, width: float, height: float) -> None:
        left, right = span(x, width, self.patch.columns)
        top, bottom = span(y, height, self.patch.rows)
        for row in self.held[top:bottom]:
            row[left:right] = 1


@kernel
def as_floats(plane: ShortRows, row: int, column: int) -> Vector:
    return convert(load(plane[row], column, LANES), np.float32)


@kernel
def ramp(difference: Vector, noise: float) -> Vector:
    """0 up to the noise level, CERTAIN from three times that."""
    scaled = (difference - noise) * (CERTAIN / (2 * noise))
    return convert(convert(minimum(maximum(scaled, 0.0), CERTAIN), np.int32), np.int16)


class Backdrop(Struct):
    """A running mean on a grid that is fixed in the picture, and laid afresh when the target moves away."""

    changes: Changes
    headroom: float  # the share of the rows that lie above the target's centre
    left: float  # of the grid, in pixels
    top: float
    step_x: float  # pixels a cell
    step_y: float
    memory: Singles  # plane by plane, row by row
    tuning: SkinTuning

    def __init__(self, changes: Changes, headroom: float) -> None:
        self.tuning = SkinTuning.shared()
        self.changes = changes
        self.headroom = headroom
        self.memory = zeros(len(changes.spare), np.float32)

    @kernel
    def column_of(self, x: float) -> float:
        return (x - self.left) / self.step_x

    @kernel
    def row_of(self, y: float) -> float:
        return (y - self.top) / self.step_y

    @kernel
    def pixel_at(self, column: float, row: float) -> tuple[float, float]:
        return self.left + column * self.step_x, self.top + row * self.step_y

    @kernel
    def to_cells(self, region: Region, out: Region) -> None:
        width, height = region.width / self.step_x, region.height / self.step_y
        out.place(self.column_of(region.x), self.row_of(region.y), width, height)

    @kernel
    def index(self, plane: int, row: int, column: int) -> int:
        patch = self.changes.patch
        return (plane * patch.rows + row) * patch.columns + column

    @entry
    def start(self, picture: Picture, target: Region) -> None:
        """Take all that is in sight for backdrop."""
        patch = self.changes.patch
        self.step_x, self.step_y = target.width / CELLS, target.height / CELLS
        self.left = target.x - patch.columns / 2 * self.step_x
        self.top = target.y - patch.rows * self.headroom * self.step_y
        self.read(picture)
        self.memorise()

    @entry
    def look(self, picture: Picture, target: Region) -> None:
        """Fill the patch with the target's surroundings."""
        patch = self.changes.patch
        left, top, step_x, step_y = self.left, self.top, self.step_x, self.step_y
        across = nearest(self.column_of(target.x) - patch.columns / 2)
        down = nearest(self.row_of(target.y) - patch.rows * self.headroom)
        growth = target.width * target.height / (step_x * step_y * CELLS * CELLS)
        resized = max(growth, 1.0 / growth) > MOST_GROWTH * MOST_GROWTH
        if not resized and max(abs(across), abs(down)) <= MOST_DRIFT:
            self.read(picture)
            return
        self.changes.spare[:] = self.memory
        if resized:
            self.start(picture, target)
        else:
            self.left += across * step_x
            self.top += down * step_y
            self.read(picture)
            self.memorise()
        self.recall(left, top, step_x, step_y)

    @kernel
    def read(self, picture: Picture) -> None:
        patch = self.changes.patch
        x, y = self.pixel_at(patch.columns / 2, patch.rows / 2)
        patch.read(picture, x, y, self.step_x, self.step_y)

    @kernel
    def memorise(self) -> None:
        patch = self.changes.patch
        for row in range(patch.rows):
            for column in range(0, patch.columns, LANES):
                store(self.memory, self.index(LUMA, row, column), as_floats(patch.luma, row, column))
                store(self.memory, self.index(CB, row, column), as_floats(patch.cb, row, column))
                store(self.memory, self.index(CR, row, column), as_floats(patch.cr, row, column))
                store(self.memory, self.index(LAST_LUMA, row, column), as_floats(patch.luma, row, column))

    @kernel
    def recall(self, left: float, top: float, step_x: float, step_y: float) -> None:
        """Carry over what the grid that lay here knew."""
        patch, spare = self.changes.patch, self.changes.spare
        for row in range(patch.rows):
            old_row = floor((self.top + (row + 0.5) * self.step_y - top) / step_y)
            for column in range(patch.columns):
                old_column = floor((self.left + (column + 0.5) * self.step_x - left) / step_x)
                if 0 <= old_row < patch.rows and 0 <= old_column < patch.columns:
                    for plane in range(PLANES):
                        known = spare[self.index(plane, old_row, old_column)]
                        self.memory[self.index(plane, row, column)] = known

    @kernel
    def difference(self, seen: ShortRows, plane: int, row: int, column: int) -> Vector:
        return as_floats(seen, row, column) - load(self.memory, self.index(plane, row, column), LANES)

    @kernel
    def noise(self, skin_luma: float) -> float:
        """Dark skin and dim light make smaller differences, so less is asked of them."""
        return self.tuning.noise + self.tuning.noise_per_luma * skin_luma

    @entry
    def compare(self, skin_luma: float) -> None:
        """Fill `changes`."""
        changes, patch = self.changes, self.changes.patch
        noise = self.noise(skin_luma)
        for row in range(patch.rows):
            changes.held[row][:] = 0
            if not patch.inside_top <= row < patch.inside_bottom:
                changes.novelty[row][:] = changes.motion[row][:] = 0
                continue
            for column in range(0, patch.columns, LANES):
                luma = abs(self.difference(patch.luma, LUMA, row, column))
                cb = abs(self.difference(patch.cb, CB, row, column))
                cr = abs(self.difference(patch.cr, CR, row, column))
                store(changes.novelty[row], column, ramp(luma + (cb + cr) * self.tuning.chroma_weight, noise))
                moved = abs(self.difference(patch.luma, LAST_LUMA, row, column))
                store(changes.motion[row], column, ramp(moved, noise * self.tuning.motion_noise))

    @entry
    def absorb(self, seconds: float) -> None:
        """Move towards the patch, far more slowly where it is held."""
        changes, patch = self.changes, self.changes.patch
        slowly = splat(share(seconds, self.tuning.held_seconds), np.float32, LANES)
        usually = share(seconds, self.tuning.still_seconds)
        for row in range(patch.inside_top, patch.inside_bottom):
            for column in range(0, patch.columns, LANES):
                rate = where(convert(load(changes.held[row], column, LANES), np.int32) > 0, slowly, usually)
                self.approach(patch.luma, LUMA, row, column, rate)
                self.approach(patch.cb, CB, row, column, rate)
                self.approach(patch.cr, CR, row, column, rate)
                store(self.memory, self.index(LAST_LUMA, row, column), as_floats(patch.luma, row, column))

    @kernel
    def approach(self, seen: ShortRows, plane: int, row: int, column: int, rate: Vector) -> None:
        """A trace is added, so that means of zero do not fade into the slow, denormal range."""
        at = self.index(plane, row, column)
        step = self.difference(seen, plane, row, column) * rate + 1e-12
        store(self.memory, at, load(self.memory, at, LANES) + step)
