"""What a detector has said of one follower, and where that follower has been, since answers come late."""

import math

import numpy as np

from edgetrack.detect.answers import Detection
from edgetrack.detect.boxes import around, centre, size
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, kernel
from edgetrack.native.buffers import FloatRows, Floats, zeros
from edgetrack.profiles.detected.tuning import DetectedTuning
from edgetrack.track import Box
from edgetrack.tracking.follower import Follower
from edgetrack.tracking.target import COASTING, FREE, LOST, TENTATIVE, TRACKING

TRAIL_FRAMES = 128
X, Y, WIDTH, HEIGHT = range(4)
LONGEST_REST = 30.0  # seconds between checks of what stands still


class Watch(Struct):
    tuning: DetectedTuning
    follower: Follower
    label: int  # its place among the model's
    belief: float
    first_sighted: float  # seconds, on the frames' clock
    sighted: float
    checked: float
    sure_at: float  # when the follower last recognised its target
    place: Region  # where it has stood still
    stirred: float  # when it came there, or its follower last doubted
    times: Floats  # a ring
    trail: FloatRows  # the follower's region at those times
    turn: int
    spare: Region

    def __init__(self, follower: Follower) -> None:
        self.tuning = DetectedTuning.shared()
        self.follower = follower
        self.place, self.spare = Region(), Region()
        self.times, self.trail = zeros(TRAIL_FRAMES, np.float64), zeros((TRAIL_FRAMES, 4), np.float64)

    @kernel
    def note_frame(self, time: float) -> None:
        follower, region = self.follower, self.follower.region
        self.turn = (self.turn + 1) % TRAIL_FRAMES
        self.times[self.turn] = time
        row = self.trail[self.turn]
        row[X], row[Y], row[WIDTH], row[HEIGHT] = region.x, region.y, region.width, region.height
        is_sure = follower.stage <= TRACKING and follower.evidence > self.tuning.sure
        if is_sure:
            self.sure_at = time
        if not is_sure or region.sizes_to(self.place) >= self.tuning.still:
            self.place.copy(region)
            self.stirred = time

    def box_at(self, time: float) -> Box:
        x, y, width, height = self.trail[np.abs(self.times - time).argmin()].tolist()
        return around((x, y), width, height)

    def begin(self, picture: Picture, box: Box, time: float, kept: bool = False) -> None:
        self.place.place_box(box)
        self.follower.begin(picture, self.place, time, kept)
        self.trail[:] = *centre(box), *box[2:]
        self.belief = 0.0
        self.first_sighted = self.sighted = self.checked = self.sure_at = self.stirred = time

    def believe(self, score: float, time: float, needed: float) -> None:
        """A tentative track's clock runs only once the belief is as high as `needed`."""
        self.belief = min(max(self.belief, 0.0) + score, self.tuning.most_belief)
        self.sighted = self.checked = time
        self.follower.born = self.first_sighted if self.belief >= needed else math.inf

    def correct(self, picture: Picture, now: float, found: Detection, then: float) -> None:
        """Move the box by as much as it was wrong then."""
        follower, box = self.follower, self.box_at(then)
        gain = min(self.tuning.gain * found.score, 1.0) if follower.stage == TRACKING else 1.0
        self.trail[:, :WIDTH] += gain * np.subtract(centre(found.box), centre(box))
        self.trail[:, WIDTH:] *= 1 + gain * (np.divide(found.box[2:], box[2:]) - 1)
        self.spare.place(*self.trail[self.turn].tolist())
        follower.correct(picture, self.spare, now)

    def likeness(self, picture: Picture, box: Box) -> float:
        self.spare.place_box(box)
        return self.follower.likeness_at(picture, self.spare)

    def nearness(self, box: Box, time: float) -> float:
        """1 where the track was at that time, and 0 beyond where its target may have got to."""
        reach = size(box) * (1 + self.tuning.roaming * max(time - self.sighted, 0.0))
        return max(0.0, 1 - math.dist(centre(box), centre(self.box_at(time))) / reach)

    def is_in_view(self) -> bool:
        return TENTATIVE <= self.follower.stage <= COASTING

    def is_due(self, time: float, seconds: float) -> bool:
        """At once if it is new or in doubt, else after these seconds, or as long again as it has stood still."""
        follower = self.follower
        if follower.kept:
            return False
        if follower.born > time or follower.stage == COASTING or follower.confidence < self.tuning.doubtful:
            return True
        return time - self.checked >= max(seconds, min(self.checked - self.stirred, LONGEST_REST))

    def give_up(self) -> None:
        follower = self.follower
        if not follower.kept:
            follower.stage = FREE if follower.stage == TENTATIVE else LOST
            follower.confidence = 0.0
