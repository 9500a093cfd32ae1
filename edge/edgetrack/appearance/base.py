"""What every model of a box's appearance offers, and the lattice on which boxes are searched."""

from typing import TYPE_CHECKING, Self

from edgetrack.kernels.exact import clamp, exp
from edgetrack.kernels.model import Model
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.limits import MAX_BOX_PICTURES, MIN_BOX_SIDE
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats, Ints

if TYPE_CHECKING:
    from edgetrack.settings.tracker import TrackerSettings

# A state says how a box differs from the region last looked at. A pose is a state between lattice points.
BOX_DIMENSIONS = 4
X, Y, SCALE, ASPECT = range(BOX_DIMENSIONS)
SCALE_STEP = 0.06  # natural logarithm of the growth of both sides
ASPECT_STEP = 0.06  # the width grows by this as the height shrinks by it
SHAPE_REACH = 3  # steps of scale or aspect either way
NO_PROMISE = -1e30
SURVEY_POINTS = 5  # across a box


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
    def refine(self, pose: Floats) -> None:
        """Move the search's estimate to the peak nearby, if the model can score poses as well as states."""

    @kernel
    def locate(self, picture: Picture, looked_at: Region, pose: Floats, out: Region) -> None:
        """The box that a pose stands for. `out` may be `looked_at` itself."""
        wider, taller = stretch(pose[SCALE], pose[ASPECT])
        out.place(
            looked_at.x + pose[X] * looked_at.width / self.steps_x,
            looked_at.y + pose[Y] * looked_at.height / self.steps_y,
            clamp(looked_at.width * wider, MIN_BOX_SIDE, MAX_BOX_PICTURES * picture.width),
            clamp(looked_at.height * taller, MIN_BOX_SIDE, MAX_BOX_PICTURES * picture.height),
        )

    @entry
    def survey_span(self, axis: int) -> float:
        """How many box sides a survey covers along X or Y."""
        return 2 * self.reach_x / self.steps_x if axis == X else 2 * self.reach_y / self.steps_y

    @entry
    def survey(self, picture: Picture, region: Region, state: Ints) -> float:
        """Move the region to the best place on a coarse grid around it, and say how promising it is.

        The target itself promises about 1. `state` is scratch. A survey may end the last look.
        """
        self.look(picture, region)
        stride = max(1, int(min(self.steps_x, self.steps_y) / SURVEY_POINTS))
        state[:] = 0
        best, best_x, best_y = NO_PROMISE, 0, 0
        for y in range(-self.reach_y, self.reach_y + 1, stride):
            for x in range(-self.reach_x, self.reach_x + 1, stride):
                state[X], state[Y] = x, y
                fitness = self.fitness(state)
                if fitness > best:
                    best, best_x, best_y = fitness, x, y
        region.x += best_x * region.width / self.steps_x
        region.y += best_y * region.height / self.steps_y
        return best

    @entry
    def likeness(self, pose: Floats) -> float:
        """How sure it is, 0..1, that this is the target, by its long-term memory. Under 0.5 means probably not."""
        return 0.0

    @entry
    def continuity(self, pose: Floats) -> float:
        """As `likeness`, for a target that was seen about here a moment ago."""
        return self.likeness(pose)

    @entry
    def memorise(self, seconds: float, random: Random) -> None:
        """Let what was just learnt into the long-term memory: it surely was the target."""

    @entry
    def recant(self) -> None:
        """Drop what was learnt but not memorised: it was not the target."""

    @entry
    def shun(self, pose: Floats) -> None:
        """Learn that this is not the target."""

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        """Adapt to the target seen at this pose, as much as suits the time since the last frame."""
