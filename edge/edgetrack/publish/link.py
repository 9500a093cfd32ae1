"""A connection to a broker that mends itself, on a thread of its own."""

import contextlib
import os
import select
import socket
import ssl
import threading
import time
from typing import Any, cast

from paho.mqtt.client import Client, MQTTMessage, MQTTMessageInfo
from paho.mqtt.enums import MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from edgetrack.faults import Backoff, Fault
from edgetrack.publish.express import Express
from edgetrack.publish.login import Login, explain_error, explain_refusal
from edgetrack.publish.outbox import Letter
from edgetrack.publish.terms import Terms

_V5, _V3 = MQTTProtocolVersion.MQTTv5, MQTTProtocolVersion.MQTTv311
_LARGEST_PACKET = 256 * 1024  # bytes; an MQTT 5 broker keeps anything larger from us
_SEND_BUFFER = 16 * 1024  # bytes; small, so that the kernel holds few stale positions
_GOODBYE = 0.8  # seconds
_STEADY = 5.0  # seconds that a connection must last to count as a recovery for the back-off


class Link:
    """Connects, and reconnects for ever. A subclass says what to subscribe to and what to send.

    paho's own thread would have to be woken for every message, which costs more than sending it.
    Here the frame loop writes to the socket itself, under a lock for which it never waits.
    """

    def __init__(self, login: Login, name: str) -> None:
        self.fault = Fault(f"broker {login.address}")
        self._lock = threading.Lock()
        self.client: Client | None = None  # set while the broker has accepted us
        self.tried = threading.Event()  # set once the first attempt has succeeded or failed
        self.closing = threading.Event()
        self.terms = Terms()
        self._login = login
        self._client_id = f"{name}-{os.urandom(4).hex()}"  # a shared id would evict the other client
        self._protocol = _V5
        self._express: Express  # made for each connection
        self._answer: ReasonCode | None = None
        self._thread = threading.Thread(target=self._stay_connected, name="mqtt", daemon=True)

    def prepare(self, client: Client) -> None:
        """Called before connecting, to set a will."""

    def topics(self) -> list[str]:
        """What to subscribe to."""
        return []

    def greet(self) -> None:
        """Called at each connection."""

    def receive(self, message: MQTTMessage) -> None:
        """Called with each message, on the link's thread."""

    def flush(self, client: Client) -> None:
        """Called whenever the thread wakes, to send what waits."""

    def is_flushed(self) -> bool:
        """Whether nothing waits any more, so that closing loses nothing."""
        return True

    def say_goodbye(self) -> None:
        """Called before a deliberate disconnection."""

    def disconnected(self) -> None:
        """Called after each connection has ended."""

    def failed(self, problem: str) -> None:
        """Called when a connection could not be made, or was lost."""
        self.fault.report(problem)

    def start(self) -> None:
        self._bell, self._bell_push = socket.socketpair()
        self._bell_push.setblocking(False)
        self._thread.start()

    def send_at_once(self, topic: str, payload: bytes) -> bool:
        """Publish at QoS 0 from the calling thread, unless that would mean waiting or queueing."""
        if not self._lock.acquire(False):
            return False
        try:
            if self.client is None or self._express.unsent or self.client.want_write():
                return False
            if not self.terms.admit(topic, payload):
                return False
            if not self._express.publish(topic, payload):
                self.wake()
        except OSError:
            self.wake()  # the thread will meet the same error, and reconnect
        finally:
            self._lock.release()
        return True

    def publish(self, letter: Letter) -> MQTTMessageInfo | None:
        """For `flush`: publish on the broker's terms. A letter that is too large for it gets no receipt."""
        assert self.client is not None
        if not self.terms.admit(letter.topic, letter.payload):
            self.fault.report(
                f"a message on {letter.topic} is too large for it; raise its maximum packet size"
            )
            return None
        properties = None
        if letter.expiry and self._protocol == _V5:
            properties = Properties(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
            properties.MessageExpiryInterval = letter.expiry
        qos, retain = min(letter.qos, self.terms.qos), letter.retain and self.terms.retain
        return self.client.publish(letter.topic, letter.payload, qos, retain, properties)

    def wake(self) -> None:
        """Have `flush` called soon."""
        if self.client is not None:
            with contextlib.suppress(OSError):  # the bell is already ringing, or the link is closed
                self._bell_push.send(b"!")

    def close(self) -> None:
        self.closing.set()
        self.wake()
        self._thread.join(_GOODBYE + 0.1 if self.client else 0.1)

    def _stay_connected(self) -> None:
        backoff = Backoff()
        with self._bell, self._bell_push:
            while not self.closing.is_set():
                began = time.monotonic()
                problem = self._connect_and_serve()
                if problem and not self.closing.is_set():
                    self.failed(problem)
                    self.tried.set()
                    if self._answer == 0 and time.monotonic() - began > _STEADY:
                        backoff.reset()
                    self.closing.wait(backoff.next_wait())

    def _connect_and_serve(self) -> str | None:
        """One connection from start to end. Returns what ended it, or None to try again at once."""
        client = self._login.new_client(self._client_id, self._protocol)
        client.on_connect = self._on_connect
        client.on_message = lambda _client, _userdata, message: self.receive(message)
        self.prepare(client)
        self._answer = None
        try:
            client.connect(*self._login.address, self._login.keepalive, properties=self._properties())
            self._serve(client)
        except OSError as error:
            if self._answer is None and not isinstance(error, ConnectionResetError):
                return explain_error(error)
        except Exception as error:  # paho raises all sorts at a peer that does not speak MQTT
            return f"its answer makes no sense ({type(error).__name__}); check the port"
        finally:
            with self._lock:
                self.client = None
                if connection := client.socket():
                    connection.close()
                self.disconnected()
        return self._why_it_ended()

    def _why_it_ended(self) -> str | None:
        if self._answer == 0:
            self.terms = Terms()  # the broker may come back set up otherwise
            return "the connection was lost; check the broker and the network"
        if self._answer is not None and str(self._answer) != "Unsupported protocol version":
            asked, self.terms = self.terms, self.terms.after_refusal(self._answer)
            return explain_refusal(self._answer) if self.terms == asked else None
        # An old broker refuses MQTT 5 or just hangs up, so the versions take turns.
        self._protocol = _V3 if self._protocol == _V5 else _V5
        if self._protocol == _V3:
            return None
        need = "it speaks TLS or wants mqtt.cert_file" if self._login.tls else "it needs mqtts://"
        return f"it does not answer as a broker; check the port, and whether {need}"

    def _properties(self) -> Properties | None:
        if self._protocol != _V5:
            return None
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.MaximumPacketSize = _LARGEST_PACKET
        return properties

    def _on_connect(self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, limits: Any) -> None:
        self._answer = reason
        if reason.is_failure:
            return
        self.terms = Terms.announced(limits)
        for topic in self.topics():
            if self._protocol == _V5:  # only MQTT 5 can tell that a fresh message was sent as retained
                client.subscribe(topic, options=SubscribeOptions(qos=1, retainAsPublished=True))
            else:
                client.subscribe(topic, qos=1)
        self.greet()
        self.client = client
        self.fault.clear()
        self.tried.set()

    def _serve(self, client: Client) -> None:
        if (connection := cast(socket.socket | None, client.socket())) is None:
            return
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
        self._express = Express(connection, mqtt5=self._protocol == _V5)
        while not self.closing.is_set():
            if not self._turn(client, timeout=1.0):
                return
        # Deliver what waits, if the broker takes it in time. If not, it will publish the will.
        deadline = time.monotonic() + _GOODBYE
        if self.client and self._drain(client, deadline):
            self.say_goodbye()
            if self._drain(client, deadline):
                with self._lock:
                    client.disconnect()

    def _drain(self, client: Client, deadline: float) -> bool:
        self.wake()
        while time.monotonic() < deadline and self._turn(client, timeout=0.02):
            if self.is_flushed() and not self._express.unsent:
                return True
        return False

    def _turn(self, client: Client, timeout: float) -> bool:
        """Wait for something to do, and do it. Returns whether the connection still stands."""
        with self._lock:
            if (connection := client.socket()) is None:
                return False
            wanted = select.POLLOUT if self._express.unsent else select.POLLIN
            poll = select.poll()
            poll.register(self._bell, select.POLLIN)
            poll.register(connection, wanted | (select.POLLOUT if client.want_write() else 0))
            decrypted = (
                wanted == select.POLLIN and isinstance(connection, ssl.SSLSocket) and connection.pending()
            )
        if self._bell.fileno() in dict(poll.poll(0 if decrypted else timeout * 1000)):
            self._bell.recv(4096)
        with self._lock:
            if not self._express.finish():  # paho must not even read, since it may answer
                return time.monotonic() - self._express.stalled_since < 2 * self._login.keepalive
            client.loop_read()
            client.loop_write()
            client.loop_misc()
            if self.client and client.socket():
                self.flush(client)
            return client.socket() is not None
