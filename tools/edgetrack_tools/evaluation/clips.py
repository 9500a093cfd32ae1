"""Labelled clips: finding them in data sets' folders, and playing them and their altered copies."""

import itertools
import logging
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self, cast

import cv2
import numpy as np
from msgspec.structs import replace as with_fields

from edgetrack.capture.footage import open_footage
from edgetrack.capture.source import Footage
from edgetrack.errors import InputError
from edgetrack.files import read_text
from edgetrack.settings.camera import CameraSettings
from edgetrack.track import Box, Frame
from edgetrack_tools.evaluation.labels import Boxes, Crowd, read_boxes, read_mot

log = logging.getLogger("edgetrack.evaluate")

# The names of single-target label files, and the number of their first pixel.
_SINGLE_LABELS = {"boxes.csv": 0, "groundtruth.txt": 0, "groundtruth_rect*.txt": 1}
_MOT_LABELS = ("gt.txt", "gt/gt.txt")
_PICTURE_FOLDERS = ("img", "img1", "color")
_VIDEO_SUFFIXES = (".mp4", ".mkv", ".avi", ".mov", ".webm", ".m4v", ".h264", ".mjpeg", ".mjpg")
_RATE_FILES = ("seqinfo.ini", "sequence")  # MOTChallenge's and VOT's
_RATE_LINE = re.compile(r"""(?im)^[ \t]*(?:framerate|fps)[ \t]*=[ \t"']*(\d+[.,]?\d*)""")
_DEEPEST = 3  # folders below the one given
_OTB_DAVID = (770, 471)  # pictures and labels of the one sequence whose labels start late


class Shot(NamedTuple):
    """One frame of a clip, with its labels. A single target has id 1, and is missing while absent."""

    image: Frame
    time: float
    crowd: Crowd


@dataclass(frozen=True)
class Clip:
    name: str
    source: Path  # a video, or a folder of pictures
    label_file: Path
    is_single: bool  # one target, which is given to the tracker, or else a crowd, which it must find
    crowds: Sequence[Crowd]  # one for each frame from `first_frame` on
    first_frame: int = 0
    fps: float | None = None  # None: the video's own times
    every: int = 1
    is_mirrored: bool = False
    is_reversed: bool = False

    def mirrored(self) -> Self:
        return replace(self, name=f"{self.name}/mirrored", is_mirrored=True)

    def reversed(self) -> Self:
        return replace(self, name=f"{self.name}/reversed", is_reversed=True)

    def __len__(self) -> int:
        return len(range(0, len(self.crowds), self.every))

    def __iter__(self) -> Iterator[Shot]:
        shots = self._forwards()
        shots = _backwards(shots) if self.is_reversed else shots
        return map(_mirror, shots) if self.is_mirrored else shots

    def _forwards(self) -> Iterator[Shot]:
        captures = itertools.islice(_footage(self.source, self.fps), self.first_frame, None)
        for index, (crowd, capture) in enumerate(zip(self.crowds, captures, strict=False)):
            if index % self.every == 0:
                yield Shot(capture.image, capture.time, crowd)


def find_clips(folders: Iterable[Path], fps: float | None = None) -> list[Clip]:
    """The clips in these folders and below them, in order of name. A file stands for the clip beside it.

    `fps` takes the place of their own rates.
    """
    clips: dict[Path, Clip] = {}
    for folder in folders:
        if not folder.exists():
            raise InputError(f"there is no {folder}; check the path")
        found = list(_clips_below(folder, _DEEPEST) if folder.is_dir() else _clips_below(folder.parent, 0))
        if not found:
            names = ", ".join([*_SINGLE_LABELS, *_MOT_LABELS])
            raise InputError(f"{folder} holds no labelled clip; each needs a folder with one of {names}")
        clips |= {clip.label_file.resolve(): clip for clip in found}
    names_taken = [clip.name for clip in clips.values()]
    return [
        replace(
            clip,
            name=str(clip.label_file) if names_taken.count(clip.name) > 1 else clip.name,
            fps=fps or clip.fps,
        )
        for clip in clips.values()
    ]


def _clips_below(folder: Path, depth: int) -> Iterator[Clip]:
    singles = [
        (path, origin) for name, origin in _SINGLE_LABELS.items() for path in sorted(folder.glob(name))
    ]
    crowded = [folder / name for name in _MOT_LABELS if (folder / name).is_file()]
    for path, origin in singles:
        # OTB numbers the files of a sequence with two targets, and leaves Human4's first one empty.
        number = "".join(path.suffixes[:-1])
        if path.stat().st_size or not number:
            yield _single_clip(folder, path, number, read_boxes(path, origin))
    if crowded:
        yield _crowded_clip(folder, crowded[0])
    if depth and not singles and not crowded:
        for child in sorted(folder.iterdir()):
            if child.is_dir() and not child.name.startswith((".", "__")):
                yield from _clips_below(child, depth - 1)


def _single_clip(folder: Path, labels: Path, number: str, boxes: Boxes) -> Clip:
    source = _source_in(folder)
    frames = _count_frames(source, expected=len(boxes))
    first_frame = frames - len(boxes) if (frames, len(boxes)) == _OTB_DAVID else 0
    if frames - first_frame != len(boxes):
        log.warning(
            "%s has %d rows for %d frames, so the first %d are scored; a frame without the target needs "
            "a row of nan",
            *(labels, len(boxes), frames, min(frames, len(boxes))),
        )
    crowds = [Crowd({} if np.isnan(x) else {1: (x, y, w, h)}) for x, y, w, h in boxes[:frames].tolist()]
    return Clip(
        folder.resolve().name + number, source, labels, True, crowds, first_frame, _stated_rate(folder)
    )


def _crowded_clip(folder: Path, labels: Path) -> Clip:
    source, by_frame = _source_in(folder), read_mot(labels)
    frames = _count_frames(source, expected=max(by_frame) + 1)
    if max(by_frame) >= frames:
        log.warning("%s goes on to frame %d, but %s has only %d", labels, max(by_frame) + 1, source, frames)
    crowds = [by_frame.get(index, Crowd()) for index in range(frames)]
    return Clip(folder.resolve().name, source, labels, False, crowds, fps=_stated_rate(folder))


def _source_in(folder: Path) -> Path:
    for name in _PICTURE_FOLDERS:
        if (folder / name).is_dir():
            return folder / name
    videos = [path for path in folder.glob("[!.]*") if path.suffix.lower() in _VIDEO_SUFFIXES]
    videos = [path for path in videos if path.stem == "video"] or videos
    if len(videos) > 1:
        raise InputError(
            f"{folder} holds {len(videos)} videos; name the labelled one video{videos[0].suffix}"
        )
    return videos[0] if videos else folder


def _footage(source: Path, fps: float | None) -> Footage:
    camera = CameraSettings(source=str(source.absolute()))
    return open_footage(with_fields(camera, fps=fps, retime=True) if fps else camera)


def _count_frames(source: Path, expected: int) -> int:
    """A video's own count is an estimate, so it is decoded when that disagrees with the labels."""
    footage = _footage(source, fps=1.0)  # the rate does not matter here
    if footage.frame_count is not None and (source.is_dir() or footage.frame_count == expected):
        return footage.frame_count
    return sum(1 for _ in footage)


def _stated_rate(folder: Path) -> float | None:
    for path in (folder / name for name in _RATE_FILES):
        stated = path.is_file() and _RATE_LINE.search(read_text(path))
        if stated:
            return float(stated[1].replace(",", ".")) or None
    return None


def _mirror(shot: Shot) -> Shot:
    def across(box: Box) -> Box:
        x, y, width, height = box
        return shot.image.shape[1] - x - width, y, width, height

    targets = {target: across(box) for target, box in shot.crowd.targets.items()}
    crowd = Crowd(targets, [across(box) for box in shot.crowd.distractors])
    return Shot(cast(Frame, cv2.flip(shot.image, 1)), shot.time, crowd)


def _backwards(shots: Iterator[Shot]) -> Iterator[Shot]:
    """Video decodes forwards only, and a long clip would not fit in memory, so it waits in a file."""
    with tempfile.TemporaryFile() as spool:
        waiting = []
        for image, time, crowd in shots:
            waiting.append((spool.tell(), image.shape, time, crowd))
            spool.write(image.tobytes())
        for offset, shape, time, crowd in reversed(waiting):
            image = np.empty(shape, np.uint8)
            spool.seek(offset)
            spool.readinto(image.data)
            yield Shot(image, waiting[-1][2] - time, crowd)
