"""A real head and real hands on a drawn body. Signers seldom cross their arms, raise them or reach out of view."""

import cv2
import numpy as np

from lab.hand_network.takes import FACE, Array, Take

SIZE = 9 * FACE  # pixels across and down
HEAD = complex(SIZE / 2, 3 * FACE)
# In faces.
SHOULDER = complex(0.85, 1.15)
UPPER_ARM, FOREARM = 1.45, 1.65  # the latter to the middle of the hand
HAND_RADIUS = 0.45


def _point(place: complex) -> tuple[int, int]:
    return round(place.real), round(place.imag)


class Puppet:
    """A take of three frames: some time ago, just now, and now."""

    def __init__(self, take: Take, now: int, random: np.random.Generator) -> None:
        self.take, self.now, self.random = take, now, random
        x, y = _point(take.faces[now])
        self.skin = take.frames[now][max(y - 4, 0) : y + 4, max(x - 4, 0) : x + 4].mean(axis=(0, 1))
        self.shirt = random.integers(0, 256, 3) * random.random()
        self.wall = cv2.resize(random.integers(60, 256, (2, 2, 3), np.uint8), (SIZE, SIZE))
        self.bare = random.choice(
            [0.0, 0.0, 0.6, 1.0, 1.0, 1.0, 1.4, 2.0]
        )  # segments of the arm, from the wrist
        self.girth = FACE * random.uniform(0.28, 0.42)
        self.sleeve = self.shirt * random.choice([1.0, random.uniform(0.7, 1.3)])
        self.arm = self.skin * random.uniform(0.8, 1.1)
        inside = (take.hands.imag < take.frames.shape[1] - FACE / 2) & (
            abs(take.hands - take.faces[:, None]) > FACE
        )
        self.hand_cuts = np.argwhere(inside)

    def as_take(self) -> Take:
        random = self.random
        now = self.arms()
        stride = random.normal(0, 1.5, (2, 3, 2)) @ (1, 1j) * (0, 0.5, 1)
        poses = [self.arms(), now - stride, now]
        cuts, order = random.permutation(self.hand_cuts)[:2], random.permutation(2)
        layers = [self.draw(pose[order], cuts) for pose in poses]
        hands = np.array(poses)[:, :, -1]
        frames, skin, backdrop = map(np.array, zip(*layers, strict=True))
        return Take(self.take.person, frames, skin, backdrop, np.full(3, HEAD), np.full(3, FACE), hands)

    def arms(self) -> Array:
        """Both arms' joints, in pixels. Often they mirror each other, and so touch or cross."""
        random, right, left = self.random, self.joints(), self.joints()
        if random.random() < 0.35:
            right[-1] = complex(random.uniform(-1.0, 0.6), random.uniform(0.9, 2.2))
            left = right + random.normal(0, 0.15, (3, 2)) @ (1, 1j) * (0, 1, 1)
        return np.asarray(HEAD + FACE * np.array([-right.conj(), left]))

    def joints(self) -> Array:
        """Shoulder, elbow and hand, in faces. Angles are from hanging. A limb towards the camera looks short."""
        random = self.random
        if random.random() < 0.1:
            before_face = complex(*random.normal(0, 0.25, 2))
            elbow = before_face + 1j * FOREARM * random.uniform(0.9, 1.3) * np.exp(
                -1j * random.uniform(0.1, 0.9)
            )
            return np.array([SHOULDER, elbow, before_face])
        lift = random.uniform(0, 2.6) if random.random() < 0.2 else random.normal(0.15, 0.2)
        turn = random.choice(
            [random.normal(0, 0.25), random.normal(-2.1, 0.4), random.uniform(-np.pi, np.pi)]
        )
        elbow = SHOULDER + 1j * UPPER_ARM * random.uniform(0.8, 1.1) * np.exp(-1j * lift)
        hand = elbow + 1j * FOREARM * random.triangular(0.4, 1.1, 1.35) * np.exp(-1j * turn)
        return np.array([SHOULDER, elbow, hand])

    def draw(self, arms: Array, cuts: Array) -> tuple[Array, Array, Array]:
        """A frame, and the shares of skin and of backdrop."""
        picture, skin, backdrop = self.wall.copy(), *np.zeros((2, SIZE, SIZE), np.uint8)
        backdrop[:] = 255

        def stroke(start: complex, end: complex, width: float, colour: Array, is_skin: bool) -> None:
            for layer, ink in ((picture, colour.tolist()), (skin, 255 * is_skin), (backdrop, 0)):
                cv2.line(layer, _point(start), _point(end), ink, round(width), cv2.LINE_AA)

        def paste(frame: int, source: complex, place: complex, radius: float, only_skin: bool) -> None:
            slide = np.array([[1, 0, (place - source).real], [0, 1, (place - source).imag]])
            real, its_skin = (
                cv2.warpAffine(layer[frame], slide, (SIZE, SIZE), flags=cv2.INTER_NEAREST)
                for layer in (self.take.frames, self.take.skin)
            )
            disc = cv2.circle(np.zeros_like(skin), _point(place), round(radius * FACE), 1, cv2.FILLED)
            disc[its_skin < 64 * only_skin] = 0
            for layer, ink in ((picture, real), (skin, its_skin), (backdrop, 0 * disc)):
                cv2.copyTo(ink, disc, layer)

        stroke(HEAD + 1.75j * FACE, HEAD + 1j * SIZE, 1.8 * FACE, self.shirt, False)
        stroke(arms[0, 0], arms[1, 0], 0.6 * FACE, self.shirt, False)
        stroke(HEAD, HEAD + 0.7j * FACE, 0.45 * FACE, self.arm * 0.85, True)
        paste(self.now, self.take.faces[self.now], HEAD, 0.55, False)
        for (shoulder, elbow, hand), (frame, side) in zip(arms, cuts, strict=True):
            wrist = hand + 0.3 * FACE * (elbow - hand) / abs(elbow - hand)
            for near, far, girth, bare in (
                (shoulder, elbow, 1.25, self.bare - 1),
                (elbow, wrist, 1.0, self.bare),
            ):
                stroke(near, far, girth * self.girth, self.sleeve, False)
                if bare > 0:
                    stroke(far + min(bare, 1) * (near - far), far, girth * self.girth, self.arm, True)
            stroke(wrist, hand, 0.25 * FACE, self.arm, True)
            paste(frame, self.take.hands[frame, side], hand, HAND_RADIUS, True)
        return picture, skin, backdrop
