"""The way that a target has come: what tells it from rain, leaves and ghosts."""

import math

from edgetrack.kernels.exact import length, share
from edgetrack.native import Struct, kernel
from edgetrack.profiles.crowd.sighting import Sighting
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.search.motion import diffusion

MOST_STEPS = 10.0  # so that a long path does not excuse a leap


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
        tuning, size = self.tuning, math.sqrt(seen.area)
        across, down = seen.across.mean - self.x, seen.down.mean - self.y
        entering = (seen.at_side or seen.at_end) and seen.area > self.area
        surprise = abs(seen.area - self.area) / max(seen.area, self.area) / (3 if entering else 1)
        if self.begun:
            miss = length(across - self.speed_x * seconds, down - self.speed_y * seconds)
            surprise += miss / (size + length(self.speed_x, self.speed_y) * seconds)
        worth = 1.0 - surprise / (tuning.usual_surprise * diffusion(seconds))
        self.steps = max(0.0, min(self.steps, MOST_STEPS) + worth)
        kept = 1.0 - share(seconds, tuning.drift_seconds) if self.steps > 0.0 else 0.0
        follows = self.begun and worth > 0.0
        self.drift_x = kept * self.drift_x + across * follows
        self.drift_y = kept * self.drift_y + down * follows
        unit, width, height = min(size, tuning.longest_size), seen.across.length(), seen.down.length()
        self.travel = length(
            self.drift_x / max(unit, tuning.wander * width), self.drift_y / max(unit, tuning.wander * height)
        )
        level = abs(self.drift_x) - 2 * abs(self.drift_y) > tuning.limb_travel * unit
        self.free |= level or length(self.drift_x, self.drift_y) > max(3 * size, max(width, height))
        self.furthest = max(self.furthest, self.travel)
        self.x, self.y, self.area = seen.across.mean, seen.down.mean, seen.area
        self.speed_x, self.speed_y, self.begun = across / seconds, down / seconds, True
