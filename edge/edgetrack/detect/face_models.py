"""OpenCV's two face detectors. Each glances at a part, and then verifies its doubtful hits in close-up."""

from pathlib import Path
from typing import ClassVar, TypeAlias

import cv2
import numpy as np

from edgetrack.detect import store
from edgetrack.detect.answers import Detection, Question
from edgetrack.detect.base import Model, cut, uncut
from edgetrack.detect.boxes import around, centre, same_face, size
from edgetrack.detect.tuning import FindingTuning
from edgetrack.errors import SettingsError
from edgetrack.track import Box, Frame

Hit: TypeAlias = tuple[float, Box]  # a score, and a box in a patch

FACE = "face"
MOST_VERIFIED = 4  # hits of a question
SYSTEM_CASCADES = "/usr/share/opencv4/haarcascades"  # where Debian's opencv-data puts them


class FaceModel(Model):
    least_side: ClassVar[float]  # of a face that a glance finds, in its pixels
    most_sweep_zoom: ClassVar[float]
    close_up_side: ClassVar[int]  # of the patch in which a hit is verified
    certain: ClassVar[float]  # a score that needs no verifying

    def __init__(self, smallest: float, strong: float) -> None:
        super().__init__((FACE,), strong)
        self._smallest = smallest

    def sweep_zoom(self, width: int, height: int) -> float:
        return min(self.least_side / (self._smallest * min(width, height)), self.most_sweep_zoom)

    def detect(self, frame: Frame, question: Question) -> list[Detection]:
        _, part, zoom = question
        faces: list[Detection] = []
        chances = MOST_VERIFIED
        for score, box in sorted(self._glance(cut(frame, part, zoom), frame), reverse=True):
            face: Detection | None = Detection(uncut(box, part, zoom), FACE, score)
            if face and score < self.certain and not any(same_face(face.box, other.box) for other in faces):
                face = self._verified(frame, face.box) if chances > 0 else None
                chances -= face is None or face.score < self.strong
            if face and not any(same_face(face.box, other.box) for other in faces):
                faces.append(face)
        return faces

    def _verified(self, frame: Frame, box: Box) -> Detection | None:
        zoom = self.close_up / size(box)
        part = around(centre(box), self.close_up_side / zoom, self.close_up_side / zoom)
        hits = sorted(self._verify(cut(frame, part, zoom)), reverse=True)
        faces = (Detection(uncut(hit, part, zoom), FACE, score) for score, hit in hits)
        return next((face for face in faces if same_face(face.box, box)), None)

    def _glance(self, patch: Frame, frame: Frame) -> list[Hit]:
        raise NotImplementedError

    def _verify(self, patch: Frame) -> list[Hit]:
        raise NotImplementedError


class Haar(FaceModel):
    """A score counts the cascade's overlapping hits. With `turned`, faces seen from the side are found too."""

    name = "haar"
    least_side, most_sweep_zoom = 20.0, 1.25
    close_up, close_up_side = 30.0, 54
    certain = 2.0  # never: a glance measures the size too coarsely
    _GLANCE_STEP, _VERIFY_STEP = 1.2, 1.08  # between scales
    # The side cascade's box has the face in its front part, with the ear and hair behind.
    _FACE_SHARE, _FORWARD = 0.85, 0.08

    def __init__(self, smallest: float, turned: bool) -> None:
        super().__init__(smallest, 0.5)
        self._turned = turned

    def load(self) -> None:
        self._frontal = _cascade("haarcascade_frontalface_alt2.xml")
        self._side = _cascade("haarcascade_profileface.xml") if self._turned else None

    def describe(self) -> str:
        better = (
            "leave tracker.face.model unset"
            if store.is_stored("yunet")
            else "run `edgetrack models get yunet`"
        )
        return f"haar; for YuNet, which finds more faces, {better}"

    def allowance(self) -> float:
        return self.tuning.haar_allowance

    def _glance(self, patch: Frame, frame: Frame) -> list[Hit]:
        return self._hits(patch, self._GLANCE_STEP, 0)

    def _verify(self, patch: Frame) -> list[Hit]:
        return self._hits(patch, self._VERIFY_STEP, round(self.close_up * 1.5))

    def _hits(self, patch: Frame, step: float, largest: int) -> list[Hit]:
        grey = cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY)

        def search(cascade: cv2.CascadeClassifier, image: cv2.typing.MatLike) -> list[Hit]:
            raw = cascade.detectMultiScale(image, step, 0, maxSize=(largest, largest))
            # Sorted, since their order depends on OpenCV's threads; doubled, so that a lone hit makes a group.
            boxes, counts = cv2.groupRectangles(sorted(np.array(raw).tolist()) * 2, 1)
            hits = zip(np.ravel(counts) / 2, np.array(boxes, float).tolist(), strict=True)
            return [(float(n / (n + self.tuning.haar_hits)), (x, y, w, h)) for n, (x, y, w, h) in hits]

        hits = search(self._frontal, grey)
        if self._side and all(score < self.strong for score, _ in hits):
            # That cascade knows faces that look to the picture's left. A mirrored patch shows it the others.
            for mirrored in (False, True):
                for score, (x, y, w, h) in search(self._side, cv2.flip(grey, 1) if mirrored else grey):
                    across = x + (0.5 - self._FORWARD) * w
                    middle = grey.shape[1] - across if mirrored else across, y + h / 2
                    hits.append((score, around(middle, w * self._FACE_SHARE, h * self._FACE_SHARE)))
        return hits


def _cascade(file: str) -> "cv2.CascadeClassifier":
    folders = [getattr(getattr(cv2, "data", None), "haarcascades", SYSTEM_CASCADES), SYSTEM_CASCADES]
    path = next((path for folder in folders if (path := Path(folder, file)).is_file()), None)
    if path is None or not hasattr(cv2, "CascadeClassifier"):
        raise SettingsError(
            f"this OpenCV ({cv2.__version__}) has no Haar face cascade; "
            "install opencv-python-headless 4, or run `edgetrack models get yunet`"
        )
    return cv2.CascadeClassifier(str(path))


class YuNet(FaceModel):
    """A small network that also finds turned and tilted faces.

    A change of input size doubles its cost, so there are two copies: one for close-ups, and one for sweeps.
    """

    name = "yunet"
    least_side, most_sweep_zoom = 13.0, 1.5
    close_up, close_up_side = 44.0, 96
    certain = 0.85
    _LEAST_SCORE = 0.35

    def __init__(self, smallest: float, source: str) -> None:
        super().__init__(smallest, FindingTuning.shared().yunet_strong)
        self._source = source

    def load(self) -> None:
        with store.opened(self.name, self._source, "tracker.face.model") as weights:
            self.start(weights)

    def start(self, weights: bytes) -> None:
        """Raises whatever OpenCV does, if they are not YuNet's."""
        buffers, side = (np.frombuffer(weights, np.uint8), np.empty(0, np.uint8)), self.close_up_side
        self._close, self._wide = (
            cv2.FaceDetectorYN.create("onnx", *buffers, (side, side), self._LEAST_SCORE) for _ in range(2)
        )
        self._verify(np.zeros((side, side, 3), np.uint8))

    def allowance(self) -> float:
        return self.tuning.yunet_allowance

    def cost(self, columns: float, rows: float, whole: float) -> float:
        return self.close_up_side**2 if max(columns, rows) <= self.close_up_side else whole

    def _glance(self, patch: Frame, frame: Frame) -> list[Hit]:
        if max(patch.shape[:2]) <= self.close_up_side:
            return self._verify(patch)
        height, width = frame.shape[:2]
        zoom = self.sweep_zoom(width, height)
        size = max(round(width * zoom), patch.shape[1]), max(round(height * zoom), patch.shape[0])
        if tuple(self._wide.getInputSize()) != size:
            self._wide.setInputSize(size)
        return self._hits(self._wide, patch)

    def _verify(self, patch: Frame) -> list[Hit]:
        return self._hits(self._close, patch)

    def _hits(self, network: "cv2.FaceDetectorYN", patch: Frame) -> list[Hit]:
        canvas = np.zeros((*network.getInputSize()[::-1], 3), np.uint8)
        canvas[: patch.shape[0], : patch.shape[1]] = patch
        rows = network.detect(canvas)[1]
        faces = [] if rows is None else rows[np.isfinite(rows).all(axis=1)].tolist()
        return [(min(score, 1.0), (x, y, w, h)) for x, y, w, h, *_, score in faces if min(w, h) >= 1]
