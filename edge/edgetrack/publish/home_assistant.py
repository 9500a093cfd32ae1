"""Home Assistant's MQTT discovery, and the slow summary that its entities read."""

import math
import re
import time
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec
from paho.mqtt.client import MQTTMessage

from edgetrack.publish.message import EventMessage, StatusMessage, TargetsMessage, encode
from edgetrack.publish.mqtt import CommandSink, MqttOutput
from edgetrack.publish.outbox import Letter
from edgetrack.settings.publish import MqttSettings
from edgetrack.tracking.events import Counts

# Home Assistant writes every change to its database, so changes are few.
_SHORTEST_GAP = 1.0  # seconds between summaries
_FIGURES_EVERY = 60.0  # seconds between new readings of the frame rate and the like
_SETTLING = 2.0  # seconds of uptime before a frame rate means anything


class _Figure(NamedTuple):
    """A number from the status message."""

    name: str
    unit: str
    device_class: str | None = None


_FIGURES = {
    "fps": _Figure("Frame rate", "fps"),
    "cpu_percent": _Figure("Processor use", "%"),
    "memory_mb": _Figure("Memory", "MiB", "data_size"),
    "temperature_c": _Figure("Temperature", "°C", "temperature"),
}


class _Component(msgspec.Struct):
    platform: str
    unique_id: str | None = None


class _Discovery(msgspec.Struct):
    components: dict[str, _Component]


class HomeAssistantOutput(MqttOutput):
    """The board's usual topics, and a device in Home Assistant."""

    def __init__(
        self, settings: MqttSettings, node: str, zones: Sequence[str], commands: CommandSink
    ) -> None:
        super().__init__(settings, node, commands)
        self.setup = self.setup, zones
        self._node = node
        self._device_id = f"edgetrack_{_identifier(node)}"
        self._zones = {f"zone_{_identifier(name)}": name for name in zones}
        self._birth_topic = f"{settings.home_assistant_prefix}/status"
        self._discovery_topic = f"{settings.home_assistant_prefix}/device/{self._device_id}/config"
        self._summary_topic = f"{self.prefix}/home-assistant"
        self._status: StatusMessage | None = None
        self._counts = Counts(0, {}, {})
        self._figures: dict[str, float | None] = dict.fromkeys(_FIGURES)
        self._summary = b""
        self._changed = self._tidied = False
        self._next_summary = self._next_figures = -math.inf

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        super().send_targets(message, payload)
        if self._changed:
            self._summarise()

    def send_event(self, message: EventMessage, payload: bytes) -> None:
        super().send_event(message, payload)
        self._counts, self._changed = message.counts, True

    def send_status(self, message: StatusMessage, payload: bytes) -> None:
        super().send_status(message, payload)
        self._status, self._counts, self._changed = message, message.counts, True
        if message.uptime >= max(self._next_figures, _SETTLING):
            self._next_figures = message.uptime + _FIGURES_EVERY
            self._figures = {key: getattr(message, key) for key in _FIGURES}
        self._summarise()

    def topics(self) -> list[str]:
        return [*super().topics(), self._birth_topic, self._discovery_topic]

    def greet(self) -> None:
        super().greet()
        self._tidied = False
        self._introduce()

    def receive(self, message: MQTTMessage) -> None:
        if message.topic == self._birth_topic:
            if message.payload == b"online":
                self._introduce()
        elif message.topic == self._discovery_topic:
            self._remove_old_entities(bytes(message.payload))
        else:
            super().receive(message)

    def _summarise(self) -> None:
        now, status = time.monotonic(), self._status
        if status is None or now < self._next_summary:
            return
        # A board that cannot see must not say that the room is empty.
        sees = status.mode != "paused" and status.camera.state == "ok"
        faults = [status.camera.fault, *(output.fault for output in status.outputs.values())]
        counts = {"count": self._counts.total, "presence": _on_off(self._counts.total > 0)}
        counts |= {key: self._counts.zones.get(name, 0) for key, name in self._zones.items()}
        summary = encode(
            (counts if sees else dict.fromkeys(counts))
            | {"pause": _on_off(status.mode == "paused")}
            | {"problem": _on_off(any(faults) or status.calibration_fault is not None)}
            | self._figures
        )
        self._changed = False
        if summary != self._summary:
            self._summary, self._next_summary = summary, now + _SHORTEST_GAP
            if self.client is None and self.tried.is_set():
                return  # the next greeting carries the newest
            self.post(Letter(self._summary_topic, summary, retain=True))

    def _introduce(self) -> None:
        self._post_discovery(self._components())
        if self._summary:
            self.post(Letter(self._summary_topic, self._summary, retain=True))

    def _remove_old_entities(self, retained: bytes) -> None:
        """An entity goes when it is sent with only its platform. The retained document tells which there were."""
        if self._tidied:
            return
        self._tidied = True
        try:
            earlier = msgspec.json.decode(retained, type=_Discovery).components
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            return
        present = self._components()
        if gone := {key: {"platform": old.platform} for key, old in earlier.items() if key not in present}:
            self._post_discovery(present | gone)
            self._post_discovery(present)

    def _post_discovery(self, components: dict[str, dict[str, Any]]) -> None:
        document = {
            "device": {"identifiers": [self._device_id], "name": self._node, "model": "edgetrack"},
            "origin": {"name": "edgetrack"},
            "availability_topic": self._availability_topic,
            "state_topic": self._summary_topic,
            "components": components,
        }
        self.post(Letter(self._discovery_topic, encode(document), retain=True))

    def _components(self) -> dict[str, dict[str, Any]]:
        number = {"platform": "sensor", "state_class": "measurement"}
        diagnostic = {"entity_category": "diagnostic"}
        components: dict[str, dict[str, Any]] = {
            "presence": {"platform": "binary_sensor", "name": "Presence", "device_class": "occupancy"},
            "count": {**number, "name": "Targets"},
            **{key: {**number, "name": f"Targets in {name}"} for key, name in self._zones.items()},
            "problem": {
                "platform": "binary_sensor",
                "name": "Problem",
                "device_class": "problem",
                **diagnostic,
            },
        }
        for key, figure in _FIGURES.items():
            components[key] = {
                **number,
                **diagnostic,
                "name": figure.name,
                "unit_of_measurement": figure.unit,
            }
            if figure.device_class:
                components[key]["device_class"] = figure.device_class
        if self._commands:
            components["pause"] = {
                "platform": "switch",
                "name": "Pause",
                "command_topic": f"{self.prefix}/command",
                "payload_on": "pause",
                "payload_off": "resume",
                "state_on": "ON",
                "state_off": "OFF",
            }
        for key, component in components.items():
            component["unique_id"] = f"{self._device_id}_{key}"
            component["value_template"] = f"{{{{ value_json.{key} }}}}"
        return components


def _identifier(name: str) -> str:
    """Safe in a topic and in a template, and different for different names."""
    plain = re.sub(r"[^a-z0-9]", "_", name.lower())
    return plain if plain == name else f"{plain}_{zlib.crc32(name.encode()):08x}"


def _on_off(on: bool) -> str:
    return "ON" if on else "OFF"
