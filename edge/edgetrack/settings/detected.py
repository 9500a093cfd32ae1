"""The table `[tracker.face]`."""

from typing import Annotated

from msgspec import Meta

from edgetrack.settings.schema import Section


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
