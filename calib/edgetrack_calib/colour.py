"""Teaching a colour from marked regions, and showing what else it would match."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import cv2
import numpy as np
import numpy.typing as npt

from edgetrack.calibration.colour import MATCH, ColourProfile, likelihood_table, look_up, matched_share, teach
from edgetrack.errors import InputError
from edgetrack.track import Box, Frame

Mask: TypeAlias = npt.NDArray[np.bool_]

_DISTRACTING_AREA = 0.25  # of the target's matched area: so much elsewhere could pass for a target
_POOR_SHARE = 0.5
_SPECK = np.ones((3, 3), np.uint8)
_MATCH_COLOUR, _STRAY_COLOUR, _REGION_COLOUR = (80, 255, 80), (255, 0, 255), (255, 255, 255)


@dataclass(frozen=True)
class Marked:
    """A picture, and the regions of it that show the target."""

    image: Frame
    regions: Sequence[Box]

    def mask(self) -> Mask:
        height, width = self.image.shape[:2]
        mask = np.zeros((height, width), np.bool_)
        for x, y, w, h in self.regions:
            left, top, right, bottom = (max(0, round(edge)) for edge in (x, y, x + w, y + h))
            if not mask[top:bottom, left:right].size:
                raise InputError(
                    f"the region {x:g},{y:g},{w:g},{h:g} is empty or outside the {width}x{height} picture; "
                    "give X,Y,W,H in pixels from its top-left corner"
                )
            mask[top:bottom, left:right] = True
        return mask


@dataclass(frozen=True)
class ColourFit:
    profile: ColourProfile
    target_share: float  # of the marked pixels, the fraction that match
    background_share: float  # of the worst picture, the fraction that matches away from the target
    picture: Frame
    warnings: list[str]


def fit_colour(pictures: Sequence[Marked]) -> ColourFit:
    pixels = np.concatenate([marked.image[marked.mask()] for marked in pictures])
    profile = teach(pixels)
    table = likelihood_table(profile)
    panels, background_share, is_distracting = [], 0.0, False
    for marked in pictures:
        matches = look_up(table, marked.image) >= MATCH
        target, strays = _sort_matches(matches, marked)
        background_share = max(background_share, float(strays.mean()))
        is_distracting |= strays.sum() > _DISTRACTING_AREA * target.sum()
        panels.append(_panel(marked, matches, target))
    target_share = matched_share(table, pixels)
    warnings = []
    if is_distracting:
        warnings.append(
            "the background matches too (magenta in the picture); "
            "choose a target of another colour, or put that area in tracker.ignore"
        )
    if target_share < _POOR_SHARE:
        warnings.append("under half of what is marked matches; mark a smaller region of one colour")
    if profile.shades[0].hue is None:
        warnings.append("the target is white, grey or black, so a change of light will lose it; use a colour")
    return ColourFit(profile, target_share, background_share, np.vstack(panels), warnings)


def _sort_matches(matches: Mask, marked: Marked) -> tuple[Mask, Mask]:
    """The matches that are the target, and those elsewhere that are more than specks.

    People mark the middle of a target, so what is joined to a region, and near it, is target too.
    """
    near = Marked(
        marked.image, [(x - 2 * w, y - 2 * h, 5 * w, 5 * h) for x, y, w, h in marked.regions]
    ).mask()
    solid = cv2.morphologyEx(matches.astype(np.uint8), cv2.MORPH_OPEN, _SPECK)
    _, blobs = cv2.connectedComponents(solid)
    is_joined = (solid > 0) & np.isin(blobs, np.unique(blobs[marked.mask()]))
    target = matches & (marked.mask() | (is_joined & near))
    return target, (solid > 0) & ~target


def _panel(marked: Marked, matches: Mask, target: Mask) -> Frame:
    """The picture, and beside it the matches over a dim grey copy."""
    original = marked.image.copy()
    overlay = np.repeat(cv2.cvtColor(original, cv2.COLOR_BGR2GRAY)[..., None] // 2, 3, axis=2).astype(
        np.uint8
    )
    overlay[matches] = _STRAY_COLOUR
    overlay[target] = _MATCH_COLOUR
    for region in marked.regions:
        for image in (original, overlay):
            cv2.rectangle(image, [round(value) for value in region], _REGION_COLOUR)
    return np.hstack([original, overlay])
