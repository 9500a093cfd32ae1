"""Which detector the settings choose."""

from contextlib import suppress

from edgetrack.detect import store
from edgetrack.detect.base import EXTERNAL, Model
from edgetrack.detect.faces import FACE
from edgetrack.detect.haar import Haar
from edgetrack.detect.yolox import Yolox
from edgetrack.detect.yunet import YuNet
from edgetrack.settings.detected import FaceSettings, ObjectsSettings

__all__ = ["Model", "face_model", "face_source", "kind_of", "objects_model"]

EXTERNAL_FACE_SCORE = 0.5  # starts a track


def face_source(settings: FaceSettings) -> str:
    return settings.model or (YuNet.name if store.is_stored(YuNet.name) else Haar.name)


def face_model(settings: FaceSettings, turned: bool = False) -> Model:
    """With `turned`, the Haar cascade spends more, to find faces from the side too."""
    source = face_source(settings)
    if source == EXTERNAL:
        return Model((FACE,), EXTERNAL_FACE_SCORE)
    return Haar(settings.smallest, turned) if source == Haar.name else YuNet(settings.smallest, source)


def objects_model(settings: ObjectsSettings) -> Model:
    labels = tuple(dict.fromkeys(settings.labels))
    if settings.model == EXTERNAL:
        return Model(labels, settings.min_score)
    return Yolox(labels, settings.min_score, settings.model)


def kind_of(weights: bytes) -> str | None:
    """The name of the detector that can run this file, if one can."""
    for model in (YuNet(1.0, YuNet.name), Yolox((), 1.0, Yolox.name)):
        with suppress(Exception):  # the runtimes share no narrower class
            model.start(weights)
            return model.name
    return None
