"""What the tracker says about one target in one frame."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

import msgspec
import numpy as np
import numpy.typing as npt

Frame: TypeAlias = npt.NDArray[np.uint8]
Box: TypeAlias = tuple[float, float, float, float]  # pixels: x, y, w, h from the top-left corner
Point: TypeAlias = tuple[float, float]
Crop: TypeAlias = tuple[
    int, int, int, int
]  # x, y, w, h: the part of a Pi camera's sensor that its mode reads
State: TypeAlias = Literal["tracking", "coasting", "lost"]


class Track(msgspec.Struct, frozen=True):
    """One target. It is a value: later updates do not change it."""

    id: int
    label: str
    state: State  # "coasting" is predicted, not seen; "lost" is being searched for
    box: Box
    velocity: Point  # pixels a second
    confidence: float  # 0..1
    joints: Mapping[str, Point] = msgspec.field(default_factory=dict)  # pixels; a body's only
    moving: bool = False  # across the picture; never while lost
