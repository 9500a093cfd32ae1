"""YuNet, a small network that also finds turned and tilted faces. OpenCV runs it."""

import cv2
import numpy as np

from edgetrack.detect import store
from edgetrack.detect.faces import FaceModel, Hit
from edgetrack.detect.tuning import FindingTuning
from edgetrack.track import Frame

LEAST_SCORE = 0.25


class YuNet(FaceModel):
    """A change of input size doubles its cost, so there are two copies: for close-ups, and for all else."""

    name = "yunet"
    least_side, most_sweep_zoom = 14.0, 1.5
    close_up = verified_size = 44.0
    verified_side = 96
    certain = 0.85

    def __init__(self, smallest: float, source: str) -> None:
        super().__init__(smallest, FindingTuning.shared().yunet_strong)
        self._source = source

    def load(self) -> None:
        with store.opened(self.name, self._source, "tracker.face.model") as weights:
            self.start(weights)

    def start(self, weights: bytes) -> None:
        """Raises whatever OpenCV does, if they are not YuNet's."""
        buffers, side = (np.frombuffer(weights, np.uint8), np.empty(0, np.uint8)), self.verified_side
        self._close, self._wide = (
            cv2.FaceDetectorYN.create("onnx", *buffers, (side, side), LEAST_SCORE) for _ in range(2)
        )
        self._verify(np.zeros((side, side, 3), np.uint8))

    def allowance(self) -> float:
        return self.tuning.yunet_allowance

    def cost(self, columns: float, rows: float, whole: float) -> float:
        return self.verified_side**2 if max(columns, rows) <= self.verified_side else whole

    def _glance(self, patch: Frame, frame: Frame) -> list[Hit]:
        if max(patch.shape[:2]) <= self.verified_side:
            return self._verify(patch)
        height, width = frame.shape[:2]
        zoom = self.sweep_zoom(width, height)
        size = max(round(width * zoom), patch.shape[1]), max(round(height * zoom), patch.shape[0])
        if tuple(self._wide.getInputSize()) != size:
            self._wide.setInputSize(size)
        return _hits(self._wide, patch)

    def _verify(self, patch: Frame) -> list[Hit]:
        return _hits(self._close, patch)


def _hits(network: "cv2.FaceDetectorYN", patch: Frame) -> list[Hit]:
    canvas = np.zeros((*network.getInputSize()[::-1], 3), np.uint8)
    canvas[: patch.shape[0], : patch.shape[1]] = patch
    rows = network.detect(canvas)[1]
    faces = [] if rows is None else rows[np.isfinite(rows).all(axis=1)].tolist()
    return [(min(score, 1.0), (x, y, w, h)) for x, y, w, h, *_, score in faces if min(w, h) >= 1]
