"""Finds faces seen from the side, which the frontal cascade misses."""

import numpy as np

from edgetrack.detect.face_detectors import Box, Haar, Patch

CASCADE = "haarcascade_profileface.xml"
# The cascade's box has the face in its front part, with the ear and hair behind.
FACE_SHARE = 0.85
FORWARD = 0.08


class SideHaar(Haar):
    """The cascade knows faces that look to the picture's left. A mirrored patch shows it the others."""

    budget = Haar.budget // 2

    def __init__(self) -> None:
        super().__init__(CASCADE)

    def _detect(self, patch: Patch, neighbours: int, largest: int) -> list[Box]:
        leftwards = map(face_in, super()._detect(patch, neighbours, largest))
        mirrored = map(face_in, super()._detect(np.ascontiguousarray(patch[:, ::-1]), neighbours, largest))
        return [*leftwards, *((patch.shape[1] - x - w, y, w, h) for x, y, w, h in mirrored)]


def face_in(box: Box) -> Box:
    x, y, width, height = box
    rim = (1 - FACE_SHARE) / 2
    return x + (rim - FORWARD) * width, y + rim * height, width * FACE_SHARE, height * FACE_SHARE
