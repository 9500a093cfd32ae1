"""Training examples: the few people of the footage in other skins, clothes, rooms, light and company.

Each goes through the tracker's own `HandEvidence`, so the scorer learns from just what it will be shown.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from edgetrack.appearance.skin.colours import SkinColours
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.profiles.hands.hand_evidence import HEADROOM, HandEvidence
from edgetrack.profiles.hands.network import PLANES, SIDE
from edgetrack.settings.hands import SkinSettings
from lab.hand_network.puppets import Puppet
from lab.hand_network.takes import FACE, Array, Take

CANVAS = 2 * SIDE  # pixels
ANCHOR = complex(CANVAS / 2, CANVAS * HEADROOM)  # where the face is put


class Example(NamedTuple):
    """Points are complex numbers, in cells."""

    person: str
    planes: Array
    face: complex
    hands: Array
    bottom: int  # of the picture


def sceneries(footage: Path) -> list[Array]:
    """The first frame of each clip that shows nobody's face."""
    facts = sorted(footage.glob("single/*/facts.txt"))
    folders = [path.parent for path in facts if "faceless" in path.read_text()] + sorted(
        footage.glob("quiet/*/")
    )
    pictures = [cv2.VideoCapture(str(folder / "video.mp4")).read()[1] for folder in folders]
    return pictures + [
        np.asarray(cv2.imread(str(path))) for path in sorted(footage.glob("body/*/background*.png"))
    ]


def blended(under: Array, over: Array, share: Array) -> Array:
    """`share` is 0..255 for each pixel."""
    weights = share.astype(np.float32) / 255
    return cv2.blendLinear(over, under, weights, 1 - weights)


class Studio:
    def __init__(self, takes: Sequence[Take], sceneries: Sequence[Array], seed: int) -> None:
        self.takes, self.sceneries = takes, sceneries
        self.random = np.random.default_rng(seed)
        clips = Counter(take.person for take in takes)
        self.take_odds = np.array([clips[take.person] ** -0.5 for take in takes])
        self.noise = self.random.standard_normal((2 * CANVAS, 2 * CANVAS, 3), np.float32)
        self.evidence = HandEvidence(SkinColours(SkinSettings()))

    def happens(self, chance: float) -> bool:
        return self.random.random() < chance

    def factor(self, deviation: float) -> float:
        return float(np.exp(self.random.normal(0, deviation)))

    def offset(self, deviation: float) -> complex:
        return complex(*self.random.normal(0, deviation, 2))

    def pick(self, odds: Array) -> int:
        return int(self.random.choice(len(odds), p=odds / odds.sum()))

    def frame(self) -> tuple[Take, int]:
        """Frames count more for hands in view, and not at all without labels."""
        take = self.takes[self.pick(self.take_odds)]
        odds = np.isfinite(take.hands).any(axis=1) + 2 * (take.hands.imag < take.frames.shape[1]).any(axis=1)
        return take, self.pick(odds * np.isfinite(take.faces))

    def example(self) -> Example:
        take, now = self.frame()
        last = len(take.frames) - 1
        before = min(max(now + self.random.choice([-3, -2, -1, -1, -1, 1, 1, 1, 2]), 0), last)
        moments = [now] * 3 if self.happens(0.15) else [int(self.random.integers(last + 1)), before, now]
        if self.happens(0.35) and len((puppet := Puppet(take, now, self.random)).hand_cuts) >= 2:
            take, now, moments = puppet.as_take(), 2, [2, 2, 2] if self.happens(0.3) else [0, 1, 2]
        matrix = self.placing(take.faces[now], FACE / take.sizes[now])
        hands = _moved(matrix, take.hands[now])
        bottom = _moved(matrix, np.array(complex(take.faces[now].real, take.frames.shape[1]))).imag
        size = CANVAS, int(np.clip(bottom, ANCHOR.imag + FACE, CANVAS))
        pictures = self.dressed(take, moments, matrix, size)
        if self.happens(0.3):
            self.add_stranger(pictures, [ANCHOR, *hands])
        return self.seen(take.person, self.filmed(pictures), hands)

    def placing(self, face: complex, scale: float) -> Array:
        """An affine map that puts this face on the anchor."""
        angle, scale = self.random.normal(0, 0.12), scale * self.factor(0.13)
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        linear = scale * turn @ [[self.factor(0.12), self.random.normal(0, 0.08)], [0, self.factor(0.06)]]
        return np.column_stack([linear, (ANCHOR.real, ANCHOR.imag) - linear @ (face.real, face.imag)])

    def scenery(self, size: tuple[int, int]) -> Array:
        """A piece of some picture, or a plain colour."""
        if self.happens(0.25):
            return np.full(
                (size[1], size[0], 3),
                self.random.integers(0, 256, 3) // 2 + self.random.integers(128),
                np.uint8,
            )
        picture = self.sceneries[int(self.random.integers(len(self.sceneries)))]
        scale = self.factor(0.5)
        left, top = -scale * self.random.random(2) * picture.shape[1::-1] / 2
        piece = cv2.warpAffine(
            picture, np.array([[scale, 0, left], [0, scale, top]]), size, borderMode=cv2.BORDER_REFLECT
        )
        return np.ascontiguousarray(piece[..., self.random.permutation(3)]) if self.happens(0.4) else piece

    def dressed(
        self, take: Take, moments: Sequence[int], matrix: Array, size: tuple[int, int]
    ) -> list[Array]:
        room = self.scenery(size) if self.happens(0.65) else None
        cloth, opacity = self.scenery(size), self.random.uniform(0.3, 0.9) * self.happens(0.5)
        tone = self.random.uniform(0.3, 1.0) if self.happens(0.5) else self.factor(0.15)
        pictures = []
        for moment in moments:
            picture, skin, backdrop = (
                cv2.warpAffine(layer[moment], matrix, size, borderMode=cv2.BORDER_REPLICATE)
                for layer in (take.frames, take.skin, take.backdrop)
            )
            rest = cv2.addWeighted(picture, 1 - opacity, np.roll(cloth, moment // 8, axis=1), opacity, 0)
            rest = rest if room is None else blended(rest, room, backdrop)
            pictures.append(blended(rest, cv2.convertScaleAbs(picture, alpha=tone), skin))
        return pictures

    def add_stranger(self, pictures: Sequence[Array], kept_clear: Sequence[complex]) -> None:
        """Someone else's head, still or passing, and often of just the person's own colour."""
        height = len(pictures[0])
        place = complex(
            self.random.uniform(FACE, CANVAS - FACE), self.random.triangular(0, ANCHOR.imag, height)
        )
        if np.nanmin(abs(np.array(kept_clear) - place)) < 1.1 * FACE:
            return
        take, now = self.frame()
        scale = self.random.uniform(0.55, 1.2)
        matrix = self.placing(take.faces[now], scale * FACE / take.sizes[now])
        head = cv2.warpAffine(take.frames[now], matrix, (CANVAS, height), borderMode=cv2.BORDER_REPLICATE)
        if self.happens(0.7):
            head = cv2.transform(head, np.diag(_face_colour(pictures[-1]) / _face_colour(head)))
        outline = np.zeros(head.shape[:2], np.uint8)
        radii = round(0.5 * scale * FACE), round(self.random.uniform(0.6, 0.9) * scale * FACE)
        cv2.ellipse(
            outline, (int(ANCHOR.real), int(ANCHOR.imag)), radii, 0, 0, 360, 255, cv2.FILLED, cv2.LINE_AA
        )
        stride = self.offset(2).real * self.happens(0.7)
        for picture, frames_ago in zip(pictures, (20, 1, 0), strict=True):
            shift = place - ANCHOR - frames_ago * stride
            slide = np.array([[1, 0, shift.real], [0, 1, shift.imag]])
            over, share = (cv2.warpAffine(layer, slide, (CANVAS, height)) for layer in (head, outline))
            picture[:] = blended(picture, over, share)

    def filmed(self, pictures: Sequence[Array]) -> list[Array]:
        """By another camera: its exposure, white balance, saturation, focus, noise and steadiness."""
        exposure = self.random.uniform(0.3, 1.0) if self.happens(0.3) else self.factor(0.15)
        saturation = self.factor(0.25)
        balance = np.array([[exposure * self.factor(0.06)] for _ in range(3)])
        colours = balance * (saturation * np.eye(3) + (1 - saturation) / 3)
        blur, noise = self.random.uniform(0.5, 1.4) * self.happens(0.25), self.random.exponential(1.5)
        shake = 2.0 * self.happens(0.1)
        filmed = []
        for picture, unsteadiness in zip(pictures, (3 * shake, shake, 0), strict=True):
            shaken = np.roll(picture, round(self.offset(unsteadiness).real), axis=1)
            lit = cv2.transform(cv2.GaussianBlur(shaken, (5, 5), blur) if blur else shaken, colours)
            top, left = self.random.integers(CANVAS, size=2)
            grain = self.noise[top : top + len(lit), left : left + CANVAS]
            filmed.append(cv2.addWeighted(lit, 1, grain, noise, 0, dtype=cv2.CV_8U))
        return filmed

    def seen(self, person: str, pictures: Sequence[Array], hands: Array) -> Example:
        """The backdrop is learnt from the first picture, and motion is from the second to the third."""
        evidence, picture, face = self.evidence, Picture(), Region()
        centre = ANCHOR + self.offset(0.08 * FACE)
        face.place(centre.real, centre.imag, FACE * self.random.uniform(0.75, 1.05), FACE)
        picture.show(pictures[2])
        evidence.start(picture, face)
        for shown, seconds in zip(pictures, (1e6, self.random.exponential(1.0), 0.0), strict=True):
            picture.show(shown)
            evidence.look(picture, face)
            evidence.learn(seconds, False)
        grid = evidence.backdrop
        planes = (
            evidence.network.inputs.values[1:-1, PLANES:-PLANES].reshape(SIDE, SIDE, PLANES).astype(np.uint8)
        )
        cells = (hands - complex(grid.left, grid.top)) / grid.step_x
        return Example(
            person, planes, complex(evidence.face.x, evidence.face.y), cells, grid.changes.patch.inside_bottom
        )


def _moved(matrix: Array, points: Array) -> Array:
    across, down, origin = matrix[0] + 1j * matrix[1]
    return np.asarray(points.real * across + points.imag * down + origin)


def _face_colour(picture: Array) -> Array:
    x, y, reach = int(ANCHOR.real), int(ANCHOR.imag), FACE // 4
    return np.asarray(picture[y - reach : y + reach, x - reach : x + reach].mean(axis=(0, 1)) + 1)
