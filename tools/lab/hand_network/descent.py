"""The scorer in floating point, and gradient descent on it. It is so small that NumPy trains it in minutes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from rich.progress import track

from edgetrack.profiles.hands.hand_evidence import LEAST_LOG_ODDS, PLACE
from edgetrack.profiles.hands.network import BLOCK, ONE, PLACE_CELLS, PLANES, SHAPES, SIDE, WEIGHT_BITS, Shape
from lab.hand_network.scenes import Example
from lab.hand_network.takes import Array

BATCH = 32
CROP_COLUMNS, CROP_ROWS = 64, (48, 56, 56, 64, 72)  # a crop's edges act as the picture's
SURELY_INSIDE, SURELY_OUTSIDE = 1.0, 2.0  # cells from an edge; a hand in between teaches nothing
LABEL_SPREAD = 2.2  # cells

RATE, DECAY, MOMENTUM = 0.03, 0.02, 0.9
EXTRAS = 3  # inputs of every layer: across, down, and one
FIRST_LOG_ODDS = -5.0
SCORED = 2 * (BLOCK // PLACE) ** 2  # channels of the last layer that are in use


class Batch(NamedTuple):
    planes: Array
    faces: Array
    hands: Array  # for each example and side
    present: Array
    absent: Array


def crop(example: Example, rows: int, random: np.random.Generator) -> tuple[Array, complex, Array, Array]:
    """Planes, face, hands, and how far inside the picture each hand is. The picture may end early, and be mirrored."""
    face = example.face
    bottom = example.bottom
    if random.random() < 0.3:
        bottom = int(random.integers(min(int(face.imag) + 14, bottom - 1), bottom))
    lowest = bottom + int(random.integers(BLOCK)) - rows
    top = int(np.clip(min(lowest, int(face.imag) - int(random.integers(8, 20))), 0, SIDE - rows))
    left = int(np.clip(random.normal(face.real - CROP_COLUMNS / 2, 9), 0, SIDE - CROP_COLUMNS))
    planes = example.planes[top : top + rows, left : left + CROP_COLUMNS].copy()
    first = random.integers(max(int(face.real) - left - 8, 1)) if random.random() < 0.3 else 0
    planes[bottom - top :] = planes[:, :first] = 0
    face, hands = face - complex(left, top), example.hands - complex(left, top)
    inside = np.min(
        [hands.real - first, CROP_COLUMNS - hands.real, hands.imag, min(rows, bottom - top) - hands.imag], 0
    )
    if random.random() < 0.5:
        return planes, face, hands, inside
    return planes[:, ::-1], CROP_COLUMNS - face.conjugate(), CROP_COLUMNS - hands[::-1].conj(), inside[::-1]


def batch_of(examples: Sequence[Example], random: np.random.Generator) -> Batch:
    rows = random.choice(CROP_ROWS)
    crops = [crop(examples[index], rows, random) for index in random.integers(len(examples), size=BATCH)]
    planes, faces, hands, inside = map(np.array, zip(*crops, strict=True))
    gains = np.exp(random.normal(0, (0.15, 0.05, 0.2, 0.2), (BATCH, PLANES))).astype(np.float32) / ONE
    lines = planes.reshape(BATCH, rows, -1) * np.tile(gains, CROP_COLUMNS)[:, np.newaxis]
    return Batch(lines.reshape(planes.shape), faces, hands, inside > SURELY_INSIDE, inside < -SURELY_OUTSIDE)


def _centres(rows: int, columns: int, cells: int) -> Array:
    return np.asarray(
        (np.arange(columns) + 0.5 + 1j * (np.arange(rows)[:, np.newaxis] + 0.5)) * cells, np.complex64
    )


class Convolution:
    """A row of `weights` for each input, in the order of the tracker's file."""

    def __init__(self, inputs: int, shape: Shape, cells: int, random: np.random.Generator) -> None:
        self.shape, self.cells, self.taps = shape, cells, shape.side**2 * inputs
        self.weights = random.normal(0, (2 / self.taps) ** 0.5, (self.taps + EXTRAS, shape.channels)).astype(
            np.float32
        )
        self.velocity = np.zeros_like(self.weights)

    def forward(self, inputs: Array, faces: Array) -> Array:
        side, stride, channels = self.shape
        count, rows, columns, depth = inputs.shape
        self.padded = np.zeros((count, rows + 2, columns + 2, depth), np.float32)
        self.padded[:, 1:-1, 1:-1] = inputs
        windows = sliding_window_view(self.padded, (side, side), (1, 2))[:, ::stride, ::stride]
        self.patches = windows.transpose(0, 1, 2, 4, 5, 3).reshape(-1, self.taps)
        centres = _centres(windows.shape[1], windows.shape[2], self.cells)
        places = (centres - faces[:, None, None].astype(np.complex64)) / PLACE_CELLS
        self.extras = np.stack([places.real, places.imag, np.ones_like(places.real)], -1).reshape(-1, EXTRAS)
        outputs = self.patches @ self.weights[: self.taps]
        outputs += self.extras @ self.weights[self.taps :]
        return np.asarray(outputs).reshape(*places.shape, channels)

    def backward(self, slopes: Array) -> Array:
        """From the loss's slopes in the outputs to those in the inputs, which were rectified."""
        side, stride, channels = self.shape
        spread = np.zeros_like(self.padded)
        taps = self.weights[: self.taps].reshape(side * side, -1, channels)
        for tap, weights in enumerate(taps):
            reached = spread[:, tap // side :: stride, tap % side :: stride][
                :, : slopes.shape[1], : slopes.shape[2]
            ]
            reached += (slopes.reshape(-1, channels) @ weights.T).reshape(reached.shape)
        return np.asarray((spread * (self.padded > 0))[:, 1:-1, 1:-1].copy())

    def descend(self, slopes: Array, rate: float) -> None:
        """Muon (Jordan and others, 2024): a step of momentum, made orthogonal."""
        slopes = slopes.reshape(-1, self.shape.channels)
        gradient = np.vstack([self.patches.T @ slopes, self.extras.T @ slopes])
        self.velocity = MOMENTUM * self.velocity + gradient
        left, _, right = np.linalg.svd(gradient + MOMENTUM * self.velocity, full_matrices=False)
        self.weights -= rate * (left @ right + DECAY * self.weights)


def loss_and_slopes(outputs: Array, batch: Batch) -> tuple[float, Array]:
    """For each side, the cross-entropy of a choice among every place and none, whose log odds are zero."""
    count, rows, columns, _ = outputs.shape
    blocks = outputs.reshape(count, rows, columns, 2, 2, 2).transpose(0, 3, 1, 4, 2, 5)
    log_odds = blocks.reshape(count, 2, 2 * rows, 2 * columns)
    odds = np.exp(np.clip(log_odds, -30, 30))
    total = 1 + odds.sum(axis=(2, 3), keepdims=True)
    away = abs(
        _centres(2 * rows, 2 * columns, PLACE) - np.where(batch.present, batch.hands, 0)[..., None, None]
    )
    wanted = np.exp(-np.minimum((away / LABEL_SPREAD) ** 2 / 2, 30))
    wanted *= batch.present[..., None, None] / wanted.sum(axis=(2, 3), keepdims=True)
    known = (batch.present | batch.absent)[..., None, None]
    loss = ((known * np.log(total)).sum() - (wanted * log_odds).sum()) / max(known.sum(), 1)
    slopes = (known * odds / total - wanted).astype(np.float32)
    return float(loss), slopes.reshape(blocks.shape).transpose(0, 2, 4, 1, 3, 5).reshape(outputs.shape)


class Scorer:
    def __init__(self, random: np.random.Generator) -> None:
        self.layers: list[Convolution] = []
        inputs, cells = PLANES, 1
        for shape in (*SHAPES[:-1], SHAPES[-1]._replace(channels=SCORED)):
            cells *= shape.stride
            self.layers.append(Convolution(inputs, shape, cells, random))
            inputs = shape.channels
        self.layers[-1].weights[-1] = 0

    def log_odds(self, planes: Array, faces: Array) -> Array:
        for layer in self.layers[:-1]:
            planes = np.maximum(layer.forward(planes, faces), 0)
        return self.layers[-1].forward(planes, faces) + FIRST_LOG_ODDS

    def learn(self, batch: Batch, rate: float) -> float:
        loss, slopes = loss_and_slopes(self.log_odds(batch.planes, batch.faces), batch)
        for layer in self.layers[:0:-1]:
            earlier = layer.backward(slopes)
            layer.descend(slopes, rate)
            slopes = earlier
        self.layers[0].descend(slopes, rate)
        return loss

    def text(self) -> str:
        """As the tracker reads it. Its last layer is rectified too, and so counts from the least log odds."""
        tables = [layer.weights.T.copy() for layer in self.layers]
        tables[-1][:, -1] += FIRST_LOG_ODDS - LEAST_LOG_ODDS
        tables[-1] = np.pad(tables[-1], ((0, SHAPES[-1].channels - SCORED), (0, 0)))
        lines = [np.rint(line * (1 << WEIGHT_BITS)).astype(int) for table in tables for line in table]
        return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def descend(examples: Sequence[Example], steps: int, seed: int) -> Scorer:
    random = np.random.default_rng(seed)
    scorer = Scorer(random)
    for step in track(range(steps), "descent"):
        scorer.learn(batch_of(examples, random), RATE * min(1 - step / steps, (step + 1) / 50))
    return scorer
