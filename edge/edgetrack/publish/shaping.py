"""What may be done to positions on their way out: smoothing, looking ahead, and a limit on their rate."""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from edgetrack.settings.publish import PublishSettings
from edgetrack.track import Point, Track

_SPEED_CUTOFF = 1.0  # hertz, for the speed that steers the cutoff
_FURTHEST_AHEAD = 1.0  # seconds; a straight line says nothing beyond this


class _OneEuro:
    """A low-pass filter on a point, whose cutoff rises with its speed.

    Casiez, Roussel and Vogel, "1 Euro Filter", CHI 2012.
    """

    def __init__(self, point: Point) -> None:
        self.point = point
        self.weight = 1.0  # of the newest sample
        self._velocity = (0.0, 0.0)

    def update(self, point: Point, seconds: float, min_cutoff: float, beta: float) -> Point:
        velocity = (point[0] - self.point[0]) / seconds, (point[1] - self.point[1]) / seconds
        self._velocity = _blend(self._velocity, velocity, _weight(_SPEED_CUTOFF, seconds))
        self.weight = _weight(min_cutoff + beta * math.hypot(*self._velocity), seconds)
        self.point = _blend(self.point, point, self.weight)
        return self.point


class _SmoothedTrack:
    def __init__(self, track: Track) -> None:
        self.latest = track
        self._filters = {name: _OneEuro(point) for name, point in _points(track).items()}

    def update(self, track: Track, seconds: float, min_cutoff: float, beta: float) -> None:
        points = {
            name: self._filters.setdefault(name, _OneEuro(point)).update(point, seconds, min_cutoff, beta)
            for name, point in _points(track).items()
        }
        (x, y), (width, height) = points.pop("centre"), points.pop("size")
        # Smoothed as much as the centre, or looking ahead would bring the jitter back.
        velocity = _blend(self.latest.velocity, track.velocity, self._filters["centre"].weight)
        box = x - width / 2, y - height / 2, width, height
        self.latest = replace(track, box=box, velocity=velocity, joints=points)


class Smoother:
    """Smooths each track's box and joints. A track that is found again starts afresh, and does not glide."""

    def __init__(self, settings: PublishSettings) -> None:
        self._settings = settings
        self._tracks: dict[int, _SmoothedTrack] = {}
        self._time = -math.inf

    def smooth(self, tracks: Sequence[Track], picture_width: int, time: float) -> list[Track]:
        seconds, self._time = time - self._time, time
        earlier, self._tracks = self._tracks, {}
        for track in tracks:
            if track.state == "lost":
                continue
            known = earlier.get(track.id) if seconds >= 0 else None
            if known is not None and seconds > 0:
                known.update(track, seconds, self._settings.min_cutoff, self._settings.beta / picture_width)
            self._tracks[track.id] = known or _SmoothedTrack(track)
        return [track if track.state == "lost" else self._tracks[track.id].latest for track in tracks]


class RateLimit:
    """Lets frames through at an average rate, evenly, though their times jitter."""

    def __init__(self, per_second: float) -> None:
        self._period = 1 / per_second
        self._due = -math.inf

    def admits(self, time: float) -> bool:
        if time < self._due:
            return False
        self._due = max(self._due, time - self._period / 2) + self._period
        return True


def look_ahead(track: Track, seconds: float) -> Track:
    """The track where its velocity will have taken it."""
    if track.state == "lost":
        return track
    right, down = (speed * min(seconds, _FURTHEST_AHEAD) for speed in track.velocity)
    left, top, width, height = track.box
    joints = {name: (x + right, y + down) for name, (x, y) in track.joints.items()}
    return replace(track, box=(left + right, top + down, width, height), joints=joints)


def _points(track: Track) -> dict[str, Point]:
    x, y, width, height = track.box
    return {"centre": (x + width / 2, y + height / 2), "size": (width, height), **track.joints}


def _weight(cutoff: float, seconds: float) -> float:
    return 1 / (1 + 1 / (math.tau * cutoff * seconds))


def _blend(old: Point, new: Point, weight: float) -> Point:
    return old[0] + weight * (new[0] - old[0]), old[1] + weight * (new[1] - old[1])
