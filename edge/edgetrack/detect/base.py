"""What every detector offers."""

from typing import ClassVar

from edgetrack.detect.answers import Detection, Question
from edgetrack.detect.tuning import FindingTuning
from edgetrack.track import Box, Frame

EXTERNAL = "external"
MOST_ZOOM = 2.0  # enlarging further shows nothing new


class Model:
    """A detector, and what the tracker must know to ask it well. Only `detect` needs `load` to have run.

    This base stands for a detector of the user's own, which is never asked.
    """

    name: ClassVar[str] = EXTERNAL
    least_side: ClassVar[float] = 0.0  # of a target that it finds, in its pixels
    close_up: ClassVar[float] = 0.0  # the size at which it sees a target well
    has_cheap_close_ups: ClassVar[bool] = False  # which need not wait for the allowance
    haste: ClassVar[float] = 1.0  # the sides of all other questions, at most, beside a sweep's

    def __init__(self, labels: tuple[str, ...], strong: float) -> None:
        self.tuning = FindingTuning.shared()
        self.labels = labels
        self.strong = strong  # the score that starts a track; less only keeps one

    def load(self) -> None:
        """Raises SettingsError."""

    def describe(self) -> str:
        return self.name

    def allowance(self) -> float:
        """Thousands of its pixels for each usual frame."""
        return 0.0

    def sweep_zoom(self, width: int, height: int) -> float:
        """At which it is shown the whole picture."""
        return 1.0

    def cost(self, columns: float, rows: float, whole: float) -> float:
        """In pixels, of a question of this size. `whole` is the most that such a question may have."""
        return columns * rows

    def detect(self, frame: Frame, question: Question) -> list[Detection]:
        """In the picture's pixels."""
        raise NotImplementedError


def uncut(box: Box, part: Box, zoom: float) -> Box:
    """Where a box in such a patch lies in the picture."""
    return part[0] + box[0] / zoom, part[1] + box[1] / zoom, box[2] / zoom, box[3] / zoom
