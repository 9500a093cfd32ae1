"""The device that Home Assistant discovers. An entity's key is part of its id, so it never changes."""

import itertools
import re
import zlib
from typing import Any, NamedTuple, TypeAlias

from edgetrack.publish.message import TOPIC_ROOT, encode
from edgetrack.settings.loader import Settings
from edgetrack.settings.publish import MqttSettings
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.tracking.events import Counts

REF = "home-assistant"  # marks the commands of its buttons and its select
# Seconds for which states hold. A will can go unheard, as when the broker loses power along with the board.
EXPIRY = 90
_MOST_PAIRS = 128  # of a label and a zone

Components: TypeAlias = dict[str, dict[str, Any]]  # by key

_NUMBER = {"platform": "sensor", "state_class": "measurement"}
_OCCUPANCY = {"platform": "binary_sensor", "device_class": "occupancy"}
_DIAGNOSTIC = {"entity_category": "diagnostic"}
# By their names in the status message.
FIGURES = {
    "fps": {"name": "Frame rate", "unit_of_measurement": "fps"},
    "cpu_percent": {"name": "Processor use", "unit_of_measurement": "%"},
    "memory_mb": {"name": "Memory", "unit_of_measurement": "MiB", "device_class": "data_size"},
    "temperature_c": {"name": "Temperature", "unit_of_measurement": "°C", "device_class": "temperature"},
}


class Place(NamedTuple):
    """What an occupancy sensor watches. None means the whole picture, or any label."""

    name: str
    zone: str | None = None
    label: str | None = None

    def is_occupied(self, counts: Counts) -> bool:
        if self.label is None:
            return bool(counts.total if self.zone is None else counts.zones.get(self.zone))
        labels = counts.labels if self.zone is None else counts.zone_labels.get(self.zone, {})
        return bool(labels.get(self.label))


class Device:
    """The entities for some settings."""

    def __init__(self, settings: Settings) -> None:
        self.id = _device_id(settings.node)
        self.discovery_topic = f"{device_topic(settings.mqtt, settings.node)}/config"
        self._node = settings.node
        self._root = f"{TOPIC_ROOT}/{settings.node}"
        self.summary_topic = f"{self._root}/home-assistant"
        self.trigger_topic = f"{self.summary_topic}/trigger"
        self.picture_topic = f"{self.summary_topic}/picture"
        self.zones = {f"zone_{_identifier(zone.name)}": zone.name for zone in settings.zones}
        self.places = _places(settings, settings.tracker.profile)
        # Not announced, but not removed either: a change of profile must not cost an automation its entity.
        self._dormant = {key for profile in settings.mqtt.profiles for key in _places(settings, profile)}
        self.components = self._sensors() | self._triggers()
        if settings.mqtt.commands:
            self.components |= self._controls(settings.mqtt.profiles, settings.tracker.profile)
        if settings.mqtt.home_assistant_picture:
            picture = {"platform": "image", "name": "Last arrival", "image_topic": self.picture_topic}
            self.components["arrival"] = picture
        for key, component in self.components.items():
            if component["platform"] != "device_automation":
                component["unique_id"] = f"{self.id}_{key}"
            if component["platform"] in ("sensor", "binary_sensor", "switch", "select"):
                # A summary may be older than the entity, which is then unknown.
                component["value_template"] = f"{{{{ value_json.get('{key}') }}}}"

    def keeps(self, key: str) -> bool:
        return key in self.components or key in self._dormant

    def document(self, removed: Components | None = None) -> bytes:
        return encode(
            {
                "device": {"identifiers": [self.id], "name": self._node, "model": "edgetrack"},
                "origin": {"name": "edgetrack"},
                "availability_topic": f"{self._root}/availability",
                "state_topic": self.summary_topic,
                "components": self.components | (removed or {}),
            }
        )

    def _sensors(self) -> Components:
        sensors: Components = {
            "presence": {**_OCCUPANCY, "name": "Presence"},
            **{key: {**_OCCUPANCY, "name": place.name} for key, place in self.places.items()},
            "count": {**_NUMBER, "name": "Targets"},
            "moving": {**_NUMBER, "name": "Moving targets"},
            "still": {**_NUMBER, "name": "Still targets"},
            **{key: {**_NUMBER, "name": f"Targets in {name}"} for key, name in self.zones.items()},
            "problem": {
                "platform": "binary_sensor",
                "name": "Problem",
                "device_class": "problem",
                **_DIAGNOSTIC,
            },
            "cause": {"platform": "sensor", "name": "Problem cause", **_DIAGNOSTIC},
            **{key: _NUMBER | _DIAGNOSTIC | figure for key, figure in FIGURES.items()},
        }
        return {key: sensor | {"expire_after": EXPIRY} for key, sensor in sensors.items()}

    def _triggers(self) -> Components:
        triggers = {"new": ("arrived", "the picture"), "ended": ("departed", "the picture")}
        for zone, event in itertools.product(self.zones.values(), ("entered", "left")):
            triggers[trigger_key(event, zone)] = event, zone
        return {
            key: {
                "platform": "device_automation",
                "automation_type": "trigger",
                "type": what,
                "subtype": where,
                "topic": self.trigger_topic,
                "value_template": "{{ value_json.trigger }}",
                "payload": key,
            }
            for key, (what, where) in triggers.items()
        }

    def _controls(self, profiles: tuple[str, ...], running: str | None) -> Components:
        controls: Components = {
            "pause": {
                "platform": "switch",
                "payload_on": "pause",
                "payload_off": "resume",
                "state_on": "ON",
                "state_off": "OFF",
            },
            "reset": {"platform": "button", "payload_press": _command("reset")},
            "save": {"platform": "button", "payload_press": _command("save")},
        }
        if profiles:
            choice = _command("profile", profile="{{ value }}")
            options = profiles if running in profiles else (*profiles, running)
            controls["profile"] = {"platform": "select", "options": options, "command_template": choice}
        return {
            key: control | {"name": key.capitalize(), "command_topic": f"{self._root}/command"}
            for key, control in controls.items()
        }


def device_topic(settings: MqttSettings, node: str) -> str:
    return f"{settings.home_assistant_prefix}/device/{_device_id(node)}"


def trigger_key(event: str, zone: str | None) -> str:
    return event if zone is None else f"{event}_{_identifier(zone)}"


def _labels_of(tracker: TrackerSettings, profile: str | None) -> tuple[str, ...]:
    """The labels of the targets that a profile finds."""
    match profile:
        case "face" | "body":
            return (profile,)
        case "hands":
            return "face", "left_hand", "right_hand"
        case "colour" if tracker.colour.file is None:
            return (tracker.colour.name,)
        case "objects":
            return tracker.objects.labels
    return ("object",)


def _places(settings: Settings, profile: str | None) -> dict[str, Place]:
    zones, labels = [zone.name for zone in settings.zones], _labels_of(settings.tracker, profile)
    places = {"occupancy": Place("Occupancy")}
    for zone in zones:
        places[f"occupancy_zone_{_identifier(zone)}"] = Place(f"{zone} occupancy", zone=zone)
    for label in labels:
        places[f"occupancy_label_{_identifier(label)}"] = Place(f"{label} occupancy", label=label)
    if profile == "objects":
        for label, zone in itertools.islice(itertools.product(labels, zones), _MOST_PAIRS):
            pair = _identifier(f"{label}\n{zone}")
            places[f"occupancy_pair_{pair}"] = Place(f"{label} in {zone}", zone, label)
    return places


def _command(name: str, **fields: str) -> str:
    return encode({"command": name, **fields, "ref": REF}).decode()


def _device_id(node: str) -> str:
    return f"edgetrack_{_identifier(node)}"


def _identifier(name: str) -> str:
    """Safe in a topic and in a template, and different for different names."""
    plain = re.sub(r"[^a-z0-9]", "_", name.lower())
    return plain if plain == name else f"{plain}_{zlib.crc32(name.encode()):08x}"
