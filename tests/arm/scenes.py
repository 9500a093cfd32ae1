"""A short generated scene for each profile, in which it has something to follow."""

import cv2
import numpy as np

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene


def scene_for(profile):
    """Arrays by name: `frames` and `times`, and perhaps `background` and `boxes`."""
    scene = SCENES.get(profile, robots)()
    # Sensor noise and uneven times, so that no arithmetic comes out round.
    random = np.random.default_rng(1)
    frames = [
        (frame + random.integers(-3, 4, frame.shape)).clip(0, 255).astype(np.uint8)
        for frame in scene["frames"]
    ]
    times = np.array(scene["times"]) + random.uniform(0, 0.003, len(frames))
    return scene | {"frames": np.array(frames), "times": times}


def robots():
    """They cross, and one hides behind the pillar and comes back."""
    hall, times = DemoScene(start=ALL_IN_VIEW), np.arange(110) / 15
    frames = [_halved(hall.render(time)) for time in times]
    return {"frames": frames, "times": times, "background": _halved(DemoScene().render(0))}


def boxed_robots():
    return robots() | {"boxes": np.array([truth.box for truth in DemoScene(start=ALL_IN_VIEW).truth(0)]) / 2}


def _halved(frame):
    return cv2.resize(frame, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


SCENES = {"box": boxed_robots}
