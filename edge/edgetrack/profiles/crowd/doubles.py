"""Keeps two members from staying on one thing."""

from edgetrack.kernels.region import shared_length
from edgetrack.native import Scratch, entry, kernel
from edgetrack.profiles.crowd.foreground import NO_BLOB
from edgetrack.profiles.crowd.member import Member
from edgetrack.profiles.crowd.sharing import NOBODY, Sharer
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.tracking.target import FREE, LOST, TENTATIVE


class Doubles(Scratch):
    members: list[Member]
    sharer: Sharer
    tuning: CrowdTuning

    def __init__(self, members: list[Member], sharer: Sharer) -> None:
        self.tuning = CrowdTuning.shared()
        self.members = members
        self.sharer = sharer

    @entry
    def drop(self, seconds: float) -> None:
        """End a member that was only a piece of another, and lose one that has long been hidden by another."""
        for index in range(len(self.members)):
            member = self.members[index]
            if not (member.is_active() and member.crowded):
                member.joined = member.doubted = 0.0
                continue
            whole, proven = self.whole_of(index), member.alone >= self.tuning.proven
            member.joined = member.joined + seconds if whole != NOBODY else 0.0
            member.doubted = (
                member.doubted + seconds
                if member.sighting.proof < self.tuning.least_proof * member.area
                else 0.0
            )
            patience = (
                0.0
                if member.stage == TENTATIVE
                else self.tuning.joining_when_proven
                if proven
                else self.tuning.joining
            )
            if member.joined > patience:
                member.stage = LOST if proven and member.stage != TENTATIVE else FREE
                self.members[whole].alone = min(
                    self.members[whole].alone, self.tuning.settling / 2
                )  # free to grow
            elif member.doubted > self.tuning.doubting and self.yields(index):
                member.stage = FREE if member.stage == TENTATIVE else LOST

    @kernel
    def share_a_blob(self, index: int, other: int) -> bool:
        label = self.sharer.main_blob[index]
        same = label != NO_BLOB and self.sharer.main_blob[other] == label
        return bool(same) and other != index and self.members[other].is_active()

    @kernel
    def whole_of(self, index: int) -> int:
        """The older member of which this one seems to be a piece."""
        piece = self.members[index]
        for other in range(len(self.members)):
            whole = self.members[other]
            older = whole.stage != TENTATIVE and (whole.id < piece.id or piece.stage == TENTATIVE)
            if older and self.share_a_blob(index, other):
                blob = self.sharer.foreground.blobs.found[self.sharer.main_blob[index]]
                columns = shared_length(piece.guess.x - whole.guess.x, piece.guess.width, whole.guess.width)
                stacked = columns > self.tuning.stacked * min(piece.guess.width, whole.guess.width)
                solid = blob.area > self.tuning.solid * (blob.right - blob.left) * (blob.bottom - blob.top)
                if stacked or (
                    piece.alone < self.tuning.proven
                    and (solid or piece.area < self.tuning.small * whole.area)
                ):
                    return other
        return NOBODY

    @kernel
    def yields(self, index: int) -> bool:
        """Whether it looks least like itself of the doubted members in its blob."""
        for other in range(len(self.members)):
            rival = self.members[other]
            worse = rival.doubted > 0.0 and rival.confidence < self.members[index].confidence
            if worse and self.share_a_blob(index, other):
                return False
        return True
