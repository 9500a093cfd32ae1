"""What every model of a box's appearance offers, and the lattice on which boxes are searched."""

import math
from typing import TYPE_CHECKING, Self

from edgetrack.kernels.exact import clamp, cos, exp, sin
from edgetrack.kernels.model import Model
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.kernels.time_steps import usual_steps
from edgetrack.limits import MAX_BOX_PICTURES, MIN_BOX_SIDE
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats

if TYPE_CHECKING:
    from edgetrack.settings.tracker import TrackerSettings

# A state says how a box differs from the region last looked at. A pose is a state between lattice points.
BOX_DIMENSIONS = 4
X, Y, SCALE, ASPECT = range(BOX_DIMENSIONS)
SCALE_STEP = 0.06  # natural logarithm of the growth of both sides
ASPECT_STEP = 0.06  # the width grows by this as the height shrinks by it
SHAPE_REACH = 3  # steps of scale or aspect either way
SCALE_GAIN = 0.25  # of the scale found in a frame. The box labels what is learnt, so haste makes drift.
NEW_SCALE_GAIN = 0.75  # for a box met anew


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
    rest_seconds: float  # between scans, and between the lessons of a target that is sure
    turning: float  # radians from the region looked at; set by `reshape`

    @classmethod
    def for_targets(cls, count: int, settings: "TrackerSettings") -> list[Self]:
        """One for each target of a pool. They take turns, so they may share their scratch memory."""
        return [cls() for _ in range(count)]

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        """Forget everything, and learn the target in this region."""

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        """Prepare to score boxes around this region."""

    @entry
    def look_wide(self, picture: Picture, region: Region) -> None:
        """As `look`, over as large a tile as the model can take in, and by its long-term memory."""
        self.look(picture, region)

    @entry
    def reach(self, axis: int, is_wide: bool) -> int:
        """How many lattice steps either way a look covers."""
        return self.reach_x if axis == X else self.reach_y if axis == Y else SHAPE_REACH

    @entry
    def reshape(self, pose: Floats, seconds: float) -> None:
        """Settle the shape of the search's estimate, this long after the last frame; 0 for a box met anew."""
        pose[SCALE] *= SCALE_GAIN * math.sqrt(usual_steps(seconds)) if seconds else NEW_SCALE_GAIN
        pose[ASPECT] = 0.0

    @kernel
    def locate(self, picture: Picture, looked_at: Region, pose: Floats, out: Region) -> None:
        """The box that a pose stands for. `out` may be `looked_at` itself."""
        wider, taller = stretch(pose[SCALE], pose[ASPECT])
        across, down = pose[X] * looked_at.width / self.steps_x, pose[Y] * looked_at.height / self.steps_y
        cosine, sine = cos(looked_at.turn), sin(looked_at.turn)
        out.place(
            looked_at.x + across * cosine - down * sine,
            looked_at.y + across * sine + down * cosine,
            clamp(looked_at.width * wider, MIN_BOX_SIDE, MAX_BOX_PICTURES * picture.width),
            clamp(looked_at.height * taller, MIN_BOX_SIDE, MAX_BOX_PICTURES * picture.height),
        )
        out.turn = looked_at.turn + self.turning

    @entry
    def likeness(self, pose: Floats) -> float:
        """How sure it is, 0..1, that this is the target, by its long-term memory. Under 0.5 means probably not."""
        return 0.0

    @entry
    def has_colour(self, blue: int, green: int, red: int) -> bool:
        """Whether the target may show this one."""
        return True

    @entry
    def continuity(self, pose: Floats) -> float:
        """As `likeness`, for a target that was seen about here a moment ago."""
        return self.likeness(pose)

    @entry
    def memorise(self, seconds: float, random: Random) -> None:
        """Let what was just learnt into the long-term memory: it surely was the target."""

    @entry
    def adopt_shape(self) -> None:
        """What was just learnt had the right size and aspect."""

    @entry
    def recant(self) -> None:
        """Drop what was learnt but not memorised: it was not the target."""

    @entry
    def note(self, pose: Floats) -> None:
        """The target was seen at this pose, in a frame that is not learnt from."""

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        """Adapt to the target seen at this pose, as much as suits the time since it last did."""
