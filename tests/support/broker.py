"""A real Mosquitto on a free loopback port, and a client that collects what it carries."""

import getpass
import json
import socket
import subprocess
import tempfile
import threading
from pathlib import Path

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from support.programs import require_program
from support.waiting import PATIENCE, Stream, free_port, wait_for

USER = "board"


class Mosquitto:
    """With `password`, it admits only USER. With `tls`, its certificate is `self.certificate`.

    `options` are further lines of its configuration.
    """

    def __init__(self, folder, password=None, tls=False, client_certificate=False, **options):
        self._program = require_program("mosquitto")
        self._folder = Path(tempfile.mkdtemp(dir=folder))
        self.port = free_port()
        self.url = f"{'mqtts' if tls else 'mqtt'}://127.0.0.1:{self.port}"
        self.password, self.qos = password, options.get("max_qos", 1)
        self.certificate, self.key = make_certificate(self._folder) if tls else (None, None)
        self.process = None
        lines = [f"listener {self.port} 127.0.0.1", f"user {getpass.getuser()}", "set_tcp_nodelay true"]
        lines.append(f"allow_anonymous {'false' if password else 'true'}")
        if password:
            passwords = self._folder / "passwords"
            subprocess.run(
                [require_program("mosquitto_passwd"), "-c", "-b", passwords, USER, password], check=True
            )
            lines.append(f"password_file {passwords}")
        if tls:
            lines += [f"certfile {self.certificate}", f"keyfile {self.key}"]
        if client_certificate:
            lines += [f"cafile {self.certificate}", "require_certificate true"]
        lines += [f"{name} {value}" for name, value in options.items()]
        (self._folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")

    @property
    def log(self):
        return (self._folder / "log").read_text()

    def start(self):
        with (self._folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                [self._program, "-c", self._folder / "mosquitto.conf"], stderr=log
            )
        wait_for(self._listens, "Mosquitto to listen")
        return self

    def close(self):
        """Kill it, without a word to its clients. It can be started again."""
        if self.process:
            self.process.kill()
            self.process.wait()

    def _listens(self):
        assert self.process.poll() is None, self.log
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


def make_certificate(folder):
    """A self-signed certificate for 127.0.0.1, and its key."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    options = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([require_program("openssl"), *options.split(), *names], check=True, capture_output=True)
    return certificate, key


class Subscriber:
    """`subscriber["targets"]` is the stream of the node `test`; a full topic works too."""

    def __init__(self, broker, topic="#"):
        self.arrivals = []  # every topic and payload, in order
        self._streams, self._qos = {}, broker.qos
        self.client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        if broker.password:
            self.client.username_pw_set(USER, broker.password)
        if broker.certificate:
            self.client.tls_set(str(broker.certificate), str(broker.certificate), str(broker.key))
        subscribed = threading.Event()
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = self._collect
        self.client.connect("127.0.0.1", broker.port)
        self.client.subscribe(topic, qos=1)
        self.client.loop_start()
        assert subscribed.wait(PATIENCE)

    def __getitem__(self, topic):
        topic = topic if "/" in topic else f"edgetrack/test/{topic}"
        return self._streams.setdefault(topic, Stream(topic))

    def publish(self, topic, payload, retain=False):
        self.client.publish(topic, payload, qos=self._qos, retain=retain).wait_for_publish(PATIENCE)

    def command(self, command, retain=False):
        """Send a command, as a dictionary or as it stands, and return the reply."""
        payload = json.dumps(command) if isinstance(command, dict) else command
        self.publish("edgetrack/test/command", payload, retain)
        return self["reply"].next()

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()

    def _collect(self, _client, _userdata, message):
        try:
            item = json.loads(message.payload)
        except (ValueError, RecursionError):
            item = message.payload.decode(errors="replace")
        self.arrivals.append((message.topic, item))
        self[message.topic].items.append(item)
