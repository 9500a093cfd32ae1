"""Five minutes of noise and changing light on a still picture: the events and the cost of each profile."""

import argparse
import time

import cv2
import numpy as np

from edgetrack import Tracker
from support.rooms import empty_room, events, room

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("picture", nargs="?", help="an empty scene; a drawn room if left out")
parser.add_argument("--fps", type=float, default=30)
arguments = parser.parse_args()

cv2.setNumThreads(1)
picture = cv2.imread(arguments.picture) if arguments.picture else cv2.resize(room(), (640, 480))
runs = {profile: (Tracker(profile), [], []) for profile in ("face", "motion", "colour")}
for number, frame in enumerate(empty_room(300, arguments.fps, picture)):
    for tracker, history, spent in runs.values():
        start = time.process_time()
        history.append(tracker.update(frame, number / arguments.fps))
        spent.append(1000 * (time.process_time() - start))
for profile, (_, history, spent) in runs.items():
    cost = f"mean {np.mean(spent):.2f} ms, 99th percentile {np.percentile(spent, 99):.2f} ms"
    print(f"{profile:7}{len(events(history)):4} events, {cost}")
