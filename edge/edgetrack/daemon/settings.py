"""The `[idle]` and `[status]` tables."""

from typing import Annotated

from msgspec import Meta

from edgetrack.schema import Section


class IdleSettings(Section, frozen=True):
    """A lower frame rate while nothing is in view."""

    after: Annotated[
        float, Meta(ge=0, le=86400, description="Seconds with nothing in view before idling. 0: never idle.")
    ] = 0.0
    fps: Annotated[float, Meta(ge=0.1, le=1000, description="Frames a second while idle.")] = 5.0


class StatusSettings(Section, frozen=True):
    """The health report."""

    interval: Annotated[float, Meta(ge=0.1, le=3600, description="Seconds between reports.")] = 5.0
