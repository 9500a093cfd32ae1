"""Shares out the mask's cells among the fitted targets, and keeps what none of them explains."""

import numpy as np

from edgetrack.acquire.blobs import NO_RUN, Blob
from edgetrack.acquire.thumbnail import ON
from edgetrack.appearance.palette import band_at
from edgetrack.kernels.exact import clamp_int, nearest
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Floats, IntRows, Ints, zeros
from edgetrack.tracking.crowd.foreground import MOST_BLOBS, NO_BLOB, Foreground
from edgetrack.tracking.crowd.knobs import K, Knobs
from edgetrack.tracking.crowd.member import Member
from edgetrack.tracking.target import TENTATIVE

NOBODY = -1


class Sharer(Scratch):
    k: Knobs
    foreground: Foreground
    members: list[Member]
    claims: IntRows  # for each member and blob: the cells inside its guess, or 0 if too few to claim it
    main_blob: Ints  # of each member: the one it has most of, or NO_BLOB
    owners: Ints  # the members that claim the blob in hand
    owner_count: int
    leftovers: ByteRows
    least_leftover: Floats  # for each blob: the area from which a leftover of it is somebody else

    def __init__(self, foreground: Foreground, members: list[Member]) -> None:
        self.k = K
        self.foreground = foreground
        self.members = members
        self.claims = zeros((len(members), MOST_BLOBS), np.int32)
        self.main_blob = zeros(len(members), np.int32)
        self.owners = zeros(len(members), np.int32)
        self.leftovers = foreground.thumbnail.new_plane(np.uint8)
        self.least_leftover = zeros(MOST_BLOBS, np.float64)

    @entry
    def share_out(self, seconds: float) -> None:
        """Fill every active member's sighting, and `leftovers`."""
        for row in self.leftovers[: self.foreground.thumbnail.rows]:
            row[:] = 0
        for index in range(len(self.members)):
            self.claims[index][:] = 0
            self.main_blob[index] = NO_BLOB
            if self.members[index].is_active():
                self.members[index].sighting.clear()
                self.members[index].crowded = False
                self.stake_claims(index)
                self.part_company(index, seconds)
        for label in range(self.foreground.blobs.count):
            if self.foreground.admitted[label]:
                self.share_blob(label)
        for member in self.members:
            if member.is_active():
                member.sighting.palette.normalise()

    @kernel
    def stake_claims(self, index: int) -> None:
        """A member claims a blob that lies mostly in its guess, or that fills much of it."""
        member, claims, foreground = self.members[index], self.claims[index], self.foreground
        guess, columns, rows = member.guess, foreground.thumbnail.columns, foreground.thumbnail.rows
        half_width, half_height = guess.width * 0.55, guess.height * 0.6
        left = clamp_int(nearest(guess.x - half_width), 0, columns)
        right = clamp_int(nearest(guess.x + half_width), 0, columns)
        top = clamp_int(nearest(guess.y - half_height), 0, rows)
        for row in foreground.labels[top : clamp_int(nearest(guess.y + half_height), 0, rows)]:
            for label in row[left:right]:
                if label != NO_BLOB:
                    claims[label] += 1
        most = 0
        for label in range(foreground.blobs.count):
            if claims[label] < min(0.4 * foreground.blobs.found[label].area, self.k.claim * member.area):
                claims[label] = 0
            if claims[label] > most:
                most, self.main_blob[index] = claims[label], label

    @kernel
    def part_company(self, index: int, seconds: float) -> None:
        """Give up a second blob that stands beside the main one: two were taken for one."""
        member, found, main = self.members[index], self.foreground.blobs.found, self.main_blob[index]
        parted = False
        for label in range(self.foreground.blobs.count):
            if label != main and self.claims[index, label] > 0:
                if found[label].area > 1.3 * self.claims[index, label] and self.is_main_of_another(
                    label, index
                ):
                    self.claims[index, label] = 0
                elif (
                    stand_apart(found[main], found[label])
                    and found[main].area + found[label].area > 0.8 * member.area
                ):
                    parted = True
                    if member.parted >= self.k.split or member.stage == TENTATIVE:
                        self.claims[index, label] = 0
                        self.shrink_to(member, found[main])
        member.parted = member.parted + seconds if parted else 0.0

    @kernel
    def is_main_of_another(self, label: int, index: int) -> bool:
        blob = self.foreground.blobs.found[label]
        for other in range(len(self.members)):
            member = self.members[other]
            if other != index and member.is_active() and member.remoteness(blob.x, blob.y) < 1.0:
                return True
        return False

    @kernel
    def shrink_to(self, member: Member, blob: Blob) -> None:
        if blob.area < member.area:
            width, height = float(blob.right - blob.left), float(blob.bottom - blob.top)
            member.guess.place(blob.left + width / 2, blob.top + height / 2, width, height)
            member.motion.position[0] += member.guess.x - member.region.x
            member.motion.position[1] += member.guess.y - member.region.y
            member.region.copy(member.guess)
            member.area = blob.area
            member.alone = 0.0

    @kernel
    def share_blob(self, label: int) -> None:
        blobs = self.foreground.blobs
        blob = blobs.found[label]
        self.owner_count = 0
        owned_area = 0.0
        for index in range(len(self.members)):
            if self.claims[index, label] > 0:
                self.owners[self.owner_count] = index
                self.owner_count += 1
                owned_area += self.members[index].area
        self.least_leftover[label] = self.k.left * owned_area / max(self.owner_count, 1)
        if self.owner_count == 0:
            blobs.paint(blob, self.leftovers, ON)
            return
        first = self.members[self.owners[0]]
        contested = self.owner_count > 1 or (first.is_settled() and blob.area > self.k.swell * first.area)
        for index in self.owners[: self.owner_count]:
            self.members[index].crowded |= contested and (
                self.main_blob[index] == label or self.owner_count == 1
            )
        run = blob.first_run
        while run != NO_RUN:
            y = blobs.run_row[run]
            for x in range(blobs.run_start[run], blobs.run_stop[run]):
                if contested:
                    self.share_cell(x, y)
                else:
                    self.give(first, x, y, True)
            run = blobs.next_run[run]

    @kernel
    def share_cell(self, x: int, y: int) -> None:
        """To the owner whose colours and place suit it best."""
        winner, best, second = NOBODY, 0.0, 0.0
        for index in self.owners[: self.owner_count]:
            member = self.members[index]
            remoteness = member.remoteness(x + 0.5, y + 0.5)
            if remoteness < 1.0 + 2 * self.k.margin:
                square = remoteness * remoteness
                suit = member.affinity(y + 0.5, self.foreground.shades[y, x]) / (
                    1.0 + self.k.spatial * square * square
                )
                second = max(second, min(best, suit))
                if suit > best:
                    winner, best = index, suit
        if winner == NOBODY:
            self.leftovers[y, x] = ON
        else:
            self.give(self.members[winner], x, y, best > self.k.odds * second)

    @kernel
    def give(self, member: Member, x: int, y: int, undisputed: bool) -> None:
        band = band_at(y + 0.5, member.guess.y, member.guess.height)
        member.sighting.take(x, y, band, self.foreground.shades[y, x])
        member.sighting.proof += undisputed


@kernel
def stand_apart(first: Blob, second: Blob) -> bool:
    """Whether two blobs look like two things rather than pieces of one."""
    if 4 * min(first.area, second.area) < max(first.area, second.area):
        return False
    heights = first.bottom - first.top, second.bottom - second.top
    gap_down = max(first.top, second.top) - min(first.bottom, second.bottom)
    shared_columns = min(first.right, second.right) - max(first.left, second.left)
    narrower = min(first.right - first.left, second.right - second.left)
    return 3 * shared_columns < narrower or 2 * gap_down > max(heights[0], heights[1])
