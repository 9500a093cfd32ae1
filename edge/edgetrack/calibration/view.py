"""The picture that a lens or floor calibration was made for."""

from math import gcd
from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import Meta

from edgetrack.errors import InputError

Point: TypeAlias = tuple[float, float]  # pixels from the picture's top-left corner, unless stated
Size: TypeAlias = tuple[int, int]  # width, height
_Side: TypeAlias = Annotated[int, Meta(ge=1, le=65536)]

_ASPECT_TOLERANCE = 0.005  # lets 854x480 pass for 16:9


class View(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A calibration holds at any resolution of one view, and for no other view."""

    size: tuple[_Side, _Side]  # after rotating
    rotate: Literal[0, 90, 180, 270] = 0
    flip: Literal["none", "horizontal", "vertical"] = "none"
    crop: tuple[int, int, int, int] | None = None  # x, y, w, h in the sensor's pixels, where a camera tells

    def check(self, actual: "View", name: str) -> None:
        """Refuse the calibration called `name`, made for this view, if `actual` is another one."""
        (width, height), (actual_width, actual_height) = self.size, actual.size
        if self.rotate != actual.rotate:
            made, found = f"camera.rotate = {self.rotate}", str(actual.rotate)
        elif self.flip != actual.flip:
            made, found = f'camera.flip = "{self.flip}"', f'"{actual.flip}"'
        elif abs(width * actual_height / (height * actual_width) - 1) > _ASPECT_TOLERANCE:
            made, found = f"the aspect {_aspect(self.size)}", _aspect(actual.size)
        elif self.crop and actual.crop and self.crop != actual.crop:
            made, found = f"the sensor crop {list(self.crop)}", str(list(actual.crop))
        else:
            return
        raise InputError(
            f"{name} was made for {made}, but this picture has {found}; "
            "calibrate again, or set the camera as it was"
        )

    def rescale(self, point: Point, size: Size) -> Point:
        """A point of a frame of `size`, in this view's own pixels."""
        return point[0] * self.size[0] / size[0], point[1] * self.size[1] / size[1]


def _aspect(size: Size) -> str:
    width, height = size
    common = gcd(width, height)
    return f"{width // common}:{height // common} ({width}x{height})"
