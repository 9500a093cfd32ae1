"""A short generated scene for each profile, in which it has something to follow."""

import cv2
import numpy as np

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene
from support import signer, walker


def scene_for(profile):
    """Arrays by name: `frames` and `times`, and perhaps `background`, `boxes` and `found`."""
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


def found_robots():
    """For each frame, where a detector would see each robot. One that is hidden has an empty box."""
    scene, hall = robots(), DemoScene(start=ALL_IN_VIEW)
    found = [
        [np.multiply(one.box, one.visible > 0.7) / 2 for one in hall.truth(time)] for time in scene["times"]
    ]
    return scene | {"found": np.array([[*boxes, *np.zeros((3 - len(boxes), 4))] for boxes in found])}


def signing():
    """The head sways, the hands cross and touch the face, and then the person is gone for a moment."""
    faces = signer.glide((0, 160, 58), (15, 160, 58), (35, 175, 64), (60, 150, 56))
    rights = signer.glide((0, 115, 150), (15, 115, 150), (35, 200, 130), (60, 145, 75))
    lefts = signer.glide((0, 205, 150), (15, 205, 150), (35, 125, 170), (60, 215, 140))
    frames = [signer.picture(signer.Signer(*parts)) for parts in zip(faces, rights, lefts, strict=True)]
    frames += [signer.picture()] * 15 + frames[:15]
    return {"frames": frames, "times": np.arange(len(frames)) / 15}


def walking():
    studio, rate = walker.Studio(), 6.0
    frames = [rendering.frame() for rendering in studio.hall_walk(20, rate)]
    return {"frames": frames, "times": np.arange(len(frames)) / rate, "background": studio.empty()}


def _halved(frame):
    return cv2.resize(frame, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


SCENES = {"box": boxed_robots, "objects": found_robots, "face": signing, "hands": signing, "body": walking}
