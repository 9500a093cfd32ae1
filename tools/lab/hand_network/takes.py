"""Labelled clips of people, shrunk to one size of face, and told apart into skin, clothes and backdrop by colour."""

import csv
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from lab.clips import Clip, Row

Array = NDArray[Any]

FACE = 24  # pixels in a face's height
DETECTED_HEIGHT = 1.06  # of a detector's box, in a label's
SIDES = ("right", "left")  # the person's, from the picture's left
FAR_BELOW = complex(0, 1e4)  # stands for a hand below the picture
UNKNOWN = complex(np.nan, np.nan)
LONGEST_GAP = 4  # frames without a label that are filled in, since the labeller skips blurred hands

# For clips that have only joints.
FACE_IN_TRUNK = 0.4  # from shoulders to hips
HAND_PAST_WRIST = 0.3  # forearms
VISIBLE = 0.8
LEAST_FACE = 14  # pixels

COLOUR_BITS = 4
MARGIN = 0.12  # of the picture's width, either side, which is taken for backdrop


class Take(NamedTuple):
    """Points are complex numbers, in pixels of `frames`."""

    person: str
    frames: Array
    skin: Array  # 0..255 for each pixel
    backdrop: Array
    faces: Array  # a centre for each frame
    sizes: Array  # its height
    hands: Array  # a centre for each frame and side


def people(footage: Path) -> dict[str, str]:
    """Who is in each clip, where the index says that several show one person."""
    index = footage / "index.csv"
    rows = csv.DictReader(index.read_text().splitlines()) if index.exists() else ()
    pattern = re.compile(r"same_signer_as: (\w+)|signer: (\w+)(?!.*same_signer_as)")
    found = {row["name"]: pattern.search(row["notes"]) for row in rows}
    return {name: match[1] or match[2] for name, match in found.items() if match}


def takes(footage: Path) -> Iterator[Take]:
    who = people(footage)
    for pattern, labels in (("hands/*/", signer_labels), ("body/*/", body_labels)):
        for folder in sorted(footage.glob(pattern)):
            clip = Clip(folder)
            faces, sizes, hands = labels(clip)
            is_grey = np.ptp(clip[0], axis=2).mean() < 3
            if not is_grey and np.isfinite(faces).any() and np.nanmedian(sizes) >= LEAST_FACE:
                scale = FACE / np.nanmedian(sizes)
                frames = np.array([_shrunk(frame, scale) for frame in clip.originals])
                faces, hands = faces * scale, _filled(hands) * scale
                skin = skin_shares(frames, faces, hands, FACE)
                person = who.get(folder.name, folder.name)
                yield Take(person, frames, skin, _backdrop(frames, skin), faces, sizes * scale, hands)


def _shrunk(frame: Array, scale: float) -> Array:
    return cv2.resize(frame, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def _middle(box: Row | None) -> complex:
    return complex(box["x"] + box["w"] / 2, box["y"] + box["h"] / 2) if box else UNKNOWN


def signer_labels(clip: Clip) -> tuple[Array, Array, Array]:
    """The `faces`, `sizes` and `hands` of a take, in the clip's pixels."""
    labels = clip.parts("parts.csv")
    size = DETECTED_HEIGHT * np.median([parts["face"]["h"] for parts in labels if "face" in parts])
    hands = [
        [FAR_BELOW if f"{side}_hand" in away else _middle(parts.get(f"{side}_hand")) for side in SIDES]
        for parts, away in zip(labels, clip.parts("away.csv"), strict=True)
    ]
    return (
        np.array([_middle(parts.get("face")) for parts in labels]),
        np.full(len(clip), size),
        np.array(hands),
    )


def body_labels(clip: Clip) -> tuple[Array, Array, Array]:
    """The same from joints, in the frames that face the camera. They add arms that hang, spread and rise."""
    labels = clip.parts("joints.csv")

    def joint(name: str) -> Array:
        rows = [joints.get(name) for joints in labels]
        return np.array(
            [complex(r["x"], r["y"]) if r and r["visibility"] > VISIBLE else UNKNOWN for r in rows]
        )

    def pair(name: str) -> Array:
        return np.stack([joint(f"{side}_{name}") for side in SIDES], axis=1)

    shoulders, wrists = pair("shoulder"), pair("wrist")
    sizes = FACE_IN_TRUNK * abs((shoulders - pair("hip")).mean(axis=1))
    facing = (shoulders[:, 1] - shoulders[:, 0]).real > sizes
    return (
        np.where(facing, joint("nose"), UNKNOWN),
        sizes,
        wrists + HAND_PAST_WRIST * (wrists - pair("elbow")),
    )


def _filled(hands: Array) -> Array:
    filled = hands.copy()
    for track in filled.T:
        known = np.flatnonzero(np.isfinite(track) & (track != FAR_BELOW))
        for first, last in pairwise(known):
            if last - first <= LONGEST_GAP + 1:
                track[first : last + 1] = np.linspace(track[first], track[last], last - first + 1)
    return filled


def _bins(frames: Array) -> Array:
    levels = (frames >> (8 - COLOUR_BITS)).astype(np.int16)
    return (levels[..., 0] << COLOUR_BITS | levels[..., 1]) << COLOUR_BITS | levels[..., 2]


def _shares(bins: Array) -> Array:
    return np.bincount(bins.ravel(), minlength=1 << 3 * COLOUR_BITS) / max(bins.size, 1)


def _mask(table: Array, bins: Array) -> Array:
    return np.array([cv2.blur(frame, (3, 3)) for frame in (255 * table).astype(np.uint8)[bins]])


def skin_shares(frames: Array, faces: Array, hands: Array, size: float) -> Array:
    """0..255 for each pixel: how much commoner its colour is amid the labelled face and hands than elsewhere."""
    bins = _bins(frames)
    amid = np.zeros(bins.shape, np.uint8)
    for mask, face, pair in zip(amid, faces, hands, strict=True):
        for centre, radius in ((face, 0.3), (pair[0], 0.15), (pair[1], 0.15)):
            if np.isfinite(centre):
                cv2.circle(mask, (int(centre.real), int(centre.imag)), round(radius * size), 1, cv2.FILLED)
    return _mask(np.clip(_shares(bins[amid > 0]) / (_shares(bins[::4]) + 1e-7) - 0.3, 0, 1), bins)


def _backdrop(frames: Array, skin: Array) -> Array:
    bins, margin = _bins(frames), int(MARGIN * frames.shape[2])
    aside = _shares(np.concatenate([bins[::4, :, :margin], bins[::4, :, -margin:]]))
    likely = _mask(np.clip(4 * aside / (_shares(bins[::4]) + 1e-7) - 0.5, 0, 1), bins)
    return np.asarray(np.minimum(likely, 255 - skin))
