"""The daemon on a 30 fps video with `objects`: late frames, `age_ms`, the detector's pace, and memory.

    python tools/lab/benchmarks/daemon_objects.py VIDEO [--seconds 60] [--fast] [--set KEY=VALUE]

Runs the real service with UDP, and needs the stored model. The video repeats, with its frames 1/30 s apart.
A video waits where a camera would not, so a frame counts as dropped if the next was due before its message left.
--fast does not wait for the clock, and gives only memory: for an hour of frames, use --fast --seconds 3600.
"""

import argparse
import itertools
import os
import resource
import socket
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from edgetrack.capture.source import Capture
from edgetrack.capture.video import VideoFile
from edgetrack.daemon.changes import Layers
from edgetrack.daemon.health import resident_mb
from edgetrack.daemon.service import Service
from edgetrack.publish.output import Output
from edgetrack.settings.loader import load_settings
from edgetrack.settings.schema import Argument

FPS = 30
READINGS = 10  # of memory


class Gauge(Output):
    name = "gauge"

    def __init__(self, frames):
        self.ages = np.full(frames, np.nan)  # filled now, so that it does not count as growth
        self.work = np.full(frames, np.nan)  # the frame loop's CPU time, from the picture to its message
        self.began = 0.0
        self.memory = []
        self.targets = 0

    def send_targets(self, message, payload):
        self.ages[message.seq] = message.age_ms
        self.work[message.seq] = 1000 * (time.thread_time() - self.began)
        self.targets += len(message.targets)
        if (message.seq + 1) % (len(self.ages) // READINGS) == 0:
            self.memory.append(resident_mb())

    def send_status(self, message, payload):
        self.status = message


def repeat_videos(gauge):
    play = VideoFile.__iter__

    def repeated(video):
        images = (capture.image for _ in itertools.count() for capture in play(video))
        for index, image in enumerate(itertools.islice(images, len(gauge.ages))):
            gauge.began = time.thread_time()
            yield Capture(image, index / FPS)

    VideoFile.__iter__ = repeated


def spread(values):
    return "median {:.2f}, 99th percentile {:.2f}, most {:.2f}".format(*np.percentile(values, [50, 99, 100]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video")
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--fast", action="store_true")
    parser.add_argument("--set", action="append", default=[])
    arguments = parser.parse_args()
    gauge = Gauge(arguments.seconds * FPS)
    repeat_videos(gauge)

    with tempfile.TemporaryDirectory() as folder, socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        overrides = {
            "camera.source": arguments.video,
            "camera.pace": not arguments.fast,
            "tracker.profile": "objects",
            "udp.to": f"127.0.0.1:{receiver.getsockname()[1]}",
        } | {key: Argument(value) for key, _, value in (text.partition("=") for text in arguments.set)}
        service = Service(
            lambda: Layers(load_settings(None, overrides.items()), Path(folder, "changes.json"))
        )
        service.extra_outputs.append(gauge)
        service.run()

    ages, status = gauge.ages, gauge.status
    print(f"{len(ages)} frames, with {gauge.targets / len(ages):.1f} targets in each")
    if not arguments.fast:
        print(f"dropped: {np.sum(~(ages < 1000 / FPS))}")
        print(f"age_ms: {spread(ages)}")
        print(f"of which CPU time, which other programs do not lengthen: {spread(gauge.work[1:])}")
        print(f"at the end: {status.cpu_percent}% of a core; {status.detector}")
    print(f"resident MB, after each tenth: {', '.join(map(str, gauge.memory))}")
    print(f"peak: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.1f} MB")


if __name__ == "__main__":
    main()
