"""The preview as the frame loop sees it, and the routes that show its frames.

Viewers ask for one frame at a time. So the loop copies a picture only when one of them is waiting,
and a slow viewer merely asks less often.
"""

import functools
import logging
import socket
import threading
import time
from typing import Annotated

import msgspec
from msgspec import Meta

from edgetrack.capture.source import Capture
from edgetrack.daemon.commands import Add, Inbox, Remove, Reset
from edgetrack.daemon.observer import Observer
from edgetrack.daemon.portable import Portable
from edgetrack.daemon.preview.controls import Controls
from edgetrack.daemon.preview.gate import Gate
from edgetrack.daemon.preview.lesson import PICTURE_SIDE, teach_at
from edgetrack.daemon.preview.metrics import metrics
from edgetrack.daemon.preview.server import Response, Routes, Server, accepted, decode
from edgetrack.engine import Engine
from edgetrack.errors import InputError
from edgetrack.publish.message import EventMessage, StatusMessage, Target, TargetsMessage, encode
from edgetrack.publish.thumbnails import jpeg, shrunk
from edgetrack.settings.daemon import PreviewSettings
from edgetrack.settings.loader import Settings
from edgetrack.settings.publish import Address
from edgetrack.track import Frame, Point, Track
from edgetrack.tracking.events import Counts

_SHORTEST_GAP = 0.055  # seconds between pictures: every other frame at 30 a second
_FRAME_PATIENCE = 1.0  # seconds, after which a viewer gets the status without a picture
_MOST_PARTICLES = 1000  # drawn

_log = logging.getLogger("edgetrack")


class _Click(msgspec.Struct):
    x: Annotated[float, Meta(ge=0, le=1)]
    y: Annotated[float, Meta(ge=0, le=1)]


class _Still:
    """One frame, which all viewers share."""

    def __init__(self, image: Frame, tracks: list[Track], particles: list[Point]) -> None:
        self.image, self.tracks, self.particles = image, tracks, particles

    @functools.cached_property
    def picture(self) -> bytes:
        return jpeg(shrunk(self.image, PICTURE_SIDE))


class Preview(Observer):
    name = "preview"

    def __init__(self, settings: PreviewSettings, address: Address, inbox: Inbox) -> None:
        self._address = address
        self._gate = Gate(settings, address)
        self.setup = settings, self._gate.secret
        self._controls = Controls(inbox)
        self._status: StatusMessage | None = None
        self._counts: Counts | None = None
        self._published: list[Target] = []
        self._still: _Still | None = None
        self._waiting: threading.Event | None = None  # set to wake the viewers that want the next frame
        self._viewers_lock = threading.Lock()  # the frame loop never takes it
        self._next_still = 0.0

    def start(self) -> None:
        routes: Routes = {
            ("GET", "/view"): ("view", self._view),
            ("GET", "/metrics"): ("view", self._metrics),
            ("POST", "/command"): ("command", self._controls.command),
            ("POST", "/teach"): ("command", self._teach),
            ("POST", "/follow-colour"): ("command", self._controls.follow_colour),
            ("POST", "/change"): ("configure", self._controls.change),
            ("POST", "/forget"): ("configure", self._controls.forget),
            ("POST", "/test-broker"): ("configure", self._controls.test_broker),
        }
        self._server = Server(self._address, self._gate, routes)
        everywhere = self._address.host in ("0.0.0.0", "::")
        shown = Address(f"{socket.gethostname()}.local", self._address.port) if everywhere else self._address
        _log.info("the preview is at http://%s/", shown)

    def close(self) -> None:
        self._server.close()

    def settings_changed(self, settings: Settings, portable: Portable) -> None:
        self._controls.settings = settings

    def engine_changed(
        self, engine: Engine, change: Add | Remove | Reset | None, track_id: int | None
    ) -> None:
        self._engine = engine

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        self._published = message.targets

    def send_event(self, message: EventMessage, payload: bytes) -> None:
        self._counts = message.counts

    def send_status(self, message: StatusMessage, payload: bytes) -> None:
        self._status, self._counts = message, message.counts

    def see_frame(self, capture: Capture, tracks: list[Track] | None) -> None:
        if self._waiting is None or self._status is None or time.monotonic() < self._next_still:
            return
        particles = [] if tracks is None else self._engine.particles()
        self._still = _Still(capture.image.copy(), tracks or [], particles)
        self._next_still = time.monotonic() + _SHORTEST_GAP
        waiting, self._waiting = self._waiting, None
        waiting.set()

    def _next_frame(self) -> _Still | None:
        with self._viewers_lock:
            waiting = self._waiting
            if waiting is None:
                waiting = self._waiting = threading.Event()
        return self._still if waiting.wait(_FRAME_PATIENCE) else None

    def _latest_status(self) -> StatusMessage:
        if self._status is None:
            raise InputError("the daemon is starting; try again in a moment")
        return self._status

    def _view(self, _body: bytes) -> Response:
        still, status = self._next_frame(), self._latest_status()
        view: dict[str, object] = {
            "status": status,
            "faults": status.faults(),
            "counts": self._counts,
            "published": self._published,
            **self._controls.state(),
        }
        if still is not None:
            particles = still.particles[:: len(still.particles) // _MOST_PARTICLES + 1]
            view["frame"] = {
                "picture": still.picture,
                "size": still.image.shape[1::-1],
                "tracks": still.tracks,
                "particles": [(round(float(x), 1), round(float(y), 1)) for x, y in particles],
            }
        return Response(encode(view))

    def _metrics(self, _body: bytes) -> Response:
        return Response(metrics(self._latest_status()).encode(), "text/plain; version=0.0.4")

    def _teach(self, body: bytes) -> Response:
        """From the picture that viewers saw last, since the target may have moved on."""
        click, still = decode(body, _Click), self._still or self._next_frame()
        if still is None:
            raise InputError("there is no picture to teach from; check the camera")
        lesson = teach_at(still.image, (click.x, click.y))
        return accepted(file=lesson.profile.encode().decode(), **lesson._asdict())
