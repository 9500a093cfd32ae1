"""Tells a thing from a ghost or a patch of light, by where the edges are.

A thing has an outline in the frame that the background lacks. A ghost, left where something has gone, has its
outline in the background. Light and shade have a soft outline, or let the background's texture through.
"""

from edgetrack.foreground.background import Background
from edgetrack.foreground.blobs import NO_RUN, Blob, Blobs
from edgetrack.kernels.exact import clamp_int
from edgetrack.native import entry, kernel

THING, UNCLEAR, NOTHING = range(3)

OUTSIDE = 2  # cells from a blob's edge to what lies clear of it
TEXTURE_STEP = 2  # cells
LEAST_TEXTURE_SAMPLES = 24


@kernel
def contrast(first: tuple[int, int, int], second: tuple[int, int, int]) -> int:
    return max(abs(first[0] - second[0]), max(abs(first[1] - second[1]), abs(first[2] - second[2])))


@kernel
def brightness(colour: tuple[int, int, int]) -> float:
    return (colour[0] + 2 * colour[1] + colour[2]) / 4


@kernel
def outlines(background: Background, blobs: Blobs, blob: Blob) -> tuple[float, float]:
    """The mean contrast across the blob's left and right edges, in the frame and in the background."""
    thumbnail = background.thumbnail
    seen = known = edges = 0
    run = blob.first_run
    while run != NO_RUN:
        y, first, last = blobs.run_row[run], blobs.run_start[run], blobs.run_stop[run] - 1
        inset = min(1, last - first)
        for inner, outer in ((first + inset, first - OUTSIDE), (last - inset, last + OUTSIDE)):
            if 0 <= outer < thumbnail.columns:
                seen += contrast(thumbnail.colour(inner, y), thumbnail.colour(outer, y))
                known += contrast(background.colour(inner, y), background.colour(outer, y))
                edges += 1
        run = blobs.next_run[run]
    return seen / max(edges, 1), known / max(edges, 1)


@kernel
def is_see_through(background: Background, blobs: Blobs, blob: Blob) -> bool:
    """Whether the background's texture shows inside the blob, only brighter or darker."""
    thumbnail = background.thumbnail
    texture = mismatch = 0.0
    samples = 0
    run = blob.first_run
    while run != NO_RUN:
        y = blobs.run_row[run]
        for x in range(blobs.run_start[run] + 1, blobs.run_stop[run] - 1 - TEXTURE_STEP, 2 * TEXTURE_STEP):
            seen, seen_next = (
                brightness(thumbnail.colour(x, y)),
                brightness(thumbnail.colour(x + TEXTURE_STEP, y)),
            )
            known, known_next = (
                brightness(background.colour(x, y)),
                brightness(background.colour(x + TEXTURE_STEP, y)),
            )
            expected = (known_next - known) * (seen + seen_next + 1) / (known + known_next + 1)
            if abs(expected) >= background.tuning.least_texture:
                texture += abs(expected)
                mismatch += abs(seen_next - seen - expected)
                samples += 1
        run = blobs.next_run[run]
    return samples >= LEAST_TEXTURE_SAMPLES and mismatch < background.tuning.texture_mismatch * texture


@entry
def judge(background: Background, blobs: Blobs, blob: Blob) -> int:
    """THING, UNCLEAR or NOTHING, for a blob of the background's mask."""
    seen, known = outlines(background, blobs, blob)
    if known > background.tuning.ghost_ratio * seen:
        return NOTHING
    if seen < known + background.tuning.least_outline or is_see_through(background, blobs, blob):
        return UNCLEAR
    return THING


@entry
def absorb(background: Background, blobs: Blobs, blob: Blob) -> None:
    """Take a blob as background."""
    run = blob.first_run
    while run != NO_RUN:
        for x in range(blobs.run_start[run], blobs.run_stop[run]):
            background.absorb(x, blobs.run_row[run])
        run = blobs.next_run[run]


@entry
def peel(background: Background, blobs: Blobs, blob: Blob) -> None:
    """Absorb the ghostly ends of a blob's rows: something is walking out of its own ghost."""
    far = OUTSIDE + (blob.bottom - blob.top) // 2
    run = blob.first_run
    while run != NO_RUN:
        y, start, stop = blobs.run_row[run], blobs.run_start[run], blobs.run_stop[run]
        for first, beyond, inwards in ((start, stop, 1), (stop - 1, start - 1, -1)):
            for x in range(first, end_of_ghost(background, y, first, beyond, inwards, far), inwards):
                background.absorb(x, y)
        run = blobs.next_run[run]


@kernel
def end_of_ghost(background: Background, y: int, first: int, beyond: int, inwards: int, far: int) -> int:
    """The first cell of a run in which the frame no longer carries on from outside better than the background.

    A thing that has half left its ghost also carries on from outside, but not from further off. A run that
    seems all ghost is left alone, for the same reason.
    """
    thumbnail, outside = background.thumbnail, first - OUTSIDE * inwards
    if not 0 <= outside < thumbnail.columns or background.mask[y, outside] != 0:
        return first
    seen_near, known_near = thumbnail.colour(outside, y), background.colour(outside, y)
    seen_far = thumbnail.colour(clamp_int(first - far * inwards, 0, thumbnail.columns - 1), y)
    for x in range(first, beyond, inwards):
        seen, known = thumbnail.colour(x, y), background.colour(x, y)
        carries_on = background.tuning.peeling_ratio * contrast(seen, seen_near) < contrast(known, known_near)
        if not carries_on or contrast(seen, seen_far) >= contrast(known, seen_far):
            return x
    return first
