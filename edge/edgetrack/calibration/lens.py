"""A lens calibration: from pixels to directions."""

import math
from typing import Annotated, ClassVar, TypeAlias

import cv2
import msgspec
import numpy as np
import numpy.typing as npt
from msgspec import Meta

from edgetrack.calibration.stored import Stored
from edgetrack.calibration.view import Point, Size, View

_Focal: TypeAlias = Annotated[float, Meta(ge=1, le=1e7)]

# OpenCV's default of five steps leaves the corners of a wide lens some pixels out.
_UNTIL_SETTLED = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 0.005)


class Optics(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """OpenCV's pinhole model, except that pixels count from the picture's corner, as boxes do."""

    focal_length: tuple[_Focal, _Focal]  # pixels, across and down
    centre: Point
    distortion: tuple[float, float, float, float, float] = (0.0, 0.0, 0.0, 0.0, 0.0)  # k1, k2, p1, p2, k3

    def matrix(self) -> npt.NDArray[np.float64]:
        (across, down), (x, y) = self.focal_length, self.centre
        return np.array([[across, 0.0, x], [0.0, down, y], [0.0, 0.0, 1.0]])

    def rays(self, pixels: npt.NDArray[np.float64]) -> npt.NDArray[np.float64]:
        """Where the ray through each pixel is, right and down, at one unit ahead of the camera."""
        distortion, unchanged = np.array(self.distortion), np.eye(3)
        rays = cv2.undistortPointsIter(
            pixels.reshape(-1, 1, 2), self.matrix(), distortion, unchanged, unchanged, _UNTIL_SETTLED
        )
        return np.asarray(rays, np.float64).reshape(pixels.shape)

    def ray(self, pixel: Point) -> Point:
        right, down = self.rays(np.array(pixel, np.float64)).tolist()
        return right, down


class Lens(Stored, frozen=True):
    """Call `view.check` once before use. Each `size` is that of the frame in hand."""

    KIND: ClassVar[str] = "lens"
    VERSION: ClassVar[int] = 1

    view: View
    optics: Optics
    error_px: float | None = None  # root mean square reprojection error; None when made without a board

    def angles(self, point: Point, size: Size) -> tuple[float, float]:
        """Degrees to pan right, and then to tilt up, to bring a pixel onto the lens's axis."""
        right, down = self.optics.ray(self.view.rescale(point, size))
        return math.degrees(math.atan(right)), math.degrees(math.atan2(-down, math.hypot(right, 1.0)))

    def focal_length(self, size: Size) -> float:
        """In pixels: the mean of across and down."""
        across, down = self.optics.focal_length
        return (across * size[0] / self.view.size[0] + down * size[1] / self.view.size[1]) / 2

    def field_of_view(self) -> tuple[float, float]:
        """Degrees across and down, through the middle of the picture."""
        size, (x, y) = self.view.size, self.optics.centre
        return (
            self.angles((size[0], y), size)[0] - self.angles((0, y), size)[0],
            self.angles((x, 0), size)[1] - self.angles((x, size[1]), size)[1],
        )
