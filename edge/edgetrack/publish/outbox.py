"""What waits for a broker. All of it is bounded."""

import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from paho.mqtt.client import MQTTMessageInfo


class Letter(NamedTuple):
    topic: str
    payload: bytes
    retain: bool = False
    expiry: int | None = None  # seconds after which an MQTT 5 broker forgets it
    qos: int = 1


class Outbox:
    """Letters sent in order, and kept until acknowledged. When it is full, the oldest go.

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

    def unacknowledged(self) -> int:
        while self._in_flight and _acknowledged(self._in_flight[0][1]):
            self._in_flight.popleft()
        return len(self._in_flight)

    def send(self, publish: Callable[[Letter], MQTTMessageInfo | None], most_unacknowledged: int) -> None:
        """`publish` gives no receipt for a letter that can never be sent."""
        while self.unacknowledged() < most_unacknowledged and self._waiting:
            with self._lock:
                letter = self._waiting.popleft()
            if (receipt := publish(letter)) is None:
                self.dropped += 1
            else:
                self._in_flight.append((letter, receipt))

    def take_back(self) -> None:
        """After a connection has ended, queue again whatever it may not have delivered."""
        with self._lock:
            while self._in_flight:
                letter, receipt = self._in_flight.pop()
                if not _acknowledged(receipt):
                    self._waiting.appendleft(letter)

    def clear(self) -> None:
        with self._lock:
            self._waiting.clear()
            self._in_flight.clear()


def _acknowledged(receipt: MQTTMessageInfo) -> bool:
    return not receipt.rc and receipt.is_published()
