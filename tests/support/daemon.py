"""The installed command, as a real process."""

import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from support.waiting import PATIENCE, Stream, wait_for

EDGETRACK = str(Path(sys.executable).with_name("edgetrack"))
RED_ROBOT = "131,268,60,84"
DEMO = ("--source", "demo", "--box", RED_ROBOT)
DOOR = ("--source", "demo", "--box", "540,120,90,120")  # a target that never hides
COMPILE_PATIENCE = 240.0  # seconds; the first daemon of a test run may find the cache cold


def run_edgetrack(*arguments, env=None, cwd=None):
    """Run a command to its end. No command may ever show a traceback."""
    result = subprocess.run(
        [EDGETRACK, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        cwd=cwd,
        timeout=COMPILE_PATIENCE,
    )
    assert "Traceback" not in result.stderr, result.stderr
    return result


class Daemon:
    """A command that keeps running. `log` is all that it has printed."""

    def __init__(self, arguments, folder, env=None):
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".log", delete=False) as log:
            self._log = Path(log.name)
            self.process = subprocess.Popen(
                [EDGETRACK, *map(str, arguments)],
                stdout=log,
                stderr=log,
                env=os.environ | (env or {}),
                cwd=folder,
            )

    @property
    def log(self):
        return self._log.read_text()

    def wait_for_log(self, text, count=1, timeout=PATIENCE):
        def logged():
            ended = self.process.poll() is not None
            found = self.log.count(text) >= count
            assert found or not ended, f"it ended without saying {text!r}:\n{self.log}"
            return found

        wait_for(logged, lambda: f"{text!r} in:\n{self.log}", timeout)
        return self

    def ready(self):
        return self.wait_for_log("runs the profile", timeout=COMPILE_PATIENCE)

    def signal(self, number):
        self.process.send_signal(number)

    def wait(self, timeout=PATIENCE):
        return self.process.wait(timeout)

    def stop(self):
        self.signal(signal.SIGTERM)
        return self.wait()

    def resident_kb(self):
        return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1])

    def close(self):
        self.process.kill()
        self.process.wait()
        print(self.log)  # pytest shows it if the test failed
        assert "Traceback" not in self.log


class DatagramInbox(Stream):
    """Collects what arrives on a bound socket."""

    def __init__(self, receiver, decode):
        super().__init__("a datagram")
        self._socket, self._decode, self._closing = receiver, decode, False
        receiver.settimeout(0.1)
        threading.Thread(target=self._receive, daemon=True).start()

    def close(self):
        self._closing = True

    def _receive(self):
        with self._socket:
            while not self._closing:
                with contextlib.suppress(TimeoutError):
                    self.items.append(self._decode(self._socket.recv(65535)))


class UdpInbox(DatagramInbox):
    def __init__(self, decode=json.loads):
        receiver = socket.socket(type=socket.SOCK_DGRAM)
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**21)
        receiver.bind(("127.0.0.1", 0))
        self.port = receiver.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        super().__init__(receiver, decode)


class NotifySocket(DatagramInbox):
    """What systemd listens on. `name` is a path, or an abstract address that begins with "@"."""

    def __init__(self, name):
        receiver = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        receiver.bind(re.sub("^@", "\0", name))
        super().__init__(receiver, bytes.decode)
