"""The tracker as the daemon and the tools use it: `Tracker`, plus what recordings and benchmarks need."""

import struct
from functools import cache
from hashlib import blake2s
from pathlib import Path

import numpy as np

from edgetrack.errors import InputError
from edgetrack.native.workshop import workshop
from edgetrack.profiles import profile_class
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Point, Track
from edgetrack.tracking.checks import checked_box, checked_time, frame_size

DEFAULT_PROFILE = "face"
BEFORE_ANY_TIME = float("-inf")
NO_SIZE = (0, 0)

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


class Engine:
    def __init__(self, settings: TrackerSettings) -> None:
        self.settings = settings
        with workshop():
            self.profile = profile_class(settings.profile or DEFAULT_PROFILE)(settings)
        self._time = BEFORE_ANY_TIME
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

    def update(self, frame: Frame, time: float, detections: list[Box] | None = None) -> list[Track]:
        self._size, self._time = self._checked_size(frame), checked_time(time, self._time)
        self.profile.picture.show(frame)
        return self.profile.update(frame, self._time, detections)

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

    @property
    def evaluations(self) -> int:
        return self._earlier_evaluations + self.profile.evaluations()

    @property
    def detections(self) -> list[Box] | None:
        return self.profile.detections

    def particles(self) -> list[Point]:
        return self.profile.particles()

    def time_stages(self) -> None:
        self.profile.stopwatch.running = True

    def stage_shares(self) -> dict[str, float]:
        """Each stage's fraction of the time spent in kernels since `time_stages`."""
        return self.profile.stopwatch.shares()

    def snapshot(self) -> bytes:
        """All state. It fits only an engine with the same settings and code, on any machine."""
        memory = b"".join([part.data for part in self._memory])
        return (
            SNAPSHOT_HEADER.pack(self._digest(), blake2s(memory).digest(), self._time, *self._size) + memory
        )

    def restore(self, snapshot: bytes) -> None:
        memory = np.frombuffer(snapshot, np.uint8)[SNAPSHOT_HEADER.size :]
        if not snapshot.startswith(self._digest()):
            raise InputError(
                "the saved state comes from other settings or another version; use those to replay it"
            )
        whole = len(memory) == sum(map(len, self._memory))
        if not whole or SNAPSHOT_HEADER.unpack_from(snapshot)[1] != blake2s(memory.data).digest():
            raise InputError("the saved state is damaged; copy the recording again")
        _, _, self._time, width, height = SNAPSHOT_HEADER.unpack_from(snapshot)
        self._size = width, height
        for part in self._memory:
            part[:], memory = memory[: len(part)], memory[len(part) :]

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


def check_settings(settings: TrackerSettings) -> None:
    """Find most of what `Engine` would refuse, without waiting for the compiler."""
    profile_class(settings.profile or DEFAULT_PROFILE).check(settings)


@cache
def _code_digest() -> bytes:
    package = Path(__file__).parent
    sources = sorted(path for name in TRACKING_PACKAGES for path in (package / name).rglob("*.py"))
    return blake2s(b"".join(path.read_bytes() for path in sources)).digest()
