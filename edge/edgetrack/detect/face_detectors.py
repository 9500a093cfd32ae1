"""OpenCV's two face detectors, each looking at one small patch at a time."""

from collections.abc import Hashable
from pathlib import Path
from typing import Protocol, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from edgetrack.errors import SettingsError

Box: TypeAlias = tuple[float, float, float, float]  # x, y, w, h from the top-left corner
Patch: TypeAlias = NDArray[np.uint8]  # four bytes a pixel: blue, green, red and one without meaning

CASCADE = "haarcascade_frontalface_alt2.xml"
SYSTEM_CASCADES = "/usr/share/opencv4/haarcascades"  # where Debian's opencv-data puts them


class Detector(Hashable, Protocol):
    """Lengths are in a patch's pixels."""

    smallest: int  # the side of the smallest face that `glance` finds
    level_ratio: float  # it finds faces up to this many times that
    margin: int  # by which neighbouring patches overlap
    budget: int  # pixels that may be glanced at in one slice
    close_up: int  # the side that a face is given for `verify`

    def glance(self, patch: Patch) -> list[Box]:
        """Where there may be faces."""

    def verify(self, patch: Patch) -> list[Box]:
        """Where there surely are faces of about the size `close_up`."""


class Haar:
    """A glance is one scale of the cascade, and one hit will do. Verifying takes several, over finer scales."""

    smallest = 20  # the cascade's window
    level_ratio = 1.2
    margin = 20
    budget = 30_000
    close_up = 28
    _LEAST_NEIGHBOURS = 3

    def __init__(self, cascade: str = CASCADE) -> None:
        folders = [getattr(getattr(cv2, "data", None), "haarcascades", SYSTEM_CASCADES), SYSTEM_CASCADES]
        path = next((path for folder in folders if (path := Path(folder, cascade)).is_file()), None)
        if path is None or not hasattr(cv2, "CascadeClassifier"):
            raise SettingsError(
                f"this OpenCV ({cv2.__version__}) has no Haar face cascade; "
                "install opencv-python-headless 4, or name a YuNet file in tracker.face.model"
            )
        self._cascade = cv2.CascadeClassifier(str(path))

    def glance(self, patch: Patch) -> list[Box]:
        return self._detect(patch, 0, self.smallest)

    def verify(self, patch: Patch) -> list[Box]:
        return self._detect(patch, self._LEAST_NEIGHBOURS, self.close_up * 3 // 2)

    def _detect(self, patch: Patch, neighbours: int, largest: int) -> list[Box]:
        grey = cv2.cvtColor(patch, cv2.COLOR_BGRA2GRAY)
        hits = self._cascade.detectMultiScale(grey, 1.1, neighbours, maxSize=(largest, largest))
        # Their order depends on OpenCV's threads.
        return sorted((float(x), float(y), float(w), float(h)) for x, y, w, h in hits)


class YuNet:
    """A small network that also finds turned and tilted faces, over a wide range of sizes at once."""

    smallest = 14
    level_ratio = 3.0
    margin = 42
    budget = 160 * 128
    close_up = 32
    _LEAST_GLANCE, _LEAST_SURE = 0.5, 0.75  # scores

    def __init__(self, model: str) -> None:
        try:
            weights = np.frombuffer(Path(model).read_bytes(), np.uint8)
        except OSError as error:
            raise SettingsError(
                f"tracker.face.model: cannot read {model} ({error.strerror}); name a YuNet .onnx file"
            ) from None
        try:
            self._network = cv2.FaceDetectorYN.create(
                "onnx", weights, np.empty(0, np.uint8), (64, 64), self._LEAST_GLANCE
            )
            self.glance(np.zeros((64, 64, 4), np.uint8))
        except cv2.error:
            raise SettingsError(
                f"tracker.face.model: OpenCV cannot run {model} as a face detector; "
                "use face_detection_yunet_2023mar.onnx from OpenCV's model zoo"
            ) from None

    def glance(self, patch: Patch) -> list[Box]:
        return self._detect(patch, self._LEAST_GLANCE)

    def verify(self, patch: Patch) -> list[Box]:
        return self._detect(patch, self._LEAST_SURE)

    def _detect(self, patch: Patch, least_score: float) -> list[Box]:
        self._network.setInputSize((patch.shape[1], patch.shape[0]))
        rows = self._network.detect(cv2.cvtColor(patch, cv2.COLOR_BGRA2BGR))[1]
        faces = [] if rows is None else rows[np.isfinite(rows).all(axis=1)].tolist()
        return sorted(
            (x, y, w, h) for x, y, w, h, *_, score in faces if score >= least_score and min(w, h) >= 1
        )


def make_detector(model: str | None) -> Detector:
    """YuNet if its file is named, or else the frontal cascade."""
    return YuNet(model) if model else Haar()
