"""Keeps Home Assistant told: of the device, its entities' states, its triggers and the last arrival."""

import math
import time

import cv2
import msgspec
from paho.mqtt.client import Client, MQTTMessage

from edgetrack.publish.discovery import EXPIRY, REF, Device, trigger_key
from edgetrack.publish.message import EventMessage, StatusMessage, Target, TargetsMessage, encode
from edgetrack.publish.mqtt import CommandSink, MqttOutput
from edgetrack.publish.outbox import Letter
from edgetrack.publish.summary import Summary
from edgetrack.publish.thumbnails import jpeg, shrunk
from edgetrack.settings.loader import Settings
from edgetrack.track import Box, Frame, Track

# Seconds.
_SHORTEST_GAP = 1.0  # between summaries, and between pictures: Home Assistant stores every change
_LOOK_EVERY = 0.25  # for changes that come with no event, such as the end of an off-delay
_SUBSCRIBING = 3.0  # for new entities to subscribe, before which they miss what is not retained
_REPEAT_EVERY = 60

_PICTURE_SIDE = 640  # pixels, at most
_OUTLINE = (80, 220, 80)  # BGR


class _Component(msgspec.Struct):
    platform: str


class _Discovery(msgspec.Struct):
    components: dict[str, _Component]


class HomeAssistantOutput(MqttOutput):
    """The board's usual topics, and a device. The frame loop notes what is so, and the link's thread tells it."""

    def __init__(self, settings: Settings, commands: CommandSink) -> None:
        super().__init__(settings.mqtt, settings.node, commands)
        self._birth_topic = f"{settings.mqtt.home_assistant_prefix}/status"
        self._wants_pictures = settings.mqtt.home_assistant_picture
        self._device = self._told_device = Device(settings)
        self._summary = Summary(self._device, settings.mqtt.home_assistant_off_delay)
        self._targets: list[Target] = []
        self._states = self._told_states = self._summary.payload([], 0.0)
        self._arrival: tuple[Frame, Box] | None = None  # not yet encoded
        self._picture = b""
        self._tidied = False
        self._next_look = self._next_change = self._next_picture = -math.inf
        self._repeat_states_at = self._repeat_picture_at = math.inf

    def configure(self, settings: Settings) -> None:
        device = Device(settings)
        self._summary.device = device
        if device.components != self._device.components:
            self._device = device
            self.wake()

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        super().send_targets(message, payload)
        self._targets = message.targets
        if (now := time.monotonic()) >= self._next_look:
            self._summarise(now)

    def send_event(self, message: EventMessage, payload: bytes) -> None:
        super().send_event(message, payload)
        # No summary yet: if a pause or a fault is the cause, status says so before the next frame.
        self._summary.note_counts(message.counts, time.monotonic())
        self._next_look = self._next_change
        key = trigger_key(message.event, message.zone)
        if self.client and key in self._device.components:  # an automation must not run late
            trigger = {"trigger": key, "id": message.id, "label": message.label, "zone": message.zone}
            self.post(Letter(self._device.trigger_topic, encode(trigger)))

    def send_status(self, message: StatusMessage, payload: bytes) -> None:
        super().send_status(message, payload)
        self._summary.note_status(message, now := time.monotonic())
        self._next_look = self._next_change
        if now >= self._next_look:
            self._summarise(now)

    def send_arrival(self, image: Frame, track: Track) -> None:
        if self._wants_pictures:
            self._arrival = image.copy(), track.box
            self.wake()

    def topics(self) -> list[str]:
        return [*super().topics(), self._birth_topic, self._device.discovery_topic]

    def greet(self) -> None:
        self._tidied = False
        self._introduce()

    def receive(self, message: MQTTMessage) -> None:
        if message.topic == self._birth_topic:
            if message.payload == b"online":
                self._introduce()
                self._repeat_picture_at = time.monotonic() + _SUBSCRIBING
        elif message.topic != self._device.discovery_topic:
            super().receive(message)
        elif not self._tidied:  # the first is the retained one, of the run before
            self._tidied = True
            self._remove_entities_of(bytes(message.payload))

    def flush(self, client: Client) -> None:
        now = time.monotonic()
        if self._told_device is not self._device:
            self._introduce()
        if self._told_states != self._states or now >= self._repeat_states_at:
            self._tell_states(now)
        if self._arrival and now >= self._next_picture:
            arrival, self._arrival = self._arrival, None
            self._picture, self._repeat_picture_at = jpeg(_outlined(*arrival)), now
        if self._picture and now >= self._repeat_picture_at:
            self._repeat_picture_at, self._next_picture = math.inf, now + _SHORTEST_GAP
            self.keep_newest(self._device.picture_topic, self._picture)  # never retained
        super().flush(client)

    def say_goodbye(self) -> None:
        """The next run may be `online` without a word for Home Assistant, which must not keep these states."""
        super().say_goodbye()
        self._states = encode(dict.fromkeys(msgspec.json.decode(self._states)))

    def reply(self, payload: bytes) -> None:
        super().reply(payload)
        if (reply := msgspec.json.decode(payload)).get("ref") == REF:
            self._summary.note_reply(reply.get("error"), time.monotonic())

    def _summarise(self, now: float) -> None:
        self._next_look = now + _LOOK_EVERY
        if (states := self._summary.payload(self._targets, now)) != self._states:
            self._states = states
            self._next_look = self._next_change = now + _SHORTEST_GAP
            self.wake()

    def _introduce(self) -> None:
        """The states go before `online`, or those from before a power cut would count as current."""
        now = time.monotonic()
        self._tell_states(now)
        earlier, self._told_device = self._told_device, self._device
        if not self._remove_entities_of(earlier.document()):
            self.post(Letter(self._device.discovery_topic, self._device.document(), retain=True))
        self.announce()
        if not self.terms.retain:
            self._repeat_states_at = now + _SUBSCRIBING

    def _tell_states(self, now: float) -> None:
        self._told_states = self._states
        self.post(Letter(self._device.summary_topic, self._told_states, retain=True, expiry=EXPIRY))
        if now >= self._repeat_states_at:
            self._repeat_states_at = math.inf
            if not self.terms.retain:
                self.announce()
        self._repeat_states_at = min(self._repeat_states_at, now + _REPEAT_EVERY)

    def _remove_entities_of(self, document: bytes) -> bool:
        """Remove those that are no more, if any. An entity goes when it is sent with only its platform."""
        try:
            earlier = msgspec.json.decode(document, type=_Discovery).components
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            return False
        device = self._device
        gone = {key: {"platform": old.platform} for key, old in earlier.items() if not device.keeps(key)}
        for document in (device.document(gone), device.document()) if gone else ():
            self.post(Letter(device.discovery_topic, document, retain=True))
        return bool(gone)


def _outlined(image: Frame, box: Box) -> Frame:
    """It may draw on `image`."""
    small = shrunk(image, _PICTURE_SIDE)
    cv2.rectangle(small, [round(length * len(small) / len(image)) for length in box], _OUTLINE, 2)
    return small
