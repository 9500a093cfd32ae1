"""What the daemon adds around the tracker: CPU a frame over all threads, and growth in memory.

    PYTHONPATH=tests python tools/lab/benchmarks/daemon_cost.py [--frames N] [--paced] [--bare]

Runs the real service on the demo scene with UDP and a real Mosquitto, and subtracts the CPU time
spent drawing the scene and inside the tracker. A paced run also pays for sleeping and waking.
--bare measures the floor: no daemon, only the waiting and two sends of ready-made bytes.
"""

import argparse
import contextlib
import os
import signal
import socket
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from edgetrack.capture.demo import DemoScene
from edgetrack.capture.feeds import make_feed
from edgetrack.daemon.changes import Layers
from edgetrack.daemon.health import resident_mb
from edgetrack.daemon.service import Service
from edgetrack.engine import Engine
from edgetrack.settings.loader import load_settings
from edgetrack.settings.publish import parse_broker
from support.broker import Mosquitto


class Ledger:
    def __init__(self, frames, warm_up):
        self.frames, self.warm_up = frames, warm_up
        self.count = 0
        self.excluded = 0.0  # CPU seconds
        self.readings = []

    def exclude(self, function):
        def timed(*arguments):
            began = time.thread_time()
            result = function(*arguments)
            self.excluded += time.thread_time() - began
            return result

        return timed

    def count_frames(self, function):
        def counted(*arguments):
            if self.count in (self.warm_up, self.warm_up + self.frames):
                self.readings.append((time.process_time() - self.excluded, resident_mb()))
                if len(self.readings) == 2:
                    signal.raise_signal(signal.SIGTERM)
            self.count += 1
            return function(*arguments)

        return counted


def run_bare(settings, frames):
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    feed, engine = make_feed(settings.camera, boxed=True), Engine(settings.tracker)
    first = feed.take(1)
    engine.add(first.image, settings.boxes[0], first.time)
    client = Client(CallbackAPIVersion.VERSION2)
    client.connect(*parse_broker(settings.mqtt.url).address, keepalive=0)
    stream, receiver = client.socket(), tuple(settings.udp.addresses()[0])
    stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        payload = bytes(250)
        packet = b"\x30\x80\x02\x00\x04bare" + payload  # PUBLISH, 256 bytes long, to the topic "bare"
        for _ in range(frames):
            capture = feed.take(1)
            engine.update(capture.image, capture.time)
            sender.sendto(payload, receiver)
            stream.send(packet)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=100_000)
    parser.add_argument("--paced", action="store_true", help="at 30 frames a second")
    parser.add_argument("--bare", action="store_true", help="without the daemon")
    arguments = parser.parse_args()
    ledger = Ledger(arguments.frames, warm_up=min(arguments.frames // 10, 1000))
    DemoScene.render = ledger.exclude(DemoScene.render)
    Engine.update = ledger.exclude(ledger.count_frames(Engine.update))

    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(Mosquitto(folder).start()) as broker,
        socket.socket(type=socket.SOCK_DGRAM) as receiver,
    ):
        receiver.bind(("127.0.0.1", 0))
        overrides = {
            "camera.source": "demo",
            "camera.pace": arguments.paced,
            "boxes": [(131, 268, 60, 84)],
            "udp.to": f"127.0.0.1:{receiver.getsockname()[1]}",
            "mqtt.url": broker.url,
        }
        settings = load_settings(None, overrides.items())
        if arguments.bare:
            run_bare(settings, ledger.warm_up + ledger.frames + 1)
        else:
            Service(lambda: Layers(settings, Path(folder, "changes.json"))).run()

    (cpu_before, memory_before), (cpu_after, memory_after) = ledger.readings
    print(f"around the tracker: {1000 * (cpu_after - cpu_before) / arguments.frames:.3f} ms of CPU a frame")
    print(f"resident: {memory_before} MB, and {memory_after} MB after {arguments.frames} frames")


if __name__ == "__main__":
    main()
