"""Tries a broker's settings once, and says what is wrong with them."""

import contextlib
import threading
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.reasoncodes import ReasonCode

from edgetrack.errors import SettingsError
from edgetrack.publish.discovery import device_topic
from edgetrack.publish.link import Link
from edgetrack.publish.login import Login
from edgetrack.publish.message import TOPIC_ROOT, VERSION, encode
from edgetrack.publish.outbox import Letter
from edgetrack.settings.publish import MqttSettings


def probe_broker(settings: MqttSettings, node: str, timeout: float = 5.0) -> str | None:
    """The cause and its remedy, or None if the broker lets this node publish. A running link is not disturbed."""
    roots = [f"{TOPIC_ROOT}/{node}", *([device_topic(settings, node)] if settings.home_assistant else [])]
    try:
        probe = _Probe(Login(settings), roots)
    except SettingsError as error:
        return str(error)
    with contextlib.closing(probe):
        probe.start()
        if probe.finished.wait(timeout):
            return probe.problem
    return f"no answer came in {timeout:g} s; check the host's name, the port and the network"


class _Probe(Link):
    """Publishes under each root in turn. It leaves no will and retains nothing."""

    def __init__(self, login: Login, roots: list[str]) -> None:
        super().__init__(login, "edgetrack-test")
        self.finished = threading.Event()
        self.problem: str | None = None
        self._roots = roots
        self._awaited = False

    def prepare(self, client: Client) -> None:
        client.on_publish = self._on_receipt

    def flush(self, client: Client) -> None:
        while self._roots and not self._awaited:
            self._awaited = True
            self.publish(Letter(f"{self._roots[0]}/test", encode({"v": VERSION})))

    def failed(self, problem: str) -> None:
        self.problem = problem
        self.closing.set()
        self.finished.set()

    def _on_receipt(self, _client: Client, _userdata: Any, _id: int, reason: ReasonCode, _: Any) -> None:
        if reason.is_failure:
            self.failed(
                f"this user may not publish under {self._roots[0]}/; allow it in the broker's access list"
            )
            return
        self._roots, self._awaited = self._roots[1:], False
        if not self._roots:
            self.finished.set()
