"""Tells a thing from a ghost or a patch of light, by where the edges are.

A thing has an outline in the frame that the background lacks. A ghost, left where something has gone, has its
outline in the background. Light and shade have a soft outline, or let the background's texture through.
"""

from edgetrack.foreground.background import TICKS_A_SECOND, Background
from edgetrack.foreground.blobs import NO_RUN, Blob, Blobs
from edgetrack.foreground.channel import FRACTION_BITS
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import ShortRows

THING, UNCLEAR, LIGHT, NOTHING = range(4)  # LIGHT may also be a ghost that is still being uncovered

OUTSIDE = 2  # cells from a blob's edge to what lies clear of it
BEYOND = 16  # cells, at least, to what lies clear of whoever left a ghost
KNOWN_SECONDS = 1.0
LEAST_GHOST = 6  # cells
TEXTURE_STEP = 2  # cells
LEAST_TEXTURE = 3  # levels a step
LEAST_TEXTURE_SAMPLES = 24


@kernel
def contrast(first: tuple[int, int, int], second: tuple[int, int, int]) -> int:
    return max(abs(first[0] - second[0]), max(abs(first[1] - second[1]), abs(first[2] - second[2])))


@kernel
def outlines(background: Background, blobs: Blobs, blob: Blob, outside: int) -> tuple[float, float]:
    """Across the blob's left and right edges: the frame's share of the contrast, and the step in the difference."""
    thumbnail = background.thumbnail
    seen = known = step = edges = 0
    run = blob.first_run
    while run != NO_RUN:
        y, first, last = blobs.run_row[run], blobs.run_start[run], blobs.run_stop[run] - 1
        inset = min(1, last - first)
        for inner, outer in ((first + inset, first - outside), (last - inset, last + outside)):
            if 0 <= outer < thumbnail.columns and background.mask[y, outer] == 0:
                seen_inside, seen_outside = thumbnail.colour(inner, y), thumbnail.colour(outer, y)
                known_inside, known_outside = background.colour(inner, y), background.colour(outer, y)
                seen += contrast(seen_inside, seen_outside)
                known += contrast(known_inside, known_outside)
                step += contrast(seen_inside, known_inside) - contrast(seen_outside, known_outside)
                edges += 1
        run = blobs.next_run[run]
    return (seen + 1) / (seen + known + 2), step / max(edges, 1)


@kernel
def blends_in(background: Background, blobs: Blobs, blob: Blob) -> bool:
    """Whether the frame looks more like what lies further off than the background does.

    Where a thing overlaps its own ghost it is invisible, and the visible parts of both end without an edge.
    """
    beyond = max(BEYOND, (blob.bottom - blob.top) // 2)
    return outlines(background, blobs, blob, beyond)[0] < background.tuning.far_share


@kernel
def is_see_through(background: Background, blobs: Blobs, blob: Blob) -> bool:
    """Whether the background's texture shows inside the blob, only brighter or darker."""
    green = background.channels[1].now
    texture = mismatch = 0.0
    samples = 0
    run = blob.first_run
    while run != NO_RUN:
        seen, known = green.seen[blobs.run_row[run]], green.expected[blobs.run_row[run]]
        for x in range(blobs.run_start[run] + 1, blobs.run_stop[run] - 1 - TEXTURE_STEP, 2 * TEXTURE_STEP):
            beside = x + TEXTURE_STEP
            expected = (known[beside] - known[x]) * (seen[x] + seen[beside]) / (known[x] + known[beside] + 1)
            if abs(expected) >= LEAST_TEXTURE:
                texture += abs(expected)
                mismatch += abs(seen[beside] - seen[x] - expected)
                samples += 1
        run = blobs.next_run[run]
    return samples >= LEAST_TEXTURE_SAMPLES and mismatch < background.tuning.texture_mismatch * texture


@kernel
def mean_under(plane: ShortRows, blobs: Blobs, blob: Blob) -> float:
    added = 0
    run = blob.first_run
    while run != NO_RUN:
        for value in plane[blobs.run_row[run]][blobs.run_start[run] : blobs.run_stop[run]]:
            added += value
        run = blobs.next_run[run]
    return added / blob.area


@kernel
def is_steady(background: Background, blobs: Blobs, blob: Blob) -> bool:
    return mean_under(background.challenge, blobs, blob) / TICKS_A_SECOND > background.tuning.steady_seconds


@entry
def judge(background: Background, blobs: Blobs, blob: Blob) -> int:
    """THING, UNCLEAR, LIGHT or NOTHING, for a blob of the background's mask."""
    tuning = background.tuning
    in_frame, sharpness = outlines(background, blobs, blob, OUTSIDE)
    if in_frame < tuning.ghost_share and is_steady(background, blobs, blob):
        return NOTHING
    if sharpness < tuning.least_sharpness or is_see_through(background, blobs, blob):
        return LIGHT
    if not is_on_known_ground(background, blobs, blob) and blends_in(background, blobs, blob):
        return LIGHT
    return THING if in_frame > tuning.thing_share else UNCLEAR


@entry
def forget_ghosts(background: Background, blobs: Blobs) -> None:
    """Absorb those that still cling to whoever left them. They are steady, and the edge that uncovers them is not."""
    thumbnail = background.thumbnail
    for blob in blobs.found[
        : blobs.find(background.work.steady, thumbnail.columns, thumbnail.rows, LEAST_GHOST)
    ]:
        in_frame = outlines(background, blobs, blob, OUTSIDE)[0]
        if in_frame < background.tuning.clinging_share and blends_in(background, blobs, blob):
            absorb(background, blobs, blob)


@entry
def is_on_known_ground(background: Background, blobs: Blobs, blob: Blob) -> bool:
    """Whether what lies behind a blob has been seen for too long to be a ghost."""
    return mean_under(background.support, blobs, blob) > KNOWN_SECONDS * TICKS_A_SECOND


@entry
def unrest(background: Background, blob: Blob) -> float:
    """The mean tolerance, in levels, that coming and going has earned the cells in and around a blob's box."""
    thumbnail, added, cells = background.thumbnail, 0, 0
    around = int(background.tuning.unrest_reach)
    for y in range(max(blob.top - around, 0), min(blob.bottom + around, thumbnail.rows), 3):
        for value in background.unrest[y][
            max(blob.left - around, 0) : min(blob.right + around, thumbnail.columns)
        ]:
            added += value
            cells += 1
    return added / (cells << FRACTION_BITS)


@entry
def absorb(background: Background, blobs: Blobs, blob: Blob) -> None:
    """Take a blob as background."""
    run = blob.first_run
    while run != NO_RUN:
        for x in range(blobs.run_start[run], blobs.run_stop[run]):
            background.absorb(x, blobs.run_row[run])
        run = blobs.next_run[run]
