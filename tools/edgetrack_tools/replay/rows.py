"""Tracks as text: CSV, JSON Lines and MOTChallenge. Rows are written as they come, so none is lost."""

import contextlib
import csv
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec

from edgetrack.errors import InputError
from edgetrack.profiles.body.anatomy import JOINT_NAMES
from edgetrack.track import Track
from edgetrack_tools.replay.steps import Step

CSV_COLUMNS = ("frame", "time", "id", "label", "state", "x", "y", "w", "h", "confidence", "vx", "vy")
JOINTS = tuple(sorted(JOINT_NAMES, key=lambda name: name.partition("_")[0]))  # head, left side, right side


class _TextSink:
    """A file, or without a path the standard output."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        with self._naming_the_file():
            self._file = path.open("w", encoding="utf-8", newline="") if path else sys.stdout

    def write(self, step: Step) -> None:
        with self._naming_the_file():
            self._write(step)

    def close(self) -> None:
        if self._path:
            with self._naming_the_file():
                self._file.close()

    def _write(self, step: Step) -> None:
        raise NotImplementedError

    @contextlib.contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            place = self._path or "the output"
            raise InputError(f"cannot write {place}: {error.strerror}; choose another place") from None


class CsvRows(_TextSink):
    """A row a track and frame, in pixels, with two more columns for each of `joints`."""

    def __init__(self, path: Path | None, joints: Sequence[str] = ()) -> None:
        super().__init__(path)
        self._joints = joints
        self._rows = csv.writer(self._file, lineterminator="\n")
        self._rows.writerow([*CSV_COLUMNS, *(f"{joint}_{axis}" for joint in joints for axis in "xy")])

    def _write(self, step: Step) -> None:
        for track in step.tracks:
            row = [step.frame, f"{step.time:.4f}", track.id, track.label, track.state, *_pixels(track.box)]
            row += [f"{track.confidence:.3f}", *_pixels(track.velocity)]
            for joint in self._joints:
                row += _pixels(track.joints[joint]) if joint in track.joints else ["", ""]
            self._rows.writerow(row)


class JsonLines(_TextSink):
    """A line a frame, with or without tracks, in pixels."""

    def _write(self, step: Step) -> None:
        tracks = [_plain(track) | _place(track, step) for track in step.tracks]
        line = {"frame": step.frame, "time": round(step.time, 4), "size": step.size, "tracks": tracks}
        self._file.write(f"{msgspec.json.encode(line).decode()}\n")


class MotRows(_TextSink):
    """MOTChallenge's results: frames and pixels from 1, and no lost tracks."""

    def _write(self, step: Step) -> None:
        for track in step.tracks:
            if track.state != "lost":
                x, y, width, height = track.box
                box = ",".join(_pixels((x + 1, y + 1, width, height)))
                self._file.write(f"{step.frame + 1},{track.id},{box},{track.confidence:.3f},-1,-1,-1\n")


def _pixels(values: Sequence[float]) -> list[str]:
    return [f"{value:z.2f}" for value in values]


def _place(track: Track, step: Step) -> dict[str, object]:
    if step.surveyor is None:
        return {}
    place = step.surveyor.place(track.box, step.size)
    return {name: value for name, value in place._asdict().items() if value is not None}


def _plain(track: Track) -> dict[str, object]:
    return msgspec.structs.asdict(track) | {
        "box": [round(value, 2) for value in track.box],
        "velocity": [round(value, 2) for value in track.velocity],
        "confidence": round(track.confidence, 3),
        "joints": {name: [round(x, 2), round(y, 2)] for name, (x, y) in track.joints.items()},
    }
