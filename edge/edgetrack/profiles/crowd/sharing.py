"""Shares out the mask's cells among the fitted targets, and keeps what none of them explains."""

import numpy as np

from edgetrack.foreground.blobs import NO_RUN, Blob
from edgetrack.kernels.thumbnail import ON
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import ByteRows, Floats, IntRows, Ints, zeros
from edgetrack.profiles.crowd.foreground import MOST_BLOBS, NO_BLOB, Foreground
from edgetrack.profiles.crowd.member import Member
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.tracking.target import TENTATIVE

NOBODY = -1
POST_SLACK = 1  # cells; a gap that stays where it is, is something in the way too
LEAST_PART = 0.25  # of the larger part


class Sharer(Scratch):
    foreground: Foreground
    members: list[Member]
    claims: IntRows  # for each member and blob: the cells inside its guess, or 0 if too few to claim it
    owners: Ints  # the members that claim the blob in hand
    owner_count: int
    leftovers: ByteRows
    least_leftover: Floats  # for each blob: the area from which a leftover of it is somebody else
    tuning: CrowdTuning

    def __init__(self, foreground: Foreground, members: list[Member]) -> None:
        self.tuning = CrowdTuning.shared()
        self.foreground = foreground
        self.members = members
        self.claims = zeros((len(members), MOST_BLOBS), np.int32)
        self.owners = zeros(len(members), np.int32)
        self.leftovers = foreground.thumbnail.new_plane(np.uint8)
        self.least_leftover = zeros(MOST_BLOBS, np.float64)

    @entry
    def share_out(self, seconds: float) -> None:
        """Fill every active member's sighting, and `leftovers`."""
        for row in self.leftovers[: self.foreground.thumbnail.rows]:
            row[:] = 0
        for member in self.members:
            self.claims[member.slot][:] = 0
            member.blob = NO_BLOB
            if member.is_active():
                member.sighting.clear()
                member.crowded = False
                self.stake_claims(member)
                self.part_company(member, seconds)
        for label in range(self.foreground.blobs.count):
            if self.foreground.admitted[label]:
                self.share_blob(label)
        for member in self.members:
            if member.is_active():
                member.sighting.finish(self.foreground.thumbnail.columns, self.foreground.thumbnail.rows)

    @kernel
    def stake_claims(self, member: Member) -> None:
        """A member claims a blob that lies mostly in its guess, or that fills much of it."""
        claims, foreground, tuning = self.claims[member.slot], self.foreground, self.tuning
        left, top, right, bottom = foreground.cells_of(member.guess, tuning.claim)
        for row in foreground.labels[top:bottom]:
            for label in row[left:right]:
                if label != NO_BLOB:
                    claims[label] += 1
        most, enough = 0, tuning.least_of_member * member.area
        for label in range(foreground.blobs.count):
            if claims[label] < min(tuning.least_of_blob * foreground.blobs.found[label].area, enough):
                claims[label] = 0
            if claims[label] > most:
                most, member.blob = claims[label], label

    @kernel
    def part_company(self, member: Member, seconds: float) -> None:
        """Give up a second blob that shows that two were taken for one."""
        claims, found, tuning = self.claims[member.slot], self.foreground.blobs.found, self.tuning
        parted, in_view = False, 0
        for label in range(self.foreground.blobs.count):
            in_view += found[label].area * (claims[label] > 0)
        for label in range(self.foreground.blobs.count):
            if label == member.blob or claims[label] == 0:
                continue
            main, second = found[member.blob], found[label]
            if stand_apart(main, second, tuning.parted_gap) and in_view > tuning.parted_area * member.area:
                parted = True
                start, stop = gap_between(main, second)
                if member.parted == 0.0:
                    member.gap_start, member.gap_stop = start, stop
                is_post = max(abs(start - member.gap_start), abs(stop - member.gap_stop)) <= POST_SLACK
                if (member.parted >= tuning.parting and not is_post) or member.stage == TENTATIVE:
                    claims[label] = 0
                    keep_only(member, main)
        member.parted = member.parted + seconds if parted else 0.0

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
        self.least_leftover[label] = self.tuning.least_leftover * owned_area / max(self.owner_count, 1)
        if self.owner_count == 0:
            blobs.paint(blob, self.leftovers, ON)
            return
        first = self.members[self.owners[0]]
        contested = self.owner_count > 1 or (
            first.is_settled() and blob.area > self.tuning.swollen * first.area
        )
        for index in self.owners[: self.owner_count]:
            self.members[index].crowded |= contested and (
                self.members[index].blob == label or self.owner_count == 1
            )
        run = blob.first_run
        while run != NO_RUN:
            y, start, stop = blobs.run_row[run], blobs.run_start[run], blobs.run_stop[run]
            if contested:
                for x in range(start, stop):
                    self.share_cell(x, y)
            else:
                self.give(first, y, start, stop, True)
            run = blobs.next_run[run]

    @kernel
    def share_cell(self, x: int, y: int) -> None:
        """To the owner whose colours and place suit it best."""
        winner, best, second = NOBODY, 0.0, 0.0
        for index in self.owners[: self.owner_count]:
            member = self.members[index]
            remoteness = member.remoteness(x + 0.5, y + 0.5)
            if remoteness < self.tuning.reach:
                square = remoteness * remoteness
                suit = member.affinity(member.band(y + 0.5), self.foreground.shades[y, x]) / (
                    1.0 + self.tuning.fall_off * square * square
                )
                second = max(second, min(best, suit))
                if suit > best:
                    winner, best = index, suit
        if winner == NOBODY:
            self.leftovers[y, x] = ON
        else:
            self.give(self.members[winner], y, x, x + 1, best > self.tuning.undisputed * second)

    @kernel
    def give(self, member: Member, y: int, start: int, stop: int, undisputed: bool) -> None:
        member.sighting.take(y, start, stop, member.band(y + 0.5), self.foreground.shades)
        member.sighting.proof += undisputed * (stop - start)


@kernel
def keep_only(member: Member, blob: Blob) -> None:
    if blob.area < member.area:
        width, height = float(blob.right - blob.left), float(blob.bottom - blob.top)
        member.shrink_to(blob.left + width / 2, blob.top + height / 2, width, height, blob.area)


@kernel
def gap_between(first: Blob, second: Blob) -> tuple[int, int]:
    """Its start and stop, across or down, whichever is the wider."""
    left, right = min(first.right, second.right), max(first.left, second.left)
    top, bottom = min(first.bottom, second.bottom), max(first.top, second.top)
    return (left, right) if right - left >= bottom - top else (top, bottom)


@kernel
def stand_apart(first: Blob, second: Blob, least_gap: float) -> bool:
    """Whether two blobs look like two things: both large, and side by side or far above one another."""
    if min(first.area, second.area) < LEAST_PART * max(first.area, second.area):
        return False
    heights = first.bottom - first.top, second.bottom - second.top
    gap_down = max(first.top, second.top) - min(first.bottom, second.bottom)
    shared_columns = min(first.right, second.right) - max(first.left, second.left)
    narrower = min(first.right - first.left, second.right - second.left)
    return 3 * shared_columns < narrower or gap_down > least_gap * max(heights[0], heights[1])
