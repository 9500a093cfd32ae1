"""A small, bounded HTTP server that sleeps until someone connects."""

import contextlib
import math
import select
import socket
import threading
import time
from collections.abc import Callable, Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar
from urllib.parse import parse_qs

import msgspec

from edgetrack.daemon.preview.gate import Gate
from edgetrack.errors import EdgetrackError, InputError
from edgetrack.publish.message import encode
from edgetrack.redact import redact
from edgetrack.settings.daemon import Access
from edgetrack.settings.publish import Address

MAX_CONNECTIONS = 32
MAX_BODY_BYTES = 2**17  # room for the most zones, each with the most corners
DEADLINE = 10.0  # seconds in which a peer must send a whole request, or take a whole response
_SWEEP_MS = 500  # between looks at the deadlines

_PAGE = Path(__file__).with_name("page")
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_OPEN_TO_ALL = ("/style.css", "/icon.svg")  # what the login form needs
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Response(NamedTuple):
    body: bytes
    media_type: str = "application/json"
    status: HTTPStatus = HTTPStatus.OK
    headers: Mapping[str, str] = {}


# By method and path: the access that it needs, and what answers it, given the request's body.
Routes: TypeAlias = Mapping[tuple[str, str], tuple[Access, Callable[[bytes], Response]]]
_BodyT = TypeVar("_BodyT")


def decode(body: bytes, kind: type[_BodyT]) -> _BodyT:
    try:
        return msgspec.json.decode(body, type=kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"the request is malformed ({error}); reload the page") from None


def accepted(**fields: object) -> Response:
    return Response(encode({"ok": True, **fields}))


class Server:
    def __init__(self, address: Address, gate: Gate, routes: Routes) -> None:
        self.gate = gate
        self.routes = routes
        self.files = {f"/{path.name}": path for path in _PAGE.iterdir() if path.suffix in _MEDIA_TYPES}
        self.files["/"] = self.files["/index.html"]
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        try:
            self._listener = socket.create_server(address, family=family)
        except OSError as error:
            reason = str(error.strerror).partition(" (while")[0]
            raise InputError(
                f"cannot serve the preview on {address}: {reason}; change preview.listen"
            ) from None
        self._listener.setblocking(False)
        self._deadlines: dict[socket.socket, float] = {}  # for each connection, on the monotonic clock
        self._lock = threading.RLock()
        self._bell, self._bell_push = socket.socketpair()
        self._thread = threading.Thread(target=self._accept, name="preview", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._bell_push.close()
        self._thread.join(0.5)
        self._drop_until(math.inf)

    def allow(self, connection: socket.socket, seconds: float) -> None:
        """Give a connection a new deadline. One that was dropped may hold half a request, so it ends here."""
        with self._lock:
            if connection not in self._deadlines:
                raise ConnectionAbortedError
            self._deadlines[connection] = time.monotonic() + seconds

    def _accept(self) -> None:
        with self._listener, self._bell:
            poll = select.poll()
            poll.register(self._listener, select.POLLIN)
            poll.register(self._bell, select.POLLIN)
            while self._bell.fileno() not in dict(poll.poll(_SWEEP_MS if self._deadlines else None)):
                self._drop_until(time.monotonic())
                with contextlib.suppress(OSError):
                    self._admit(*self._listener.accept())

    def _admit(self, connection: socket.socket, peer: Any) -> None:
        """When there is no room, the peer that has kept us waiting longest makes way."""
        with self._lock:
            if len(self._deadlines) >= MAX_CONNECTIONS:
                earliest = min(self._deadlines.values())
                if earliest == math.inf:  # all are waiting for the daemon
                    connection.close()
                    return
                self._drop_until(earliest)
            self._deadlines[connection] = time.monotonic() + DEADLINE
        threading.Thread(target=self._serve, args=(connection, peer), name="viewer", daemon=True).start()

    def _drop_until(self, moment: float) -> None:
        with self._lock:
            for connection in [it for it, deadline in self._deadlines.items() if deadline <= moment]:
                del self._deadlines[connection]
                with contextlib.suppress(OSError):
                    connection.shutdown(socket.SHUT_RDWR)

    def _serve(self, connection: socket.socket, peer: Any) -> None:
        try:
            with contextlib.suppress(OSError):
                _Handler(connection, peer, self)  # type: ignore[arg-type]
        finally:
            with self._lock, connection:
                self._deadlines.pop(connection, None)


class _Handler(BaseHTTPRequestHandler):
    server: Server  # type: ignore[assignment]
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        try:
            response = self._respond()
        except EdgetrackError as error:
            response = _refusal(HTTPStatus.BAD_REQUEST, redact(str(error)))
        self.server.allow(self.connection, DEADLINE)
        self.send_response_only(response.status)
        described = {
            "Content-Type": f"{response.media_type}; charset=utf-8",
            "Content-Length": len(response.body),
        }
        closing = {} if response.status == HTTPStatus.OK else {"Connection": "close"}  # a body may be unread
        for name, value in {**_HEADERS, **described, **closing, **response.headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(response.body)
        self.server.allow(self.connection, DEADLINE)

    do_HEAD = do_POST = do_GET  # noqa: N815

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged: one may hold the token."""

    def _respond(self) -> Response:
        gate, (path, _, query) = self.server.gate, self.path.partition("?")
        method = "GET" if self.command == "HEAD" else self.command
        if objection := gate.objection(self.headers):
            return _refusal(HTTPStatus.FORBIDDEN, objection)
        length = self.headers.get("Content-Length", "0")
        if not (length.isdecimal() and len(length) < 10 and int(length) <= MAX_BODY_BYTES):
            return _refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"send at most {MAX_BODY_BYTES} bytes")
        body = self.rfile.read(int(length))
        if len(body) < int(length):
            raise ConnectionAbortedError
        if path == "/" and (offered := parse_qs(query or body.decode(errors="replace")).get("token")):
            return self._log_in(offered[0])
        if path not in _OPEN_TO_ALL and not gate.admits(self.headers):
            return self._ask_for_token(path)
        if route := self.server.routes.get((method, path)):
            return self._follow(*route, body)
        if method == "GET" and path in self.server.files:
            return _file(self.server.files[path])
        return _refusal(HTTPStatus.NOT_FOUND, "there is no such page; open /")

    def _follow(self, needed: Access, answer: Callable[[bytes], Response], body: bytes) -> Response:
        if not self.server.gate.grants(needed):
            return _refusal(
                HTTPStatus.FORBIDDEN, f'the page may not do this; set preview.access = "{needed}"'
            )
        self.server.allow(self.connection, math.inf)  # each route bounds its own waits
        return answer(body)

    def _log_in(self, token: str) -> Response:
        """Swap the token for a cookie, and take it out of the address bar."""
        gate = self.server.gate
        if gate.secret is not None and not gate.is_token(token):
            return Response(b"", "text/plain", HTTPStatus.SEE_OTHER, {"Location": "./#refused"})
        cookie = {} if gate.secret is None else {"Set-Cookie": gate.cookie()}
        return Response(b"", "text/plain", HTTPStatus.SEE_OTHER, {"Location": "./#", **cookie})

    def _ask_for_token(self, path: str) -> Response:
        refusal = _refusal(HTTPStatus.UNAUTHORIZED, "this needs the token; send Authorization: Bearer TOKEN")
        response = _file(self.server.files["/login.html"]) if path == "/" else refusal
        return response._replace(status=refusal.status, headers={"WWW-Authenticate": "Bearer"})


def _file(path: Path) -> Response:
    return Response(path.read_bytes(), _MEDIA_TYPES[path.suffix])


def _refusal(status: HTTPStatus, reason: str) -> Response:
    return Response(encode({"ok": False, "error": reason}), status=status)
