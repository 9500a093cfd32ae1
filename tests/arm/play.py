"""Tracks one scene with some settings. check.py imports this, and also runs it in the emulated Python."""

import json
import os
import sys
from hashlib import blake2s
from pathlib import Path

import cv2
import msgspec
import numpy as np

from edgetrack.detect.answers import Answer, Detection
from edgetrack.engine import Engine
from edgetrack.settings import schema
from edgetrack.settings.tracker import TrackerSettings

FRAMES_AN_ANSWER = 5  # of a scene that brings its own detections


def play(case, scene):
    """Every frame's tracks as exact text, and a digest of all state at the end.

    If the case holds detections, they stand in for the detector.
    """
    engine = Engine(
        schema.convert(case["settings"], TrackerSettings), "recorded" if "detections" in case else "inline"
    )
    result = {"tracks": [], "detections": [], "tracked": 0}
    opencv_calls = set()

    def notice(_frame, event, function):
        if event == "c_call" and _is_from_opencv(function):
            opencv_calls.add(function.__name__)

    if "background" in scene:
        engine.set_background(scene["background"])
    for box in scene.get("boxes", ()):
        engine.add(scene["frames"][0], tuple(box.tolist()), 0.0)
    for number, (frame, time) in enumerate(zip(scene["frames"], scene["times"].tolist(), strict=True)):
        given = None
        if "detections" in case:
            given = msgspec.convert(case["detections"][number], Answer | None)
        elif "found" in scene and number % FRAMES_AN_ANSWER == 0:
            boxes = scene["found"][number].tolist()
            given = Answer(time, [Detection(tuple(box), "person", 0.9) for box in boxes if box[2]])
        sys.setprofile(notice)
        tracks = engine.update(frame, time, given)
        sys.setprofile(None)
        result["tracks"].append(repr(tracks))
        result["detections"].append(msgspec.to_builtins(engine.answer))
        result["tracked"] += sum(track.state == "tracking" for track in tracks)
        if engine.evaluations > case["most_evaluations"]:
            break
    return result | {"state": blake2s(engine.snapshot()).hexdigest(), "opencv": sorted(opencv_calls)}


def _is_from_opencv(function):
    return getattr(cv2, function.__name__, None) is function or type(function.__self__).__module__ == "cv2"


def main(job_file, scene_file):
    sys.executable = os.environ.get("COMPILING_PYTHON", sys.executable)
    scene = dict(np.load(scene_file))
    for case in json.loads(Path(job_file).read_text()):
        print(json.dumps(play(case, scene)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
