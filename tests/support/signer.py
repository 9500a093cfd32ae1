"""A drawn person whose face OpenCV's cascade finds, with hands that go wherever a test puts them.

Coordinates are pixels in a 320x240 picture, and colours are BGR.
"""

from dataclasses import dataclass

import cv2
import numpy as np

WIDTH, HEIGHT = 320, 240
FACE = 48  # its height
TONES = {"light": (160, 182, 228), "medium": (92, 128, 182), "dark": (44, 56, 82)}
WALL = (150, 140, 125)
SHIRT = (84, 52, 40)
BELOW = HEIGHT + 70  # a hand at this height is out of the picture

_FINDING = 5  # frames
_FINE = 2  # oversampling
_SHIFT = 4  # fractional bits of OpenCV's drawing


@dataclass
class Signer:
    """`right` is the person's own right hand, which is usually on the picture's left."""

    face: tuple = (160, 58)
    right: tuple = (115, 150)
    left: tuple = (205, 150)
    tone: str = "light"
    short_sleeves: bool = False
    beard: bool = False

    def parts(self):
        return {"face": self.face, "right_hand": self.right, "left_hand": self.left}

    def draw(self, image):
        x, y = self.face
        _stroke(image, (x, y + 20), (x, y + 40), 18, self._skin(0.75))
        _ellipse(image, (x, y + 150), (52, 116), SHIRT)
        _stroke(image, (x - 32, y + 54), (x + 32, y + 54), 30, SHIRT)
        self._draw_face(image)
        self._draw_arm(image, -1, self.right)
        self._draw_arm(image, 1, self.left)

    def _skin(self, light=1.0):
        return tuple(channel * light for channel in TONES[self.tone])

    def _draw_face(self, image):
        x, y = self.face
        _ellipse(image, (x, y - 7), (23, 27), (25, 25, 28))
        _ellipse(image, (x, y + 1), (20, 26), self._skin(0.85))
        _ellipse(image, (x, y), (17, 23), self._skin())
        if self.beard:
            _ellipse(image, (x, y + 21), (13, 6), self._skin(0.35))
        for side in (-1, 1):
            _ellipse(image, (x + 9 * side, y - 5), (7, 4.5), self._skin(0.65))
            _stroke(image, (x + 5 * side, y - 10), (x + 14 * side, y - 10), 2, self._skin(0.35))
            _ellipse(image, (x + 9 * side, y - 5), (3.5, 2), self._skin(0.2))
        _stroke(image, (x, y - 5), (x, y + 3), 3, self._skin(1.1))
        _ellipse(image, (x, y + 7), (5, 1.8), self._skin(0.55))
        _ellipse(image, (x, y + 15), (8, 2), self._skin(0.45))

    def _draw_arm(self, image, outwards, hand):
        hand = np.array(hand, float)
        shoulder = np.add(self.face, (42 * outwards, 56))
        elbow = np.add(self.face, (58 * outwards, 124))
        elbow = elbow + (hand - elbow) * max(0.0, 1 - 100 / (np.linalg.norm(hand - elbow) + 1e-6))
        along = (hand - elbow) / (np.linalg.norm(hand - elbow) + 1e-6)
        across = np.array([-along[1], along[0]])
        _stroke(image, shoulder, elbow, 24, SHIRT)
        _stroke(image, elbow, hand - 16 * along, 17, self._skin(0.92) if self.short_sleeves else SHIRT)
        _ellipse(image, hand - 3 * along, (14, 15), self._skin(0.97))
        for finger in (-9.6, -3.2, 3.2, 9.6):
            ends = hand + finger * across, hand + finger * 1.15 * across + 17 * along
            _stroke(image, *ends, 7, self._skin(0.7))
            _stroke(image, *ends, 4.5, self._skin(1.04))


def _fixed(values):
    return tuple(round(value * _FINE * (1 << _SHIFT)) for value in values)


def _ellipse(image, centre, radii, colour):
    cv2.ellipse(image, _fixed(centre), _fixed(radii), 0, 0, 360, colour, cv2.FILLED, cv2.LINE_AA, _SHIFT)


def _stroke(image, start, end, width, colour):
    cv2.line(image, _fixed(start), _fixed(end), colour, round(width * _FINE), cv2.LINE_AA, _SHIFT)


def picture(*people, props=()):
    """Props are (x, y, w, h, colour) and stand behind the people."""
    image = np.full((HEIGHT * _FINE, WIDTH * _FINE, 3), WALL, np.uint8)
    for x, y, w, h, colour in props:
        image[y * _FINE : (y + h) * _FINE, x * _FINE : (x + w) * _FINE] = colour
    for person in people:
        person.draw(image)
    return cv2.GaussianBlur(cv2.resize(image, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA), (3, 3), 0)


def with_noise(frames, deviation=3.0, seed=0):
    """Gaussian sensor noise, independent in each pixel, channel and frame."""
    random = np.random.default_rng(seed)
    for frame in frames:
        noise = deviation * random.standard_normal(frame.shape, np.float32)
        yield (frame + noise + 0.5).clip(0, 255).astype(np.uint8)


def glide(*stops):
    """A point for each frame, easing from stop to stop. A stop is (frame, x, y)."""
    frames, xs, ys = zip(*stops, strict=True)
    progress = np.interp(np.arange(frames[-1] + 1), frames, np.arange(len(stops)))
    eased = progress - np.sin(2 * np.pi * progress) / (2 * np.pi)
    return list(zip(*(np.interp(eased, np.arange(len(stops)), axis) for axis in (xs, ys)), strict=True))


def steadiness(tracker, person, frames=133, seed=0):
    """The standard deviations in x and y of each part's centre, while the person keeps still before a noisy sensor.

    Counting starts after a few frames, in which the tracker finds the person.
    """
    centres = {}
    for number, frame in enumerate(with_noise([picture(person)] * (_FINDING + frames), seed=seed)):
        for track in tracker.update(frame, number / 30):
            x, y, w, h = track.box
            if number >= _FINDING:
                centres.setdefault(track.label, []).append((x + w / 2, y + h / 2))
    return {label: np.std(points, axis=0) for label, points in centres.items()}
