"""The `[calibration]` table."""

from typing import Annotated

from msgspec import Meta

from edgetrack.settings.schema import Section


class CalibrationSettings(Section, frozen=True):
    """Files from `edgetrack calibrate` that add angles and metres to messages."""

    lens: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(extra={"path": True}, description="A lens file. Targets gain `pan` and `tilt`, in degrees."),
    ] = None
    floor: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(extra={"path": True}, description="A floor file. Targets gain `floor`, in metres."),
    ] = None
