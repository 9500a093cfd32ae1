"""Who is who: new targets, returning ones, ones that were mixed up, and ones counted twice."""

from edgetrack.acquire.blobs import NO_RUN, Blob
from edgetrack.appearance.palette import band_at
from edgetrack.kernels.exact import length
from edgetrack.kernels.region import Region, shared_length
from edgetrack.native import Scratch, entry, kernel
from edgetrack.tracking.crowd.foreground import NO_BLOB, Foreground
from edgetrack.tracking.crowd.knobs import K, Knobs
from edgetrack.tracking.crowd.member import Member, Sighting
from edgetrack.tracking.crowd.sharing import NOBODY, Sharer
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, FREE, LOST, TENTATIVE, TRACKING


class Identities(Scratch):
    k: Knobs
    foreground: Foreground
    members: list[Member]
    sharer: Sharer
    stranger: Sighting  # the leftover in hand
    place: Region  # its box

    def __init__(self, foreground: Foreground, members: list[Member], sharer: Sharer) -> None:
        self.k = K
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
            self.sight(blob, member.sighting)
        elif self.foreground.convincing[label] and blob.area >= self.foreground.least_area:
            index = self.vacancy(room)
            if index != NOBODY:
                self.sight(blob, self.members[index].sighting)
                self.members[index].begin(time)

    @kernel
    def sight(self, blob: Blob, sighting: Sighting) -> None:
        blobs = self.foreground.blobs
        sighting.clear()
        run = blob.first_run
        while run != NO_RUN:
            y = blobs.run_row[run]
            band = band_at(y + 0.5, (blob.top + blob.bottom) / 2, float(blob.bottom - blob.top))
            for x in range(blobs.run_start[run], blobs.run_stop[run]):
                sighting.take(x, y, band, self.foreground.shades[y, x])
            run = blobs.next_run[run]
        sighting.proof = sighting.area
        sighting.palette.normalise()

    @kernel
    def vacancy(self, room: int) -> int:
        """A free slot while fewer than `room` are taken, or else that of the member lost for longest."""
        free = stalest = NOBODY
        for index in range(len(self.members)):
            member = self.members[index]
            room -= member.stage != FREE
            if member.stage == FREE:
                free = index
            elif member.stage == LOST and (
                stalest == NOBODY or member.last_seen < self.members[stalest].last_seen
            ):
                stalest = index
        return free if room > 0 else stalest

    @kernel
    def likeliest_absentee(self, seen: Sighting, place: Region, time: float, long_gone: bool) -> int:
        """The unseen member that this is, if any: the further away, the more alike it must look."""
        likeliest, best = NOBODY, self.k.back if long_gone else self.k.catch
        for index in range(len(self.members)):
            member = self.members[index]
            if long_gone:
                absent = member.stage == LOST or (member.stage == COASTING and not member.is_sighted())
            else:
                absent = member.is_active() and not member.is_sighted()
            if absent:
                unseen = time - member.last_seen
                size = max(member.region.size(), place.size())
                reach = size * (0.5 + self.k.speed * unseen)
                away = length(place.x - member.guess.x, place.y - member.guess.y) / reach
                heights = min(place.height, member.region.height) / max(place.height, member.region.height)
                score = (
                    member.palette.likeness(seen.palette)
                    - self.k.far * away * (1 if long_gone else 2)
                    - 0.3 * (1 - heights)
                )
                if score > best:
                    likeliest, best = index, score
        return likeliest

    @entry
    def recognise(self, newcomer: Member, time: float) -> bool:
        """Before a newcomer gets an id: if it is an absentee come back, hand it over."""
        index = self.likeliest_absentee(newcomer.sighting, newcomer.region, time, True)
        if index == NOBODY:
            return False
        member = self.members[index]
        trade_places(member, newcomer)
        member.alone = 0.0
        member.confidence = newcomer.confidence
        member.mark_seen(time)
        newcomer.stage = FREE
        return True

    @entry
    def untangle(self, time: float) -> None:
        """Swap two that have lately met, if each now looks more like the other."""
        for first in self.members:
            if (
                first.stage != TRACKING
                or first.crowded
                or not first.is_sighted()
                or time - first.met_time > self.k.recent
            ):
                continue
            for second in self.members:
                if (
                    second.stage >= TRACKING
                    and second.id != first.id
                    and abs(first.met_time - second.met_time) < self.k.recent
                ):
                    near = (
                        length(first.guess.x - second.guess.x, first.guess.y - second.guess.y)
                        < 3 * first.region.size()
                    )
                    if near and self.gain_of_swap(first, second) > self.k.swap:
                        trade_places(first, second)
                        first.met_time = second.met_time = time - 2 * self.k.recent
                        break

    @kernel
    def gain_of_swap(self, first: Member, second: Member) -> float:
        gain = second.palette.likeness(first.sighting.palette) - first.palette.likeness(
            first.sighting.palette
        )
        if second.is_active() and second.is_sighted():
            other = first.palette.likeness(second.sighting.palette) - second.palette.likeness(
                second.sighting.palette
            )
            return (gain + other) / 2
        return gain / 2

    @entry
    def drop_doubles(self, seconds: float) -> None:
        """Of two members on one thing, end the one that was only a piece, or lose the one that is hidden."""
        for index in range(len(self.members)):
            member = self.members[index]
            if not (member.is_active() and member.crowded):
                member.joined = member.doubted = 0.0
                continue
            whole = self.whole_of(index)
            member.joined = member.joined + seconds if whole != NOBODY else 0.0
            member.doubted = (
                member.doubted + seconds if member.sighting.proof < self.k.proof * member.area else 0.0
            )
            if whole != NOBODY and (member.joined > self.k.merge or member.stage == TENTATIVE):
                member.stage = FREE
                self.members[whole].alone = min(self.members[whole].alone, self.k.settle / 2)
            elif member.doubted > self.k.doubt and self.yields(index):
                member.stage = FREE if member.stage == TENTATIVE else LOST

    @kernel
    def shares_blob(self, index: int, other: int) -> bool:
        label = self.sharer.main_blob[index]
        return bool(
            other != index
            and self.members[other].is_active()
            and label != NO_BLOB
            and self.sharer.main_blob[other] == label
        )

    @kernel
    def whole_of(self, index: int) -> int:
        """The older member of which this one seems to be a piece."""
        piece = self.members[index]
        if piece.alone >= self.k.unproven:
            return NOBODY
        for other in range(len(self.members)):
            whole = self.members[other]
            if (
                self.shares_blob(index, other)
                and whole.stage != TENTATIVE
                and (whole.id < piece.id or piece.stage == TENTATIVE)
            ):
                blob = self.foreground.blobs.found[self.sharer.main_blob[index]]
                narrower = min(piece.guess.width, whole.guess.width)
                stacked = (
                    shared_length(piece.guess.x - whole.guess.x, piece.guess.width, whole.guess.width)
                    > 0.7 * narrower
                )
                solid = blob.area > 0.72 * (blob.right - blob.left) * (blob.bottom - blob.top)
                if stacked or solid or piece.area < 0.3 * whole.area:
                    return other
        return NOBODY

    @kernel
    def yields(self, index: int) -> bool:
        """Whether no member in the same blob is as doubtful and looks less like itself."""
        for other in range(len(self.members)):
            rival = self.members[other]
            if (
                self.shares_blob(index, other)
                and rival.doubted > 0.0
                and rival.confidence < self.members[index].confidence
            ):
                return False
        return True


@kernel
def trade_places(first: Member, second: Member) -> None:
    """Each keeps its id and its memory of colours, and takes the other's place in the picture."""
    trade_regions(first.region, second.region)
    trade_regions(first.guess, second.guess)
    first.area, second.area = second.area, first.area
    first.at_edge, second.at_edge = second.at_edge, first.at_edge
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
