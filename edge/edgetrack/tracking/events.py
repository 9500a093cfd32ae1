"""Sparse events and counts, worked out from the stream of tracks and nothing else."""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import msgspec

from edgetrack.settings.zones import Zone
from edgetrack.track import Track

EventKind: TypeAlias = Literal["new", "lost", "found", "ended", "entered", "left"]


class Event(NamedTuple):
    kind: EventKind
    id: int
    label: str
    zone: str | None = None


class Counts(msgspec.Struct, frozen=True):
    """Targets in view, which means tracking or coasting."""

    total: int
    labels: dict[str, int]
    zones: dict[str, int]
    zone_labels: dict[str, dict[str, int]] = {}  # for each zone that is not empty
    moving: int = 0
    still: int = 0  # the rest

    def __post_init__(self) -> None:
        msgspec.structs.force_setattr(self, "still", self.total - self.moving)


@dataclass(slots=True)
class _Known:
    """What has been said about one track."""

    id: int
    label: str
    lost: bool = False
    moving: bool = False
    zones: list[str] = field(default_factory=list)
    crossing_since: dict[str, float] = field(default_factory=dict)  # by zone, in seconds


class Monitor:
    """Compares each frame's tracks with the last. Each `new` gets an `ended`, each `entered` a `left`."""

    def __init__(self, zones: Sequence[Zone] = ()) -> None:
        self._zones = zones
        self._known: dict[int, _Known] = {}

    def update(self, tracks: Sequence[Track], size: tuple[int, int], time: float) -> list[Event]:
        """The events of one frame, whose width and height are `size`."""
        events: list[Event] = []
        for track in tracks:
            known = self._known.get(track.id)
            if known is None:
                known = self._known[track.id] = _Known(track.id, track.label)
                events.append(Event("new", track.id, track.label))
            known.label, known.moving = track.label, track.moving
            if track.state == "lost":
                events += _lose(known)
                continue
            if known.lost:
                known.lost = False
                events.append(Event("found", track.id, track.label))
            for zone in self._zones:
                events += _cross(known, zone, zone.holds(track.box, size), time)
        if len(self._known) > len(tracks):
            events += self.end(self._known.keys() - {track.id for track in tracks})
        return events

    def lose_all(self) -> list[Event]:
        """For when nothing can be seen: the camera has failed, or tracking is paused."""
        return [event for known in self._known.values() for event in _lose(known)]

    def end(self, ids: Container[int] | None = None) -> list[Event]:
        """End these tracks, or all."""
        events = []
        for known in [known for known in self._known.values() if ids is None or known.id in ids]:
            events += [*_leave_zones(known), Event("ended", known.id, known.label)]
            del self._known[known.id]
        return events

    def set_zones(self, zones: Sequence[Zone]) -> list[Event]:
        """Targets leave the zones that no longer exist."""
        self._zones = zones
        names = {zone.name for zone in zones}
        events = []
        for known in self._known.values():
            events += [
                Event("left", known.id, known.label, name) for name in known.zones if name not in names
            ]
            known.zones = [name for name in known.zones if name in names]
            known.crossing_since.clear()
        return events

    def counts(self) -> Counts:
        in_view = [known for known in self._known.values() if not known.lost]
        zone_labels: dict[str, dict[str, int]] = {}
        for known in in_view:
            for name in known.zones:
                zone_labels.setdefault(name, Counter())[known.label] += 1
        return Counts(
            total=len(in_view),
            moving=sum(known.moving for known in in_view),
            labels=dict(Counter(known.label for known in in_view)),
            zones={zone.name: sum(zone.name in known.zones for known in in_view) for zone in self._zones},
            zone_labels=zone_labels,
        )


def _lose(known: _Known) -> list[Event]:
    if known.lost:
        return []
    known.lost = True
    return [*_leave_zones(known), Event("lost", known.id, known.label)]


def _leave_zones(known: _Known) -> list[Event]:
    names, known.zones = known.zones, []
    known.crossing_since.clear()
    return [Event("left", known.id, known.label, name) for name in names]


def _cross(known: _Known, zone: Zone, inside: bool, time: float) -> list[Event]:
    """A crossing counts once it has lasted, so that a target on the edge does not flicker."""
    if inside == (zone.name in known.zones):
        known.crossing_since.pop(zone.name, None)
        return []
    if time - known.crossing_since.setdefault(zone.name, time) < zone.dwell:
        return []
    del known.crossing_since[zone.name]
    if inside:
        known.zones.append(zone.name)
    else:
        known.zones.remove(zone.name)
    return [Event("entered" if inside else "left", known.id, known.label, zone.name)]
