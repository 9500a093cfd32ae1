"""Receives messages on threads, into one bounded queue."""

import contextlib
import ipaddress
import queue
import socket
import threading
from typing import NamedTuple

from paho.mqtt.client import MQTTMessage

from edgetrack.errors import InputError
from edgetrack.publish.link import Link
from edgetrack.publish.login import Login
from edgetrack.publish.message import TOPIC_ROOT
from edgetrack.settings.publish import Address, MqttSettings

_MAX_WAITING = 20_000
_KINDS = ("targets", "events", "status", "availability", "reply")


class Arrival(NamedTuple):
    kind: str  # the topic's last level
    node: str | None  # known from the topic, if there is one
    payload: bytes


class Arrivals:
    """What does not fit is dropped, and shows as missed."""

    def __init__(self) -> None:
        self._waiting: queue.SimpleQueue[Arrival] = queue.SimpleQueue()

    def put(self, arrival: Arrival) -> None:
        if self._waiting.qsize() < _MAX_WAITING:
            self._waiting.put(arrival)

    def take(self, timeout: float) -> Arrival | None:
        try:
            return self._waiting.get(timeout=timeout)
        except queue.Empty:
            return None


class UdpReceiver:
    def __init__(self, address: Address, arrivals: Arrivals) -> None:
        self._arrivals = arrivals
        try:
            self._socket = _bound_socket(address)
        except OSError as error:
            raise InputError(
                f"cannot listen on {address}: {error.strerror}; give a free port of this machine"
            ) from None
        self._closing = False
        threading.Thread(target=self._receive, name="udp", daemon=True).start()

    def close(self) -> None:
        self._closing = True

    def _receive(self) -> None:
        with self._socket:
            while not self._closing:
                with contextlib.suppress(TimeoutError):
                    self._arrivals.put(Arrival("targets", None, self._socket.recv(65535)))


class MqttReceiver(Link):
    def __init__(self, settings: MqttSettings, node: str | None, arrivals: Arrivals) -> None:
        super().__init__(Login(settings), "edgetrack-listen")
        self._node = node
        self._arrivals = arrivals
        self.start()

    def topics(self) -> list[str]:
        return [f"{TOPIC_ROOT}/{self._node or '+'}/{kind}" for kind in _KINDS]

    def receive(self, message: MQTTMessage) -> None:
        _, node, kind = message.topic.split("/")
        self._arrivals.put(Arrival(kind, node, bytes(message.payload)))


def _bound_socket(address: Address) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    receiver = socket.socket(family, socket.SOCK_DGRAM)
    try:
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**20)
        receiver.bind(address)
        host = receiver.getsockname()[0]
        if family == socket.AF_INET and ipaddress.ip_address(host).is_multicast:
            membership = socket.inet_aton(host) + bytes(4)  # on the default interface
            receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    except OSError:
        receiver.close()
        raise
    receiver.settimeout(0.5)
    return receiver
