"""Settings of skin colour and of the profile `hands`: `[tracker.skin]` and `[tracker.hands]`."""

from typing import Annotated, Literal

from msgspec import Meta

from edgetrack.settings.schema import Section


class SkinSettings(Section, frozen=True):
    """What counts as skin, in the profile `hands` and the appearances `skin` and `face`."""

    model: Annotated[
        Literal["personal", "rule"],
        Meta(description="`personal` is learnt from the face. `rule` is fixed, and misses dark skin."),
    ] = "personal"
    least_red: Annotated[
        int, Meta(ge=0, le=254, description="The rule asks for more red than this. Its authors chose 95.")
    ] = 45


class HandsSettings(Section, frozen=True):
    """How the profile `hands` works."""

    mirrored: Annotated[
        bool, Meta(description="The tracker sees a mirror image, as after a horizontal `camera.flip`.")
    ] = False
    system: Annotated[
        Literal["arms", "scatter-paper", "template-paper"],
        Meta(
            description="`arms` is the most accurate. The others are the published systems, for comparison."
        ),
    ] = "arms"
