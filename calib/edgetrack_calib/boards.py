"""Calibration boards: printing one, and finding its corners in a picture."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, cast

import cv2
import numpy as np
import numpy.typing as npt

from edgetrack.errors import InputError
from edgetrack.track import Frame

BoardKind: TypeAlias = Literal["charuco", "chessboard"]

_MIN_SQUARES, _MAX_SQUARES = 4, 20  # a side; the marker dictionary has 250 entries
_MARKER_SIDE = 0.72  # of a square
_MIN_CORNERS = 8
_PAGE = (3300, 2480)  # pixels: at 300 to the inch this fits both A4 and US Letter
_MARGIN = 200  # pixels
_DETECTION_WIDTH = 1280  # pixels: the chessboard finder is slow on larger pictures, and often fails
_UNTIL_SETTLED = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 40, 0.005)


class Corners(NamedTuple):
    """Matching rows: where each corner is on the board, and in the picture."""

    on_board: npt.NDArray[np.float32]  # (n, 3), in squares
    in_picture: npt.NDArray[np.float32]  # (n, 2), with OpenCV's origin: the middle of the first pixel


@dataclass(frozen=True)
class Board:
    kind: BoardKind
    columns: int  # squares, not inner corners
    rows: int

    def __post_init__(self) -> None:
        if not all(_MIN_SQUARES <= side <= _MAX_SQUARES for side in (self.columns, self.rows)):
            raise InputError(f"{self} is not allowed; use {_MIN_SQUARES} to {_MAX_SQUARES} squares a side")

    def __str__(self) -> str:
        name = "ChArUco board" if self.kind == "charuco" else self.kind
        return f"a {name} of {self.columns}x{self.rows} squares"

    def pattern(self, square: int) -> Frame:
        """The squares alone, in grey, each `square` pixels wide."""
        if self.kind == "charuco":
            return cast(Frame, self._charuco.generateImage((self.columns * square, self.rows * square)))
        is_white = np.indices((self.rows, self.columns)).sum(axis=0) % 2
        return np.kron(is_white * 255, np.ones((square, square))).astype(np.uint8)

    def page(self) -> Frame:
        """A sheet to print at any scale, with the flags that describe it."""
        width, height = _PAGE
        pattern = self.pattern(
            min((width - 2 * _MARGIN) // self.columns, (height - 2 * _MARGIN) // self.rows)
        )
        page = np.full((height, width), 255, np.uint8)
        top, left = (height - pattern.shape[0]) // 2, (width - pattern.shape[1]) // 2
        page[top : top + pattern.shape[0], left : left + pattern.shape[1]] = pattern
        caption = f"edgetrack calibrate lens --board {self.kind} --squares {self.columns}x{self.rows}"
        cv2.putText(page, caption, (left, height - 60), cv2.FONT_HERSHEY_SIMPLEX, 1.3, (90,), 2, cv2.LINE_AA)
        return page

    def find(self, image: Frame) -> Corners | None:
        """A chessboard must be wholly in view; part of a ChArUco board is enough."""
        grey = cast(Frame, cv2.cvtColor(image, cv2.COLOR_BGR2GRAY))
        return self._find_charuco(grey) if self.kind == "charuco" else self._find_chessboard(grey)

    @cached_property
    def _charuco(self) -> cv2.aruco.CharucoBoard:
        markers = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_250)
        return cv2.aruco.CharucoBoard((self.columns, self.rows), 1.0, _MARKER_SIDE, markers)

    def _find_charuco(self, grey: Frame) -> Corners | None:
        corners, ids, _, _ = cv2.aruco.CharucoDetector(self._charuco).detectBoard(grey)
        if ids is None or len(ids) < _MIN_CORNERS:
            return None
        on_board = np.asarray(self._charuco.getChessboardCorners(), np.float32)[ids.ravel().astype(int)]
        # A pose needs four corners with no three in line.
        if min(np.sum(np.unique(axis, return_counts=True)[1] > 1) for axis in on_board.T[:2]) < 2:
            return None
        return Corners(on_board, np.asarray(corners, np.float32).reshape(-1, 2))

    def _find_chessboard(self, grey: Frame) -> Corners | None:
        inner = (self.columns - 1, self.rows - 1)
        scale = min(1.0, _DETECTION_WIDTH / max(grey.shape))
        small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        flags = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_NORMALIZE_IMAGE | cv2.CALIB_CB_FAST_CHECK
        is_found, rough = cv2.findChessboardCorners(small, inner, flags=flags)
        if not is_found:
            return None
        grid = (rough.reshape(inner[1], inner[0], 2) + 0.5) / scale - 0.5
        spacing = min(np.linalg.norm(np.diff(grid, axis=axis), axis=2).min() for axis in (0, 1))
        reach = max(2, int(spacing * 0.4))
        corners = cv2.cornerSubPix(
            grey, grid.reshape(-1, 1, 2).astype(np.float32), (reach, reach), (-1, -1), _UNTIL_SETTLED
        )
        on_board = np.array([(x, y, 0) for y in range(inner[1]) for x in range(inner[0])], np.float32)
        return Corners(on_board, np.asarray(corners, np.float32).reshape(-1, 2))
