"""What the profiles `motion` and `colour` share: a crowd that is followed through a mask."""

from collections.abc import Sequence
from typing import ClassVar

from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND, SEARCH
from edgetrack.kernels.thumbnail import Thumbnail
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import ByteRows
from edgetrack.profiles.crowd.foreground import Foreground
from edgetrack.profiles.crowd.member import SAME_PLACE
from edgetrack.profiles.crowd.pool import DIMENSIONS, Crowd
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Point, Track
from edgetrack.tracking.followers import GIVEN_LABEL, FollowingProfile
from edgetrack.tracking.target import COASTING, FREE, LOST, TRACKING, Target

ROUNDS = 4  # of search; there are only two dimensions
FOUND = 1  # its label's place in the report
GIVEN_MARGIN = 1.3  # a given box hides this many times its width and height from the crowd


class MaskedProfile(FollowingProfile):
    """A given box need not be in the mask, so it is followed as in the profile `box`, and cut out of the mask."""

    MAX_TARGETS: ClassVar[int] = 16

    thumbnail: Thumbnail
    ignore: IgnoreMask
    given: Region  # the given box in hand, in cells
    smallest: float
    foreground: Foreground
    crowd: Crowd

    def __init__(self, settings: TrackerSettings, thumbnail: Thumbnail, smallest: float) -> None:
        super().__init__(settings)
        self.thumbnail = thumbnail
        self.ignore = IgnoreMask(settings.ignore)
        self.given = Region()
        self.smallest = smallest
        self.foreground = Foreground(thumbnail)
        search = self.new_search(DIMENSIONS, ROUNDS)
        self.crowd = Crowd(
            self.foreground, self.max_targets, self.lifetimes, search, self.particle_count, self.random
        )
        self.found_label = GIVEN_LABEL

    def targets(self) -> Sequence[Target]:
        return [*self.followers, *self.crowd.members]

    def add(self, box: Box, time: float) -> int:
        """The box replaces the tracks that were found on the same thing, or if need be, a lost one."""
        step, cells = self.thumbnail.step or 1.0, Region()
        cells.place_box((box[0] / step, box[1] / step, box[2] / step, box[3] / step))
        found = [member for member in self.crowd.members if member.stage != FREE]
        replaced = [member for member in found if member.region.overlap(cells) > SAME_PLACE]
        if not replaced and len(found) >= self.room():
            replaced = [member for member in found if member.stage not in (TRACKING, COASTING)][:1]
            if not replaced:
                raise self.pool_is_full()
        for member in replaced:
            member.stage = FREE
        return super().add(box, time)

    def update(self, frame: Frame, time: float) -> list[Track]:
        self.step(time)
        return self.report.tracks((GIVEN_LABEL, self.found_label))

    @entry
    def step(self, time: float) -> None:
        self.follow(time)
        self.stopwatch.start()
        self.find_foreground(time)
        self.stopwatch.lap(FIND)
        self.crowd.update(time, self.room())
        self.stopwatch.lap(SEARCH)
        for member in self.crowd.members:
            self.report.add(member, FOUND)

    @entry
    def find_foreground(self, time: float) -> None:
        """Make a mask, pass it to `find_blobs`, and admit those that count."""

    @kernel
    def find_blobs(self, mask: ByteRows) -> int:
        thumbnail = self.thumbnail
        self.ignore.erase(mask, thumbnail.columns, thumbnail.rows)
        for follower in self.followers:
            if follower.stage != FREE and follower.stage != LOST:
                given, step = follower.region, thumbnail.step
                self.given.place(given.x / step, given.y / step, given.width / step, given.height / step)
                left, top, right, bottom = self.foreground.cells_of(self.given, GIVEN_MARGIN)
                for row in mask[top:bottom]:
                    row[left:right] = 0
        return self.foreground.find_blobs(mask, self.smallest)

    @kernel
    def room(self) -> int:
        """How many targets the crowd may hold beside the given ones."""
        free = 0
        for follower in self.followers:
            free += follower.stage == FREE
        return free

    def evaluations(self) -> int:
        return super().evaluations() + sum(member.filter.problem.evaluations for member in self.crowd.members)

    def particles(self) -> list[Point]:
        return super().particles() + self.crowd.particles()
