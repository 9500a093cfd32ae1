"""Settings of the profile `body`: `[tracker.body]`."""

from typing import Annotated, Literal

from msgspec import Meta

from edgetrack.settings.schema import Section


class BodySettings(Section, frozen=True):
    """How the profile `body` fits its model."""

    fit: Annotated[
        Literal["parts", "whole"],
        Meta(
            description="`parts` fits the trunk and then each limb. "
            "`whole` searches all 26 axes at once by overlap alone, as the paper does."
        ),
    ] = "parts"
    lens: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(
            extra={"path": True},
            description="A lens calibration, for its focal length. "
            "Unset: `calibration.lens`, else a view of 62 degrees along the picture's longer side.",
        ),
    ] = None
