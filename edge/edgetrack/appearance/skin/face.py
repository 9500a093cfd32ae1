"""The appearance `face`: a centre-surround skin feature, with normalised cross-correlation against templates.

Skin says where a face could be, and the templates say which skin is this face. One template follows the face as it
turns. The other changes very slowly, so it still knows the face after something has passed in front.
"""

import math
from typing import TYPE_CHECKING, Self

import numpy as np

from edgetrack.appearance.base import ASPECT, SCALE, BoxAppearance, X, Y, stretch
from edgetrack.appearance.skin.colours import SkinColours
from edgetrack.appearance.skin.skin_map import LANES, SkinMap, centre_surround
from edgetrack.appearance.skin.tuning import SkinTuning
from edgetrack.kernels.exact import chance, clamp, clamp_int, share
from edgetrack.kernels.integral import integrate
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.random import Random
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import Floats, IntRows, Ints, ShortRows, Shorts, Singles, zeros
from edgetrack.native.vectors import convert, load, pair_products, splat, store, total

if TYPE_CHECKING:
    from edgetrack.settings.tracker import TrackerSettings

SIDE = 64  # cells across and down the window
FACE_CELLS = 20
REACH = 19  # cells
POINTS = LANES  # across and down a template
SAMPLES, PAIRS = POINTS * POINTS, 2 * POINTS
UNIT = 8192.0  # the length of a template's integer vector
NOISE_ENERGY = SAMPLES * 36.0  # keeps a blank wall's noise from correlating

SKIN_WIDTH, SKIN_HEIGHT = 0.8, 1.1  # of the box: a detector's is square, and a face is not
BLACK_LEVEL = 64.0  # quarter levels


@kernel
def dot(first: Shorts, second: Shorts) -> int:
    added = splat(0, np.int32, 8)
    for at in range(0, SAMPLES, LANES):
        added += pair_products(load(first, at, LANES), load(second, at, LANES))
    return total(added)


class Glimpse(Scratch):
    """A window, and the luma of one box in it."""

    patch: SkinMap
    integral: IntRows
    box: Region  # in cells
    samples: Shorts  # in quarter levels, less their mean
    length: float  # of `samples` as a vector
    brightness: float  # their mean
    line: Shorts
    places: Ints  # of each point's left cell
    shares: Shorts  # of that cell and the next, in sixteenths
    pairs: ShortRows  # their levels

    def __init__(self) -> None:
        self.patch = SkinMap(SIDE, SIDE)
        self.integral = zeros((SIDE + 1, SIDE + 1), np.int32)
        self.box = Region()
        self.samples = zeros(SAMPLES, np.int16)
        self.line = zeros(SIDE, np.int16)
        self.places = zeros(POINTS, np.int32)
        self.shares, self.pairs = zeros(PAIRS, np.int16), zeros((POINTS, PAIRS), np.int16)

    @entry
    def take(self, x: float, y: float, scale: float, aspect: float) -> None:
        """Sample the box at this pose, bilinearly, in sixteenths of a cell."""
        box, luma, line, samples = self.box, self.patch.luma, self.line, self.samples
        wider, taller = stretch(scale, aspect)
        box.place(SIDE / 2 + x, SIDE / 2 + y, FACE_CELLS * wider, FACE_CELLS * taller)
        for point in range(POINTS):
            across = sixteenths(box.x, box.width, point)
            self.places[point] = across >> 4
            self.shares[2 * point], self.shares[2 * point + 1] = 16 - (across & 15), across & 15
        sums = splat(0, np.int32, POINTS)
        for row in range(POINTS):
            down = sixteenths(box.y, box.height, row)
            for at in range(self.places[0] & -LANES, self.places[POINTS - 1] + 2, LANES):
                upper, lower = load(luma[down >> 4], at, LANES), load(luma[(down >> 4) + 1], at, LANES)
                store(line, at, upper * 16 + (lower - upper) * (down & 15))
            for point in range(POINTS):
                store(self.pairs[row], 2 * point, load(line, self.places[point], 2))
        for row in range(POINTS):  # apart, or each load would wait for the small stores just before it
            levels = pair_products(load(self.pairs[row], 0, PAIRS), load(self.shares, 0, PAIRS)) >> 6
            store(samples, row * POINTS, convert(levels, np.int16))
            sums += levels
        added = total(sums)
        self.brightness = added / SAMPLES + BLACK_LEVEL
        for at in range(0, SAMPLES, LANES):
            store(samples, at, load(samples, at, LANES) - added // SAMPLES)
        self.length = math.sqrt(dot(samples, samples) + NOISE_ENERGY)


@kernel
def sixteenths(centre: float, length: float, point: int) -> int:
    place = centre - 0.5 + length * (point + 0.5 - POINTS / 2) / POINTS
    return clamp_int(int(place * 16 + 0.5), 0, (SIDE - 1) * 16 - 1)


class Template(Struct):
    mean: Singles  # a running mean of unit vectors
    weights: Shorts  # the same, rounded
    length: float  # of `weights`

    def __init__(self) -> None:
        self.mean = zeros(SAMPLES, np.float32)
        self.weights = zeros(SAMPLES, np.int16)

    @kernel
    def correlation(self, glimpse: Glimpse) -> float:
        return dot(self.weights, glimpse.samples) / (self.length * glimpse.length)

    @entry
    def learn(self, glimpse: Glimpse, rate: float) -> None:
        for at in range(0, SAMPLES, LANES):
            seen = convert(load(glimpse.samples, at, LANES), np.float32) * (rate * UNIT / glimpse.length)
            mean = load(self.mean, at, LANES) * (1.0 - rate) + seen + 1e-12  # never denormal
            store(self.mean, at, mean)
            store(self.weights, at, convert(convert(mean, np.int32), np.int16))
        self.length = math.sqrt(dot(self.weights, self.weights) + 1.0)


class Face(BoxAppearance):
    colours: SkinColours
    glimpse: Glimpse
    recent: Template
    lasting: Template
    brightness: float  # a running mean
    looks: int  # since the face was last learnt
    tuning: SkinTuning

    def __init__(self, colours: SkinColours, glimpse: Glimpse) -> None:
        self.tuning = SkinTuning.shared()
        self.colours = colours
        self.glimpse = glimpse
        self.recent = Template()
        self.lasting = Template()

    @classmethod
    def for_targets(cls, count: int, settings: "TrackerSettings") -> list[Self]:
        glimpse = Glimpse()
        return [cls(SkinColours(settings.skin), glimpse) for _ in range(count)]

    @entry
    def start(self, picture: Picture, region: Region, random: Random) -> None:
        self.steps_x = self.steps_y = FACE_CELLS
        self.reach_x = self.reach_y = REACH
        self.read(picture, region)
        self.glimpse.take(0.0, 0.0, 0.0, 0.0)
        self.colours.start(self.glimpse.patch, self.glimpse.box)
        self.recent.learn(self.glimpse, 1.0)
        self.lasting.learn(self.glimpse, 1.0)
        self.brightness, self.looks = self.glimpse.brightness, 0

    @kernel
    def read(self, picture: Picture, region: Region) -> None:
        step_x, step_y = region.width / FACE_CELLS, region.height / FACE_CELLS
        self.glimpse.patch.read(picture, region.x, region.y, step_x, step_y)

    @entry
    def look(self, picture: Picture, region: Region) -> None:
        self.looks += 1
        self.read(picture, region)
        self.colours.classify(self.glimpse.patch)
        integrate(self.glimpse.patch.skin, SIDE, SIDE, self.glimpse.integral)

    @kernel
    def skin_contrast(self) -> float:
        box = self.glimpse.box
        width, height = box.width * SKIN_WIDTH, box.height * SKIN_HEIGHT
        return centre_surround(self.glimpse.integral, box.x, box.y, width, height)

    @kernel
    def shock(self) -> float:
        """Correlation is blind to brightness, yet a sudden change of it means something else is here. If the
        change lasts, it was the light."""
        seen = self.glimpse.brightness
        change = max(seen / self.brightness, self.brightness / seen) - 1.0
        fading = max(0.0, 1.0 - self.looks / self.tuning.shock_looks)
        return fading * clamp(
            self.tuning.shock_gain * (change - self.tuning.usual_change), 0.0, self.tuning.most_shock
        )

    @entry
    def fitness(self, state: Ints) -> float:
        glimpse = self.glimpse
        glimpse.take(state[X], state[Y], state[SCALE], state[ASPECT])
        recent, lasting = self.recent.correlation(glimpse), self.lasting.correlation(glimpse)
        return (
            self.tuning.correlation_gain * (recent + self.tuning.lasting_share * (lasting - recent))
            + self.tuning.skin_gain * self.skin_contrast()
        )

    @kernel
    def match(self, pose: Floats) -> float:
        glimpse = self.glimpse
        glimpse.take(pose[X], pose[Y], pose[SCALE], pose[ASPECT])
        correlation = max(self.recent.correlation(glimpse), self.lasting.correlation(glimpse))
        return (
            correlation
            + self.tuning.skin_in_match * clamp(self.skin_contrast(), 0.0, self.tuning.most_skin)
            - self.shock()
        )

    @entry
    def likeness(self, pose: Floats) -> float:
        return chance(self.tuning.steepness * (self.match(pose) - self.tuning.known_match))

    @entry
    def continuity(self, pose: Floats) -> float:
        return chance(self.tuning.steepness * (self.match(pose) - self.tuning.continued_match))

    @entry
    def learn(self, pose: Floats, seconds: float, random: Random) -> None:
        """A poor match is mostly something in front of the face, so it teaches little."""
        glimpse = self.glimpse
        trust = clamp(
            (self.match(pose) - self.tuning.least_learnt)
            / (self.tuning.fully_learnt - self.tuning.least_learnt),
            0.0,
            1.0,
        )
        if trust > 0.0:
            self.looks = 0
        self.brightness += (
            trust * share(seconds, self.tuning.recent_seconds) * (glimpse.brightness - self.brightness)
        )
        self.recent.learn(glimpse, trust * share(seconds, self.tuning.recent_seconds))
        self.lasting.learn(glimpse, trust * share(seconds, self.tuning.lasting_seconds))
        self.colours.adapt(glimpse.patch, glimpse.box, trust * seconds)
