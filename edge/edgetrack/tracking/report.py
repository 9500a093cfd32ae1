"""The published targets of one frame. Machine code gathers their figures many times faster than Python can."""

import struct
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from edgetrack.native import Scratch, kernel
from edgetrack.native.buffers import FloatRows, zeros
from edgetrack.track import State, Track
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, LOST, TRACKING, Target

FIGURES = 11  # of a track
ROW = struct.Struct(f"{FIGURES}d")
STATE_NAMES: dict[float, State] = {TRACKING: "tracking", COASTING: "coasting", LOST: "lost"}


class Report(Scratch):
    rows: FloatRows
    count: int

    def __init__(self, most: int) -> None:
        self.rows = zeros((most, FIGURES), np.float64)
        self._bytes = self.rows.data.cast("B")

    @kernel
    def clear(self) -> None:
        self.count = 0

    @kernel
    def add(self, target: Target, label: int) -> None:
        """If it is published."""
        if target.stage < TRACKING or self.count == len(self.rows):
            return
        (x, y, width, height), scale, velocity = target.region.box(), target.scale, target.motion.velocity
        across, down = float(velocity[ACROSS]), float(velocity[DOWN])
        figures = (
            float(target.id),
            float(label),
            float(target.stage),
            x * scale,
            y * scale,
            width * scale,
            height * scale,
            across * scale,
            down * scale,
            target.confidence,
            1.0 if target.pace.moving and target.stage != LOST else 0.0,
        )
        for place in range(FIGURES):
            self.rows[self.count, place] = figures[place]
        self.count += 1

    def tracks(self, labels: Sequence[str]) -> list[Track]:
        """In the order of the ids."""
        rows = ROW.iter_unpack(self._bytes[: self.count * ROW.size])
        tracks = [
            Track(
                int(id_),
                labels[int(label)],
                STATE_NAMES[stage],
                (x, y, w, h),
                (across, down),
                sure,
                {},
                moving > 0,
            )
            for id_, label, stage, x, y, w, h, across, down, sure, moving in rows
        ]
        return tracks if len(tracks) < 2 else sorted(tracks, key=attrgetter("id"))
