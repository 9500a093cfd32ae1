"""The tables `[tracker.motion]` and `[tracker.colour]`."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from edgetrack.settings.schema import Section

ColourName: TypeAlias = Literal[
    "red", "orange", "yellow", "green", "cyan", "blue", "purple", "pink", "white", "black"
]
_SMALLEST = "as the side of a square of its area, in fractions of the picture's shorter side."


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
