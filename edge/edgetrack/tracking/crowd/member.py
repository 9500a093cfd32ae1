"""One target of a crowd, and what was seen of it in this frame."""

from edgetrack.appearance.palette import Palette, band_at
from edgetrack.kernels.exact import clamp, share
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, kernel
from edgetrack.search.filter import ParticleFilter
from edgetrack.tracking.crowd.knobs import K, Knobs
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, STATE_NAMES, TENTATIVE, Lifetimes, Target
from edgetrack.tracking.track import Track

FAR = 1 << 20  # cells
NEVER = -1e30  # seconds


class Sighting(Struct):
    """The cells that were given to one target."""

    area: int
    proof: int  # cells that no other target could explain
    left: int
    top: int
    right: int
    bottom: int
    palette: Palette

    def __init__(self) -> None:
        self.palette = Palette()

    @kernel
    def clear(self) -> None:
        self.area = self.proof = self.right = self.bottom = 0
        self.left = self.top = FAR
        self.palette.clear()

    @kernel
    def take(self, x: int, y: int, band: int, shade: int) -> None:
        self.area += 1
        self.left, self.right = min(self.left, x), max(self.right, x + 1)
        self.top, self.bottom = min(self.top, y), max(self.bottom, y + 1)
        self.palette.count(band, shade)

    @kernel
    def outline(self, region: Region) -> None:
        width, height = self.right - self.left, self.bottom - self.top
        region.place(self.left + width / 2, self.top + height / 2, float(width), float(height))


class Member(Target):
    k: Knobs
    filter: ParticleFilter
    palette: Palette  # remembered
    area: float  # cells that it usually covers
    guess: Region  # predicted, then fitted
    sighting: Sighting
    crowded: bool  # it shares a blob in this frame
    at_edge: bool  # of the picture, when last seen
    origin: Region  # where it was first seen
    travelled: bool  # it has left that place
    rest: Region  # where it has stayed since `rest_time`
    rest_time: float
    met_time: float  # when it last shared a blob
    # Seconds for which it has been:
    alone: float  # seen clear of the others and of the picture's edge, in all
    parted: float  # in two large pieces
    doubted: float  # explained by others
    joined: float  # like a piece of another

    def __init__(self, lifetimes: Lifetimes, particle_filter: ParticleFilter) -> None:
        super().__init__(lifetimes)
        self.k = K
        self.filter = particle_filter
        self.palette = Palette()
        self.guess = Region()
        self.sighting = Sighting()
        self.origin = Region()
        self.rest = Region()

    @kernel
    def is_active(self) -> bool:
        return TENTATIVE <= self.stage <= COASTING

    @kernel
    def is_settled(self) -> bool:
        """Whether its size is known, so that a sudden change means company or cover."""
        return self.alone >= self.k.settle and not self.at_edge

    @kernel
    def is_sighted(self) -> bool:
        return self.sighting.area >= max(1.0, self.k.seen * self.area)

    @kernel
    def begin(self, time: float) -> None:
        """Take up what is in `sighting`."""
        self.sighting.outline(self.guess)
        self.appear(self.guess, time, False)
        self.motion.response, self.motion.persistence = self.k.response, self.k.persist
        self.filter.restart()
        self.palette.clear()
        self.palette.approach(self.sighting.palette, 1.0)
        self.area = self.sighting.area
        self.origin.copy(self.guess)
        self.rest.copy(self.guess)
        self.rest_time, self.met_time = time, NEVER
        self.alone = self.parted = self.doubted = self.joined = 0.0
        self.crowded = self.travelled = self.at_edge = False

    @kernel
    def predict(self, seconds: float) -> None:
        x, y = self.motion.expected(ACROSS, seconds), self.motion.expected(DOWN, seconds)
        self.guess.place(x, y, self.region.width, self.region.height)

    @kernel
    def affinity(self, y: float, shade: int) -> float:
        """How usual a colour is at this row of the guess."""
        usual: float = self.palette.shares[band_at(y, self.guess.y, self.guess.height), shade]
        return usual + self.k.floor

    @kernel
    def remoteness(self, x: float, y: float) -> float:
        """From the guess's centre: 1 on its edge."""
        return 2 * max(abs(x - self.guess.x) / self.guess.width, abs(y - self.guess.y) / self.guess.height)

    @kernel
    def observe(self, seconds: float, time: float, columns: int, rows: int) -> None:
        """Move to the fitted guess, and learn from the sighting as far as it can be trusted."""
        seen, region, k = self.sighting, self.region, self.k
        at_side, at_end = seen.left == 0 or seen.right == columns, seen.top == 0 or seen.bottom == rows
        self.at_edge = at_side or at_end
        x, y = self.guess.x, self.guess.y
        width, height = float(seen.right - seen.left), float(seen.bottom - seen.top)
        region.width += (width - region.width) * self.pliancy(width > region.width, at_side, seconds)
        region.height += (height - region.height) * self.pliancy(height > region.height, at_end, seconds)
        self.area += (seen.area - self.area) * self.pliancy(seen.area > self.area, self.at_edge, seconds)
        if self.crowded:
            self.met_time = time
        else:
            x += k.pull * shortfall(x, region.width, seen.left, seen.right)
            y += k.pull * shortfall(y, region.height, seen.top, seen.bottom)
            self.palette.approach(seen.palette, share(seconds, min(k.memory, 0.1 + self.alone / 2)))
            self.alone += 0.0 if self.at_edge else seconds
        self.confidence = min(1.0, seen.area / self.area) * self.palette.likeness(seen.palette)
        self.motion.response = min(k.crowdresp if self.crowded else k.response, 0.02 + (time - self.born) / 2)
        self.move_to(x, y, seconds)
        self.travelled |= region.shared_area(self.origin) == 0.0
        if region.overlap(self.rest) < 0.3:
            self.rest.copy(region)
            self.rest_time = time

    @kernel
    def pliancy(self, growing: bool, at_edge: bool, seconds: float) -> float:
        """How far a size follows the sighting's. Shrinking is slow, as it is mostly something in the way."""
        k = self.k
        if self.crowded:
            if self.sighting.proof < 0.5 * self.area:
                return 0.0
            return share(seconds, k.shared if self.is_settled() or not growing else k.grow)
        if at_edge or self.stage == TENTATIVE:
            return 1.0
        return share(seconds, min(k.grow if growing else k.shrink, 0.05 + self.alone))

    def track_in_pixels(self, label: str, step: float) -> Track:
        x, y, width, height = self.region.box()
        across, down = self.motion.velocity.tolist()
        box = x * step, y * step, width * step, height * step
        return Track(
            self.id, label, STATE_NAMES[self.stage], box, (across * step, down * step), self.confidence
        )


@kernel
def shortfall(centre: float, length: float, start: int, stop: int) -> float:
    """The least shift that puts the shorter of two spans inside the longer."""
    middle, slack = (start + stop) / 2, abs(stop - start - length) / 2
    return clamp(centre, middle - slack, middle + slack) - centre
