"""What the face detectors share: each glances at a part, and then verifies its doubtful hits in close-up."""

from collections.abc import Callable
from typing import ClassVar, TypeAlias

from edgetrack.detect.answers import Detection, Question
from edgetrack.detect.base import Model, uncut
from edgetrack.detect.boxes import around, centre, same_face, size
from edgetrack.detect.crops import cut
from edgetrack.track import Box, Frame

Hit: TypeAlias = tuple[float, Box]  # a score, and a box in a patch

FACE = "face"
MOST_REFUTED = 3  # hits of a question that fail in close-up, before the rest are passed over


class FaceModel(Model):
    has_cheap_close_ups = True
    most_sweep_zoom: ClassVar[float]
    verified_size: ClassVar[float]  # of a hit in close-up
    verified_side: ClassVar[int]  # of that patch
    certain: ClassVar[float]  # a score that needs no verifying

    def __init__(self, smallest: float, strong: float) -> None:
        super().__init__((FACE,), strong)
        self._smallest = smallest

    def sweep_zoom(self, width: int, height: int) -> float:
        return min(self.least_side / (self._smallest * min(width, height)), self.most_sweep_zoom)

    def detect(self, frame: Frame, question: Question) -> list[Detection]:
        return self._search(frame, question, self._glance, self._verify)

    def _search(
        self,
        frame: Frame,
        question: Question,
        glance: Callable[[Frame, Frame], list[Hit]],
        verify: Callable[[Frame], list[Hit]],
    ) -> list[Detection]:
        _, part, zoom = question
        faces: list[Detection] = []
        chances = MOST_REFUTED
        for score, box in sorted(glance(cut(frame, part, zoom), frame), reverse=True):
            face: Detection | None = Detection(uncut(box, part, zoom), FACE, score)
            if face and score < self.certain and not any(same_face(face.box, other.box) for other in faces):
                face = self._verified(frame, face.box, verify) if chances > 0 else None
                chances -= face is None or face.score < self.strong
            if face and not any(same_face(face.box, other.box) for other in faces):
                faces.append(face)
        return faces

    def _verified(self, frame: Frame, box: Box, verify: Callable[[Frame], list[Hit]]) -> Detection | None:
        zoom = self.verified_size / size(box)
        part = around(centre(box), self.verified_side / zoom, self.verified_side / zoom)
        hits = sorted(verify(cut(frame, part, zoom)), reverse=True)
        faces = (Detection(uncut(hit, part, zoom), FACE, score) for score, hit in hits)
        return next((face for face in faces if same_face(face.box, box)), None)

    def _glance(self, patch: Frame, frame: Frame) -> list[Hit]:
        raise NotImplementedError

    def _verify(self, patch: Frame) -> list[Hit]:
        raise NotImplementedError
