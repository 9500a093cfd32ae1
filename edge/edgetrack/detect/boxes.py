"""Geometry on plain boxes, for the few times a second that a detector speaks."""

import math
from collections.abc import Sequence

from edgetrack.track import Box, Point


def centre(box: Box) -> Point:
    return box[0] + box[2] / 2, box[1] + box[3] / 2


def area(box: Box) -> float:
    return box[2] * box[3]


def size(box: Box) -> float:
    """The side of a square of the same area."""
    return math.sqrt(area(box))


def around(point: Point, width: float, height: float) -> Box:
    return point[0] - width / 2, point[1] - height / 2, width, height


def grown(box: Box, margin: float) -> Box:
    return around(centre(box), box[2] + 2 * margin, box[3] + 2 * margin)


def rounded(box: Box) -> tuple[int, int, int, int]:
    """Each side to its nearest pixel."""
    left, top = round(box[0]), round(box[1])
    return left, top, round(box[0] + box[2]) - left, round(box[1] + box[3]) - top


def bounds(boxes: Sequence[Box]) -> Box:
    left, top = min(box[0] for box in boxes), min(box[1] for box in boxes)
    return left, top, max(x + w for x, _, w, _ in boxes) - left, max(y + h for _, y, _, h in boxes) - top


def shared(first: Box, second: Box) -> Box:
    """The intersection, which may be empty."""
    (x1, y1, w1, h1), (x2, y2, w2, h2) = first, second
    left, top = max(x1, x2), max(y1, y2)
    return left, top, max(0.0, min(x1 + w1, x2 + w2) - left), max(0.0, min(y1 + h1, y2 + h2) - top)


def overlap(first: Box, second: Box) -> float:
    """Intersection over union, 0..1."""
    (x1, y1, w1, h1), (x2, y2, w2, h2) = first, second
    if x1 >= x2 + w2 or x2 >= x1 + w1 or y1 >= y2 + h2 or y2 >= y1 + h1:  # as most of a crowd's pairs are
        return 0.0
    common = area(shared(first, second))
    return common and common / (w1 * h1 + w2 * h2 - common)


def share_within(box: Box, other: Box) -> float:
    """How much of the box lies in the other, 0..1."""
    common = area(shared(box, other))
    return common and common / area(box)


def same_face(first: Box, second: Box) -> bool:
    """Whether the centre of one box lies in the other."""
    (x1, y1), (x2, y2) = centre(first), centre(second)
    return 2 * abs(x1 - x2) < max(first[2], second[2]) and 2 * abs(y1 - y2) < max(first[3], second[3])
