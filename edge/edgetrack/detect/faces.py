"""Face detection spread over frames: each looks at a bounded slice of the scales and of the picture.

A sweep runs from the largest faces to the smallest. Whatever a glance turns up is verified in close-up at once,
so all that lasts from frame to frame is a count of slices.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from edgetrack.detect.face_detectors import Box, Detector, Patch
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.window import PIXEL_BYTES, Window
from edgetrack.native import Struct

MOST_COLUMNS, MOST_ROWS = 192, 160  # of a patch
CLOSE_UP_FACES = 1.8  # the side of a close-up
MOST_VERIFIED = 2  # in a slice
LEAST_STEP = 0.8  # picture pixels a patch pixel: enlarging further shows nothing new


class Tile(NamedTuple):
    """A part of the picture at one scale."""

    x: float  # of the centre, in picture pixels
    y: float
    step: float  # picture pixels a patch pixel
    columns: int
    rows: int

    def in_picture(self, box: Box) -> Box:
        x, y, width, height = box
        left, top = self.x + (x - self.columns / 2) * self.step, self.y + (y - self.rows / 2) * self.step
        return left, top, width * self.step, height * self.step


class FaceFinder(Struct):
    """`smallest` is the side of the smallest face, as a fraction of the picture's shorter side.

    The detectors are OpenCV's and may differ between machines. So a profile keeps what `scan` and `recheck`
    return as its `detections`, and on replay calls `skip` for each `scan` and takes the recorded ones instead.
    """

    turn: int  # slices so far
    window: Window
    ignore: IgnoreMask

    def __init__(self, ignore: IgnoreMask, detector: Detector, smallest: float) -> None:
        self.window = Window(MOST_COLUMNS, MOST_ROWS)
        self.ignore = ignore
        self._detector = detector
        self._smallest = smallest

    def scan(self, picture: Picture, known: Sequence[Box] = ()) -> list[Box]:
        """The faces in the next slice, apart from those in `known` boxes."""
        slices = plan_sweep(self._detector, picture.width, picture.height, self._smallest)
        sweeps, index = divmod(self.turn, len(slices))
        self.skip()
        candidates: list[Box] = []
        for tile in slices[index]:
            for hit in map(tile.in_picture, self._detector.glance(self._patch(picture, tile))):
                if not (
                    self._is_ignored(picture, hit) or any(same_face(hit, b) for b in [*known, *candidates])
                ):
                    candidates.append(hit)
        # Candidates take turns, so that clutter cannot hide a face for good.
        first = sweeps * MOST_VERIFIED % max(len(candidates), 1)
        faces: list[Box] = []
        for candidate in (candidates[first:] + candidates[:first])[:MOST_VERIFIED]:
            face = self.recheck(picture, candidate)
            if face and not any(same_face(face, other) for other in faces):
                faces.append(face)
        return faces

    def skip(self) -> None:
        """Pass over a slice."""
        self.turn += 1

    def start_sweep(self) -> None:
        """Go back to the largest faces."""
        self.turn = 0

    def recheck(self, picture: Picture, box: Box) -> Box | None:
        """The face of about this place and size, if there is one."""
        x, y = centre(box)
        side = round(self._detector.close_up * CLOSE_UP_FACES)
        tile = Tile(x, y, math.sqrt(box[2] * box[3]) / self._detector.close_up, side, side)
        faces = map(tile.in_picture, self._detector.verify(self._patch(picture, tile)))
        wanted = [face for face in faces if not self._is_ignored(picture, face)]
        return min(wanted, key=lambda face: math.dist(centre(face), (x, y)), default=None)

    def _patch(self, picture: Picture, tile: Tile) -> Patch:
        self.window.sample(picture, tile.x, tile.y, tile.step, tile.step, tile.columns, tile.rows)
        return self.window.pixels.reshape(MOST_ROWS, -1, PIXEL_BYTES)[: tile.rows, : tile.columns]

    def _is_ignored(self, picture: Picture, box: Box) -> bool:
        x, y = centre(box)
        return self.ignore.covers(x / picture.width, y / picture.height)


def centre(box: Box) -> tuple[float, float]:
    return box[0] + box[2] / 2, box[1] + box[3] / 2


def same_face(first: Box, second: Box) -> bool:
    """Whether the centre of one box lies in the other."""
    (x1, y1), (x2, y2) = centre(first), centre(second)
    return 2 * abs(x1 - x2) < max(first[2], second[2]) and 2 * abs(y1 - y2) < max(first[3], second[3])


@lru_cache(maxsize=4)
def plan_sweep(detector: Detector, width: int, height: int, smallest: float) -> list[list[Tile]]:
    """Slices of tiles that together cover every place and size, none beyond the detector's budget."""
    shorter = min(width, height)
    steps = [max(smallest * shorter / detector.smallest, LEAST_STEP)]
    while steps[-1] * detector.level_ratio * detector.smallest <= shorter:
        steps.append(steps[-1] * detector.level_ratio)
    slices: list[list[Tile]] = []
    spent = detector.budget
    for step in reversed(steps):
        across = _spans(width / step, MOST_COLUMNS, detector.margin)
        most_rows = min(MOST_ROWS, detector.budget // across[0][1])
        for y, rows in _spans(height / step, most_rows, detector.margin):
            for x, columns in across:
                if spent + columns * rows > detector.budget:
                    slices.append([])
                    spent = 0
                slices[-1].append(Tile(x * step, y * step, step, columns, rows))
                spent += columns * rows
    return slices


def _spans(length: float, longest: int, margin: int) -> list[tuple[float, int]]:
    """Centres and lengths of the fewest equal spans that cover a length and overlap by the margin."""
    count = max(1, math.ceil((length - margin) / (longest - margin)))
    stride = (length - margin) / count
    return [
        (margin / 2 + (index + 0.5) * stride, math.ceil(stride + margin - 1e-9)) for index in range(count)
    ]
