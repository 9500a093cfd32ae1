"""The pool of members, and the stages of a frame."""

from edgetrack.kernels.exact import log, share
from edgetrack.kernels.random import Random
from edgetrack.native import Struct, entry, kernel
from edgetrack.profiles.crowd.coverage import BOX_COLUMNS, BOX_ROWS, Coverage
from edgetrack.profiles.crowd.doubles import drop_if_piece
from edgetrack.profiles.crowd.fitting import Fitter
from edgetrack.profiles.crowd.foreground import IMPOSSIBLE, NO_BLOB, Foreground
from edgetrack.profiles.crowd.identities import Identities
from edgetrack.profiles.crowd.member import Member
from edgetrack.profiles.crowd.sharing import Sharer
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.problem import Problem
from edgetrack.track import Point
from edgetrack.tracking.target import COASTING, FREE, LOST, TENTATIVE, TRACKING, Lifetimes

DIMENSIONS = 2
CLUTTER_SECONDS = 1.0
TEMPERATURE = 0.1
PARTED_SECONDS = 0.5  # since it last had company; one that vanishes sooner is hidden, and has not left


@kernel
def may_be_limbs(first: Member, second: Member) -> bool:
    one, other = first.region, second.region
    longest = max(max(one.width, one.height), max(other.width, other.height))
    gap = max(
        abs(one.x - other.x) - (one.width + other.width) / 2,
        abs(one.y - other.y) - (one.height + other.height) / 2,
    )
    near = gap < first.tuning.limb_reach * longest
    return near and not (first.path.free or second.path.free)


class Crowd(Struct):
    foreground: Foreground
    members: list[Member]
    fitter: Fitter
    sharer: Sharer
    identities: Identities
    bodies_hidden: bool  # the mask may show only the moving parts of someone
    clutter: float  # newcomers that have lately come to nothing
    tuning: CrowdTuning
    time: float  # of the last frame

    def __init__(
        self,
        foreground: Foreground,
        size: int,
        lifetimes: Lifetimes,
        search: Search,
        particles: int,
        random: Random,
    ) -> None:
        self.tuning = CrowdTuning.shared()
        coverage = Coverage()
        self.foreground = foreground
        self.members = [
            Member(
                slot,
                lifetimes,
                ParticleFilter(Problem(coverage, DIMENSIONS, TEMPERATURE), particles, search, random),
            )
            for slot in range(size)
        ]
        self.fitter = Fitter(foreground, self.members, coverage)
        self.sharer = Sharer(foreground, self.members)
        self.identities = Identities(foreground, self.members, self.sharer)

    @entry
    def update(self, time: float, room: int) -> None:
        """Follow the members into the foreground's admitted blobs. At most `room` slots may be taken."""
        seconds = time - self.time
        self.time = time
        self.clutter *= 1.0 - share(max(seconds, 0.0), CLUTTER_SECONDS)
        for member in self.members:
            member.scale = self.foreground.thumbnail.step
            if member.is_active():
                member.predict(seconds)
        for index in range(len(self.members)):
            if self.members[index].is_active():
                self.fitter.fit(index, seconds)
        self.sharer.share_out(seconds)
        for member in self.members:
            if member.is_active():
                drop_if_piece(self.members, member, self.foreground.blobs, seconds)
        self.meet_leftovers(time, room)
        for member in self.members:
            if member.stage != FREE:
                self.advance(member, seconds, time)
        self.identities.untangle(time)
        for member in self.members:
            if (
                member.is_sighted()
                and member.blob != NO_BLOB
                and self.foreground.doubt[member.blob] < IMPOSSIBLE
            ):
                self.weigh(member, seconds, time)

    @kernel
    def weigh(self, member: Member, seconds: float, time: float) -> None:
        """A track earns its place, and keeps it, by having travelled as far as its blobs are in doubt."""
        doubt = self.foreground.doubt[member.blob] * (
            1.0 if member.path.free else self.tuning.doubt_of_rooted
        )
        member.doubt = max(doubt, member.doubt - self.tuning.forgiving * seconds)
        if self.foreground.outlined[member.blob] and member.path.furthest >= min(
            member.doubt, self.tuning.surest_travel
        ):
            member.earned_time = time
        if (
            member.stage == TENTATIVE
            and self.is_believed(member, time)
            and not self.identities.recognise(member, time)
        ):
            member.mark_seen(time)

    @kernel
    def is_believed(self, newcomer: Member, time: float) -> bool:
        """Its path must also be longer than chance would make it among this much clutter."""
        doubt = newcomer.doubt
        steps = self.tuning.steps_in_clutter * (log(max(self.clutter, 1.0)) + doubt)
        old_enough = time - newcomer.born >= newcomer.lifetimes.confirm
        on_its_way = newcomer.path.steps >= steps and newcomer.path.travel >= doubt
        return old_enough and on_its_way and not self.is_overshadowed(newcomer)

    @kernel
    def is_overshadowed(self, newcomer: Member) -> bool:
        """Beside something much larger it is a shadow or a reflection, and beside one that stays put, another limb."""
        for member in self.members:
            if member.is_active() and member.slot != newcomer.slot:
                larger = newcomer.area < self.tuning.small * member.area
                if (
                    larger
                    and member.remoteness(newcomer.region.x, newcomer.region.y) < self.tuning.overshadowing
                ):
                    return True
                if self.bodies_hidden and member.stage != TENTATIVE and may_be_limbs(member, newcomer):
                    return True
        return False

    @kernel
    def meet_leftovers(self, time: float, room: int) -> None:
        blobs, thumbnail = self.foreground.blobs, self.foreground.thumbnail
        count = blobs.find(
            self.sharer.leftovers, thumbnail.columns, thumbnail.rows, self.foreground.least_area // 2
        )
        for blob in blobs.found[:count]:
            self.identities.meet(blob, time, room)

    @kernel
    def advance(self, member: Member, seconds: float, time: float) -> None:
        if member.is_sighted():
            member.observe(seconds if member.born < time else 0.0, time)
            if member.stage == TENTATIVE:
                member.keep_pace(time)
            else:
                member.mark_seen(time)
            return
        self.clutter += member.stage == TENTATIVE
        walked_out = (member.at_side or member.at_end) and time - member.met_time > PARTED_SECONDS
        gone = member.stage == LOST or walked_out
        if not gone:
            member.coast(seconds)
        member.confidence = 0.0
        member.mark_missed(time)
        if gone and member.stage == COASTING:
            member.stage = LOST

    def particles(self) -> list[Point]:
        """In pixels."""
        step = self.foreground.thumbnail.step
        points = []
        for member in self.members:
            if member.stage == TRACKING:
                guess, shifts = member.guess, member.filter.particles.states - member.filter.problem.estimate
                step_x, step_y = guess.width / BOX_COLUMNS, guess.height / BOX_ROWS
                points += [
                    ((guess.x + x * step_x) * step, (guess.y + y * step_y) * step) for x, y in shifts.tolist()
                ]
        return points
