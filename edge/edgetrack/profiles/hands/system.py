"""What the profile `hands` asks of each of its systems."""

from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, entry
from edgetrack.track import Point
from edgetrack.tracking.target import TRACKING, Target


class HandsSystem(Struct):
    face: Target
    hands: list[Target]  # first the one whose shoulder is on the picture's left

    @entry
    def begin(self, picture: Picture, face: Region, time: float) -> None:
        """Take up a new person, whose face was detected here. The hands' slots are free."""

    @entry
    def update(self, picture: Picture, time: float, has_colour: bool) -> None:
        """Follow the person into this frame. A lost face is the detector's to find."""

    @entry
    def recognise(self, picture: Picture, face: Region, time: float) -> bool:
        """A face was detected where this one is or was. Is it the same? If so, correct the track by it."""
        return False

    def is_in_doubt(self) -> bool:
        """Whether the detector should soon look at the face."""
        return self.face.stage != TRACKING

    def evaluations(self) -> int:
        raise NotImplementedError

    def particles(self) -> list[Point]:
        raise NotImplementedError
