"""The `[tracker.box]` table."""

from typing import Annotated, Literal

from msgspec import Meta

from edgetrack.settings.schema import Section


class BoxSettings(Section, frozen=True):
    """How the profile `box` works."""

    system: Annotated[
        Literal["follower", "thesis"],
        Meta(description="`thesis` is the bare filter as published, for comparison. It never admits a loss."),
    ] = "follower"
