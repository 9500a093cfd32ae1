"""How well a crowd was followed: the CLEAR MOT measures, and IDF1."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import msgspec
import numpy as np
import numpy.typing as npt

from edgetrack.track import Box
from edgetrack_tools.evaluation.labels import Crowd
from edgetrack_tools.evaluation.metrics import overlap

Matrix = npt.NDArray[np.float64]

_KEEP_PAIR = 1000.0  # outweighs any overlaps, so that a pair that still overlaps is never broken up


class MotScore(msgspec.Struct, frozen=True):
    mota: float  # 1 less the misses, false boxes and switches for each label; it can be negative
    motp: float  # the mean overlap of matches
    idf1: float
    misses: float
    false_boxes: float
    switches: float


def score_crowd(frames: Iterable[tuple[Crowd, Mapping[int, Box]]], min_overlap: float = 0.5) -> MotScore:
    """Each frame is its labels, and the tracker's boxes by id."""
    labels = reports = switches = 0
    match_overlaps: list[float] = []
    last_track: dict[int, int] = {}  # by target
    together: Counter[tuple[int, int]] = Counter()  # frames in which a target and a track overlap
    for crowd, reported in frames:
        reported = _without_distractors(crowd, reported, min_overlap)
        targets, tracks = list(crowd.targets), list(reported)
        labels, reports = labels + len(targets), reports + len(tracks)
        overlaps = _overlaps(list(crowd.targets.values()), list(reported.values()), min_overlap)
        gains = overlaps.copy()
        for row, column in np.argwhere(overlaps):
            together[targets[row], tracks[column]] += 1
            gains[row, column] += _KEEP_PAIR * (last_track.get(targets[row]) == tracks[column])
        for row, column in best_pairs(gains):
            switches += last_track.get(targets[row], tracks[column]) != tracks[column]
            last_track[targets[row]] = tracks[column]
            match_overlaps.append(float(overlaps[row, column]))
    misses, false_boxes = labels - len(match_overlaps), reports - len(match_overlaps)
    return MotScore(
        mota=1 - (misses + false_boxes + switches) / max(labels, 1),
        motp=sum(match_overlaps) / max(len(match_overlaps), 1),
        idf1=2 * _frames_with_own_track(together) / max(labels + reports, 1),
        misses=misses,
        false_boxes=false_boxes,
        switches=switches,
    )


def mean_mot_score(scores: Sequence[MotScore]) -> MotScore:
    return MotScore(*np.mean([msgspec.structs.astuple(score) for score in scores], axis=0).tolist())


def best_pairs(gains: Matrix) -> list[tuple[int, int]]:
    """The rows and columns, each used once, whose gains add up to most. Pairs without gain are left out.

    This is the Hungarian method by shortest augmenting paths. SciPy has it, but is too large to
    install on a board for one function.
    """
    rows, columns = gains.shape
    if rows > columns:
        return [(row, column) for column, row in best_pairs(gains.T)]
    free, start = -1, columns  # each path starts at a spare column that holds the new row
    owner = np.full(columns + 1, free)
    row_price, column_price = np.zeros(rows), np.zeros(columns + 1)
    costs = np.column_stack([-gains, np.zeros(rows)])
    for new_row in range(rows):
        owner[start], column = new_row, start
        distance, before = np.full(columns + 1, np.inf), np.full(columns + 1, start)
        visited = np.zeros(columns + 1, np.bool_)
        while owner[column] != free:
            visited[column] = True
            reduced = costs[owner[column]] - row_price[owner[column]] - column_price
            nearer = ~visited & (reduced < distance)
            distance[nearer], before[nearer] = reduced[nearer], column
            column = int(np.argmin(np.where(visited, np.inf, distance)))
            step = distance[column]
            row_price[owner[visited]] += step
            column_price[visited] -= step
            distance[~visited] -= step
        while column != start:
            owner[column], column = owner[before[column]], before[column]
    pairs = enumerate(owner[:columns].tolist())
    return [(row, column) for column, row in pairs if row != free and gains[row, column] > 0]


def _overlaps(labelled: Sequence[Box], reported: Sequence[Box], min_overlap: float) -> Matrix:
    """A row a label and a column a report; zero where they overlap too little to match."""
    overlaps = overlap(np.reshape(labelled, (-1, 1, 4)), np.reshape(reported, (1, -1, 4)))
    return np.where(overlaps >= min_overlap, overlaps, 0.0)


def _without_distractors(crowd: Crowd, reported: Mapping[int, Box], min_overlap: float) -> Mapping[int, Box]:
    if not crowd.distractors:
        return reported
    overlaps = _overlaps([*crowd.distractors, *crowd.targets.values()], list(reported.values()), min_overlap)
    excused = {column for row, column in best_pairs(overlaps) if row < len(crowd.distractors)}
    return {track: box for column, (track, box) in enumerate(reported.items()) if column not in excused}


def _frames_with_own_track(together: Counter[tuple[int, int]]) -> float:
    """Give each target one track for the whole clip, so as to cover as many frames as possible."""
    rows = {target: row for row, target in enumerate({target for target, _ in together})}
    columns = {track: column for column, track in enumerate({track for _, track in together})}
    frames = np.zeros((len(rows), len(columns)))
    for (target, track), count in together.items():
        frames[rows[target], columns[track]] = count
    return float(sum(frames[pair] for pair in best_pairs(frames)))
