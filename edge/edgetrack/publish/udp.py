"""Datagrams that never wait for a network or a name server."""

import socket
import threading
from collections.abc import Sequence
from typing import Any

from edgetrack.faults import Backoff, Fault
from edgetrack.publish.message import OutputHealth, TargetsMessage
from edgetrack.publish.output import Output
from edgetrack.settings.publish import Address

_LOOK_UP_EVERY = 60.0  # seconds: a name can move to another address
_SENDS_TO_RECOVER = 30  # in a row, so that a flickering link is one outage in the log


class Destination:
    """One receiver. A thread looks its name up, and what cannot be sent is counted and dropped."""

    def __init__(self, address: Address, part: str) -> None:
        self.fault = Fault(f"{part} {address}")
        self.dropped = 0
        self.looked_up = threading.Event()
        self._address = address
        self._route: tuple[socket.socket, Any] | None = None
        self._sockets: dict[int, socket.socket] = {}  # by address family
        self._sends_to_recover = 0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_looking_up, name=part, daemon=True)
        self._thread.start()
        self.looked_up.wait(0.05)  # time enough for a numeric address

    def send(self, datagram: bytes) -> None:
        if self._route is None:
            self.dropped += 1
            return
        sender, receiver = self._route
        try:
            sender.sendto(datagram, receiver)
        except OSError as error:
            self.dropped += 1
            self._sends_to_recover = _SENDS_TO_RECOVER
            self.fault.report(f"cannot send ({error.strerror}); check the network")
            return
        if self._sends_to_recover:
            self._sends_to_recover -= 1
            if not self._sends_to_recover:
                self.fault.clear()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(0.02)
        for sender in list(self._sockets.values()):
            sender.close()

    def _keep_looking_up(self) -> None:
        backoff = Backoff()
        wait = 0.0
        while not self._closing.wait(wait):
            try:
                self._look_up()
                wait = _LOOK_UP_EVERY
            except OSError as error:
                wait = backoff.next_wait()
                if self._route is None:  # else the last known address serves
                    self.fault.report(f"cannot find the host ({error.strerror}); check its name")
            self.looked_up.set()

    def _look_up(self) -> None:
        found = socket.getaddrinfo(*self._address, type=socket.SOCK_DGRAM)
        # IPv4 first: most receivers on "localhost" listen only there.
        family, *_, receiver = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        if family not in self._sockets:
            sender = self._sockets[family] = socket.socket(family, socket.SOCK_DGRAM)
            sender.setblocking(False)
            sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        if self._route is None:
            self.fault.clear()
        self._route = self._sockets[family], receiver


class UdpOutput(Output):
    """Each frame's JSON as one datagram. A subclass may `send` another format."""

    name = "udp"

    def __init__(self, addresses: Sequence[Address]) -> None:
        self.setup = self._addresses = addresses
        self._destinations: list[Destination] = []

    def start(self) -> None:
        self._destinations = [Destination(address, self.name) for address in self._addresses]

    def wait_until_ready(self, timeout: float) -> None:
        for destination in self._destinations:
            destination.looked_up.wait(timeout / len(self._destinations))

    def send_targets(self, message: TargetsMessage, payload: bytes) -> None:
        for destination in self._destinations:
            destination.send(payload)

    def send(self, datagram: bytes) -> None:
        for destination in self._destinations:
            destination.send(datagram)

    def health(self) -> OutputHealth:
        fault = next(filter(None, (destination.fault.text for destination in self._destinations)), None)
        dropped = sum(destination.dropped for destination in self._destinations)
        return OutputHealth("fault" if fault else "ok", fault, dropped)

    def close(self) -> None:
        for destination in self._destinations:
            destination.close()
