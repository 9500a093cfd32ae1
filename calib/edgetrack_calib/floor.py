"""Fitting a floor to known points, and drawing the result for a check by eye."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

import cv2
import numpy as np
import numpy.typing as npt

from edgetrack.calibration.floor import Floor
from edgetrack.calibration.lens import Lens, Optics
from edgetrack.calibration.view import Point, View
from edgetrack.errors import InputError
from edgetrack.track import Frame
from edgetrack_calib.table import read_table

Floats: TypeAlias = npt.NDArray[np.float64]

_MIN_POINTS, _MAX_POINTS = 4, 100
_COLUMNS = {
    "x": ("u", "px", "xpx", "pixelx", "imagex"),
    "y": ("v", "py", "ypx", "pixely", "imagey"),
    "floor_x": ("floorxm", "xm", "worldx"),
    "floor_y": ("floorym", "ym", "worldy"),
}
_IN_LINE = 0.005  # of the points' extent: a point this near a line is on it
_POOR_ERROR = 0.05  # metres
_NOT_METRES = 150.0  # a span from which centimetres or millimetres are likelier
_SNAP_REACH = 5  # pixels
_UNTIL_SETTLED = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 40, 0.005)
_GRID_COLOUR, _POINT_COLOUR = (80, 255, 80), (255, 0, 255)


class KnownPoint(NamedTuple):
    pixel: Point
    metres: Point
    line: int  # in the user's file


@dataclass(frozen=True)
class FloorFit:
    floor: Floor
    misses: list[float]  # metres, for each known point
    warnings: list[str]


def read_points(path: Path) -> list[KnownPoint]:
    """Rows of x, y in pixels and floor_x, floor_y in metres."""
    table = read_table(path)
    columns = table.columns(_COLUMNS)
    points = []
    for row in table.rows:
        if not table.header and len(row.cells) != len(_COLUMNS):
            raise table.fault(row, f"there are {len(row.cells)} values; give {','.join(_COLUMNS)}")
        x, y, floor_x, floor_y = table.numbers(row, columns)
        if not all(abs(value) < 1e6 for value in (x, y, floor_x, floor_y)):
            raise table.fault(row, "a value is missing or over a million; measure from an origin nearby")
        points.append(KnownPoint((x, y), (floor_x, floor_y), row.line))
    if not _MIN_POINTS <= len(points) <= _MAX_POINTS:
        raise InputError(f"{path} has {len(points)} points; give {_MIN_POINTS} to {_MAX_POINTS}")
    return points


def check_inside(points: Sequence[KnownPoint], view: View) -> None:
    width, height = view.size
    for (x, y), _, line in points:
        if not (0 <= x <= width and 0 <= y <= height):
            raise InputError(
                f"the pixel {x:g},{y:g} on line {line} is outside the {width}x{height} picture; "
                "give pixels first and metres second"
            )


def snap_to_corners(points: Sequence[KnownPoint], image: Frame) -> list[KnownPoint]:
    """Move each pixel onto the corner beside it, to a fraction of a pixel. Without one it stays."""
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    last = (image.shape[1] - 1, image.shape[0] - 1)
    rough = np.clip(np.array([point.pixel for point in points]) - 0.5, 0, last).astype(np.float32)
    exact = cv2.cornerSubPix(grey, rough, (_SNAP_REACH, _SNAP_REACH), (-1, -1), _UNTIL_SETTLED) + 0.5
    return [point._replace(pixel=(x, y)) for point, (x, y) in zip(points, exact.tolist(), strict=True)]


def fit_floor(points: Sequence[KnownPoint], view: View, lens: Lens | None = None) -> FloorFit:
    """`lens`, which must be of the same view, straightens the picture first."""
    optics = None if lens is None else _optics_for(view, lens)
    seen = np.array([optics.ray(point.pixel) if optics else point.pixel for point in points])
    metres = np.array([point.metres for point in points])
    homography = _homography(seen, metres)
    misses = _misses(homography, seen, metres)
    error = math.sqrt(np.mean(misses**2)) if len(points) > _MIN_POINTS else None
    first, second, third = ((a, b, c) for a, b, c in homography.tolist())
    floor = Floor(
        view=view, homography=(first, second, third), optics=optics, error_m=error and round(error, 4)
    )
    warnings = []
    if error is None:
        warnings.append("four points always fit, right or wrong; check the picture, or add a fifth")
    elif error > _POOR_ERROR:
        suspect = _odd_one_out(seen, metres)
        remedy = "measure them again" if suspect is None else f"check line {points[suspect].line}"
        warnings.append(f"the points disagree; {remedy}{'' if lens else ', or give --lens for a wide lens'}")
    if (span := np.ptp(metres, axis=0).max()) > _NOT_METRES:
        warnings.append(f"the points span {span:g} m; check that they are in metres")
    return FloorFit(floor, misses.tolist(), warnings)


def draw_floor(floor: Floor, points: Sequence[KnownPoint], image: Frame) -> tuple[Frame, float]:
    """The picture with the known points and the floor's grid, and that grid's spacing in metres."""
    width = image.shape[1]
    span = np.ptp([point.metres for point in points], axis=0).max()
    spacing = 10.0 ** math.floor(math.log10(span / 1.5))
    metres = _metres_at_every_pixel(floor)
    cells = np.floor(metres / spacing)
    is_line = (np.diff(cells, axis=0)[:, :-1] != 0) | (np.diff(cells, axis=1)[:-1] != 0)
    # Lines are left out where they would crowd: towards the horizon, and above it.
    is_roomy = np.hypot(np.diff(metres, axis=0)[:, :-1], np.diff(metres, axis=1)[:-1]) < spacing / 6
    picture = image.copy()
    picture[is_line.any(axis=2) & is_roomy.all(axis=2)] = _GRID_COLOUR
    for (x, y), (floor_x, floor_y), _ in points:
        cv2.circle(picture, (int(x), int(y)), 5, _POINT_COLOUR, 2, cv2.LINE_AA)
        text = f"{floor_x:g}, {floor_y:g}"
        (text_width, text_height), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, 0.5, 1)
        place = (min(int(x) + 8, width - text_width), max(int(y) - 8, text_height))
        for colour, thickness in (((0, 0, 0), 3), ((255, 255, 255), 1)):
            cv2.putText(picture, text, place, cv2.FONT_HERSHEY_SIMPLEX, 0.5, colour, thickness, cv2.LINE_AA)
    return picture, spacing


def _metres_at_every_pixel(floor: Floor) -> Floats:
    """(height + 1, width + 1, 2), at the pixels' corners; NaN above the horizon."""
    width, height = floor.view.size
    seen = np.dstack(np.meshgrid(np.arange(width + 1.0), np.arange(height + 1.0)))
    if floor.optics:
        seen = floor.optics.rays(seen)
    mapped = np.dstack([seen, np.ones(seen.shape[:2])]) @ np.array(floor.homography).T
    metres: Floats = mapped[..., :2] / np.where(mapped[..., 2:] > 0, mapped[..., 2:], np.nan)
    return metres


def _optics_for(view: View, lens: Lens) -> Optics:
    """The lens at the view's resolution."""
    size, optics = lens.view.size, lens.optics
    return Optics(
        view.rescale(optics.focal_length, size), view.rescale(optics.centre, size), optics.distortion
    )


def _homography(seen: Floats, metres: Floats) -> Floats:
    if not (_spans_a_plane(seen) and _spans_a_plane(metres)):
        raise InputError("too many of the points lie on one line; give four that form a wide quadrilateral")
    # Fitted towards the picture, where the errors are: a far point is less sure than a near one.
    middle = metres.mean(axis=0)
    to_picture, _ = cv2.findHomography(metres - middle, seen)
    if to_picture is not None and np.linalg.matrix_rank(to_picture) == 3:
        homography = np.array([[1, 0, middle[0]], [0, 1, middle[1]], [0, 0, 1]]) @ np.linalg.inv(to_picture)
        weights = seen @ homography[2, :2] + homography[2, 2]
        if (weights > 0).all() or (weights < 0).all():
            return np.asarray(homography / weights.mean(), np.float64)
    raise InputError("no camera could see the points so; check that no two rows have their metres swapped")


def _spans_a_plane(points: Floats) -> bool:
    """Whether some four have no three in line, which holds unless a line passes through all but one."""
    unique = np.unique(points, axis=0)
    tolerance = _IN_LINE * np.ptp(unique, axis=0).max()
    for start, end in itertools.combinations(unique, 2):
        across = np.array([start[1] - end[1], end[0] - start[0]]) / math.dist(start, end)
        if np.sum(np.abs((unique - start) @ across) > tolerance) < 2:
            return False
    return len(unique) >= _MIN_POINTS


def _misses(homography: Floats, seen: Floats, metres: Floats) -> Floats:
    misses: Floats = np.linalg.norm(cv2.perspectiveTransform(seen[None], homography)[0] - metres, axis=1)
    return misses


def _odd_one_out(seen: Floats, metres: Floats) -> int | None:
    """The point without which the rest agree best, if they then agree. Any four agree, so it takes six."""
    errors = {}
    for index in range(len(seen) if len(seen) > _MIN_POINTS + 1 else 0):
        rest = np.delete(seen, index, axis=0), np.delete(metres, index, axis=0)
        try:
            errors[index] = math.sqrt(np.mean(_misses(_homography(*rest), *rest) ** 2))
        except InputError:
            continue
    best = min(errors, key=errors.__getitem__, default=None)
    return best if best is not None and errors[best] < _POOR_ERROR / 2 else None
