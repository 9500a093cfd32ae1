"""Finds faces seen from the side, which the frontal cascade misses."""

from pathlib import Path

import cv2
import numpy as np

from edgetrack.acquire.face_detectors import SYSTEM_CASCADES, Box, Haar, Patch
from edgetrack.acquire.faces import FaceFinder
from edgetrack.acquire.ignore import IgnoreMask

CASCADE = "haarcascade_profileface.xml"
# The cascade's box has the face in its front part, with the ear and hair behind.
FACE_SHARE = 0.85
FORWARD = 0.08


class SideHaar(Haar):
    """The cascade knows faces that look to the picture's left. A mirrored patch shows it the others."""

    budget = Haar.budget // 2

    def __init__(self) -> None:
        super().__init__()
        folders = [getattr(getattr(cv2, "data", None), "haarcascades", SYSTEM_CASCADES), SYSTEM_CASCADES]
        path = next((path for folder in folders if (path := Path(folder, CASCADE)).is_file()), None)
        if path:
            self._cascade = cv2.CascadeClassifier(str(path))

    def _detect(self, patch: Patch, neighbours: int, largest: int) -> list[Box]:
        leftwards = map(face_in, super()._detect(patch, neighbours, largest))
        mirrored = map(face_in, super()._detect(np.ascontiguousarray(patch[:, ::-1]), neighbours, largest))
        return [*leftwards, *((patch.shape[1] - x - w, y, w, h) for x, y, w, h in mirrored)]


def face_in(box: Box) -> Box:
    x, y, width, height = box
    rim = (1 - FACE_SHARE) / 2
    return x + (rim - FORWARD) * width, y + rim * height, width * FACE_SHARE, height * FACE_SHARE


class TurnedFaceFinder(FaceFinder):
    def __init__(self, ignore: IgnoreMask, smallest: float) -> None:
        super().__init__(ignore, None, smallest)
        self._detector = SideHaar()
