"""OpenCV's Haar cascades, which need no download."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import cv2
import numpy as np

from edgetrack.detect import store
from edgetrack.detect.answers import Detection, Question
from edgetrack.detect.boxes import around, grown, same_face, size
from edgetrack.detect.faces import FaceModel, Hit
from edgetrack.errors import SettingsError
from edgetrack.track import Box, Frame

Cascade: TypeAlias = "cv2.CascadeClassifier"
Grey: TypeAlias = cv2.typing.MatLike

SYSTEM_CASCADES = "/usr/share/opencv4/haarcascades"  # where Debian's opencv-data puts them
WINDOW = 24  # pixels, of the default cascade
KEEN_STAGES = 14  # of 20; the later ones reject faces in glasses
GLANCE_STEP, CLOSE_STEP, VERIFY_STEP = 1.3, 1.12, 1.1  # between scales
PLAIN_HITS = 32  # in close-up need no second opinion: clutter gets up to 26, and most faces about 40
CLOSE_SIDE = 72  # pixels; a smaller patch is a close-up
VERIFY_SCALES = 2.02, 3.3  # windows; above 2, OpenCV tries every place instead of every fourth
LIGHT_SIDE, DIMMEST = 41, 16  # pixels over which the light is taken, and its least level
RUDDY = 1.05  # red over green, at least
GREY = 2.0  # levels between a colourless picture's channels, at most
# The side cascade's box has the face in its front part, with the ear and hair behind.
FACE_SHARE, FORWARD = 0.85, 0.08


class Haar(FaceModel):
    """One cascade, cut short, glances. In close-up a second must agree, since they err on different things.

    A score counts overlapping hits. With `turned`, faces seen from the side are found too.
    """

    name = "haar"
    least_side, most_sweep_zoom = 20.0, 1.25
    close_up, haste = 32.0, 0.55
    verified_size, verified_side = 60.0, 88
    certain = 2.0  # never: a glance measures the size too coarsely

    def __init__(self, smallest: float, turned: bool) -> None:
        super().__init__(smallest, 0.5)
        self._turned = turned

    def load(self) -> None:
        self._keen, self._strict = _cascade("frontalface_alt2", KEEN_STAGES), _cascade("frontalface_default")
        self._side = _cascade("profileface") if self._turned else None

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
        counts = self._weighed(_coarsely(self._keen, cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY)), patch)
        return self._scored([(count, box) for count, box in counts if count >= 1])

    def _verify(self, patch: Frame) -> list[Hit]:
        grey = _evenly_lit(patch)
        counts = [(count, box) for count, box in _finely(self._keen, grey) if count >= self.tuning.haar_hits]
        is_plain = all(count >= PLAIN_HITS for count, _ in counts)
        seconded = counts if is_plain else _finely(self._strict, grey)
        agreed = [(min(n, m), box) for n, box in counts for m, other in seconded if same_face(box, other)]
        return self._scored(self._weighed(agreed, patch))

    def _weighed(self, counts: list[Hit], patch: Frame) -> list[Hit]:
        return [(n if _may_be_skin(patch, box) else n * self.tuning.haar_pale, box) for n, box in counts]

    def detect(self, frame: Frame, question: Question) -> list[Detection]:
        faces = super().detect(frame, question)
        if self._side is None or any(face.score >= self.strong for face in faces):
            return faces
        return faces + self._search(frame, question, self._glance_aside, self._verify_aside)

    def _glance_aside(self, patch: Frame, frame: Frame) -> list[Hit]:
        return self._aside(patch, _coarsely)

    def _verify_aside(self, patch: Frame) -> list[Hit]:
        return self._aside(patch, _finely)

    def _aside(self, patch: Frame, scan: Callable[[Cascade, Grey], list[Hit]]) -> list[Hit]:
        """That cascade knows faces that look to the picture's left. A mirrored patch shows it the others."""
        assert self._side is not None
        grey, counts = cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY), []
        for mirrored in (False, True):
            for count, (x, y, w, h) in scan(self._side, cv2.flip(grey, 1) if mirrored else grey):
                across = x + (0.5 - FORWARD) * w
                middle = grey.shape[1] - across if mirrored else across, y + h / 2
                counts.append((count, around(middle, w * FACE_SHARE, h * FACE_SHARE)))
        return self._scored(counts)

    def _scored(self, counts: list[Hit]) -> list[Hit]:
        return [(count / (count + self.tuning.haar_hits), box) for count, box in counts]


def _evenly_lit(patch: Frame) -> Grey:
    """The cascades miss faces that are dark, or lit from the side."""
    grey = cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY)
    light = cv2.blur(grey, (LIGHT_SIDE, LIGHT_SIDE))
    return cv2.divide(grey, np.maximum(light, DIMMEST), scale=128)


def _may_be_skin(patch: Frame, box: Box) -> bool:
    """Skin of any tone is more red than green. A grey or infrared picture cannot tell."""
    x, y, w, h = map(round, grown(box, -size(box) / 5))
    _, green, red, _ = cv2.mean(patch[y : y + h, x : x + w])
    return red > RUDDY * green or np.abs(np.diff(patch[::4, ::4].astype(int))).mean() < GREY


def _coarsely(cascade: Cascade, grey: Grey) -> list[Hit]:
    """One scale at a time, since OpenCV would search the larger ones four times as densely."""
    window, level, scale = cascade.getOriginalWindowSize(), grey, 1.0
    step = GLANCE_STEP if max(grey.shape) > CLOSE_SIDE else CLOSE_STEP
    hits: list[list[int]] = []
    while min(level.shape) >= window[0]:
        hits += [
            [round(n * scale) for n in hit] for hit in cascade.detectMultiScale(level, 2, 0, maxSize=window)
        ]
        scale *= step
        level = cv2.resize(level, (round(grey.shape[1] / scale), round(grey.shape[0] / scale)))
    return _counted(hits)


def _finely(cascade: Cascade, grey: Grey) -> list[Hit]:
    window = cascade.getOriginalWindowSize()[0]
    zoom = window / WINDOW
    least, most = ((round(window * scale),) * 2 for scale in VERIFY_SCALES)
    hits = cascade.detectMultiScale(cv2.resize(grey, None, fx=zoom, fy=zoom), VERIFY_STEP, 0, 0, least, most)
    return _counted([[round(n / zoom) for n in hit] for hit in hits])


def _counted(hits: list[list[int]]) -> list[Hit]:
    """Sorted, since their order depends on OpenCV's threads, and doubled, so that a lone hit makes a group."""
    boxes, counts = cv2.groupRectangles(sorted(hits) * 2, 1)
    return [
        (int(n) / 2, (x, y, w, h))
        for n, (x, y, w, h) in zip(counts, np.array(boxes, float).tolist(), strict=True)
    ]


def _cascade(name: str, stages: int = 0) -> Cascade:
    """Only its first `stages`, if those are given."""
    folders = [getattr(getattr(cv2, "data", None), "haarcascades", SYSTEM_CASCADES), SYSTEM_CASCADES]
    path = next(
        (path for folder in folders if (path := Path(folder, f"haarcascade_{name}.xml")).is_file()), None
    )
    if path is None or not hasattr(cv2, "CascadeClassifier"):
        raise SettingsError(
            f"this OpenCV ({cv2.__version__}) has no Haar face cascade; "
            "install opencv-python-headless 4, or run `edgetrack models get yunet`"
        )
    text = path.read_text()
    if stages:
        starts = [match.start() for match in re.finditer(r"<_>\s*<maxWeakCount>", text)]
        text = text[: starts[stages]] + text[text.index("</stages>") :]
    storage = cv2.FileStorage(text, cv2.FILE_STORAGE_READ | cv2.FILE_STORAGE_MEMORY)
    cascade = cv2.CascadeClassifier()
    cascade.read(storage.getFirstTopLevelNode())
    return cascade
