"""YOLOX-Nano, which finds the 80 COCO labels. It runs on ONNX Runtime, or else on OpenCV."""

import contextlib
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from edgetrack.detect import store
from edgetrack.detect.answers import MOST_DETECTIONS, Detection, Question
from edgetrack.detect.base import Model, uncut
from edgetrack.detect.crops import cut
from edgetrack.detect.onnx_shapes import with_free_sizes
from edgetrack.settings.labels import COCO_LABELS
from edgetrack.track import Frame

Numbers: TypeAlias = NDArray[np.float32]
Network: TypeAlias = Callable[[Numbers], Numbers]

SIDE = 416  # of the input that it was made for
STRIDES = 8, 16, 32  # pixels between the cells of its three grids
PADDING = 114
OBJECTNESS, FIRST_LABEL = 4, 5  # columns of a row, after the box
LEAST_SCORE = 0.1
SAME_OBJECT, SAME_UNDER_ANY_LABEL = 0.5, 0.8  # overlaps


class Yolox(Model):
    name = "yolox-nano"
    close_up = 64.0

    def __init__(self, labels: tuple[str, ...], strong: float, source: str) -> None:
        super().__init__(labels, strong)
        self._source = source
        self._columns = [FIRST_LABEL + COCO_LABELS.index(label) for label in labels]

    def load(self) -> None:
        with store.opened(self.name, self._source, "tracker.objects.model") as weights:
            self.start(weights)

    def start(self, weights: bytes) -> None:
        """Raises whatever the runtime does, if they are not YOLOX's.

        The file fixes the input at a square, of which a question fills only a part. So where the runtime
        and the export allow it, the size is set free, and no time goes on padding.
        """
        self._step = STRIDES[-1]  # to which an input's sides are rounded up
        with contextlib.suppress(Exception):
            self._network = _on_onnx_runtime(with_free_sizes(weights))
            self._rows(np.zeros((1, 2 * self._step, 3), np.uint8))
            return
        self._step = SIDE
        self._network = _on_onnx_runtime(weights) if find_spec("onnxruntime") else _on_opencv(weights)
        self._rows(np.zeros((1, 1, 3), np.uint8))

    def describe(self) -> str:
        if find_spec("onnxruntime"):
            return f"{self.name} on ONNX Runtime"
        return f"{self.name} on OpenCV; it is several times faster after `pip install 'edgetrack[objects]'`"

    def allowance(self) -> float:
        return self.tuning.yolox_allowance

    def sweep_zoom(self, width: int, height: int) -> float:
        return SIDE / max(width, height)

    def cost(self, columns: float, rows: float, whole: float) -> float:
        return (columns + STRIDES[-1]) * (rows + STRIDES[-1])  # for the padding, and for the call

    def detect(self, frame: Frame, question: Question) -> list[Detection]:
        _, part, zoom = question
        rows, cells = self._rows(cut(frame, part, zoom))
        likely = np.flatnonzero(rows[:, OBJECTNESS] >= min(LEAST_SCORE, self.strong))
        rows, places, strides = rows[likely], cells[likely, :2], cells[likely, 2:]
        scores = rows[:, OBJECTNESS, np.newaxis] * rows[:, self._columns]
        labels, scores = scores.argmax(axis=1), scores.max(axis=1).clip(max=1)
        sizes = np.exp(rows[:, 2:OBJECTNESS].clip(max=10)) * strides
        boxes = np.hstack([(rows[:, :2] + places) * strides - sizes / 2, sizes]).astype(float)
        least = min(LEAST_SCORE, self.strong)
        best = list(
            cv2.dnn.NMSBoxesBatched(boxes.tolist(), scores.tolist(), labels.tolist(), least, SAME_OBJECT)
        )
        distinct = cv2.dnn.NMSBoxes(boxes[best].tolist(), scores[best].tolist(), 0, SAME_UNDER_ANY_LABEL)
        best = [best[at] for at in distinct]
        return [
            Detection(uncut(boxes[at].tolist(), part, zoom), self.labels[labels[at]], float(scores[at]))
            for at in best[:MOST_DETECTIONS]
        ]

    def _rows(self, patch: Frame) -> tuple[Numbers, Numbers]:
        """The network's output, and each row's cell."""
        height, width = (-(-side // self._step) * self._step for side in patch.shape[:2])
        canvas = np.full((1, 3, height, width), PADDING, np.float32)
        canvas[0, :, : patch.shape[0], : patch.shape[1]] = patch.transpose(2, 0, 1)
        rows, cells = self._network(canvas), _cells(width, height)
        if rows.shape != (1, len(cells), FIRST_LABEL + len(COCO_LABELS)):
            raise ValueError(f"an output of the shape {rows.shape}")
        return rows[0], cells


@cache  # there are at most 13 x 13 sizes
def _cells(width: int, height: int) -> Numbers:
    """Column, row and stride."""
    grids = [np.mgrid[step : step + 1, : height // step, : width // step] for step in STRIDES]
    return np.vstack([grid.reshape(3, -1)[::-1].T for grid in grids]).astype(np.float32)


def _on_onnx_runtime(weights: bytes) -> Network:
    import onnxruntime  # late: it is optional, and takes memory

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep one for each input size
    options.log_severity_level = 4  # errors are raised anyway
    session = onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])
    name = session.get_inputs()[0].name
    return lambda canvas: session.run(None, {name: canvas})[0]


def _on_opencv(weights: bytes) -> Network:
    network = cv2.dnn.readNetFromONNX(np.frombuffer(weights, np.uint8))

    def run(canvas: Numbers) -> Numbers:
        network.setInput(canvas)
        return np.asarray(network.forward(), np.float32)

    return run
