"""Named polygons in fractions of the picture, and which of them a target is in."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from edgetrack.errors import SettingsError
from edgetrack.settings.schema import Section, shown
from edgetrack.track import Box, Point

_Fraction: TypeAlias = Annotated[float, Meta(ge=0, le=1)]
Corner: TypeAlias = Annotated[
    tuple[_Fraction, _Fraction], Meta(extra={"allowed": "[x, y] in fractions of the picture, from 0 to 1"})
]
Polygon: TypeAlias = Annotated[tuple[Corner, ...], Meta(min_length=3, max_length=64)]
_JUST_INSIDE = 1e-9


class Zone(Section, frozen=True):
    """A part of the picture that has its own events and count."""

    name: Annotated[
        str,
        Meta(
            pattern=r"\A[^\x00-\x1f]{1,64}\Z",
            extra={"allowed": "1 to 64 characters on one line, without tabs"},
            description="Its name in events and counts.",
        ),
    ]
    polygon: Annotated[
        tuple[Corner, ...], Meta(min_length=3, max_length=64, description="Its corners, in order.")
    ]
    anchor: Annotated[
        Literal["centre", "bottom"],
        Meta(description="The point of a target's box that must be inside. `bottom` suits feet on a floor."),
    ] = "centre"
    dwell: Annotated[
        float,
        Meta(
            ge=0,
            le=3600,
            description="Seconds a target must stay across the edge before it has entered or left.",
        ),
    ] = 0.2

    def __post_init__(self) -> None:
        if not has_area(self.polygon):
            raise SettingsError(
                f"the polygon of zone {shown(self.name)} has no area; move a corner off the line"
            )

    def holds(self, box: Box, size: tuple[int, int]) -> bool:
        """Whether a box in pixels is in the zone, in a picture of this width and height."""
        left, top, width, height = box
        x = (left + width / 2) / size[0]
        y = (top + (height if self.anchor == "bottom" else height / 2)) / size[1]
        # A target that hangs over the picture's edge is still in a zone drawn up to that edge.
        return contains(self.polygon, (_inside_picture(x), _inside_picture(y)))


def check_ignored(polygons: tuple[Polygon, ...]) -> None:
    for number, polygon in enumerate(polygons, 1):
        if not has_area(polygon):
            raise SettingsError(f"polygon {number} of tracker.ignore has no area; move a corner off the line")


def has_area(polygon: tuple[Point, ...]) -> bool:
    (x0, y0), *others = polygon
    offsets = [(x - x0, y - y0) for x, y in others]
    return any(abs(ax * by - ay * bx) >= 1e-12 for ax, ay in offsets for bx, by in offsets)


def contains(polygon: tuple[Point, ...], point: Point) -> bool:
    """The even-odd rule. A point on an edge that two polygons share is in exactly one of them."""
    x, y = point
    inside = False
    x1, y1 = polygon[-1]
    for x2, y2 in polygon:
        if (y1 > y) != (y2 > y) and x < x1 + (y - y1) * (x2 - x1) / (y2 - y1):
            inside = not inside
        x1, y1 = x2, y2
    return inside


def _inside_picture(fraction: float) -> float:
    return min(max(fraction, _JUST_INSIDE), 1 - _JUST_INSIDE)
