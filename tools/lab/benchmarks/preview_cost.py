"""What a preview that nobody watches adds to a frame.

    PYTHONPATH=tests python tools/lab/benchmarks/preview_cost.py [--frames N]

Two loops take turns at the same frames of the demo scene, with UDP on. Drawing the scene is not counted.
The figure is the median ratio of their CPU time, over all threads.
"""

import argparse
import contextlib
import os
import socket
import statistics
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from edgetrack.daemon.commands import Inbox
from edgetrack.daemon.loop import Loop
from edgetrack.daemon.plan import make_plan
from edgetrack.daemon.systemd import Notifier
from edgetrack.settings.loader import load_settings
from support.waiting import free_port


def started(overrides):
    inbox = Inbox()
    plan = make_plan(load_settings(None, overrides.items()), inbox, None)
    loop = Loop(plan, inbox, Notifier())
    loop.start(plan)
    return loop


def cost_of_a_frame(loop, take):
    capture = take(0)
    loop.feed.take = lambda timeout: capture
    began = time.process_time()
    loop.turn()
    return time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=5000)
    frames = parser.parse_args().frames
    with contextlib.ExitStack() as stack:
        receiver = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        receiver.bind(("127.0.0.1", 0))
        plain = {"camera.source": "demo", "camera.pace": False, "boxes": [(131, 268, 60, 84)]}
        plain["udp.to"] = f"127.0.0.1:{receiver.getsockname()[1]}"
        loops = [started(plain), started(plain | {"preview.listen": free_port()})]
        takes = [stack.enter_context(contextlib.closing(loop)).feed.take for loop in loops]
        off, on = costs = [], []
        for frame in range(frames):
            for which in (frame % 2, 1 - frame % 2):  # the second to run finds the caches warm
                costs[which].append(cost_of_a_frame(loops[which], takes[which]))
    ratio = statistics.median(sum(on[n : n + 2]) / sum(off[n : n + 2]) for n in range(0, frames, 2))
    print(
        f"a frame: {1000 * statistics.median(off):.3f} ms; with the preview unwatched: {100 * (ratio - 1):+.1f}%"
    )


if __name__ == "__main__":
    main()
