"""Textured props moving before a textured backdrop, drawn to a fraction of a pixel."""

import cv2
import numpy as np

SIZE = (320, 240)


def texture(seed, size, grain, tint=(1.0, 1.0, 1.0)):
    """Smooth blotches about `grain` pixels across."""
    rng = np.random.default_rng(seed)
    shape = size[1] // grain + 2, size[0] // grain + 2
    coarse = (rng.uniform(40, 220, (*shape, 1)) + rng.uniform(-25, 25, (*shape, 3))) * tint
    return cv2.resize(coarse.clip(0, 255).astype(np.uint8), size, interpolation=cv2.INTER_CUBIC)


def backdrop(size=SIZE):
    return texture(0, size, 18, (0.8, 0.8, 0.7))


def prop(seed, tint=(0.5, 0.7, 1.1)):
    return texture(seed, (120, 120), 20, tint)


def compose(background, *placed):
    """Each of `placed` is a prop and its box; later ones lie in front."""
    frame = background.astype(np.float32)
    size = frame.shape[1::-1]
    for picture, (x, y, w, h) in placed:
        zoom_x, zoom_y = w / picture.shape[1], h / picture.shape[0]
        matrix = np.array([[zoom_x, 0, x + (zoom_x - 1) / 2], [0, zoom_y, y + (zoom_y - 1) / 2]])
        cover = [(np.minimum(np.arange(n) + 1, a + b) - np.maximum(np.arange(n), a)).clip(0, 1)
                 for n, a, b in ((size[1], y, h), (size[0], x, w))]  # fmt: skip
        drawn = cv2.warpAffine(picture, matrix, size, borderMode=cv2.BORDER_REPLICATE)
        frame += (drawn - frame) * np.outer(*cover).astype(np.float32)[..., None]
    return frame.round().astype(np.uint8)


def centre(box):
    return np.array([box[0] + box[2] / 2, box[1] + box[3] / 2])


def miss(track, box):
    """Pixels between the two centres."""
    return float(np.linalg.norm(centre(track.box) - centre(box)))
