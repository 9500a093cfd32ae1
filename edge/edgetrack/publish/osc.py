"""Targets and events as Open Sound Control 1.0 bundles."""

from collections.abc import Iterable, Iterator, Sequence

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from edgetrack.publish.message import TOPIC_ROOT, EventMessage, Target, TargetsMessage
from edgetrack.publish.udp import UdpOutput

INT32_LIMIT = 2**31
_LARGEST_DATAGRAM = 1400  # bytes: within one Ethernet frame
_BUNDLE_HEADER, _ELEMENT_HEADER = 16, 4  # bytes


class OscOutput(UdpOutput):
    name = "osc"

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        root = f"/{TOPIC_ROOT}/{message.node}"
        in_view = [target for target in message.targets if target.state != "lost"]
        parts = [osc_message(f"{root}/frame", message.seq % INT32_LIMIT, len(in_view))]
        if in_view:
            first = min(in_view, key=lambda target: target.id)
            parts.append(osc_message(f"{root}/first", first.cx, first.cy, first.w, first.h))
        for target in in_view:
            parts += _describe(root, target)
        for datagram in bundles(parts):
            self.send(datagram)

    def send_event(self, message: EventMessage, payload: bytes) -> None:
        address = f"/{TOPIC_ROOT}/{message.node}/event"
        self.send(osc_message(address, message.event, message.id, message.label, message.zone or "").dgram)


def osc_message(address: str, *arguments: str | int | float) -> OscMessage:
    """Each argument's Python type gives its OSC type: s, i or f."""
    builder = OscMessageBuilder(address)
    for argument in arguments:
        builder.add_arg(argument)
    return builder.build()


def bundles(
    parts: Iterable[OscMessage], first: Sequence[OscMessage] = (), last: Sequence[OscMessage] = ()
) -> Iterator[bytes]:
    """The parts in as few datagrams as hold them, and at least one. Each has `first` and `last` around them."""
    room = _LARGEST_DATAGRAM - _BUNDLE_HEADER - sum(map(_size, [*first, *last]))
    batch: list[OscMessage] = []
    used = 0
    for part in parts:
        if batch and used + _size(part) > room:
            yield _bundle([*first, *batch, *last])
            batch, used = [], 0
        batch.append(part)
        used += _size(part)
    yield _bundle([*first, *batch, *last])


def _describe(root: str, target: Target) -> Iterator[OscMessage]:
    numbers = target.cx, target.cy, target.w, target.h, target.vx, target.vy, target.confidence
    yield osc_message(f"{root}/target", target.id, target.label, target.state, *numbers)
    if target.pan is not None and target.tilt is not None:
        yield osc_message(f"{root}/angles", target.id, target.pan, target.tilt)
    if target.floor is not None:
        yield osc_message(f"{root}/floor", target.id, *target.floor)
    for joint, point in (target.joints or {}).items():
        yield osc_message(f"{root}/joint/{joint}", target.id, *point)


def _size(part: OscMessage) -> int:
    return _ELEMENT_HEADER + part.size


def _bundle(parts: Iterable[OscMessage]) -> bytes:
    builder = OscBundleBuilder(IMMEDIATELY)
    for part in parts:
        builder.add_content(part)
    return builder.build().dgram
