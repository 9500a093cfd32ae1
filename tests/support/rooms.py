"""A drawn room before a fixed camera, with things that move through it. Boxes are x, y, w, h in pixels."""

from functools import cache

import cv2
import numpy as np

from edgetrack.tracking.events import Monitor

WIDTH, HEIGHT = 320, 240
RED, GREEN, BLUE, DARK = (35, 30, 200), (50, 170, 50), (190, 80, 30), (35, 32, 30)


@cache
def room():
    """Greyish, with grain and furniture."""
    random = np.random.default_rng(3)
    image = np.full((HEIGHT, WIDTH, 3), (128, 132, 136), np.float32)
    for _ in range(14):
        x, y, w, h = random.integers((0, 0, 15, 15), (WIDTH, HEIGHT, 90, 70))
        image[y : y + h, x : x + w] = random.integers(95, 175) + random.integers(-6, 7, 3)
    grain = cv2.GaussianBlur(random.standard_normal((HEIGHT, WIDTH), np.float32), (0, 0), 1.2)
    return np.clip(image + 22 * grain[..., None], 0, 255).astype(np.uint8)


def scene(*things):
    """The room with each (box, colour) painted as an ellipse, the last in front."""
    image = room().copy()
    for (x, y, w, h), colour in things:
        cv2.ellipse(image, ((x + w / 2 - 0.5, y + h / 2 - 0.5), (w, h), 0), colour, cv2.FILLED, cv2.LINE_AA)
    return image


def lit(image, gain):
    """`gain` is a number, one for each channel, or one for each pixel."""
    return np.clip(image * np.asarray(gain, np.float32), 0, 255).astype(np.uint8)


def empty_room(seconds, fps, image=None, noise=5.0):
    """Sensor noise and drifting exposure, and another kind of light every ten seconds."""
    image = room() if image is None else image
    height, width = image.shape[:2]
    random = np.random.default_rng(5)
    y, x = np.mgrid[0 : 1 : height * 1j, 0 : 1 : width * 1j].astype(np.float32)[..., None]
    lamp = 1 + 0.7 * np.exp(-((x - 0.2) ** 2 + (y - 0.3) ** 2) / 0.03)
    lights = [1, 0.45, 1.5, (0.8, 1, 1.15), 1, lamp, 1, 0.6 + 0.7 * x, 0.03, 1]
    views = [image * np.asarray(light, np.float32) for light in lights]
    views += [255 * (image / np.float32(255)) ** 0.6, image + np.float32(35)]
    grain = noise * random.standard_normal((height + 64, width + 64, 3), np.float32)
    for number in range(round(seconds * fps)):
        time, (top, left) = number / fps, random.integers(0, 64, 2)
        view, exposure = views[int(time / 10) % len(views)], 1 + 0.2 * np.sin(time / 4)
        noisy = cv2.addWeighted(view, exposure, grain[top : top + height, left : left + width], 1, 0)
        yield cv2.convertScaleAbs(cv2.max(noisy, 0))


def play(tracker, frames, fps=15, start=0):
    """Each frame's tracks."""
    return [tracker.update(frame, number / fps) for number, frame in enumerate(frames, start)]


def events(history, fps=15):
    """What a subscriber would hear, as (kind, id)."""
    monitor = Monitor()
    heard = [monitor.update(tracks, (WIDTH, HEIGHT), number / fps) for number, tracks in enumerate(history)]
    return [(event.kind, event.id) for in_frame in heard for event in in_frame]


def ids_on(tracks, box):
    """Of the tracks that are `tracking` with their centre well inside a box."""
    x, y, w, h = box
    return [
        track.id
        for track in tracks
        if track.state == "tracking"
        and abs(track.box[0] + track.box[2] / 2 - x - w / 2) < w / 3
        and abs(track.box[1] + track.box[3] / 2 - y - h / 2) < h / 3
    ]
