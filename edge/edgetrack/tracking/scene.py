"""What the followers of one pool share: the camera's movement, and which objects are taken."""

from edgetrack.kernels.pan import Pan
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import Stopwatch
from edgetrack.native import Struct, kernel

NO_CLAIM = -1e30


class Claim(Region):
    """Where a follower last saw its target."""

    frame: int  # 0 until it has
    strength: float  # log odds of the likeness


class Scene(Struct):
    stopwatch: Stopwatch
    pan: Pan
    claims: list[Claim]
    time: float

    def __init__(self, stopwatch: Stopwatch, followers: int) -> None:
        self.stopwatch = stopwatch
        self.pan = Pan()
        self.claims = [Claim() for _ in range(followers)]

    @kernel
    def enter(self, picture: Picture, time: float) -> None:
        """Every follower calls this, and the first in a frame does the work. An older frame changes nothing."""
        self.stopwatch.start()
        if time > self.time or self.pan.frames == 0:
            self.time = time
            self.pan.see(picture)

    @kernel
    def stake(self, claim: Claim, region: Region, strength: float) -> None:
        claim.copy(region)
        claim.frame = self.pan.frames
        claim.strength = strength

    @kernel
    def strongest_claim(self, region: Region, overlap: float) -> float:
        """Among those from this frame or the last that overlap so much. A follower withdraws its own first."""
        strongest = NO_CLAIM
        for claim in self.claims:
            if claim.frame >= max(1, self.pan.frames - 1) and claim.overlap(region) > overlap:
                strongest = max(strongest, claim.strength)
        return strongest
