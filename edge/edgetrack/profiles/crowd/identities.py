"""Who is who: new targets, returning ones, and ones that were mixed up."""

from edgetrack.foreground.blobs import NO_RUN, Blob
from edgetrack.kernels.exact import length
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, entry, kernel
from edgetrack.profiles.crowd.foreground import IMPOSSIBLE, Foreground
from edgetrack.profiles.crowd.member import NEVER, Member
from edgetrack.profiles.crowd.palette import band_at
from edgetrack.profiles.crowd.sharing import NOBODY, Sharer
from edgetrack.profiles.crowd.sighting import Sighting
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, FREE, LOST, TENTATIVE, TRACKING

LIKELY = 0.5  # a doubt; with more, it may be a raindrop
NEARBY = 3.0  # sizes; two that are further apart have met others, not each other


class Identities(Scratch):
    foreground: Foreground
    members: list[Member]
    sharer: Sharer
    stranger: Sighting  # the leftover in hand
    place: Region  # its box
    tuning: CrowdTuning

    def __init__(self, foreground: Foreground, members: list[Member], sharer: Sharer) -> None:
        self.tuning = CrowdTuning.shared()
        self.foreground = foreground
        self.members = members
        self.sharer = sharer
        self.stranger = Sighting()
        self.place = Region()

    @entry
    def meet(self, blob: Blob, time: float, room: int) -> None:
        """Give a leftover to a member that has just missed, or start a track if there is room for it."""
        label = self.foreground.label_under(blob)
        if blob.area < self.sharer.least_leftover[label]:
            return
        self.sight(blob, self.stranger)
        self.stranger.outline(self.place)
        index = self.likeliest_absentee(self.stranger, self.place, time, False)
        if index != NOBODY:
            member = self.members[index]
            member.guess.x, member.guess.y = self.place.x, self.place.y
            member.crowded = False
            member.blob = label
            self.sight(blob, member.sighting)
        elif self.foreground.doubt[label] < IMPOSSIBLE and blob.area >= self.foreground.least_area:
            index = self.vacancy(room, self.foreground.doubt[label] < LIKELY)
            if index != NOBODY:
                self.sight(blob, self.members[index].sighting)
                self.members[index].begin(time)
                self.members[index].blob = label

    @kernel
    def sight(self, blob: Blob, sighting: Sighting) -> None:
        blobs = self.foreground.blobs
        sighting.clear()
        run = blob.first_run
        while run != NO_RUN:
            y = blobs.run_row[run]
            band = band_at(y + 0.5, (blob.top + blob.bottom) / 2, float(blob.bottom - blob.top))
            sighting.take(y, blobs.run_start[run], blobs.run_stop[run], band, self.foreground.shades)
            run = blobs.next_run[run]
        sighting.proof = sighting.area
        sighting.finish(self.foreground.thumbnail.columns, self.foreground.thumbnail.rows)

    @kernel
    def vacancy(self, room: int, likely: bool) -> int:
        """A free slot while fewer than `room` are taken. A likely target may take that of the longest lost."""
        free = stalest = NOBODY
        for index in range(len(self.members)):
            member = self.members[index]
            room -= member.stage != FREE
            if member.stage == FREE:
                free = index
            elif (
                likely
                and member.stage == LOST
                and (stalest == NOBODY or member.last_seen < self.members[stalest].last_seen)
            ):
                stalest = index
        return free if room > 0 else stalest

    @kernel
    def likeliest_absentee(self, seen: Sighting, place: Region, time: float, long_gone: bool) -> int:
        """The unseen member that this is, if any: the further away, the more alike it must look."""
        likeliest, best = NOBODY, self.tuning.least_to_return if long_gone else self.tuning.least_to_catch
        for index in range(len(self.members)):
            member = self.members[index]
            if (member.stage >= COASTING if long_gone else member.is_active()) and not member.is_sighted():
                size = max(member.region.size(), place.size())
                speed = max(
                    self.tuning.roaming * size,
                    length(member.motion.velocity[ACROSS], member.motion.velocity[DOWN]),
                )
                reach = size / 2 + speed * (time - member.last_seen)
                if member.last_seen == member.born:  # its speed is unknown
                    reach += self.tuning.first_leap * size
                away = length(place.x - member.guess.x, place.y - member.guess.y) / reach
                heights = min(place.height, member.region.height) / max(place.height, member.region.height)
                cost = self.tuning.cost_of_reach * away + self.tuning.cost_of_height * (1 - heights)
                score = member.palette.likeness(seen.palette) - cost
                if score > best:
                    likeliest, best = index, score
        return likeliest

    @entry
    def recognise(self, newcomer: Member, time: float) -> bool:
        """Before a newcomer gets an id: if it is an absentee come back, hand it over once it is wholly in view."""
        index = self.likeliest_absentee(newcomer.sighting, newcomer.region, time, True)
        if index == NOBODY:
            return False
        if (newcomer.at_side or newcomer.at_end) and time - newcomer.born < self.tuning.settling:
            return True
        member = self.members[index]
        trade_places(member, newcomer)
        member.alone = 0.0
        member.confidence = newcomer.confidence
        member.rest_time = member.earned_time = time
        member.mark_seen(time)
        newcomer.stage = FREE
        return True

    @entry
    def untangle(self, time: float) -> None:
        """Swap two that have lately met, if each now looks more like the other."""
        for first in self.members:
            if (
                first.stage == TRACKING
                and not first.crowded
                and time - first.met_time <= self.tuning.settling
            ):
                for second in self.members:
                    if have_met(first, second) and self.gain_of_swap(first, second) > self.tuning.least_gain:
                        trade_places(first, second)
                        first.met_time = second.met_time = NEVER
                        break

    @kernel
    def gain_of_swap(self, first: Member, second: Member) -> float:
        gain = second.palette.likeness(first.sighting.palette) - first.palette.likeness(
            first.sighting.palette
        )
        if second.is_sighted():
            other = first.palette.likeness(second.sighting.palette) - second.palette.likeness(
                second.sighting.palette
            )
            return (gain + other) / 2
        return gain / 2


@kernel
def have_met(first: Member, second: Member) -> bool:
    if (
        second.stage < TRACKING
        or second.id == first.id
        or abs(first.met_time - second.met_time) >= first.tuning.settling
    ):
        return False
    return (
        length(first.guess.x - second.guess.x, first.guess.y - second.guess.y) < NEARBY * first.region.size()
    )


@kernel
def trade_places(first: Member, second: Member) -> None:
    """Each keeps its id and its memory of colours, and takes the other's place in the picture."""
    trade_regions(first.region, second.region)
    trade_regions(first.guess, second.guess)
    first.area, second.area = second.area, first.area
    first.at_side, second.at_side = second.at_side, first.at_side
    first.at_end, second.at_end = second.at_end, first.at_end
    if first.stage != TENTATIVE and second.stage != TENTATIVE:
        first.stage, second.stage = second.stage, first.stage
        first.last_seen, second.last_seen = second.last_seen, first.last_seen
    for axis in (ACROSS, DOWN):
        one, other = first.motion, second.motion
        one.position[axis], other.position[axis] = other.position[axis], one.position[axis]
        one.velocity[axis], other.velocity[axis] = other.velocity[axis], one.velocity[axis]


@kernel
def trade_regions(first: Region, second: Region) -> None:
    x, y, width, height = first.x, first.y, first.width, first.height
    first.copy(second)
    second.place(x, y, width, height)
