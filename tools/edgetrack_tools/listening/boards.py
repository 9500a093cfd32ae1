"""Decodes what arrives, and keeps a tally for each board."""

import time
from dataclasses import dataclass, field
from typing import TypeAlias

import msgspec

from edgetrack.publish.message import VERSION, EventMessage, Reply, StatusMessage, Target, TargetsMessage
from edgetrack_tools.listening.receivers import Arrival

MAX_BOARDS = 10_000
MAX_STORIES = 40  # of one board: the tracks last heard of

Message: TypeAlias = TargetsMessage | EventMessage | StatusMessage | Reply | str  # text is an availability

_DECODERS: dict[str, msgspec.json.Decoder[Message]] = {
    "targets": msgspec.json.Decoder(TargetsMessage),
    "events": msgspec.json.Decoder(EventMessage),
    "status": msgspec.json.Decoder(StatusMessage),
    "reply": msgspec.json.Decoder(Reply),
}


@dataclass
class Story:
    """What has been heard of one track."""

    newest: Target
    followed: int = 0  # frames
    returns: int = 0  # after being lost

    def add(self, target: Target) -> None:
        self.followed += target.state == "tracking"
        self.returns += self.newest.state == "lost" and target.state != "lost"
        self.newest = target


@dataclass
class Board:
    node: str
    availability: str = ""
    newest: TargetsMessage | None = None
    status: StatusMessage | None = None
    heard: float = 0.0  # when `newest` came, on the monotonic clock
    received: int = 0
    missed: int = 0  # gaps in `seq`
    stories: dict[int, Story] = field(default_factory=dict)  # by id, in this run

    def count(self, message: TargetsMessage) -> bool:
        """False for a message that is no newer than the last, as when it comes by both UDP and MQTT."""
        if self.newest is not None and self.newest.run == message.run:
            if message.seq <= self.newest.seq:
                return False
            self.missed += message.seq - self.newest.seq - 1
        else:
            self.stories.clear()
        for target in message.targets:
            story = self.stories[target.id] = self.stories.pop(target.id, Story(target))
            story.add(target)
            if len(self.stories) > MAX_STORIES:
                del self.stories[next(iter(self.stories))]
        self.newest, self.heard = message, time.monotonic()
        self.received += 1
        return True


class Boards:
    def __init__(self, only: str | None = None) -> None:
        self.by_node: dict[str, Board] = {}
        self.received = 0  # per-frame messages
        self.unreadable = 0
        self._only = only

    def note(self, arrival: Arrival) -> tuple[Board, Message] | None:
        """The message and its board, if it is worth showing."""
        message = _decode(arrival)
        if message is None:
            self.unreadable += bool(arrival.payload)
            return None
        node = message.node if isinstance(message, TargetsMessage) else arrival.node or ""
        if self._only not in (None, node):
            return None
        if node not in self.by_node:
            if len(self.by_node) >= MAX_BOARDS:
                return None
            self.by_node[node] = Board(node)
        board = self.by_node[node]
        if isinstance(message, TargetsMessage):
            if not board.count(message):
                return None
            self.received += 1
        elif isinstance(message, StatusMessage):
            board.status = message
        elif isinstance(message, str):
            board.availability = message
        return board, message

    def summary(self, seconds: float) -> str:
        boards = sum(board.received > 0 for board in self.by_node.values())
        missed = sum(board.missed for board in self.by_node.values())
        text = f"received {self.received} frames from {boards} board{'s' * (boards != 1)} in {seconds:.1f} s"
        unreadable = f"; {self.unreadable} messages were not edgetrack's, or from a newer version"
        return f"{text}, and missed {missed}{unreadable if self.unreadable else ''}"


def _decode(arrival: Arrival) -> Message | None:
    if arrival.kind == "availability":
        return arrival.payload.decode() if arrival.payload in (b"online", b"offline") else None
    try:
        message = _DECODERS[arrival.kind].decode(arrival.payload)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return None
    return message if isinstance(message, str) or message.v <= VERSION else None
