"""What waits for a broker. All of it is bounded."""

import threading
from collections import deque
from typing import NamedTuple

from paho.mqtt.client import Client, MQTTMessageInfo

_IN_FLIGHT = 16  # sent but not yet acknowledged


class Letter(NamedTuple):
    topic: str
    payload: bytes
    retain: bool = False


class Outbox:
    """Letters sent in order at QoS 1, and kept until acknowledged. When it is full, the oldest go.

    paho's own queue would drop the newest, and cannot be carried to a new connection.
    """

    def __init__(self, capacity: int) -> None:
        self.dropped = 0
        self._waiting: deque[Letter] = deque()
        self._in_flight: deque[tuple[Letter, MQTTMessageInfo]] = deque()
        self._capacity = capacity
        self._lock = threading.Lock()  # guards _waiting; never held during I/O

    def __len__(self) -> int:
        return len(self._waiting) + len(self._in_flight)

    def put(self, letter: Letter) -> None:
        with self._lock:
            self._waiting.append(letter)
            while self._waiting and len(self) > self._capacity:
                self._waiting.popleft()
                self.dropped += 1

    def send(self, client: Client) -> None:
        while self._in_flight and _acknowledged(self._in_flight[0][1]):
            self._in_flight.popleft()
        while self._waiting and len(self._in_flight) < _IN_FLIGHT:
            with self._lock:
                letter = self._waiting.popleft()
            self._in_flight.append((letter, client.publish(letter.topic, letter.payload, 1, letter.retain)))

    def take_back(self) -> None:
        """After a connection has ended, queue again whatever it may not have delivered."""
        with self._lock:
            while self._in_flight:
                letter, receipt = self._in_flight.pop()
                if not _acknowledged(receipt):
                    self._waiting.appendleft(letter)


def _acknowledged(receipt: MQTTMessageInfo) -> bool:
    return not receipt.rc and receipt.is_published()
