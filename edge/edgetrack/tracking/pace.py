"""Tells a target that moves from one that stands still."""

from edgetrack.kernels.exact import length, share
from edgetrack.native import Struct, kernel

LAG = 0.5  # seconds; over this long, a box's jitter adds up to nothing
# Picture widths a second. Still targets stay under 0.008, and walkers over 0.07.
STARTING, STOPPING = 0.035, 0.018


class Pace(Struct):
    """A point trails the target by LAG, so the gap between the two is a measure of speed."""

    x: float
    y: float
    moving: bool

    @kernel
    def rest_at(self, x: float, y: float) -> None:
        self.x, self.y = x, y
        self.moving = False

    @kernel
    def follow(self, x: float, y: float, seconds: float, picture_width: float) -> None:
        if seconds > 0.0:
            part = share(seconds, LAG)
            speed = part * length(x - self.x, y - self.y) / seconds
            self.moving = speed > (STOPPING if self.moving else STARTING) * picture_width
            self.x += part * (x - self.x)
            self.y += part * (y - self.y)
