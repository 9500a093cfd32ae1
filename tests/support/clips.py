"""Short generated clips with known boxes, for the desktop tools."""

import cv2
import numpy as np

from support.videos import write_frames

SIZE = (192, 144)
SIDE = 32

_random = np.random.default_rng(3)
_WALL = cv2.resize(_random.integers(80, 150, (9, 12, 3), np.uint8), SIZE)
_SQUARE = cv2.resize(
    _random.integers(0, 256, (4, 4, 3), np.uint8), (SIDE, SIDE), interpolation=cv2.INTER_NEAREST
)


def square_box(index):
    """Where the square is in a frame. It stays inside the picture for 60 frames."""
    return 20 + 2 * index, 30 + index, SIDE, SIDE


def square_frame(index, visible=True):
    image = _WALL.copy()
    if visible:
        x, y, _, _ = square_box(index)
        image[y : y + SIDE, x : x + SIDE] = _SQUARE
    return image


def write_pictures(folder, count):
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(count):
        cv2.imwrite(str(folder / f"{index + 1:04}.png"), square_frame(index))
    return folder


def write_video(path, count, fps=30):
    return write_frames(path, [square_frame(index) for index in range(count)], fps)
