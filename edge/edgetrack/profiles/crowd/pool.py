"""The pool of members, and the stages of a frame."""

from edgetrack.kernels.random import Random
from edgetrack.native import Struct, entry, kernel
from edgetrack.profiles.crowd.coverage import BOX_COLUMNS, BOX_ROWS, Coverage
from edgetrack.profiles.crowd.doubles import Doubles
from edgetrack.profiles.crowd.fitting import Fitter
from edgetrack.profiles.crowd.foreground import Foreground
from edgetrack.profiles.crowd.identities import Identities
from edgetrack.profiles.crowd.member import Member
from edgetrack.profiles.crowd.sharing import Sharer
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.problem import Problem
from edgetrack.track import Point, Track
from edgetrack.tracking.target import COASTING, FREE, LOST, TENTATIVE, TRACKING, Lifetimes

DIMENSIONS = 2
TEMPERATURE = 0.1
PARTED_SECONDS = 0.5  # since it last had company; one that vanishes sooner is hidden, and has not left


class Crowd(Struct):
    foreground: Foreground
    members: list[Member]
    fitter: Fitter
    sharer: Sharer
    doubles: Doubles
    identities: Identities
    credible_area: float  # in least areas: a newcomer this large need not prove that it is more than flutter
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
        coverage = Coverage()
        self.foreground = foreground
        self.members = [
            Member(
                lifetimes,
                ParticleFilter(Problem(coverage, DIMENSIONS, TEMPERATURE), particles, search, random),
            )
            for _ in range(size)
        ]
        self.fitter = Fitter(foreground, self.members, coverage)
        self.sharer = Sharer(foreground, self.members)
        self.doubles = Doubles(self.members, self.sharer)
        self.identities = Identities(foreground, self.members, self.sharer)

    @entry
    def update(self, time: float, room: int) -> None:
        """Follow the members into the foreground's admitted blobs. At most `room` slots may be taken."""
        seconds = time - self.time
        self.time = time
        for member in self.members:
            member.scale = self.foreground.thumbnail.step
            if member.is_active():
                member.predict(seconds)
        for index in range(len(self.members)):
            if self.members[index].is_active():
                self.fitter.fit(index, seconds)
        self.sharer.share_out(seconds)
        self.doubles.drop(seconds)
        self.meet_leftovers(time, room)
        for member in self.members:
            if member.stage != FREE:
                self.advance(member, seconds, time)
        self.identities.untangle(time)
        for member in self.members:
            if member.stage == TENTATIVE and member.credible and not self.is_returning(member, time):
                member.mark_seen(time)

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
            member.credible |= member.area >= self.credible_area * self.foreground.least_area
            if member.stage != TENTATIVE:
                member.mark_seen(time)
            return
        walked_out = (member.at_side or member.at_end) and time - member.met_time > PARTED_SECONDS
        gone = member.stage == LOST or walked_out
        if not gone:
            member.coast(seconds)
        member.confidence = 0.0
        member.mark_missed(time)
        if gone and member.stage == COASTING:
            member.stage = LOST

    @kernel
    def is_returning(self, newcomer: Member, time: float) -> bool:
        return time - newcomer.born >= newcomer.lifetimes.confirm and self.identities.recognise(
            newcomer, time
        )

    def tracks(self, label: str) -> list[Track]:
        """In pixels."""
        return [member.track(label) for member in self.members if member.is_published()]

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
