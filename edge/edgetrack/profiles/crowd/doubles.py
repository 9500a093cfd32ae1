"""Keeps two members from staying on one thing."""

from edgetrack.foreground.blobs import Blobs
from edgetrack.kernels.region import shared_length
from edgetrack.native import kernel
from edgetrack.profiles.crowd.foreground import NO_BLOB
from edgetrack.profiles.crowd.member import Member
from edgetrack.tracking.target import FREE, LOST, TENTATIVE


@kernel
def drop_if_piece(members: list[Member], piece: Member, blobs: Blobs, seconds: float) -> None:
    """End a member that was only a piece of another, and lose one that has long been hidden by another."""
    tuning = piece.tuning
    for whole in members:
        if (
            piece.crowded
            and whole.slot != piece.slot
            and whole.is_active()
            and is_piece_of(piece, whole, blobs)
        ):
            piece.joined += seconds
            proven = piece.stage != TENTATIVE and piece.alone >= tuning.settling
            if piece.stage == TENTATIVE or piece.joined > (tuning.hiding if proven else tuning.joining):
                piece.stage = LOST if proven else FREE
                whole.alone = min(whole.alone, tuning.settling / 2)  # free to grow
            return
    piece.joined = 0.0


@kernel
def is_piece_of(piece: Member, whole: Member, blobs: Blobs) -> bool:
    """The whole is the older one, or among newcomers, the larger."""
    if whole.stage == TENTATIVE:
        senior = piece.stage == TENTATIVE and whole.area >= piece.area
    else:
        senior = piece.stage == TENTATIVE or whole.id < piece.id
    if not senior or piece.blob != whole.blob or piece.blob == NO_BLOB:
        return False
    tuning = piece.tuning
    columns = shared_length(piece.guess.x - whole.guess.x, piece.guess.width, whole.guess.width)
    stacked = columns > tuning.stacked * min(piece.guess.width, whole.guess.width)
    small = min(piece.area, whole.area) < tuning.small * max(piece.area, whole.area)
    blob = blobs.found[piece.blob]
    solid = blob.area > tuning.solid * (blob.right - blob.left) * (blob.bottom - blob.top)
    return stacked or ((small or solid) and min(piece.alone, whole.alone) < tuning.settling)
