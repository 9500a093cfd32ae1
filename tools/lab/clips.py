"""The labelled clips of docs/measurements.md, and their mirrored, reversed and thinned copies."""

import csv
import os
from collections import defaultdict
from functools import cache, cached_property
from hashlib import blake2s
from pathlib import Path
from typing import NamedTuple, cast

import cv2
import numpy as np

from edgetrack.errors import InputError
from edgetrack.track import Box, Frame
from edgetrack_tools.evaluation.labels import Boxes, Crowd

TRUE_RATES = {"pets09_s2l1": 7.0}  # frames a second, where the file says otherwise
FRAMES_VARIABLE = "LAB_FRAMES"  # a folder for decoded frames, since decoding costs more than tracking

Row = dict[str, float]


class Copy(NamedTuple):
    mirrored: bool = False
    reversed: bool = False
    every: int = 1  # frames
    late: float = 0.0  # the share that is left out at the start


AS_SHOT = Copy()
COPIES = (
    AS_SHOT,
    Copy(mirrored=True),
    Copy(reversed=True),
    Copy(True, True),
    Copy(every=2),
    Copy(True, every=2),
)


class Clip:
    """Frames and labels are numbered as the copy plays them."""

    def __init__(self, folder: Path, copy: Copy = AS_SHOT) -> None:
        self.folder = folder
        self.copy = copy
        facts = folder / "facts.txt"
        self.facts = set(facts.read_text().split()) if facts.exists() else set()

    @cached_property
    def originals(self) -> Frame:
        """Every frame as it was shot."""
        kept = os.environ.get(FRAMES_VARIABLE)
        video = self.folder / "video.mp4"
        return _kept_frames(video, Path(kept)) if kept else _decode(video)

    @cached_property
    def order(self) -> range:
        """The original number of each frame."""
        order = range(len(self.originals))[:: -self.copy.every if self.copy.reversed else self.copy.every]
        return order[int(self.copy.late * len(order)) :]

    @cached_property
    def fps(self) -> float:
        return _rate(self.folder) / self.copy.every

    @property
    def size(self) -> tuple[int, int]:
        return self.originals.shape[2], self.originals.shape[1]

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, number: int) -> Frame:
        return self.shown(self.originals[self.order[number]])

    def shown(self, picture: Frame) -> Frame:
        """A picture of the original scene, as this copy shows it."""
        return cast(Frame, cv2.flip(picture, 1)) if self.copy.mirrored else picture

    def _box(self, x: float, y: float, w: float, h: float) -> Box:
        return (self.size[0] - x - w if self.copy.mirrored else x), y, w, h

    @cached_property
    def boxes(self) -> Boxes:
        """A single target's; NaN while it is absent."""
        boxes = np.loadtxt(self.folder / "boxes.csv", delimiter=",")
        return np.array([self._box(*boxes[original]) for original in self.order])

    @cached_property
    def crowds(self) -> list[Crowd]:
        """Rows that do not count are distractors: following one is neither right nor wrong."""
        rows = np.loadtxt(self.folder / "gt.txt", delimiter=",", ndmin=2)
        crowds: dict[int, Crowd] = defaultdict(Crowd)
        for frame, target, x, y, w, h, counts in rows[:, :7].tolist():
            crowd, box = crowds[int(frame) - 1], self._box(x - 1, y - 1, w, h)
            if counts:
                crowd.targets[int(target)] = box
            else:
                crowd.distractors.append(box)
        return [crowds[original] for original in self.order]

    def parts(self, file_name: str) -> list[dict[str, Row]]:
        """For each frame, the rows of a file whose second column names a part or a joint."""
        frames: dict[int, dict[str, Row]] = defaultdict(dict)
        (_, _, *columns), *lines = csv.reader((self.folder / file_name).read_text().splitlines())
        for frame, name, *values in lines:
            row = dict(zip(columns, map(float, values), strict=True))
            if self.copy.mirrored:
                name = name.replace("left", "right") if "left" in name else name.replace("right", "left")
                row |= {"x": self.size[0] - row["x"] - row.get("w", 0.0)} if row else {}
            frames[int(frame)][name] = row
        return [frames[original] for original in self.order]


@cache
def _rate(folder: Path) -> float:
    return TRUE_RATES.get(folder.name) or cv2.VideoCapture(str(folder / "video.mp4")).get(cv2.CAP_PROP_FPS)


def _decode(path: Path) -> Frame:
    video, frames = cv2.VideoCapture(str(path)), []
    while (read := video.read())[0]:
        frames.append(read[1])
    if not frames:
        raise InputError(f"{path} has no frames; each clip's folder needs a video.mp4")
    return np.array(frames, np.uint8)


@cache
def _kept_frames(video: Path, folder: Path) -> Frame:
    path = folder / f"{video.parent.name}-{blake2s(video.read_bytes(), digest_size=6).hexdigest()}.npy"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}.npy")
        np.save(partial, _decode(video))
        partial.replace(path)
    return np.asarray(np.load(path, mmap_mode="r"))
