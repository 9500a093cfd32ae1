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
MAX_WAITING_LETTERS = 256  # replies and the like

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
        self._letters = Outbox(MAX_WAITING_LETTERS)
        self._dropped = 0

    def wait_until_ready(self, timeout: float) -> None:
        self.tried.wait(timeout)

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        if self.client is None:
            self._dropped += 1
        elif self._targets_topic in self._newest or not self.send_at_once(self._targets_topic, payload):
            self._dropped += self._targets_topic in self._newest
            self._keep_newest(self._targets_topic, payload)

    def send_event(self, message: EventMessage, payload: bytes) -> None:
        self._events.put(Letter(f"{self.prefix}/events", payload))
        self.wake()

    def send_status(self, message: StatusMessage, payload: bytes) -> None:
        self._keep_newest(f"{self.prefix}/status", payload)

    def post(self, letter: Letter) -> None:
        """Send any other message, reliably. Any thread may call this."""
        self._letters.put(letter)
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
        client.will_set(self._availability_topic, b"offline", qos=1, retain=True)

    def topics(self) -> list[str]:
        return [self._availability_topic] + ([f"{self.prefix}/command"] if self._commands else [])

    def greet(self) -> None:
        self._announce(b"online")

    def receive(self, message: MQTTMessage) -> None:
        if message.topic == self._availability_topic:
            # After a power cut, the will of the run before can arrive later than our greeting.
            if message.payload == b"offline" and not self.closing.is_set():
                self._announce(b"online")
        elif self._commands and message.payload:  # an empty message only clears a retained one
            self._commands(bytes(message.payload), self._reply, bool(message.retain))

    def flush(self, client: Client) -> None:
        self._letters.send(client)
        self._events.send(client)
        for topic in list(self._newest):
            if not client.want_write():
                client.publish(topic, self._newest.pop(topic))

    def is_flushed(self) -> bool:
        return not (self._newest or self._events or self._letters)

    def say_goodbye(self) -> None:
        self._announce(b"offline")

    def disconnected(self) -> None:
        self._newest.pop(self._targets_topic, None)
        self._events.take_back()
        self._letters.take_back()

    def _keep_newest(self, topic: str, payload: bytes) -> None:
        self._newest[topic] = payload
        self.wake()

    def _announce(self, availability: bytes) -> None:
        self.post(Letter(self._availability_topic, availability, retain=True))

    def _reply(self, payload: bytes) -> None:
        self.post(Letter(f"{self.prefix}/reply", payload))
