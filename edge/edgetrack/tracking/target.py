"""The life of a track: free, tentative, tracking, coasting, lost, and free again."""

from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, kernel
from edgetrack.search.motion import Motion
from edgetrack.tracking.pace import Pace

FREE, TENTATIVE, TRACKING, COASTING, LOST = range(5)
ACROSS, DOWN = range(2)  # the motion model's axes

VELOCITY_RESPONSE = 0.1  # seconds
VELOCITY_PERSISTENCE = 0.5  # seconds


class Lifetimes(Struct):
    """How long each stage lasts, in seconds, and the ids. A profile's targets share one."""

    confirm: float  # seen this long, a tentative target is published
    coast: float  # unseen this long, it is lost
    forget: float  # unseen this long, it ends
    last_id: int
    picture: Picture  # in which they live

    def __init__(self, confirm: float, coast: float, forget: float, picture: Picture) -> None:
        self.picture = picture
        self.confirm = confirm
        self.coast = coast
        self.forget = forget


class Target(Struct):
    """One slot of a profile's pool."""

    lifetimes: Lifetimes
    id: int  # given on confirmation, so published ids have no gaps
    stage: int
    kept: bool  # given by the user, so searched for until removed
    born: float  # seconds, on the frames' clock
    last_seen: float
    region: Region
    scale: float  # pixels in a unit of `region` and `motion`
    motion: Motion  # of the centre
    pace: Pace
    confidence: float

    def __init__(self, lifetimes: Lifetimes) -> None:
        self.lifetimes = lifetimes
        self.region = Region()
        self.scale = 1.0
        self.pace = Pace()
        self.motion = Motion(2, VELOCITY_RESPONSE, VELOCITY_PERSISTENCE)

    @kernel
    def appear(self, region: Region, time: float, kept: bool) -> None:
        self.stage = TENTATIVE
        self.kept = kept
        self.born = self.last_seen = time
        self.pace.rest_at(region.x, region.y)
        self.confidence = 1.0
        self.jump_to(region)
        self.mark_seen(time)

    @kernel
    def keep_pace(self, time: float) -> None:
        """It was seen at `region`. Unlike `mark_seen`, this confirms nothing."""
        if self.stage == LOST:
            self.pace.rest_at(self.region.x, self.region.y)
        width = self.lifetimes.picture.width / self.scale
        self.pace.follow(self.region.x, self.region.y, time - self.last_seen, width)
        self.last_seen = time

    @kernel
    def mark_seen(self, time: float) -> None:
        self.keep_pace(time)
        if self.stage != TENTATIVE:
            self.stage = TRACKING
        elif self.kept or time - self.born >= self.lifetimes.confirm:
            self.lifetimes.last_id += 1
            self.id = self.lifetimes.last_id
            self.stage = TRACKING

    @kernel
    def mark_missed(self, time: float) -> None:
        unseen = time - self.last_seen
        if self.stage == TENTATIVE or (unseen > self.lifetimes.forget and not self.kept):
            self.stage = FREE
        else:
            self.stage = LOST if unseen > self.lifetimes.coast else COASTING

    @kernel
    def move_to(self, x: float, y: float, seconds: float) -> None:
        """The centre was measured here, this long after it was last placed."""
        self.motion.measure(ACROSS, x, seconds)
        self.motion.measure(DOWN, y, seconds)
        self.region.x, self.region.y = x, y

    @kernel
    def jump_to(self, region: Region) -> None:
        """It was found here, and how it came is unknown."""
        self.region.copy(region)
        self.motion.place(ACROSS, region.x)
        self.motion.place(DOWN, region.y)

    @kernel
    def coast(self, seconds: float) -> None:
        self.motion.coast(ACROSS, seconds)
        self.motion.coast(DOWN, seconds)
        self.region.x, self.region.y = self.motion.position[ACROSS], self.motion.position[DOWN]

    def is_published(self) -> bool:
        return self.stage >= TRACKING
