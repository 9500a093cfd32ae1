"""The states of Home Assistant's entities, worked out from the other messages."""

import math

from edgetrack.publish.discovery import FIGURES, Device
from edgetrack.publish.message import StatusMessage, Target, encode
from edgetrack.tracking.events import Counts

_FIGURES_EVERY = 60.0  # seconds between new readings of the frame rate and the like
_SETTLING = 2.0  # seconds of looking before a frame rate, or an empty place, means anything
_REFUSAL_SHOWN = 60.0  # seconds
_LONGEST_STATE = 255  # characters; Home Assistant refuses more


class Summary:
    """Times are in seconds on the monotonic clock."""

    def __init__(self, device: Device, off_delay: float) -> None:
        self.device = device
        self._off_delay = off_delay
        self._status: StatusMessage | None = None
        self._counts = Counts(0, {}, {})
        self._held_until: dict[str, float] = {}  # by place; infinite while it is occupied
        self._sees_since = math.inf  # infinite while it is blind
        self._figures: dict[str, float | None] = dict.fromkeys(FIGURES)
        self._next_figures = _SETTLING  # of uptime
        self._refusal: tuple[str | None, float] = None, 0.0  # and until when it is shown

    def note_counts(self, counts: Counts, now: float) -> None:
        self._counts = counts
        self._held_until = {
            key: math.inf
            if place.is_occupied(counts)
            else min(self._held_until.get(key, -math.inf), now + self._off_delay)
            for key, place in self.device.places.items()
        }

    def note_status(self, status: StatusMessage, now: float) -> None:
        if status.mode == "paused" or status.camera.state != "ok":
            self._sees_since = math.inf
        elif self._sees_since > now or (self._status and self._status.run != status.run):
            self._sees_since = now
        self._status = status
        self.note_counts(status.counts, now)
        if status.uptime >= self._next_figures:
            self._next_figures = status.uptime + _FIGURES_EVERY
            self._figures = {key: getattr(status, key) for key in FIGURES}

    def note_reply(self, error: str | None, now: float) -> None:
        """A button or a select has no other way to say why nothing happened."""
        self._refusal = error, now + _REFUSAL_SHOWN

    def payload(self, targets: list[Target], now: float) -> bytes:
        seen = self._seen(targets, now)
        # A board that cannot see must not say that the room is empty.
        return encode(
            (seen if now >= self._sees_since else dict.fromkeys(seen)) | self._board(now) | self._figures
        )

    def _seen(self, targets: list[Target], now: float) -> dict[str, object]:
        total = self._counts.total
        moving = min(sum(bool(target.moving) for target in targets), total)
        return {
            "count": total,
            "presence": _on_off(total > 0),
            "moving": moving,
            "still": total - moving,
            **{key: self._counts.zones.get(name, 0) for key, name in self.device.zones.items()},
            **{key: self._occupancy(key, now) for key in self.device.places},
        }

    def _occupancy(self, key: str, now: float) -> str | None:
        if now < self._held_until.get(key, -math.inf):
            return "ON"
        return "OFF" if now >= self._sees_since + _SETTLING else None

    def _board(self, now: float) -> dict[str, object]:
        if self._status is None:
            return dict.fromkeys(("pause", "profile", "problem", "cause"))
        refusal, until = self._refusal
        faults = self._status.faults() + ([refusal] if refusal and now < until else [])
        return {
            "pause": _on_off(self._status.mode == "paused"),
            "profile": self._status.profile,
            "problem": _on_off(bool(faults)),
            "cause": " | ".join(faults)[:_LONGEST_STATE] or "OK",
        }


def _on_off(on: bool) -> str:
    return "ON" if on else "OFF"
