"""Label files as they are distributed. Boxes come out as x, y, w, h, with pixels and frames from 0."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from edgetrack.errors import InputError
from edgetrack.track import Box
from edgetrack_calib.table import Row, Table, read_table

Boxes: TypeAlias = npt.NDArray[np.float64]  # (frames, 4); a row of NaN where there is no target

ABSENT: Box = (math.nan,) * 4

_BOX_COLUMNS = {
    "x": ("left", "bbleft"),
    "y": ("top", "bbtop"),
    "w": ("width", "bbwidth"),
    "h": ("height", "bbheight"),
}
_MOT_COLUMNS = {"frame": (), "id": ("trackid",), **_BOX_COLUMNS}
_POLYGON_VALUES = 8
# From MOT16 on, a row has nine values: the seventh says whether it counts, and the eighth is its class.
_MOT16_VALUES, _COUNTS, _CLASS = 9, 6, 7
_DISTRACTOR_CLASSES = (2, 7, 8, 12)  # person on a vehicle, static person, distractor, reflection
_MAX_FRAME = 10_000_000


@dataclass
class Crowd:
    """The labels of one frame with several targets."""

    targets: dict[int, Box] = field(default_factory=dict)
    distractors: list[Box] = field(default_factory=list)  # following one is neither right nor wrong


def read_boxes(path: Path, origin: int = 0) -> Boxes:
    """One target, a row a frame: a box, or VOT's polygon or mask. `origin` is the file's first pixel."""
    table = read_table(path)
    boxes = np.array([_single_box(table, row) for row in table.rows], np.float64)
    boxes[:, :2] -= origin
    boxes[np.isnan(boxes).any(axis=1) | (boxes[:, 2:] <= 0).any(axis=1)] = ABSENT
    if np.isfinite(boxes[:, 0]).sum() < 2:
        raise InputError(f"{path} has under two boxes; it needs one to start from and more to score against")
    return boxes


def read_mot(path: Path) -> dict[int, Crowd]:
    """MOTChallenge's frame, id, x, y, w, h and so on, whose frames and pixels count from 1."""
    table = read_table(path)
    columns = table.columns(_MOT_COLUMNS)
    crowds: dict[int, Crowd] = defaultdict(Crowd)
    for row in table.rows:
        frame, target, x, y, width, height = values = table.numbers(row, columns)
        if not (frame.is_integer() and 1 <= frame <= _MAX_FRAME and target.is_integer()):
            raise table.fault(row, "the frame and the id must be whole numbers, and frames count from 1")
        if math.isnan(sum(values)) or min(width, height) < 0:
            raise table.fault(row, "the box is missing or has a negative size; mend or remove the row")
        crowd, box = crowds[int(frame) - 1], (x - 1, y - 1, width, height)
        if len(row.cells) == _MOT16_VALUES and table.numbers(row, [_CLASS])[0] in _DISTRACTOR_CLASSES:
            crowd.distractors.append(box)
        elif _counts(table, row, columns):
            if int(target) in crowd.targets:
                raise table.fault(row, f"id {target:g} is in frame {frame:g} twice; give each target its own")
            crowd.targets[int(target)] = box
    if not any(crowd.targets for crowd in crowds.values()):
        raise InputError(f"{path} has no row that counts; its seventh column must not be 0 throughout")
    return dict(crowds)


def _counts(table: Table, row: Row, columns: list[int]) -> bool:
    has_flag = len(row.cells) > _COUNTS > max(columns)
    return not has_flag or table.numbers(row, [_COUNTS]) != [0]


def _single_box(table: Table, row: Row) -> Box:
    if row.cells[0].startswith("m") and not table.header:  # a mask begins with the box around it
        values = table.numbers(Row(row.line, [row.cells[0][1:], *row.cells[1:]]), range(4))
    elif table.header:
        values = table.numbers(row, table.columns(_BOX_COLUMNS))
    else:
        values = table.numbers(row)
    if len(values) == _POLYGON_VALUES:
        corners = np.reshape(values, (4, 2))
        values = [*corners.min(axis=0), *np.ptp(corners, axis=0)]
    if len(values) == 1 and not values[0] > 0:  # VOT's 0, or one nan
        return ABSENT
    if len(values) != len(ABSENT):
        raise table.fault(row, f"there are {len(values)} values; give x,y,w,h, or a polygon's eight")
    x, y, width, height = values
    if min(width, height) < 0 and max(values) > 0:  # -1 throughout is a way to say absent
        raise table.fault(row, "the box has a negative size; write nan,nan,nan,nan for an absent target")
    return x, y, width, height
