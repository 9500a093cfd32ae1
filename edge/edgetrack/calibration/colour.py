"""Named and taught colours, and the look-up table that the `colour` profile matches pixels with.

Brighter or dimmer light scales blue, green and red alike, which leaves hue and saturation as they
were, so colours are described by those two. All arithmetic is in integers: a profile gives the same
table on every machine.
"""

from collections.abc import Mapping
from typing import Annotated, ClassVar, NamedTuple, TypeAlias

import msgspec
import numpy as np
import numpy.typing as npt
from msgspec import Meta

from edgetrack.calibration.stored import Stored
from edgetrack.errors import InputError

Bytes: TypeAlias = npt.NDArray[np.uint8]
Integers: TypeAlias = npt.NDArray[np.int32]
Degrees: TypeAlias = Annotated[int, Meta(ge=0, le=359)]
Percent: TypeAlias = Annotated[int, Meta(ge=0, le=100)]

TABLE_SHIFT = 3  # the table is indexed [b >> 3, g >> 3, r >> 3]
TABLE_SIDE = 256 >> TABLE_SHIFT
CERTAIN = 255  # the likelihood well inside a shade
MATCH = 128  # a likelihood from here up counts as a match
MAX_SHADES = 8

# Likelihood fades to nothing this far outside a shade.
_HUE_FADE = 10  # degrees
_PERCENT_FADE = 12
# Levels between the strongest and weakest channel: hue is noise at the first, and sound from the second.
_NOISY_CHROMA, _SOUND_CHROMA = 12, 32
# A clipped channel may truly be this many percent of what it reads. Such a guess earns less.
_CLIPPED_GAINS = (115, 130, 150)
_CLIPPED_LIKELIHOOD = 192

_MIN_PIXELS = 9
_GREY_CHROMA, _GREY_SATURATION = 20, 15  # levels and percent below which a taught pixel has no hue
_PEAK_REACH, _SHADE_REACH = 10, 20  # degrees either side of a hue
_MIN_SHADE_PERCENT = 20  # of the marked pixels, for any shade but the first
_HUE_MARGIN = 5  # degrees


class Shade(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A block of colours. Each pair is from and to, inclusive."""

    hue: tuple[Degrees, Degrees] | None  # red 0, green 120, blue 240; may wrap; None for white, grey, black
    saturation: tuple[Percent, Percent]
    brightness: tuple[Percent, Percent] = (0, 100)

    def __post_init__(self) -> None:
        if self.saturation[0] > self.saturation[1] or self.brightness[0] > self.brightness[1]:
            raise ValueError("saturation and brightness run from low to high")


class ColourProfile(Stored, frozen=True):
    """The colours of one kind of target."""

    KIND: ClassVar[str] = "colour"
    VERSION: ClassVar[int] = 1

    shades: Annotated[tuple[Shade, ...], Meta(min_length=1, max_length=MAX_SHADES)]


# With their fading edges the hues leave no gap, so every strong colour has a name.
NAMED_COLOURS: Mapping[str, tuple[Shade, ...]] = {
    # Skin shares the warm hues, at a lower saturation. Paint that mirrors the sky is paler too, but bluer.
    "red": (Shade((345, 6), (58, 100)), Shade((339, 356), (44, 100))),
    "orange": (Shade((13, 39), (60, 100)),),  # from a safety vest to amber
    "yellow": (Shade((46, 74), (45, 100)),),  # up to a tennis ball
    "green": (Shade((81, 162), (30, 100)),),
    "cyan": (Shade((169, 192), (35, 100)),),
    "blue": (Shade((199, 255), (40, 100)),),
    "purple": (Shade((262, 302), (30, 100)),),
    "pink": (Shade((309, 338), (25, 100)), Shade((338, 354), (22, 36), (55, 100))),  # and pale red
    "white": (Shade(None, (0, 12), (70, 100)),),
    "black": (Shade(None, (0, 100), (0, 14)),),
}


def named_colour(name: str) -> ColourProfile:
    """The profile of one of `NAMED_COLOURS`."""
    return ColourProfile(shades=NAMED_COLOURS[name])


def likelihood_table(profile: ColourProfile) -> Bytes:
    """How likely each colour is to be the target's: 32x32x32, 0..255, indexed [b >> 3, g >> 3, r >> 3]."""
    step = 1 << TABLE_SHIFT
    cells = np.indices((TABLE_SIDE,) * 3, dtype=np.int32).reshape(3, -1).T * step + step // 2
    table = _likelihood(profile, _to_hsv(cells))
    # Bright light clips the strongest channel first, which drags the hue: orange turns yellow.
    is_clipped = cells > 255 - step
    bright = is_clipped.any(axis=1)
    for gain in _CLIPPED_GAINS:
        unclipped = np.where(is_clipped, cells * gain // 100, cells)[bright]
        guess = np.minimum(_likelihood(profile, _to_hsv(unclipped)), _CLIPPED_LIKELIHOOD)
        table[bright] = np.maximum(table[bright], guess)
    return table.astype(np.uint8).reshape((TABLE_SIDE,) * 3)


def look_up(table: Bytes, pixels: Bytes) -> Bytes:
    """The likelihood of each pixel of a BGR picture, or of any array whose last axis is b, g, r."""
    blue, green, red = np.moveaxis(pixels >> TABLE_SHIFT, -1, 0)
    likelihood: Bytes = table[blue, green, red]
    return likelihood


def matched_share(table: Bytes, pixels: Bytes) -> float:
    """The fraction of these BGR pixels that match."""
    return float(np.mean(look_up(table, pixels) >= MATCH)) if pixels.size else 0.0


def teach(pixels: Bytes) -> ColourProfile:
    """Describe the main colours among BGR pixels (any shape, last axis b, g, r) marked as the target.

    Colours that fill under a fifth of the pixels are taken for background or highlights, and left out.
    """
    if pixels.dtype != np.uint8 or pixels.shape[-1:] != (3,):
        raise InputError(
            "a colour is taught from 8-bit pixels with blue, green and red; use a colour picture"
        )
    hsv = _to_hsv(pixels.reshape(-1, 3).astype(np.int32))
    total = len(hsv.hue)
    if total < _MIN_PIXELS:
        raise InputError(f"{total} pixels are too few to teach a colour; mark at least {_MIN_PIXELS}")
    remaining = (hsv.chroma >= _GREY_CHROMA) & (hsv.saturation >= _GREY_SATURATION)
    if 100 * remaining.sum() < _MIN_SHADE_PERCENT * total:
        return ColourProfile(shades=(_grey_shade(hsv),))
    shades: list[Shade] = []
    while remaining.any():
        peak = _commonest_hue(hsv.hue[remaining])
        offsets = (hsv.hue - peak + 180) % 360 - 180
        members = remaining & (np.abs(offsets) <= _SHADE_REACH)
        if shades and 100 * members.sum() < _MIN_SHADE_PERCENT * total:
            break
        shades.append(_hued_shade(peak, offsets[members], hsv.saturation[members]))
        remaining &= ~members
    return ColourProfile(shades=tuple(shades))


class _Hsv(NamedTuple):
    hue: Integers  # degrees
    saturation: Integers  # percent
    brightness: Integers  # percent
    chroma: Integers  # levels


def _to_hsv(pixels: Integers) -> _Hsv:
    blue, green, red = pixels.T
    strongest = pixels.max(axis=1)
    chroma = strongest - pixels.min(axis=1)
    leads = [strongest == red, strongest == green]
    primary = np.select(leads, [0, 120], 240)
    lean = np.select(leads, [green - blue, blue - red], red - green)
    hue = (primary + (120 * lean + chroma) // np.maximum(2 * chroma, 1)) % 360
    saturation = 100 * chroma // np.maximum(strongest, 1)
    return _Hsv(hue.astype(np.int32), saturation, np.minimum(100 * strongest // 255, 100), chroma)


def _likelihood(profile: ColourProfile, hsv: _Hsv) -> Integers:
    best = np.zeros_like(hsv.hue)
    for shade in profile.shades:
        terms = [
            _fade(np.maximum(low - values, values - high), _PERCENT_FADE)
            for values, (low, high) in [
                (hsv.saturation, shade.saturation),
                (hsv.brightness, shade.brightness),
            ]
        ]
        if shade.hue is not None:
            first, last = shade.hue
            past_first = (hsv.hue - first) % 360
            terms.append(_fade(np.minimum(past_first - (last - first) % 360, 360 - past_first), _HUE_FADE))
            terms.append(_fade(_SOUND_CHROMA - hsv.chroma, _SOUND_CHROMA - _NOISY_CHROMA))
        best = np.maximum(best, np.min(terms, axis=0))
    return best


def _fade(outside: Integers, width: int) -> Integers:
    """CERTAIN where `outside` is zero or less, falling to zero at `width`."""
    return np.clip(width - outside, 0, width) * CERTAIN // width


def _commonest_hue(hues: Integers) -> int:
    counts = np.bincount(hues, minlength=360)
    reach = range(-_PEAK_REACH, _PEAK_REACH + 1)
    return int(np.argmax(sum(np.roll(counts, by) * (_PEAK_REACH + 1 - abs(by)) for by in reach)))


def _bulk(values: Integers) -> tuple[int, int]:
    """The range that leaves out a twentieth at each end."""
    ordered = np.sort(values)
    tail = len(ordered) // 20
    return int(ordered[tail]), int(ordered[-1 - tail])


def _hued_shade(peak: int, hue_offsets: Integers, saturations: Integers) -> Shade:
    first, last = _bulk(hue_offsets)
    palest, deepest = _bulk(saturations)
    # A camera's tone curve makes colours paler in bright light and deeper in dim light.
    return Shade(
        hue=((peak + first - _HUE_MARGIN) % 360, (peak + last + _HUE_MARGIN) % 360),
        saturation=(palest * 85 // 100, min(100, deepest * 125 // 100)),
    )


def _grey_shade(hsv: _Hsv) -> Shade:
    """Without a hue only brightness is left to go by, so this survives less change of light."""
    darkest, brightest = _bulk(hsv.brightness)
    return Shade(
        hue=None,
        saturation=(0, min(100, _bulk(hsv.saturation)[1] + 5)),
        brightness=(darkest * 70 // 100, min(100, brightest * 140 // 100)),
    )
