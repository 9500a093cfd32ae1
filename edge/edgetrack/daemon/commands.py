"""Commands: their forms, and the bounded inbox in which any thread may leave one for the loop."""

import queue
from collections import deque
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Annotated, NamedTuple, TypeAlias

import msgspec
from msgspec import Meta

from edgetrack.daemon.changes import Layers
from edgetrack.detect.answers import MOST_DETECTIONS
from edgetrack.errors import EdgetrackError, InputError
from edgetrack.publish.message import VERSION, Reply, encode
from edgetrack.settings import schema
from edgetrack.settings.loader import Settings
from edgetrack.settings.tracker import ProfileName
from edgetrack.track import Box

MAX_COMMAND_BYTES = 1024
MAX_DETECTIONS_BYTES = 65536
MAX_WAITING_COMMANDS = 64
MAX_WAITING_PROPOSALS = 8

# What obeying gives: a track's id, a file that is being written, settings on their way, or nothing.
Outcome: TypeAlias = int | Future[Path] | Future[None] | None


class Command(schema.Section, frozen=True):
    """Its fields are those of the JSON object, besides `command` and `ref`."""


class Add(Command, frozen=True):
    box: Annotated[Box, Meta(extra={"allowed": "[x, y, w, h] in pixels"})]


class Remove(Command, frozen=True):
    id: Annotated[int, Meta(ge=0, le=2**31 - 1)]


class Reset(Command, frozen=True):
    pass


class Pause(Command, frozen=True):
    pass


class Resume(Command, frozen=True):
    pass


class Save(Command, frozen=True):
    pass


class Profile(Command, frozen=True):
    profile: ProfileName


_Detection: TypeAlias = Annotated[
    tuple[Box, str, float], Meta(extra={"allowed": "[[x, y, w, h] in pixels, a label, a score from 0 to 1]"})
]


class Detections(Command, frozen=True):
    time: Annotated[float, Meta(extra={"allowed": "the Unix time of their frame, as in `targets`"})]
    detections: Annotated[tuple[_Detection, ...], Meta(max_length=MOST_DETECTIONS)]


COMMANDS: dict[str, type[Command]] = {
    "add": Add,
    "remove": Remove,
    "reset": Reset,
    "pause": Pause,
    "resume": Resume,
    "save": Save,
}
# The page gets neither of these: `preview.access` decides whether it may choose a profile.
BROKER_COMMANDS: dict[str, type[Command]] = {**COMMANDS, "profile": Profile, "detections": Detections}


class _Sender(NamedTuple):
    send: Callable[[bytes], None]
    name: str | None = None
    ref: str | int | None = None

    def answer(self, track_id: int | None = None, error: str | None = None, file: str | None = None) -> None:
        self.send(encode(Reply(VERSION, error is None, self.name, self.ref, track_id, error, file)))

    def answer_for(self, work: Future[Path] | Future[None]) -> None:
        if error := work.exception():
            self.answer(error=str(error))
        else:
            self.answer(file=None if work.result() is None else str(work.result()))


class Proposal(NamedTuple):
    """Other settings to run with."""

    edit: Callable[[Layers], Layers]  # of those in force when its turn comes
    adopted: Future[None]
    until_reload: Settings | None = None  # in place of what the layers come to


class Inbox:
    """Every command gets exactly one reply, and one that is refused changes nothing."""

    layers: Layers  # in force; set by the service

    def __init__(self) -> None:
        self.proposals: deque[Proposal] = deque()
        self._waiting: queue.SimpleQueue[tuple[Command, _Sender]] = queue.SimpleQueue()
        self.is_empty = self._waiting.empty

    def submit(
        self,
        payload: bytes,
        send_reply: Callable[[bytes], None],
        retained: bool = False,
        known: Mapping[str, type[Command]] = COMMANDS,
    ) -> None:
        """`send_reply` is called now with a refusal, or later from another thread. It must not block."""
        sender = _Sender(send_reply)
        try:
            _check_length(payload, MAX_DETECTIONS_BYTES)
            fields = _decode(payload)
            if str(fields.get("command")).lower() != "detections":
                _check_length(payload, MAX_COMMAND_BYTES)
            sender = sender._replace(ref=_ref(fields.pop("ref", None)))
            name = _name(fields.pop("command", None), known)
            sender = sender._replace(name=name)
            if retained:
                raise InputError("a retained command would repeat at every connection; send it unretained")
            if self._waiting.qsize() >= MAX_WAITING_COMMANDS:
                raise InputError("too many commands are waiting; wait for their replies")
            self._waiting.put((_command(name, known[name], fields), sender))
        except EdgetrackError as error:
            sender.answer(error=str(error))

    def propose(self, settings: Settings) -> Future[None]:
        """Run with these settings until the next reload or change."""
        return self._queue(Proposal(lambda layers: layers, Future(), settings))

    def change(self, values: Mapping[str, object]) -> Future[None]:
        """For the page: change some of `changes.CHANGEABLE` for good."""
        return self._edit_for_page(lambda layers: layers.changed(values))

    def forget(self) -> Future[None]:
        """For the page: take every change back."""
        return self._edit_for_page(lambda layers: layers._replace(changes={}))

    def choose_profile(self, name: ProfileName) -> Future[None]:
        if name not in self.layers.owners.mqtt.profiles:
            raise InputError(f"the profile {name} may not be chosen by a command; add it to mqtt.profiles")
        return self._queue(Proposal(lambda layers: layers.changed({"tracker.profile": name}), Future()))

    def serve(self, obey: Callable[[Command], Outcome]) -> None:
        """Pass what waits to `obey`, which refuses by raising."""
        for _ in range(self._waiting.qsize()):
            command, sender = self._waiting.get()
            try:
                outcome = obey(command)
                if isinstance(outcome, Future):
                    outcome.add_done_callback(sender.answer_for)
                else:
                    sender.answer(track_id=outcome)
            except EdgetrackError as error:
                sender.answer(error=str(error))

    def _edit_for_page(self, edit: Callable[[Layers], Layers]) -> Future[None]:
        def if_allowed(layers: Layers) -> Layers:
            if layers.owners.preview.access != "configure":
                raise InputError('the page may not change settings; set preview.access = "configure"')
            return edit(layers)

        return self._queue(Proposal(if_allowed, Future()))

    def _queue(self, proposal: Proposal) -> Future[None]:
        if len(self.proposals) >= MAX_WAITING_PROPOSALS:
            raise InputError("other changes of settings are waiting; try again in a moment")
        self.proposals.append(proposal)
        return proposal.adopted


def _check_length(payload: bytes, most: int) -> None:
    if len(payload) > most:
        raise InputError(
            f"a command of {len(payload)} bytes is too long; "
            f"send at most {MAX_COMMAND_BYTES}, or {MAX_DETECTIONS_BYTES} of detections"
        )


def _decode(payload: bytes) -> dict[str, object]:
    payload = payload.removeprefix(b"\xef\xbb\xbf").strip()
    if payload.isalpha():
        return {"command": payload.decode()}
    try:
        return msgspec.json.decode(payload, type=dict[str, object])
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise InputError('this is not a JSON object; send, for example, {"command": "pause"}') from None


def _ref(ref: object) -> str | int | None:
    if ref is None or isinstance(ref, str | int):
        return ref
    raise InputError(f"ref = {schema.shown(ref)} is not allowed; use text or a whole number")


def _name(name: object, known: Collection[str]) -> str:
    if isinstance(name, str) and name.lower() in known:
        return name.lower()
    problem = "is missing" if name is None else f"= {schema.shown(name)} is not allowed"
    raise InputError(f"command {problem}{schema.suggestion(str(name), known)}; use one of {', '.join(known)}")


def _command(name: str, kind: type[Command], fields: dict[str, object]) -> Command:
    known = schema.fields(kind)
    for key in fields:
        if key not in known:
            raise InputError(
                f"{name} has no field {schema.shown(key)}; use only {', '.join([*known, 'ref'])}"
            )
    return schema.convert(fields, kind)
