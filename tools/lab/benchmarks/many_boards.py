"""200 simulated boards at 30 messages a second through one Mosquitto for 20 s, into `edgetrack listen`.

PYTHONPATH=tests python tools/lab/benchmarks/many_boards.py
"""

import contextlib
import tempfile
import time

from edgetrack.publish.message import Messages, encode
from edgetrack.publish.mqtt import MqttOutput
from edgetrack.settings.publish import MqttSettings
from edgetrack.track import Track
from support.broker import Mosquitto
from support.daemon import Daemon
from support.waiting import wait_for

BOARDS, FPS, SECONDS = 200, 30, 20
FACE = Track(1, "face", "tracking", (290.5, 150.25, 70.0, 90.0), (12.5, -3.0), 0.93)


def publish(boards):
    began = time.monotonic()
    for frame in range(FPS * SECONDS):
        time.sleep(max(began + frame / FPS - time.monotonic(), 0))
        for messages, output in boards:
            message = messages.targets([FACE], (640, 480), time.monotonic())
            output.send_targets(message, encode(message))
    print(f"sent {BOARDS * FPS * SECONDS} frames in {time.monotonic() - began:.1f} s")


def main():
    with contextlib.ExitStack() as cleanup:
        folder = cleanup.enter_context(tempfile.TemporaryDirectory())
        broker = cleanup.enter_context(contextlib.closing(Mosquitto(folder).start()))
        total = BOARDS * FPS * SECONDS
        listener = Daemon(
            ["listen", "--mqtt", broker.url, "--table", "--count", total, "--seconds", 60], folder
        )
        cleanup.callback(listener.process.kill)
        listener.wait_for_log("listening")
        nodes = [f"board-{number:03}" for number in range(BOARDS)]
        boards = [(Messages(node), MqttOutput(MqttSettings(broker.url), node)) for node in nodes]
        for _, output in boards:
            output.start()
            cleanup.callback(output.close)
        wait_for(lambda: all(output.client for _, output in boards))
        publish(boards)
        listener.wait()
        lines = listener.log.splitlines()
        print(*lines[1:6], "...", lines[-1], sep="\n")


if __name__ == "__main__":
    main()
