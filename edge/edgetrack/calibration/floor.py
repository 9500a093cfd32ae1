"""A floor calibration: from pixels to metres on one plane, for a fixed camera."""

from typing import ClassVar, TypeAlias

from edgetrack.calibration.lens import Optics
from edgetrack.calibration.stored import Stored
from edgetrack.calibration.view import Point, Size, View

_Row: TypeAlias = tuple[float, float, float]

_FARTHEST = 10_000.0  # metres; beyond this a pixel is as good as on the horizon


class Floor(Stored, frozen=True):
    """Call `view.check` once before use. Each `size` is that of the frame in hand."""

    KIND: ClassVar[str] = "floor"
    VERSION: ClassVar[int] = 1

    view: View
    # From rays, or from pixels without `optics`, to metres. The third row is positive below the horizon.
    homography: tuple[_Row, _Row, _Row]
    optics: Optics | None = None  # a copy of the lens calibration's, so that this file stands alone
    error_m: float | None = None  # root mean square over the known points; None when there were only four

    def position(self, point: Point, size: Size) -> Point | None:
        """The floor's x and y in metres at a pixel, or None at and above the horizon."""
        point = self.view.rescale(point, size)
        u, v = self.optics.ray(point) if self.optics else point
        x, y, weight = (a * u + b * v + c for a, b, c in self.homography)
        return (x / weight, y / weight) if weight * _FARTHEST > max(abs(x), abs(y)) else None

    def position_under(self, box: tuple[float, float, float, float], size: Size) -> Point | None:
        """Where a target stands: the floor at the middle of its box's lower edge."""
        x, y, width, height = box
        return self.position((x + width / 2, y + height), size)
