"""Targets as TUIO 1.1 cursors, blobs and objects."""

import itertools
import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from edgetrack.publish.message import Target, TargetsMessage
from edgetrack.publish.osc import INT32_LIMIT, bundles, osc_message
from edgetrack.publish.udp import UdpOutput
from edgetrack.settings.publish import Address

_NO_TURN = 0.0  # boxes are upright: their angle, its rate and its acceleration


class _Session(NamedTuple):
    """One target, from coming into view to leaving it."""

    id: int
    target: Target
    acceleration: float  # of its speed, in fractions of the picture a second squared


class TuioOutput(UdpOutput):
    """TUIO has no text, so a target's place in `labels`, if there are any, is the class of an object."""

    name = "tuio"

    def __init__(self, addresses: Sequence[Address], node: str, labels: Sequence[str] = ()) -> None:
        super().__init__(addresses)
        self.setup = addresses, node, labels
        self._labels = labels
        self._profiles = {"/tuio/2Dcur": _cursor, "/tuio/2Dblb": _blob}
        if labels:
            self._profiles["/tuio/2Dobj"] = self._object
        self._source = f"edgetrack@{node}"
        self._sessions: dict[tuple[str, int], _Session] = {}  # by run and track
        self._session_ids = itertools.count(1)
        # Clients ignore frames numbered a little behind their last, so a restart must number ahead.
        self._frames = itertools.count(int(time.time() * 1000))
        self._time = 0.0

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        seconds, self._time = message.time - self._time, message.time
        in_view = {(message.run, target.id): target for target in message.targets if target.state != "lost"}
        self._sessions = {
            key: self._continue(self._sessions.get(key), target, seconds) for key, target in in_view.items()
        }
        self._send_frame()

    def close(self) -> None:
        self._sessions = {}
        self._send_frame()  # or clients would hold the last cursors for ever
        super().close()

    def _continue(self, session: _Session | None, target: Target, seconds: float) -> _Session:
        if session is None:
            return _Session(next(self._session_ids), target, 0.0)
        gain = math.hypot(target.vx, target.vy) - math.hypot(session.target.vx, session.target.vy)
        return _Session(session.id, target, gain / seconds if seconds > 0 else 0.0)

    def _send_frame(self) -> None:
        sessions = self._sessions.values()
        frame = next(self._frames) % (INT32_LIMIT - 1) + 1
        for profile, describe in self._profiles.items():
            first = (
                osc_message(profile, "source", self._source),
                osc_message(profile, "alive", *(session.id for session in sessions)),
            )
            sets = (osc_message(profile, "set", session.id, *describe(session)) for session in sessions)
            for datagram in bundles(sets, first, [osc_message(profile, "fseq", frame)]):
                self.send(datagram)

    def _object(self, session: _Session) -> tuple[float, ...]:
        x, y, vx, vy, acceleration = _cursor(session)
        label = session.target.label
        kind = self._labels.index(label) if label in self._labels else len(self._labels)
        return kind, x, y, _NO_TURN, vx, vy, _NO_TURN, acceleration, _NO_TURN


def _cursor(session: _Session) -> tuple[float, ...]:
    target = session.target
    return _unit(target.cx), _unit(target.cy), target.vx, target.vy, session.acceleration


def _blob(session: _Session) -> tuple[float, ...]:
    x, y, vx, vy, acceleration = _cursor(session)
    width, height = _unit(session.target.w), _unit(session.target.h)
    return x, y, _NO_TURN, width, height, width * height, vx, vy, _NO_TURN, acceleration, _NO_TURN


def _unit(fraction: float) -> float:
    return min(max(fraction, 0.0), 1.0)
