import contextlib
import math
import socket
import subprocess
import sys
import threading
from collections import deque

import cv2
import numpy as np
import pytest

from edgetrack import Tracker
from edgetrack.calibration.lens import Lens, Optics
from edgetrack.calibration.view import View
from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene
from edgetrack.publish.message import Messages, encode
from support.daemon import DOOR
from support.paths import PROJECT
from support.waiting import Stream, free_port

EXAMPLES = PROJECT / "examples"


@pytest.fixture
def example(cleanup):
    """Starts an example, and gives the lines that it prints."""

    def start(name, *arguments):
        command = [sys.executable, EXAMPLES / name, *map(str, arguments)]
        process = cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        lines = Stream(f"a line from {name}")

        def read():
            for line in process.stdout:
                lines.items.append(line.strip())

        reader = threading.Thread(target=read)
        reader.start()
        cleanup.callback(reader.join)
        cleanup.callback(process.kill)
        return lines

    return start


def test_the_readers_print_what_a_daemon_sends(example, broker, start_daemon):
    port = free_port(socket.SOCK_DGRAM)
    positions, events = example("udp_reader.py", port), example("mqtt_reader.py", "127.0.0.1", broker.port)
    assert events.next() == "connection: Success"
    daemon = start_daemon(*DOOR, "--udp", f"127.0.0.1:{port}", "--mqtt", broker.url).ready()
    assert positions.next().startswith("object 1 at 0.9")
    events.next(lambda line: line == "test is online")
    daemon.stop()
    events.next(lambda line: line == "test: object 1 ended; 0 in view")


class Head:
    """A camera on servos that start to obey after 100 ms, and then lag by 50 ms more."""

    SIZE, FOCAL, FPS = (320, 240), 400.0, 30
    ROBOT = (161, 310)  # in the scene

    def __init__(self, pan_error, tilt_error):
        self.goal = np.array([pan_error, tilt_error])
        self.angles = np.zeros(2)
        self.lens = Lens(view=View(self.SIZE), optics=Optics((self.FOCAL, self.FOCAL), (160.0, 120.0)))
        self._orders = deque([np.zeros(2)] * round(0.1 * self.FPS))
        self._scene = DemoScene().render(ALL_IN_VIEW)

    def robot(self):
        pan, tilt = np.radians(self.goal - self.angles)
        return 160 + self.FOCAL * math.tan(pan), 120 - self.FOCAL * math.tan(tilt) / math.cos(pan)

    def picture(self):
        right, down = np.subtract(self.robot(), self.ROBOT)
        return cv2.warpAffine(self._scene, np.array([[1, 0, right], [0, 1, down]]), self.SIZE)

    def step(self, order):
        self._orders.append(order)
        self.angles = self.angles + (self._orders.popleft() - self.angles) * (
            1 - math.exp(-1 / self.FPS / 0.05)
        )


def test_the_pan_tilt_loop_settles_without_oscillating_and_holds_still_when_lost(example, cleanup):
    port = free_port(socket.SOCK_DGRAM)
    orders = example("pan_tilt.py", port)
    orders.next()
    sender = cleanup.enter_context(contextlib.closing(socket.socket(type=socket.SOCK_DGRAM)))
    head, tracker, messages = Head(15.0, -8.0), Tracker("box"), Messages("head")
    x, y = head.robot()
    tracker.add(head.picture(), (x - 30, y - 42, 60, 84), 0.0)

    def turn(frame, state=None):
        tracks = tracker.update(head.picture(), frame / head.FPS)
        message = messages.targets(tracks, head.SIZE, 0.0)
        message.time = 1000 + frame / head.FPS
        (target,) = message.targets
        target.pan, target.tilt = head.lens.angles((target.cx * 320, target.cy * 240), head.SIZE)
        if state:
            target.state, target.pan = state, 20.0
        sender.sendto(encode(message), ("127.0.0.1", port))
        order = np.array(orders.next().split(), float)
        head.step(order)
        return order

    errors = []
    for frame in range(120):
        order = turn(frame)
        errors.append((head.goal - head.angles) * np.sign(head.goal))
    errors = np.array(errors)
    settled = np.flatnonzero(np.abs(errors).max(axis=1) > 1.0)[-1] + 1
    swing_back = (errors - np.minimum.accumulate(errors)).max()
    print(
        f"within 1 degree after {settled / 30:.2f} s; least error {errors.min():.2f}; back {swing_back:.2f}"
    )
    assert settled < 60
    assert errors.min() > -0.5
    assert swing_back < 0.3
    for frame in range(120, 130):
        assert (turn(frame, "coasting" if frame < 125 else "lost") == order).all()
