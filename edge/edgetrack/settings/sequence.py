"""The `[tracker.sequence]` table."""

from typing import Annotated, Literal

from msgspec import Meta

from edgetrack.settings.schema import Section

MOST_PATCHES = 20  # along each side


class SequenceSettings(Section, frozen=True):
    """The appearance `sequence`: a chain of the mean colours of a box's patches."""

    linking: Annotated[
        Literal["vertical", "zigzag", "snake"],
        Meta(
            description="The order of the patches: whole rows from the top, every row from the left, "
            "or rows in alternate directions."
        ),
    ] = "snake"
    columns: Annotated[
        int, Meta(ge=1, le=MOST_PATCHES, description="Patches across the box; `vertical` has one.")
    ] = 8
    rows: Annotated[int, Meta(ge=1, le=MOST_PATCHES, description="Patches down the box.")] = 8
    deviation: Annotated[
        float, Meta(ge=1, le=100, description="Of a patch's colour, in levels of 0 to 255.")
    ] = 20.0
    pattern: Annotated[
        float,
        Meta(
            ge=0,
            le=1,
            description="The weight on how colours vary along the chain, which outlasts a change of light, "
            "against the colours themselves. 0 compares colours only, as published.",
        ),
    ] = 0.5
