"""Settings of the profiles that find their own targets: `[tracker.face]`, `[tracker.motion]`, `[tracker.colour]`."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from edgetrack.errors import SettingsError
from edgetrack.schema import Section
from edgetrack.tracking.zones import Corner, has_area

ColourName: TypeAlias = Literal[
    "red", "orange", "yellow", "green", "cyan", "blue", "purple", "pink", "white", "black"
]
Polygon: TypeAlias = Annotated[tuple[Corner, ...], Meta(min_length=3, max_length=64)]
_SMALLEST = "as the side of a square of its area, in fractions of the picture's shorter side."


def check_ignored(polygons: tuple[Polygon, ...]) -> None:
    for number, polygon in enumerate(polygons, 1):
        if not has_area(polygon):
            raise SettingsError(f"polygon {number} of tracker.ignore has no area; move a corner off the line")


class FaceSettings(Section, frozen=True):
    """How faces are found."""

    model: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(extra={"path": True}, description="A YuNet `.onnx` file. Unset: OpenCV's Haar cascade."),
    ] = None
    smallest: Annotated[
        float,
        Meta(
            ge=0.02,
            le=1,
            description="The smallest face, as a fraction of the picture's shorter side. "
            "Halving it makes a sweep of the picture four times as long.",
        ),
    ] = 0.08
    patience_seconds: Annotated[
        float,
        Meta(
            ge=0.5,
            le=3600,
            description="In the profile `face`, a track that the detector has not seen for this long is lost.",
        ),
    ] = 3.0


class MotionSettings(Section, frozen=True):
    """How the profile `motion` finds targets."""

    smallest: Annotated[float, Meta(ge=0.01, le=1, description=f"The smallest target, {_SMALLEST}")] = 0.03
    still_seconds: Annotated[
        float,
        Meta(ge=1, le=86400, description="A target that stays in one place this long becomes background."),
    ] = 600.0


class ColourSettings(Section, frozen=True):
    """What the profile `colour` follows."""

    name: Annotated[ColourName, Meta(description="The colour, unless `file` is set.")] = "red"
    file: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(extra={"path": True}, description="A colour taught with `edgetrack calibrate colour`."),
    ] = None
    smallest: Annotated[float, Meta(ge=0.01, le=1, description=f"The smallest target, {_SMALLEST}")] = 0.025
