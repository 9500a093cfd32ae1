"""What every model of a box's appearance offers, and the lattice on which boxes are searched."""

from typing import Self

from edgetrack.kernels.exact import exp
from edgetrack.kernels.model import Model
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats

# A state says how a box differs from the region last looked at. A pose is a state between lattice points.
BOX_DIMENSIONS = 4
X, Y, SCALE, ASPECT = range(BOX_DIMENSIONS)
SCALE_STEP = 0.06  # natural logarithm of the growth of both sides
ASPECT_STEP = 0.06  # the width grows by this as the height shrinks by it
SHAPE_REACH = 3  # steps of scale or aspect either way


@kernel
def stretch(scale: float, aspect: float) -> tuple[float, float]:
    """The factors on width and height for these steps of scale and aspect."""
    return exp(scale * SCALE_STEP + aspect * ASPECT_STEP), exp(scale * SCALE_STEP - aspect * ASPECT_STEP)


class BoxAppearance(Model):
    """One target's appearance. `fitness`, `likeness` and `learn` work on what `look` last saw."""

    # Set by `start`: lattice steps across the box, and how many steps either way a look covers.
    steps_x: float
    steps_y: float
    reach_x: int
    reach_y: int

    @classmethod
    def for_targets(cls, count: int) -> list[Self]:
        """One for each target of a pool. They take turns, so they may share their scratch memory."""
        return [cls() for _ in range(count)]

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        """Forget everything, and learn the target in this region."""

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        """Prepare to score boxes around this region."""

    @entry
    def likeness(self, pose: Floats) -> float:
        """How sure it is, 0..1, that this is the target, by its long-term memory. Under 0.5 means probably not."""
        return 0.0

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        """Adapt to the target seen at this pose, as much as suits the time since the last frame."""
