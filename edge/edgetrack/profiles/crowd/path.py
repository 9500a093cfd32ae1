"""The way that a target has come: what tells it from rain, leaves and ghosts."""

import math

from edgetrack.kernels.exact import clamp, length, share
from edgetrack.native import Struct, kernel
from edgetrack.profiles.crowd.sighting import Sighting
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.search.motion import diffusion

ENTERING = 1 / 3  # of the usual surprise, for growing at the picture's edge
LIMB_LENGTH = 3.0  # sizes
MOST_STEPS = 10.0  # so that a long path does not excuse a leap


@kernel
def beyond(step: float, slack: float) -> float:
    return step - clamp(step, -slack, slack)


class Path(Struct):
    """Of the sightings' centre of mass, in cells. Travel is in the target's own sizes, up to `longest_size`."""

    x: float
    y: float
    area: int
    speed_x: float  # of the last step
    speed_y: float
    begun: bool  # there has been one
    drift_x: float  # the sum of the recent steps, in which swaying cancels out
    drift_y: float
    steps: float  # each adds up to 1, by how well it follows from the last
    travel: float
    furthest: float
    free: bool  # it came in over the edge, or has moved as no limb does about its joint
    tuning: CrowdTuning

    def __init__(self) -> None:
        self.tuning = CrowdTuning.shared()

    @kernel
    def start(self, seen: Sighting) -> None:
        self.x, self.y, self.area = seen.across.mean, seen.down.mean, seen.area
        self.drift_x = self.drift_y = self.steps = self.travel = self.furthest = 0.0
        self.begun, self.free = False, seen.at_side or seen.at_end

    @kernel
    def extend(self, seen: Sighting, seconds: float) -> None:
        """A surprising step is no travel: the target has gained or lost a piece, or is another raindrop."""
        across, down = seen.across.mean - self.x, seen.down.mean - self.y
        entering = (seen.at_side or seen.at_end) and seen.area > self.area
        change = abs(seen.area - self.area) / max(seen.area, self.area) * (ENTERING if entering else 1.0)
        miss = length(across - self.speed_x * seconds, down - self.speed_y * seconds) * self.begun
        surprise = change + miss / (math.sqrt(seen.area) + length(self.speed_x, self.speed_y) * seconds)
        worth = 1.0 - surprise / (self.tuning.usual_surprise * diffusion(seconds))
        self.steps = max(0.0, min(self.steps, MOST_STEPS) + worth)
        kept = 1.0 - share(seconds, self.tuning.drift_seconds) if self.steps > 0.0 else 0.0
        follows, slack = self.begun and worth > 0.0, self.tuning.reshaping * change
        self.drift_x = kept * self.drift_x + beyond(across, slack * seen.across.length()) * follows
        self.drift_y = kept * self.drift_y + beyond(down, slack * seen.down.length()) * follows
        self.x, self.y, self.area = seen.across.mean, seen.down.mean, seen.area
        self.speed_x, self.speed_y, self.begun = across / seconds, down / seconds, True
        self.measure(seen.across.length(), seen.down.length())

    @kernel
    def measure(self, width: float, height: float) -> None:
        """The centre of a wide blob wanders as its ends come and go. A limb that swings also rises."""
        tuning, size = self.tuning, math.sqrt(self.area)
        unit = min(size, tuning.longest_size)
        across, down = max(unit, tuning.wander * width), max(unit, tuning.wander * height)
        self.travel = length(self.drift_x / across, self.drift_y / down)
        self.furthest = max(self.furthest, self.travel)
        level = abs(self.drift_x) - 2 * abs(self.drift_y)
        beyond_reach = length(self.drift_x, self.drift_y) > max(LIMB_LENGTH * size, max(width, height))
        self.free |= level > tuning.limb_travel * unit or beyond_reach
