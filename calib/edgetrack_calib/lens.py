"""Fitting a lens to pictures of a board, or to a field of view."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import cv2
import numpy as np
import numpy.typing as npt

from edgetrack.calibration.lens import Lens, Optics
from edgetrack.calibration.view import View
from edgetrack.errors import InputError
from edgetrack.track import Frame
from edgetrack_calib.boards import Board, Corners

MIN_POSES = 5
_MAX_POSES = 40  # the fit's time grows with the cube of this
_NEW_POSE = 0.02  # of the picture's width: how far the corners must move to count as another pose
_MIN_TILT = 10.0  # degrees; a board that faces the camera cannot tell focal length from distance
_OUTLIER = 3.0  # times the median pose's error
_THIRD_TERM_GAIN = 0.9  # k3 goes wild beyond the corners seen, so it must cut the error to this
_GRID = 6  # cells a side, for coverage
_POOR_COVERAGE = 0.7
_POOR_ERROR = 1 / 640  # of the picture's width
_POOR_FOCAL_SPREAD = 0.005  # one standard deviation, so that 1% is two


@dataclass(frozen=True)
class LensFit:
    lens: Lens
    poses: int
    focal_spread: float  # the standard deviation of the focal length, as a fraction of it
    coverage: float  # the fraction of the picture where corners were seen
    warnings: list[str]


@dataclass(frozen=True)
class _Solution:
    optics: Optics
    error: float  # pixels
    pose_errors: npt.NDArray[np.float64]
    focal_spread: float
    steepest_tilt: float  # degrees


def lens_from_field_of_view(view: View, degrees: float, *, diagonal: bool = False) -> Lens:
    """An ideal lens that sees `degrees` across the picture's width, or along its diagonal."""
    if not 1 <= degrees <= 170:
        raise InputError(f"a field of view of {degrees:g} degrees is not allowed; use 1 to 170")
    width, height = view.size
    focal = (math.hypot(width, height) if diagonal else width) / 2 / math.tan(math.radians(degrees / 2))
    return Lens(view=view, optics=Optics((round(focal, 3), round(focal, 3)), (width / 2, height / 2)))


class Poses:
    """Gathers the different poses of a board from pictures of one view."""

    def __init__(self, board: Board, view: View) -> None:
        self.board, self.view = board, view
        self.found: list[Corners] = []
        self.pictures = 0

    def offer(self, image: Frame) -> None:
        """Keep the board's corners, unless it is missing or held as in an earlier picture."""
        self.pictures += 1
        corners = self._find(image)
        if corners is not None and all(self._differ(corners, earlier) for earlier in self.found):
            self.found.append(corners)

    def coverage(self) -> float:
        cells = {
            (int(x * _GRID / self.view.size[0]), int(y * _GRID / self.view.size[1]))
            for corners in self.found
            for x, y in corners.in_picture
        }
        return len(cells) / _GRID**2

    def _find(self, image: Frame) -> Corners | None:
        if self.view.flip == "none":
            return self.board.find(image)
        # Mirrored markers cannot be read.
        axis = 0 if self.view.flip == "horizontal" else 1
        corners = self.board.find(cast(Frame, cv2.flip(image, 1 - axis)))
        if corners is not None:
            corners.in_picture[:, axis] = self.view.size[axis] - 1 - corners.in_picture[:, axis]
        return corners

    def _differ(self, one: Corners, other: Corners) -> bool:
        mine, theirs = np.nonzero((one.on_board[:, None] == other.on_board[None]).all(axis=2))
        moves = np.linalg.norm(one.in_picture[mine] - other.in_picture[theirs], axis=1)
        return not len(moves) or bool(moves.mean() > _NEW_POSE * self.view.size[0])


def fit_lens(poses: Poses) -> LensFit:
    view, found = poses.view, poses.found
    if not found:
        raise InputError(
            f"none of {poses.pictures} pictures shows {poses.board}; check --board and --squares "
            "(count squares, not corners), and hold the board nearer and still"
        )
    if len(found) < MIN_POSES:
        raise InputError(
            f"the board was seen in {len(found)} different poses, and {MIN_POSES} are needed; "
            "move and tilt it between pictures"
        )
    found = [found[index] for index in np.unique(np.linspace(0, len(found) - 1, _MAX_POSES).astype(int))]
    best = _best_solution(found, view)
    is_sound = best.pose_errors <= _OUTLIER * np.median(best.pose_errors)
    if MIN_POSES <= is_sound.sum() < len(found):
        found = [corners for corners, keep in zip(found, is_sound, strict=True) if keep]
        best = _best_solution(found, view)
    if best.steepest_tilt < _MIN_TILT or not best.focal_spread < 10 * _POOR_FOCAL_SPREAD:
        raise _too_little_tilt()
    lens = Lens(view=view, optics=best.optics, error_px=round(best.error, 3))
    return LensFit(lens, len(found), best.focal_spread, poses.coverage(), _warnings(best, poses))


def _best_solution(found: Sequence[Corners], view: View) -> _Solution:
    two_terms, three_terms = _solve(found, view, cv2.CALIB_FIX_K3), _solve(found, view, 0)
    return three_terms if three_terms.error < _THIRD_TERM_GAIN * two_terms.error else two_terms


def _solve(found: Sequence[Corners], view: View, flags: int) -> _Solution:
    on_board, in_picture = zip(*found, strict=True)
    no_guess: Any = None
    try:
        error, matrix, distortion, turns, _, spreads, _, pose_errors = cv2.calibrateCameraExtended(
            on_board, in_picture, view.size, no_guess, no_guess, flags=flags
        )
    except cv2.error:
        raise _too_little_tilt() from None
    (across, _, x), (_, down, y), _ = matrix.tolist()
    k1, k2, p1, p2, k3 = distortion.ravel().round(6).tolist()
    centre = (round(x + 0.5, 3), round(y + 0.5, 3))
    optics = Optics((round(across, 3), round(down, 3)), centre, (k1, k2, p1, p2, k3))
    normals = np.array([cv2.Rodrigues(turn)[0][:, 2] for turn in turns])
    tilt = math.degrees(math.acos(min(1.0, np.abs(normals @ normals.T).min()))) / 2
    return _Solution(optics, error, pose_errors.ravel().astype(float), float(spreads[0, 0] / across), tilt)


def _too_little_tilt() -> InputError:
    return InputError(
        "these poses do not settle the focal length; tilt the board 30 degrees, another way each time"
    )


def _warnings(solution: _Solution, poses: Poses) -> list[str]:
    warnings = []
    if solution.error > _POOR_ERROR * poses.view.size[0]:
        warnings.append("the error is high; keep the board flat and still, and the focus and zoom fixed")
    if solution.focal_spread > _POOR_FOCAL_SPREAD:
        warnings.append("the focal length may be over 1% out; add poses with the board near and tilted")
    if poses.coverage() < _POOR_COVERAGE:
        warnings.append("angles are guesses where the board never was; add poses at the edges and corners")
    return warnings
