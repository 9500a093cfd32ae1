"""The tables `[tracker.face]`, `[tracker.objects]` and `[tracker.detector]`."""

from typing import Annotated

from msgspec import Meta

from edgetrack.errors import SettingsError
from edgetrack.settings.labels import COCO_LABELS
from edgetrack.settings.schema import Section, shown, suggestion

_MODEL = {"path": True, "names": ("yunet", "haar", "yolox-nano", "external")}


class FaceSettings(Section, frozen=True):
    """How faces are found."""

    model: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(
            extra=_MODEL,
            description="`yunet`, `haar`, `external` or a YuNet `.onnx` file. Unset: YuNet if stored, else Haar.",
        ),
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
            description="In the profile `face`, a track is lost after this long "
            "in which the detector has not seen it and its follower has not been sure.",
        ),
    ] = 3.0


class ObjectsSettings(Section, frozen=True):
    """What the profile `objects` finds."""

    model: Annotated[
        str,
        Meta(min_length=1, extra=_MODEL, description="`yolox-nano`, `external` or a YOLOX `.onnx` file."),
    ] = "yolox-nano"
    labels: Annotated[
        tuple[Annotated[str, Meta(min_length=1, max_length=64)], ...],
        Meta(
            min_length=1,
            max_length=256,
            description="Any of the 80 that `edgetrack models labels` lists; with `external`, any text.",
        ),
    ] = ("person",)
    min_score: Annotated[
        float,
        Meta(
            gt=0, lt=1, description="A detection with this score starts a track. A weaker one only keeps one."
        ),
    ] = 0.4

    def __post_init__(self) -> None:
        for label in self.labels:
            if label not in COCO_LABELS and self.model != "external":
                raise SettingsError(
                    f"tracker.objects.labels: {shown(label)} is unknown{_nearest(label)}; "
                    "`edgetrack models labels` lists them all"
                )


def _nearest(label: str) -> str:
    """Common words that spelling alone would not lead to the right label."""
    usual = {"people": "person", "human": "person", "man": "person", "woman": "person", "child": "person"}
    usual |= {
        "bike": "bicycle",
        "sofa": "couch",
        "phone": "cell phone",
        "ball": "sports ball",
        "kitten": "cat",
    }
    return suggestion(usual.get(label.lower(), label), COCO_LABELS)


class DetectorSettings(Section, frozen=True):
    """How the detector of `face`, `objects` and `hands` is run."""

    cpu_share: Annotated[
        float, Meta(ge=0.01, le=1, description="The most of one core that it may take in the daemon.")
    ] = 0.5
    delay_seconds: Annotated[
        float,
        Meta(ge=0, le=4, description="Answers come at least this late, to try a slow board on a desktop."),
    ] = 0.0
