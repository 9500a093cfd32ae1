"""What every source of frames gives."""

from collections.abc import Iterator
from typing import Protocol

import msgspec

from edgetrack.tracking.track import Frame


class Capture(msgspec.Struct, gc=False):
    """One BGR picture, and when it was taken."""

    image: Frame
    time: float  # seconds: from the start of footage, or on the monotonic clock for a camera


class Footage(Protocol):
    """Frames that wait to be read: a video file, a folder of pictures or the demo scene.

    Times start at 0 and increase. Iterating raises InputError at damage, after the good frames.
    """

    @property
    def fps(self) -> float:
        """The nominal rate. The frames' own times are the truth."""

    @property
    def frame_count(self) -> int | None:
        """An estimate, for progress bars."""

    def __iter__(self) -> Iterator[Capture]: ...
