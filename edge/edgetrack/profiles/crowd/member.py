"""One target of a crowd: what is known of it, and how a sighting changes that."""

from edgetrack.kernels.exact import clamp, share
from edgetrack.kernels.region import Region
from edgetrack.native import entry, kernel
from edgetrack.profiles.crowd.palette import Palette, band_at
from edgetrack.profiles.crowd.path import Path
from edgetrack.profiles.crowd.sighting import Sighting, Span
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.search.filter import ParticleFilter
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, TENTATIVE, Lifetimes, Target

NEVER = -1e30  # seconds
SAME_PLACE = 0.3  # overlap
LEAST_AFFINITY = 0.003  # no colour is impossible
MOMENT = 0.001

# Time constants, in seconds. A young track's are shorter, so that its first guesses soon fade.
PERSISTENCE = 2.0
YOUNGEST = 0.05


class Member(Target):
    slot: int  # its place in the pool
    filter: ParticleFilter
    guess: Region  # predicted, then fitted
    sighting: Sighting
    blob: int  # the one it has most of in this frame, or NO_BLOB
    crowded: bool  # it shares a blob in this frame

    palette: Palette
    area: float  # cells that it usually covers
    at_side: bool  # of the picture, when last seen
    at_end: bool
    path: Path
    doubt: float  # of the blobs that it has lately been in
    earned_time: float  # when it last looked like a thing
    rest: Region  # where it has stayed since `rest_time`
    rest_time: float
    met_time: float  # when it last shared a blob
    gap_start: int  # between its two pieces, when they were first seen apart
    gap_stop: int

    # Seconds for which it has been:
    alone: float  # clear of the others and of the picture's sides, since its size was last in doubt
    studied: float  # the same, in all
    parted: float  # in two large pieces
    joined: float  # like a piece of another
    tuning: CrowdTuning

    def __init__(self, slot: int, lifetimes: Lifetimes, particle_filter: ParticleFilter) -> None:
        self.tuning = CrowdTuning.shared()
        super().__init__(lifetimes)
        self.slot = slot
        self.filter = particle_filter
        self.motion.persistence = PERSISTENCE
        self.guess = Region()
        self.sighting = Sighting()
        self.palette = Palette()
        self.path = Path()
        self.rest = Region()

    @kernel
    def is_active(self) -> bool:
        return TENTATIVE <= self.stage <= COASTING

    @kernel
    def is_sighted(self) -> bool:
        return self.is_active() and self.sighting.area >= max(1.0, self.tuning.least_visible * self.area)

    @kernel
    def is_settled(self) -> bool:
        """Whether its size is known, so that a sudden change means company or cover."""
        return self.alone >= self.tuning.settling and not self.at_side

    @kernel
    def affinity(self, band: int, shade: int) -> float:
        """How usual a colour is in one of its bands."""
        usual: float = self.palette.shares[band, shade]
        return usual + LEAST_AFFINITY

    @kernel
    def band(self, y: float) -> int:
        return band_at(y, self.guess.y, self.guess.height)

    @kernel
    def remoteness(self, x: float, y: float) -> float:
        """From the guess's centre: 1 on its edge."""
        return 2 * max(abs(x - self.guess.x) / self.guess.width, abs(y - self.guess.y) / self.guess.height)

    @entry
    def begin(self, time: float) -> None:
        """Take up what is in `sighting`."""
        self.sighting.outline(self.guess)
        self.appear(self.guess, time, False)
        self.filter.restart()
        self.palette.approach(self.sighting.palette, 1.0)
        self.area = self.sighting.area
        self.path.start(self.sighting)
        self.rest.copy(self.guess)
        self.rest_time, self.earned_time, self.met_time = time, time, NEVER
        self.doubt = self.alone = self.studied = self.parted = self.joined = 0.0
        self.crowded = False

    @kernel
    def predict(self, seconds: float) -> None:
        x, y = self.motion.expected(ACROSS, seconds), self.motion.expected(DOWN, seconds)
        self.guess.place(x, y, self.region.width, self.region.height)

    @entry
    def observe(self, seconds: float, time: float) -> None:
        """Move to the fitted guess, and learn from the sighting as far as it can be trusted."""
        seen, x, y = self.sighting, self.guess.x, self.guess.y
        self.at_side, self.at_end = seen.at_side, seen.at_end
        self.resize(seconds)
        if self.crowded:
            self.met_time = time
        else:
            x += self.tuning.pull * shortfall(x, self.region.width, seen.across)
            y += self.tuning.pull * shortfall(y, self.region.height, seen.down)
            self.study(seconds)
        self.confidence = min(1.0, min(1.0, seen.area / self.area) * self.palette.likeness(seen.palette))
        self.motion.response = min(self.tuning.response, max(time - self.born - seconds, MOMENT))
        if seconds > 0.0:
            self.path.extend(seen, seconds)
        self.move_to(x, y, seconds)
        if self.region.overlap(self.rest) < SAME_PLACE:
            self.rest.copy(self.region)
            self.rest_time = time

    @kernel
    def resize(self, seconds: float) -> None:
        seen, region = self.sighting, self.region
        wider, taller = seen.across.length() - region.width, seen.down.length() - region.height
        larger = seen.area - self.area
        region.width += wider * self.pliancy(wider > 0, seen.at_side, seconds)
        region.height += taller * self.pliancy(taller > 0, seen.at_end, seconds)
        self.area += larger * self.pliancy(larger > 0, seen.at_side or seen.at_end, seconds)

    @kernel
    def pliancy(self, growing: bool, at_edge: bool, seconds: float) -> float:
        """How far, 0..1, a size follows the sighting's."""
        tuning = self.tuning
        if self.crowded:
            if 2 * self.sighting.proof < self.area:
                return 0.0
            return share(
                seconds, tuning.growing if growing and not self.is_settled() else tuning.resizing_in_cover
            )
        if at_edge or self.stage == TENTATIVE:
            return 1.0
        # What stands still and shrinks has mostly had something put in its way.
        usual = (
            tuning.growing if growing else tuning.shrinking if self.pace.moving else tuning.resizing_in_cover
        )
        return share(seconds, min(usual, YOUNGEST + self.alone))

    @kernel
    def study(self, seconds: float) -> None:
        """Half out of the picture, its colours are learnt only for want of better."""
        if not self.at_side or self.studied < self.tuning.settling:
            memory = min(self.tuning.colour_memory, 2 * YOUNGEST + self.studied / 2)
            self.palette.approach(self.sighting.palette, share(seconds, memory))
        if not self.at_side:
            self.alone += seconds
            self.studied += seconds

    @kernel
    def shrink_to(self, x: float, y: float, width: float, height: float, area: int) -> None:
        """It turns out to be only this part of what it covered. The jump is no part of its velocity."""
        self.motion.position[ACROSS] += x - self.guess.x
        self.motion.position[DOWN] += y - self.guess.y
        self.guess.place(x, y, width, height)
        self.region.copy(self.guess)
        self.area = area
        self.alone = self.studied = 0.0


@kernel
def shortfall(centre: float, side: float, seen: Span) -> float:
    """The least shift that puts the shorter of a box's side and a span inside the longer."""
    slack = abs(seen.length() - side) / 2
    return clamp(centre, seen.middle() - slack, seen.middle() + slack) - centre
