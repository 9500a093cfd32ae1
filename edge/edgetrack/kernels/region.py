"""A box in the picture."""

import math

from edgetrack.kernels.exact import cos, length, sin
from edgetrack.native import Struct, kernel


class Region(Struct):
    """In pixels, where the top-left pixel spans 0..1 on both axes. Areas and overlaps ignore the turn."""

    x: float  # of the centre
    y: float
    width: float
    height: float
    turn: float  # radians, clockwise; only the appearance `learned` turns boxes

    @kernel
    def place(self, x: float, y: float, width: float, height: float) -> None:
        self.x = x
        self.y = y
        self.width = width
        self.height = height

    @kernel
    def copy(self, other: "Region") -> None:
        self.place(other.x, other.y, other.width, other.height)
        self.turn = other.turn

    @kernel
    def size(self) -> float:
        """The side of a square of the same area."""
        return math.sqrt(self.width * self.height)

    @kernel
    def sizes_to(self, other: "Region") -> float:
        """The distance between the centres, in sizes of this region."""
        return length(other.x - self.x, other.y - self.y) / self.size()

    @kernel
    def shared_area(self, other: "Region") -> float:
        across = shared_length(self.x - other.x, self.width, other.width)
        return across * shared_length(self.y - other.y, self.height, other.height)

    @kernel
    def overlap(self, other: "Region") -> float:
        """Intersection over union, 0..1."""
        shared = self.shared_area(other)
        return shared / (self.width * self.height + other.width * other.height - shared)

    @kernel
    def share_within(self, width: int, height: int) -> float:
        """How much of it, 0..1, is in a picture of this size."""
        across = shared_length(self.x - width / 2, self.width, width) / self.width
        return across * shared_length(self.y - height / 2, self.height, height) / self.height

    def place_box(self, box: tuple[float, float, float, float]) -> None:
        left, top, width, height = box
        self.place(left + width / 2, top + height / 2, width, height)

    @kernel
    def box(self) -> tuple[float, float, float, float]:
        """Upright, as x, y, w, h from the top-left corner. Of a turned box, the bounds of the ellipse in it."""
        width, height = self.width, self.height
        if self.turn:
            along, across = cos(self.turn), sin(self.turn)
            width, height = length(width * along, height * across), length(width * across, height * along)
        return self.x - width / 2, self.y - height / 2, width, height


@kernel
def shared_length(distance: float, first: float, second: float) -> float:
    """How much two spans of these lengths share when their centres are this far apart."""
    return max(0.0, min(min(first, second), (first + second) / 2 - abs(distance)))
