"""How well one target was followed: OTB's one-pass measures, and whether the tracker knew."""

from collections.abc import Sequence

import msgspec
import numpy as np
import numpy.typing as npt

from edgetrack_tools.evaluation.labels import Boxes

OVERLAP_THRESHOLDS = np.linspace(0, 1, 21)
DISTANCE_THRESHOLDS = np.arange(51)  # pixels
PRECISION_DISTANCE = 20  # pixels


class SingleScore(msgspec.Struct, frozen=True):
    """All but `centre_error` run from 0 to 1. Frames where the target is absent are left out."""

    success: float  # the area under `success_curve`
    precision: float  # frames with the centre within 20 pixels
    centre_error: float  # pixels, mean
    never_off: float  # 1 if the boxes overlap in every frame
    claimed: float  # frames where the tracker said it was tracking, and the boxes overlap
    success_curve: list[float]  # frames with an overlap above each of OVERLAP_THRESHOLDS
    precision_curve: list[float]  # frames with the centre within each of DISTANCE_THRESHOLDS


def overlap(one: Boxes, other: Boxes) -> npt.NDArray[np.float64]:
    """Intersection over union of boxes along the last axis. The other axes broadcast."""
    near = np.maximum(one[..., :2], other[..., :2])
    far = np.minimum(one[..., :2] + one[..., 2:], other[..., :2] + other[..., 2:])
    shared = np.clip(far - near, 0, None).prod(axis=-1)
    union = one[..., 2:].prod(axis=-1) + other[..., 2:].prod(axis=-1) - shared
    return np.asarray(np.minimum(shared / np.maximum(union, 1e-12), 1), np.float64)


def centre_distance(one: Boxes, other: Boxes) -> npt.NDArray[np.float64]:
    offsets = one[..., :2] + one[..., 2:] / 2 - other[..., :2] - other[..., 2:] / 2
    return np.asarray(np.linalg.norm(offsets, axis=-1), np.float64)


def score_single(truth: Boxes, boxes: Boxes, claims: npt.NDArray[np.bool_]) -> SingleScore:
    """A row a frame, of which at least one is labelled. `claims`: whether the tracker said "tracking"."""
    labelled = ~np.isnan(truth[:, 0])
    overlaps = overlap(truth[labelled], boxes[labelled])
    distances = centre_distance(truth[labelled], boxes[labelled])
    success_curve = (overlaps[:, None] > OVERLAP_THRESHOLDS).mean(axis=0)
    return SingleScore(
        success=float(success_curve.mean()),
        precision=float(np.mean(distances <= PRECISION_DISTANCE)),
        centre_error=float(distances.mean()),
        never_off=float(np.all(overlaps > 0)),
        claimed=float(np.mean(claims[labelled] & (overlaps > 0))),
        success_curve=success_curve.tolist(),
        precision_curve=(distances[:, None] <= DISTANCE_THRESHOLDS).mean(axis=0).tolist(),
    )


def mean_score(scores: Sequence[SingleScore]) -> SingleScore:
    """Each run weighs the same, however long its clip."""
    fields = zip(*map(msgspec.structs.astuple, scores), strict=True)
    return SingleScore(*(np.mean(values, axis=0).tolist() for values in fields))
