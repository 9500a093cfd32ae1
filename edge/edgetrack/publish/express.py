"""Writes QoS 0 messages straight to paho's socket, for a third of the CPU that its `publish` takes."""

import socket
import ssl
import time

_PUBLISH = 0x30  # the first byte of the packet: QoS 0, not retained
_NO_PROPERTIES = b"\0"
_MOST_HEADERS = 256  # kept for reuse


class Express:
    """One connection's fast lane. Nobody else may write to the socket until `finish` is true."""

    def __init__(self, connection: socket.socket, mqtt5: bool) -> None:
        self.stalled_since = 0.0  # monotonic; meaningful while something is unsent
        self._connection = connection
        self._mqtt5 = mqtt5
        self._headers: dict[tuple[str, int], bytes] = {}  # by topic and the payload's length
        self.unsent = b""

    def publish(self, topic: str, payload: bytes) -> bool:
        """Take one message, after `finish` was true. Returns whether all of it has been written."""
        key = topic, len(payload)
        self.unsent = (self._headers.get(key) or self._new_header(*key)) + payload
        if self.finish():
            return True
        self.stalled_since = time.monotonic()
        return False

    def finish(self) -> bool:
        """Write what the socket will take of the last message. Raises OSError if the connection is broken."""
        try:
            while self.unsent:
                self.unsent = self.unsent[self._connection.send(self.unsent) :]
        except (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError):
            return False
        return True

    def _new_header(self, topic: str, payload_length: int) -> bytes:
        if len(self._headers) >= _MOST_HEADERS:
            self._headers.clear()
        name = topic.encode()
        variable = len(name).to_bytes(2, "big") + name + (_NO_PROPERTIES if self._mqtt5 else b"")
        header = self._headers[topic, payload_length] = (
            _fixed_header(len(variable) + payload_length) + variable
        )
        return header


def _fixed_header(length: int) -> bytes:
    """The packet's kind, then its length in groups of seven bits, lowest first."""
    header = [_PUBLISH]
    while length > 0x7F:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    header.append(length)
    return bytes(header)
