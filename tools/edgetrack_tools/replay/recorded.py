"""A recording through the engine again, compared frame by frame with the tracks that it holds."""

import contextlib
import itertools
import logging
import math
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect as kinds

from edgetrack.calibration.surveyor import Surveyor, make_surveyor
from edgetrack.daemon.portable import Portable, make_portable
from edgetrack.daemon.recording.format import Change, End, Keyframe, Shot, read_records
from edgetrack.detect.base import EXTERNAL
from edgetrack.engine import Engine
from edgetrack.errors import InputError, SettingsError
from edgetrack.settings import schema
from edgetrack.settings.loader import Settings, load_settings
from edgetrack.track import Frame, Track
from edgetrack_tools.replay.steps import Step, read_background, start_engine

log = logging.getLogger("edgetrack.replay")

_FRAMES_TO_ESTIMATE_FROM = 30


class ReplayedRecording:
    """Exact where the engine accepts the recorded state. Otherwise the frames are tracked afresh.

    `resolve` lays the user's settings over the recorded ones. With `own_boxes`, the settings' boxes
    replace the recorded commands.
    """

    def __init__(
        self,
        path: Path,
        resolve: Callable[[dict[str, Any]], Settings],
        own_boxes: bool = False,
        background: Path | None = None,
    ) -> None:
        self._path, self._resolve, self._own_boxes, self._background = path, resolve, own_boxes, background
        self._files = tempfile.TemporaryDirectory(prefix="edgetrack-")
        first, self.fps, self.frame_count = _survey(path)
        self.settings = resolve(_unpacked(first.settings, Path(self._files.name)))
        self._engine: Engine | None = None
        self._surveyor: Surveyor | None = None
        self._afresh: str | None = None  # why the recorded state was not used, once that has happened
        self._starts_afresh = self._has_recorded_calibration = self._ended = False
        self._ids: dict[int | None, int] = {}  # afresh: from the recording's to the engine's
        self._frames = self._missed = 0
        self._differing = 0
        self._first_differing: int | None = None

    def __iter__(self) -> Iterator[Step]:
        elapsed, last_time = 0.0, math.inf
        for record in read_records(self._path):
            if not isinstance(record, Shot):
                self._missed += record.missed
                self._ended = isinstance(record, End)
                if isinstance(record, Keyframe):
                    self._resume(record)
                continue
            image = record.picture.image()
            tracks = self._track(record, image)
            if tracks is None:
                continue
            if tracks != record.tracks:
                self._differing += 1
                self._first_differing = self._frames if self._differing == 1 else self._first_differing
            elapsed, last_time = elapsed + max(record.time - last_time, 0.0), record.time
            self._frames += 1
            yield Step(self._frames - 1, elapsed, image, tracks, self._surveyor_for(image))

    def report(self) -> bool:
        """Say how the replay went. Returns False if it should have been exact and was not."""
        if not self._ended:
            log.warning("the recording was cut short, as by a power cut or a full disk; its tail is lost")
        if self._missed:
            log.warning("%d frames are missing from the recording, as its writer was behind", self._missed)
        if self._afresh:
            same = self._frames - self._differing
            log.info(
                "tracked afresh, as %s; %d of %d frames have the recorded tracks",
                self._afresh,
                same,
                self._frames,
            )
        elif self._differing:
            log.error(
                "the tracks were not reproduced: they differ in %d of %d frames, first in frame %s",
                *(self._differing, self._frames, self._first_differing),
            )
        else:
            log.info("reproduced the recorded tracks exactly, in all %d frames", self._frames)
        return bool(self._afresh or not self._differing)

    def close(self) -> None:
        self._files.cleanup()

    def _resume(self, keyframe: Keyframe) -> None:
        values = _unpacked(keyframe.settings, Path(self._files.name))
        settings = self._resolve(values)
        wanted, recorded = make_portable(settings), make_portable(load_settings(base=values))
        self._surveyor = make_surveyor(settings.calibration, settings.camera)
        self._has_recorded_calibration = wanted["calibration"] == recorded["calibration"]
        if self._engine is not None and (keyframe.continues or self._own_boxes):
            return  # not restoring is the stronger proof
        if wanted["tracker"] != recorded["tracker"] or self._own_boxes or self._background:
            self._afresh = "the tracker's settings are not the recorded ones"
        elif self._afresh is None:
            try:
                self._engine = Engine(settings.tracker, "recorded")
                self._engine.restore(keyframe.snapshot())
            except InputError:
                self._afresh = "another version of the tracker made the recording"
        self._starts_afresh = self._afresh is not None
        if self._starts_afresh:
            self._engine = Engine(settings.tracker)

    def _track(self, shot: Shot, image: Frame) -> list[Track] | None:
        assert self._engine is not None
        if self._afresh is None:
            for change in shot.changes:
                _apply(self._engine, change, image, shot.time)
        else:
            self._follow_afresh(self._engine, shot, image)
        if shot.tracks is None:
            return None
        # Afresh, the questions differ. But detections from outside answer none, and nothing else replaces them.
        detector = self._engine.detector_status() if self._afresh else None
        replays_answers = detector is None or detector.model == EXTERNAL
        return self._engine.update(image, shot.time, shot.answer if replays_answers else None)

    def _follow_afresh(self, engine: Engine, shot: Shot, image: Frame) -> None:
        """Do what the commands meant, though ids and targets may differ."""
        changes = [change for change in shot.changes if not self._own_boxes or change.command == "reset"]
        if self._starts_afresh:
            self._starts_afresh, self._ids = False, {}
            boxes = self.settings.boxes if self._own_boxes else ()
            start_engine(engine, image, shot.time, boxes, read_background(self._background, self.settings))
            changes = [] if boxes else _already_followed(engine, shot) + changes
        for change in changes:
            with contextlib.suppress(InputError):  # the track has ended, or this profile takes no boxes
                own = Change(change.command, self._ids.get(change.id), change.box)
                if (added := _apply(engine, own, image, shot.time)) is not None:
                    self._ids[change.id] = added

    def _surveyor_for(self, image: Frame) -> Surveyor | None:
        try:
            if self._surveyor is not None:
                self._surveyor.check((image.shape[1], image.shape[0]), crop=None)
        except SettingsError:
            if not self._has_recorded_calibration:
                raise
            return None  # as in the live run
        return self._surveyor


def _unpacked(values: Portable, folder: Path, section: type[msgspec.Struct] = Settings) -> dict[str, Any]:
    """As a settings file would give them, with the files written into `folder`. Unknown keys are left out."""
    unpacked = {}
    for key, field in schema.fields(section).items():
        value, kind = values.get(key), schema.bare(field.type)
        if isinstance(value, dict) and isinstance(kind, kinds.StructType):
            value = _unpacked(value, folder, kind.cls)
        elif isinstance(value, bytes):
            with tempfile.NamedTemporaryFile(dir=folder, prefix=f"recorded-{key}-", delete=False) as file:
                file.write(value)
            value = file.name
        if value is not None:
            unpacked[key] = value
    return unpacked


def _apply(engine: Engine, change: Change, image: Frame, time: float) -> int | None:
    if change.command == "add" and change.box is not None:
        return engine.add(image, change.box, time)
    if change.command == "remove" and change.id is not None:
        engine.remove(change.id)
    elif change.command == "reset":
        engine.reset()
    return None


def _already_followed(engine: Engine, shot: Shot) -> list[Change]:
    """A recording may begin in the middle of a run, whose boxes only its tracks can tell."""
    added = {change.id for change in shot.changes}
    tracks: Sequence[Track] = shot.tracks or () if engine.settings.profile == "box" else ()
    return [
        Change("add", track.id, track.box)
        for track in tracks
        if track.state != "lost" and track.id not in added
    ]


def _survey(path: Path) -> tuple[Keyframe, float, int]:
    """The first keyframe, and from the first few frames an estimate of their rate and number."""
    records = read_records(path)
    first = next(records, None)
    times, size = [], 0
    with contextlib.suppress(InputError):  # the replay will come to the damage itself
        for shot in itertools.islice((r for r in records if isinstance(r, Shot)), _FRAMES_TO_ESTIMATE_FROM):
            times.append(shot.time)
            size += len(shot.picture.data)
    if not isinstance(first, Keyframe) or not times:
        raise InputError(f"{path} holds no whole frame; it was cut short or damaged, so record again")
    steps = [later - earlier for earlier, later in itertools.pairwise(times) if later > earlier]
    fps = round(1 / statistics.median(steps), 2) if steps else 30.0
    return first, fps, path.stat().st_size * len(times) // max(size, 1)
