"""Holds the picture still while the camera sways."""

import numpy as np

from edgetrack.foreground.channel import Channel, levels
from edgetrack.kernels.exact import clamp, clamp_int, floor
from edgetrack.kernels.thumbnail import LANES, Thumbnail
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import ByteRows
from edgetrack.native.vectors import load, minimum, splat, total

REACH = 8  # cells either way
SLACK = 0.2  # cells; less is not worth reading the picture again
SAMPLING = 6  # rows
OUTLIER = 24  # levels; a larger difference is a thing, and counts for no more
BETTER, CLEARLY_BETTER, BACKING = 0.98, 0.95, 0.9  # ratios of mismatches


@kernel
def strip_mismatch(channel: Channel, x: int, across: int, down: int) -> int:
    """Between LANES columns of this frame and the empty scene, shifted by up to REACH + 1."""
    added = splat(0, np.int16, LANES)
    for y in range(REACH + 1, channel.thumbnail.rows - REACH - 1, SAMPLING):
        shifted = levels(load(channel.now.expected[y - down], x - across, LANES))
        added += minimum(abs(channel.seen(x, y) - shifted), OUTLIER)
    return total(added)


@kernel
def mismatch(channel: Channel, across: int, down: int) -> float:
    added = 0
    for x in range(LANES, channel.thumbnail.columns - 2 * LANES + 1, LANES):
        added += strip_mismatch(channel, x, across, down)
    return float(added)


@kernel
def is_widely_backed(channel: Channel, across: int, down: int) -> bool:
    """Whether a shift fits well all across the picture. Before a plain wall, one person's would fit best."""
    backers = strips = 0
    for x in range(LANES, channel.thumbnail.columns - 2 * LANES + 1, LANES):
        beside = strip_mismatch(channel, x, across + (-2 if across > 0 else 2), down)
        above = strip_mismatch(channel, x, across, down + (-2 if down > 0 else 2))
        fit = strip_mismatch(channel, x, across, down) + channel.thumbnail.rows  # so that grain backs nothing
        backers += fit < BACKING * max(beside, above)
        strips += 1
    return 2 * backers > strips


@kernel
def fraction(before: float, least: float, after: float) -> float:
    """Where a V through three neighbouring mismatches has its tip. A shallow V says nothing."""
    steepest = max(before, after)
    if least >= CLEARLY_BETTER * steepest:
        return 0.0
    return clamp((before - after) / (2 * (steepest - least)), -0.5, 0.5)


@entry
def follow_sway(channel: Channel) -> bool:
    """Shift the thumbnail to where the empty scene has gone. Return whether it must be read again."""
    x = y = 0
    least = mismatch(channel, 0, 0)
    left = right = above = below = least
    for _ in range(REACH):
        left, right = mismatch(channel, x - 1, y), mismatch(channel, x + 1, y)
        above, below = mismatch(channel, x, y - 1), mismatch(channel, x, y + 1)
        best = min(min(left, right), min(above, below))
        if best >= BETTER * least:
            break
        least = best
        if best == min(left, right):
            x += 1 if right < left else -1
        else:
            y += 1 if below < above else -1
    across, down = x + fraction(left, least, right), y + fraction(above, least, below)
    if max(abs(across), abs(down)) < SLACK or not is_widely_backed(channel, x, y):
        return False
    thumbnail = channel.thumbnail
    thumbnail.shift_x, thumbnail.shift_y = (
        settled(thumbnail.shift_x + across),
        settled(thumbnail.shift_y + down),
    )
    return True


@kernel
def clear_margins(thumbnail: Thumbnail, mask: ByteRows) -> None:
    """Of the cells that have swung out of the picture."""
    left, right = -floor(thumbnail.shift_x), -floor(-thumbnail.shift_x)
    top, bottom = -floor(thumbnail.shift_y), thumbnail.rows + floor(-thumbnail.shift_y)
    for y in range(thumbnail.rows):
        row = mask[y][: thumbnail.columns]
        row[: clamp_int(left if top <= y < bottom else len(row), 0, len(row))] = 0
        row[clamp_int(len(row) - right, 0, len(row)) :] = 0


@kernel
def settled(shift: float) -> float:
    return 0.0 if abs(shift) < SLACK else clamp(shift, -REACH, REACH)
