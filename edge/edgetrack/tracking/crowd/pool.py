"""The pool of members, and the stages of a frame."""

from edgetrack.appearance.coverage import BOX_COLUMNS, BOX_ROWS, Coverage
from edgetrack.kernels.random import Random
from edgetrack.native import Struct, entry, kernel
from edgetrack.search.base import Search
from edgetrack.search.filter import ParticleFilter
from edgetrack.search.problem import Problem
from edgetrack.tracking.crowd.fitting import Fitter
from edgetrack.tracking.crowd.foreground import Foreground
from edgetrack.tracking.crowd.identities import Identities
from edgetrack.tracking.crowd.member import Member
from edgetrack.tracking.crowd.sharing import Sharer
from edgetrack.tracking.target import COASTING, FREE, LOST, TENTATIVE, TRACKING, Lifetimes
from edgetrack.tracking.track import Point, Track

DIMENSIONS = 2
TEMPERATURE = 0.1


class Crowd(Struct):
    foreground: Foreground
    members: list[Member]
    fitter: Fitter
    sharer: Sharer
    identities: Identities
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
        self.identities = Identities(foreground, self.members, self.sharer)

    @entry
    def update(self, time: float, room: int) -> None:
        """Follow the members into the foreground's admitted blobs. At most `room` slots may be taken."""
        seconds = time - self.time
        self.time = time
        for member in self.members:
            if member.is_active():
                member.predict(seconds)
        for index in range(len(self.members)):
            if self.members[index].is_active():
                self.fitter.fit(index, seconds)
        self.sharer.share_out(seconds)
        self.identities.drop_doubles(seconds)
        self.meet_leftovers(time, room)
        for member in self.members:
            if member.stage != FREE:
                self.advance(member, seconds, time)
        self.identities.untangle(time)
        for member in self.members:
            if member.stage == TENTATIVE and not self.is_returning(member, time):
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
        thumbnail = self.foreground.thumbnail
        if member.stage == LOST:
            member.mark_missed(time)
            if member.stage == COASTING:
                member.stage = LOST
        elif member.is_sighted():
            member.observe(seconds if member.born < time else 0.0, time, thumbnail.columns, thumbnail.rows)
            if member.stage != TENTATIVE:
                member.mark_seen(time)
        else:
            member.coast(seconds)
            member.confidence = 0.0
            member.mark_missed(time)
            if member.stage == COASTING and member.at_edge:
                member.stage = LOST

    @kernel
    def is_returning(self, newcomer: Member, time: float) -> bool:
        return time - newcomer.born >= newcomer.lifetimes.confirm and self.identities.recognise(
            newcomer, time
        )

    def tracks(self, label: str) -> list[Track]:
        """In pixels."""
        step = self.foreground.thumbnail.step
        return [member.track_in_pixels(label, step) for member in self.members if member.is_published()]

    def particles(self) -> list[Point]:
        """In pixels."""
        step = self.foreground.thumbnail.step
        return [
            (
                (m.region.x + (x - m.filter.problem.estimate[0]) * m.region.width / BOX_COLUMNS) * step,
                (m.region.y + (y - m.filter.problem.estimate[1]) * m.region.height / BOX_ROWS) * step,
            )
            for m in self.members
            if m.stage == TRACKING
            for x, y in m.filter.particles.states.tolist()
        ]
