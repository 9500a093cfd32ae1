"""The JSON messages. They are public: add fields, but never rename or remove one."""

import os
import time
from collections.abc import Sequence
from typing import Literal, TypeAlias

import msgspec

from edgetrack.track import Point, State, Track
from edgetrack.tracking.events import Counts, Event, EventKind

VERSION = 1
TOPIC_ROOT = "edgetrack"

Size: TypeAlias = tuple[int, int]  # pixels: width, height
Mode: TypeAlias = Literal["running", "idle", "paused"]

encode = msgspec.json.Encoder().encode


class Target(msgspec.Struct, omit_defaults=True, gc=False):
    """A track in fractions of the picture."""

    id: int
    label: str
    state: State
    cx: float
    cy: float
    w: float
    h: float
    vx: float
    vy: float
    confidence: float
    moving: bool | None = None  # None only in the messages of an older board
    pan: float | None = None  # degrees
    tilt: float | None = None
    floor: Point | None = None  # metres
    joints: dict[str, Point] | None = None


class TargetsMessage(msgspec.Struct, gc=False):
    v: int
    node: str
    run: str
    seq: int
    time: float
    age_ms: float
    size: Size
    targets: list[Target]


class EventMessage(msgspec.Struct, omit_defaults=True, kw_only=True):
    v: int
    node: str
    run: str
    seq: int  # counts events, so that a gap shows
    time: float
    event: EventKind
    id: int
    label: str
    zone: str | None = None
    counts: Counts


class CameraHealth(msgspec.Struct):
    source: str
    state: Literal["opening", "ok", "fault"]
    fault: str | None
    size: Size | None
    reopened: int


class OutputHealth(msgspec.Struct, omit_defaults=True):
    state: Literal["connecting", "ok", "fault"]
    fault: str | None
    dropped: int  # per-frame messages
    events_waiting: int | None = None
    events_dropped: int | None = None


class DetectorHealth(msgspec.Struct):
    model: str
    state: Literal["ok", "fault"]
    fault: str | None
    rate: float  # answers a second
    latency_ms: float | None


class StatusMessage(msgspec.Struct):
    v: int
    node: str
    run: str
    time: float
    uptime: float
    profile: str
    mode: Mode
    frames: int
    dropped: int
    fps: float
    age_ms: float | None
    age_max_ms: float | None
    cpu_percent: float
    memory_mb: float
    temperature_c: float | None
    counts: Counts
    camera: CameraHealth
    outputs: dict[str, OutputHealth]
    calibration_fault: str | None = None
    detector: DetectorHealth | None = None

    def faults(self) -> list[str]:
        """All that is wrong, each as the part's name, the cause and the remedy."""
        parts = {"camera": self.camera, "detector": self.detector, **self.outputs}
        faults = [f"{name}: {part.fault}" for name, part in parts.items() if part and part.fault]
        return faults + ([f"calibration: {self.calibration_fault}"] if self.calibration_fault else [])


class Reply(msgspec.Struct, omit_defaults=True):
    v: int
    ok: bool
    command: str | None = None
    ref: str | int | None = None
    id: int | None = None
    error: str | None = None
    file: str | None = None


class Messages:
    """Words and numbers the messages of one run."""

    def __init__(self, node: str) -> None:
        self.node = node
        self.run = os.urandom(4).hex()
        self._frames = 0
        self._events = 0

    def targets(self, tracks: Sequence[Track], size: Size, captured: float) -> TargetsMessage:
        """`captured` is on the monotonic clock, so a step of the wall clock changes only `time`."""
        targets = [_target(track, *size) for track in tracks]
        age = max(time.monotonic() - captured, 0.0)
        seq = self._frames
        self._frames += 1
        wall_time, age_ms = round((time.time() - age) * 1e3) / 1e3, round(age * 1e5) / 1e2
        return TargetsMessage(VERSION, self.node, self.run, seq, wall_time, age_ms, size, targets)

    def event(self, event: Event, counts: Counts, wall_time: float) -> EventMessage:
        self._events += 1
        return EventMessage(
            v=VERSION,
            node=self.node,
            run=self.run,
            seq=self._events - 1,
            time=round(wall_time, 3),
            event=event.kind,
            id=event.id,
            label=event.label,
            zone=event.zone,
            counts=counts,
        )


def _target(track: Track, width: int, height: int) -> Target:
    # Rounding to a whole number and dividing is several times faster than round(x, 4).
    across, down = 1e4 / width, 1e4 / height
    x, y, w, h = track.box
    vx, vy = track.velocity
    target = Target(
        track.id,
        track.label,
        track.state,
        round((x + w / 2) * across) / 1e4,
        round((y + h / 2) * down) / 1e4,
        round(w * across) / 1e4,
        round(h * down) / 1e4,
        round(vx * across) / 1e4,
        round(vy * down) / 1e4,
        round(track.confidence * 100) / 100,
        track.moving,
    )
    if track.joints:
        target.joints = {
            name: (round(x * across) / 1e4, round(y * down) / 1e4) for name, (x, y) in track.joints.items()
        }
    return target
