"""The tracker as the daemon and the tools use it: `Tracker`, plus what recordings and benchmarks need."""

import logging
import struct
from _blake2 import blake2s
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from msgspec.structs import replace

from edgetrack.detect.answers import Answer, Detection, DetectorStatus, checked_detections
from edgetrack.detect.base import EXTERNAL, Model
from edgetrack.detect.lines import InlineLine, Line, ThreadedLine
from edgetrack.errors import InputError
from edgetrack.native.workshop import workshop
from edgetrack.profiles import profile_class
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Point, Track
from edgetrack.tracking.checks import checked_box, checked_time, frame_size

DEFAULT_PROFILE = "face"
BEFORE_ANY_TIME = float("-inf")
NO_SIZE = (0, 0)
STALE_SECONDS = 2.0  # for detections from outside
TIME_SLACK = 0.002  # seconds by which a message may have rounded a frame's time

SNAPSHOT_HEADER = struct.Struct("<32s32sdqq")  # the engine's digest, the memory's digest, time, width, height
TRACKING_PACKAGES = (
    "appearance",
    "calibration",
    "detect",
    "foreground",
    "kernels",
    "profiles",
    "search",
    "tracking",
)


_log = logging.getLogger("edgetrack")


class Engine:
    """The `detector` runs in the caller's thread, in its own, or not at all, since its answers were recorded."""

    def __init__(
        self, settings: TrackerSettings, detector: Literal["inline", "thread", "recorded"] = "inline"
    ) -> None:
        profile_type = profile_class(settings.profile or DEFAULT_PROFILE)
        model = profile_type.model(settings)
        if model is not None:  # so that the settings mean the same where other models are stored
            from edgetrack.detect.models import face_source  # it loads OpenCV, which a box does not need

            settings = replace(settings, face=replace(settings.face, model=face_source(settings.face)))
        self.settings = settings
        self._line = _line_to(model, detector, settings) if model else None
        with workshop():
            self.profile = profile_type(settings)
        self._finder = self.profile.finder_in_use
        if self._finder and self._line:
            self._finder.line = self._line
        self._time = self._last_offer = BEFORE_ANY_TIME
        self._size = NO_SIZE
        self._earlier_evaluations = 0
        self._memory = [array.reshape(-1).view(np.uint8) for array in self.profile.lasting_memory()]
        self._at_start = [part.copy() if part.any() else 0 for part in self._memory]

    def add(self, frame: Frame, box: Box, time: float) -> int:
        size, time = self._checked_size(frame), checked_time(time, self._time)
        box = checked_box(box, size)
        self.profile.picture.show(frame)
        track_id = self.profile.add(box, time)
        self._size, self._time = size, time
        return track_id

    def update(self, frame: Frame, time: float, answer: Answer | None = None) -> list[Track]:
        """`answer` is a recorded one, or one from outside, that arrives with this frame."""
        self._size, self._time = self._checked_size(frame), checked_time(time, self._time)
        if answer and self._line:
            self._line.handed_in = replace(answer, time=float(answer.time))
        self.profile.picture.show(frame)
        return self.profile.update(frame, self._time)

    def checked(self, detections: object) -> list[Detection]:
        """Detections from outside, if this tracker takes any."""
        if self._line is None or self._line.model.name != EXTERNAL:
            raise InputError(
                'this tracker takes no detections; use the profile objects or face with model = "external"'
            )
        return checked_detections(detections)

    def offer(self, detections: object, time: float | None) -> None:
        """Detections from outside in the frame of this time, or else the newest. The next update takes them."""
        checked = self.checked(detections)
        if self._time == BEFORE_ANY_TIME:
            raise InputError("no frame has been tracked yet; send detections once messages arrive")
        time = self._time if time is None else checked_time(time, BEFORE_ANY_TIME)
        if time > self._time + TIME_SLACK:
            raise InputError(
                f"the detections are {time - self._time:.3g} s ahead of the newest frame; give their frame's time"
            )
        if time < max(self._time - STALE_SECONDS, self._last_offer - TIME_SLACK):
            raise InputError(
                f"the detections are stale, by {self._time - time:.3g} s; "
                f"send them in order, within {STALE_SECONDS:g} s of their frame"
            )
        assert self._line is not None
        self._last_offer = min(time, self._time)
        self._line.handed_in = Answer(self._last_offer, checked)

    @property
    def answer(self) -> Answer | None:
        """What arrived in the last update."""
        return self._line.arrived if self._line else None

    def detector_status(self) -> DetectorStatus | None:
        return self._line.status() if self._line else None

    def close(self) -> None:
        """End the detector's thread, if there is one."""
        if self._line:
            self._line.close()

    def set_background(self, image: Frame) -> None:
        self._size = self._checked_size(image)
        self.profile.picture.show(image)
        self.profile.set_background(image)

    def remove(self, track_id: int) -> None:
        self.profile.remove(track_id)

    def reset(self) -> None:
        """Be as new, except that ids go on counting, so that no consumer mistakes a new track for an old one."""
        last_id, evaluations = self.profile.lifetimes.last_id, self.evaluations
        for part, at_start in zip(self._memory, self._at_start, strict=True):
            part[:] = at_start
        self.profile.lifetimes.last_id = last_id
        self._earlier_evaluations = evaluations
        self._size, self._time = NO_SIZE, BEFORE_ANY_TIME
        self._last_offer = BEFORE_ANY_TIME
        if self._line:
            self._line.handed_in = None

    @property
    def evaluations(self) -> int:
        return self._earlier_evaluations + self.profile.evaluations()

    def particles(self) -> list[Point]:
        return self.profile.particles()

    def time_stages(self) -> None:
        self.profile.stopwatch.running = True

    def stage_shares(self) -> dict[str, float]:
        """Each stage's fraction of the time spent in kernels since `time_stages`."""
        return self.profile.stopwatch.shares()

    def snapshot(self) -> bytes:
        """All state. It fits only an engine with the same settings and code, on any machine."""
        kept = [self._finder.kept_frame.reshape(-1)] if self._finder and self._finder.waiting else []
        memory = b"".join([part.data for part in self._memory + kept])
        return (
            SNAPSHOT_HEADER.pack(self._digest(), blake2s(memory).digest(), self._time, *self._size) + memory
        )

    def restore(self, snapshot: bytes) -> None:
        memory = np.frombuffer(snapshot, np.uint8)[SNAPSHOT_HEADER.size :]
        if not snapshot.startswith(self._digest()):
            raise InputError(
                "the saved state comes from other settings or another version; use those to replay it"
            )
        whole = len(memory) >= sum(map(len, self._memory))
        if not whole or SNAPSHOT_HEADER.unpack_from(snapshot)[1] != blake2s(memory.data).digest():
            raise InputError("the saved state is damaged; copy the recording again")
        _, _, self._time, width, height = SNAPSHOT_HEADER.unpack_from(snapshot)
        self._size = width, height
        for part in self._memory:
            part[:], memory = memory[: len(part)], memory[len(part) :]
        if self._finder and self._finder.waiting:  # the rest is the frame of the open question
            self._finder.kept_frame = memory.reshape(height, width, -1).copy()

    def _digest(self) -> bytes:
        profile = self.profile
        layout = (
            profile.NAME,
            profile.appearance_name,
            self.settings.search or profile.SEARCH,
            *map(len, self._memory),
        )
        return blake2s(_code_digest() + repr(layout).encode()).digest()

    def _checked_size(self, frame: Frame) -> tuple[int, int]:
        size = frame_size(frame)
        if size != self._size and self._size != NO_SIZE:
            sizes = "{}x{} after {}x{}".format(*size, *self._size)
            raise InputError(f"the frame size changed, to {sizes}; resize the frames alike, or call reset()")
        return size


def describe_detector(settings: TrackerSettings) -> str | None:
    model = profile_class(settings.profile or DEFAULT_PROFILE).model(settings)
    return model.describe() if model else None


def _line_to(model: Model, way: str, settings: TrackerSettings) -> Line:
    if way == "recorded" or model.name == EXTERNAL:
        return Line(model)
    model.load()
    if way == "inline":
        return InlineLine(model, settings.detector.delay_seconds)
    _log.info("detector: %s", model.describe())
    return ThreadedLine(model, settings.detector.delay_seconds, settings.detector.cpu_share)


@cache
def _code_digest() -> bytes:
    package = Path(__file__).parent
    files = sorted(path for name in TRACKING_PACKAGES for path in (package / name).rglob("*"))
    sources = [path for path in files if path.suffix in (".py", ".txt")]  # the latter hold fitted weights
    return blake2s(b"".join(path.read_bytes() for path in sources)).digest()
