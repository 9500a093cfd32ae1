"""A board's topics on an MQTT broker."""

from collections.abc import Callable
from typing import TypeAlias

from paho.mqtt.client import Client, MQTTMessage

from edgetrack.publish.link import Link
from edgetrack.publish.login import Login
from edgetrack.publish.message import TOPIC_ROOT, EventMessage, OutputHealth, StatusMessage, TargetsMessage
from edgetrack.publish.outbox import Letter, Outbox
from edgetrack.publish.output import Output
from edgetrack.settings.publish import MqttSettings

MAX_WAITING_EVENTS = 1000
MAX_WAITING_LETTERS = 256

# Takes a command's payload, a function that sends the reply, and whether the command was retained.
CommandSink: TypeAlias = Callable[[bytes, Callable[[bytes], None], bool], None]


class MqttOutput(Link, Output):
    """Positions and status keep only their newest; events and replies queue, within bounds."""

    name = "mqtt"

    def __init__(self, settings: MqttSettings, node: str, commands: CommandSink | None = None) -> None:
        login = Login(settings)
        super().__init__(login, f"edgetrack-{node}")
        self.setup = node, login.fingerprint
        self.prefix = f"{TOPIC_ROOT}/{node}"
        self._targets_topic = f"{self.prefix}/targets"
        self._availability_topic = f"{self.prefix}/availability"
        self._commands = commands if settings.commands else None
        self._newest: dict[str, bytes] = {}  # by topic
        self._events = Outbox(MAX_WAITING_EVENTS)
        self._replies = Outbox(MAX_WAITING_LETTERS)
        self._letters = Outbox(MAX_WAITING_LETTERS)
        self._outboxes = self._letters, self._replies, self._events
        self._dropped = 0

    def wait_until_ready(self, timeout: float) -> None:
        self.tried.wait(timeout)

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        if self.client is None:
            self._dropped += 1
        elif self._targets_topic in self._newest or not self.send_at_once(self._targets_topic, payload):
            self._dropped += self._targets_topic in self._newest
            self.keep_newest(self._targets_topic, payload)

    def send_event(self, message: EventMessage, payload: bytes) -> None:
        self._events.put(Letter(f"{self.prefix}/events", payload))
        self.wake()

    def send_status(self, message: StatusMessage, payload: bytes) -> None:
        self.keep_newest(f"{self.prefix}/status", payload)

    def post(self, letter: Letter) -> None:
        """Send a message that holds for this connection only. Any thread may call this."""
        self._letters.put(letter)
        self.wake()

    def keep_newest(self, topic: str, payload: bytes) -> None:
        self._newest[topic] = payload
        self.wake()

    def announce(self) -> None:
        availability = b"offline" if self.closing.is_set() else b"online"
        self.post(Letter(self._availability_topic, availability, retain=True))

    def reply(self, payload: bytes) -> None:
        self._replies.put(Letter(f"{self.prefix}/reply", payload))
        self.wake()

    def health(self) -> OutputHealth:
        fault = self.fault.text
        return OutputHealth(
            state="ok" if self.client else "fault" if fault else "connecting",
            fault=fault,
            dropped=self._dropped,
            events_waiting=len(self._events),
            events_dropped=self._events.dropped,
        )

    def prepare(self, client: Client) -> None:
        client.will_set(self._availability_topic, b"offline", self.terms.qos, self.terms.retain)

    def topics(self) -> list[str]:
        return [self._availability_topic] + ([f"{self.prefix}/command"] if self._commands else [])

    def greet(self) -> None:
        self.announce()

    def receive(self, message: MQTTMessage) -> None:
        if message.topic == self._availability_topic:
            # After a power cut, the will of the run before can arrive later than our greeting.
            if message.payload == b"offline" and not self.closing.is_set():
                self.announce()
        elif self._commands and message.payload:  # an empty message only clears a retained one
            self._commands(bytes(message.payload), self.reply, bool(message.retain))

    def flush(self, client: Client) -> None:
        for outbox in filter(None, self._outboxes):
            others = sum(other.unacknowledged() for other in self._outboxes if other is not outbox)
            outbox.send(self.publish, self.terms.unacknowledged - others)
        for topic in list(self._newest):
            if not client.want_write():
                self.publish(Letter(topic, self._newest.pop(topic), qos=0))

    def is_flushed(self) -> bool:
        return not (self._newest or any(self._outboxes))

    def say_goodbye(self) -> None:
        self.announce()

    def disconnected(self) -> None:
        self._newest.pop(self._targets_topic, None)
        self._events.take_back()
        self._replies.take_back()
        self._letters.clear()
