"""One person's skin: a Gaussian in CbCr learnt from the face, weighed against the colours around it."""

import math
from typing import TYPE_CHECKING

import numpy as np

from edgetrack.appearance.skin.rule import SkinRule
from edgetrack.appearance.skin.skin_map import (
    CERTAIN,
    CHROMA_BINS,
    CHROMA_LEVELS,
    CHROMA_STEP,
    COLOUR_BINS,
    LANES,
    LEAST_CB,
    LEAST_CR,
    LUMA_LEVELS,
    LUMA_STEP,
    SkinMap,
)
from edgetrack.appearance.skin.tuning import SkinTuning
from edgetrack.kernels.exact import exp, log, share, span
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Bytes, Floats, Singles, zeros
from edgetrack.native.vectors import convert, load, store

if TYPE_CHECKING:
    from edgetrack.settings.hands import SkinSettings

# Moments are the means of these products over the face's cells.
MOMENTS = 6
LUMA, CB, CR, CB_CB, CB_CR, CR_CR = range(MOMENTS)

RULE_QUORUM = 0.5  # the rule picks the sample only if it accepts this much of the face; it fails on dark skin
LESSON_SECONDS = 0.2  # between rebuilds of the table
BLACK_LEVEL = 16.0  # added to lumas before comparing them, since the darkest are mostly noise
HEAD = 1.7  # in face boxes: hair, ears and neck are not the surroundings
TRACE = 1e-12  # left in a fading histogram: numbers near zero make some processors very slow

FIRST_LESSONS = 3  # each knows better which of the surroundings are the person's own arms


UNSEEN_SHARE = 1e-4  # added to every bin of the surroundings


class SkinColours(Struct):
    rule: SkinRule
    rule_only: bool
    moments: Floats
    sample: Floats
    density: Singles  # of skin in each chroma bin
    surroundings: Singles  # the share of each colour bin
    table: Bytes  # 0..CERTAIN that each colour bin is skin
    unlearnt: float  # seconds since the last lesson
    tuning: SkinTuning

    def __init__(self, settings: "SkinSettings") -> None:
        self.tuning = SkinTuning.shared()
        self.rule = SkinRule(settings.least_red)
        self.rule_only = settings.model == "rule"
        self.moments = zeros(MOMENTS, np.float64)
        self.sample = zeros(MOMENTS, np.float64)
        self.density = zeros(CHROMA_BINS, np.float32)
        self.surroundings = zeros(COLOUR_BINS, np.float32)
        self.table = zeros(COLOUR_BINS, np.uint8)

    @kernel
    def luma(self) -> float:
        return float(self.moments[LUMA])

    @entry
    def start(self, patch: SkinMap, face: Region) -> None:
        """Forget everything, and learn from a face, given in the patch's cells."""
        for row in patch.skin:
            row[:] = 0
        for _ in range(FIRST_LESSONS):
            self.teach(patch, face, 1.0)
            self.classify(patch)

    @entry
    def classify(self, patch: SkinMap) -> None:
        """Fill the patch's `skin`."""
        if self.rule_only:
            self.rule.classify(patch)
        else:
            patch.classify(self.table)

    @entry
    def adapt(self, patch: SkinMap, face: Region, seconds: float) -> None:
        """Move slowly towards the colours in a patch that has been classified."""
        self.unlearnt += seconds
        if self.unlearnt >= LESSON_SECONDS:
            self.teach(patch, face, share(min(self.unlearnt, 1.0), self.tuning.colour_seconds))

    @entry
    def teach(self, patch: SkinMap, face: Region, rate: float) -> None:
        self.unlearnt = 0.0
        if self.measure(patch, face, True) < RULE_QUORUM:
            self.measure(patch, face, False)
        for moment in range(MOMENTS):
            self.moments[moment] = (1.0 - rate) * self.moments[moment] + rate * self.sample[moment]
        self.count_surroundings(patch, face, rate)
        self.density[:] = 0.0
        self.add_gaussian(0.0, self.tuning.chroma_noise, 1.0 - self.tuning.palm_share)
        self.add_gaussian(self.tuning.palm_shift, self.tuning.palm_widening, self.tuning.palm_share)
        self.tabulate()

    @kernel
    def measure(self, patch: SkinMap, face: Region, by_rule: bool) -> float:
        """Put the moments of the face's middle in `sample`. Returns the share of its cells that were used."""
        left, right = span(face.x, face.width * self.tuning.core, patch.columns)
        top, bottom = span(face.y, face.height * self.tuning.core, patch.rows)
        sample, used = self.sample, 0
        sample[:] = 0.0
        for row in range(top, bottom):
            for column in range(left, right):
                if not by_rule or self.rule.accepts(patch, column, row):
                    cb, cr = patch.cb[row, column], patch.cr[row, column]
                    sample[LUMA] += patch.luma[row, column]
                    sample[CB] += cb
                    sample[CR] += cr
                    sample[CB_CB] += cb * cb
                    sample[CB_CR] += cb * cr
                    sample[CR_CR] += cr * cr
                    used += 1
        for moment in range(MOMENTS):
            sample[moment] /= max(used, 1)
        return used / max(1, (right - left) * (bottom - top))

    @kernel
    def count_surroundings(self, patch: SkinMap, face: Region, rate: float) -> None:
        """What is already taken for skin counts for less, or hands would teach that their colour is common."""
        for at in range(0, COLOUR_BINS, LANES):
            store(self.surroundings, at, load(self.surroundings, at, LANES) * (1.0 - rate) + TRACE)
        left, right = span(face.x, face.width * HEAD, patch.columns)
        top, bottom = span(face.y, face.height * HEAD, patch.rows)
        weight = rate / max(
            1, (patch.inside_right - patch.inside_left) * (patch.inside_bottom - patch.inside_top)
        )
        for row in range(patch.inside_top, patch.inside_bottom):
            for column in range(patch.inside_left, patch.inside_right):
                if not (top <= row < bottom and left <= column < right):
                    doubt = 1.0 - min(
                        self.tuning.skin_excused, self.tuning.excuse_gain * patch.skin[row, column] / CERTAIN
                    )
                    self.surroundings[patch.bins[row, column]] += weight * doubt

    @kernel
    def add_gaussian(self, redder: float, noise: float, weight: float) -> None:
        """Shading scales chroma, so the Gaussian is drawn out along the line through grey."""
        moments = self.moments
        cb, cr = moments[CB], moments[CR]
        shading = self.tuning.shading * self.tuning.shading - 1.0
        cb_cb = moments[CB_CB] + shading * cb * cb + noise * noise
        cb_cr = moments[CB_CR] + shading * cb * cr
        cr_cr = moments[CR_CR] + shading * cr * cr + noise * noise
        determinant = cb_cb * cr_cr - cb_cr * cb_cr
        peak = weight * CHROMA_STEP * CHROMA_STEP / (2 * math.pi * math.sqrt(determinant))
        for cb_level in range(CHROMA_LEVELS):
            u = LEAST_CB + cb_level * CHROMA_STEP + 1 - cb
            for cr_level in range(CHROMA_LEVELS):
                v = LEAST_CR + cr_level * CHROMA_STEP + 1 - cr - redder
                distance = (cr_cr * u * u - 2 * cb_cr * u * v + cb_cb * v * v) / determinant
                self.density[cb_level * CHROMA_LEVELS + cr_level] += peak * exp(-distance / 2)

    @kernel
    def tabulate(self) -> None:
        """Bayes' rule. Luma enters loosely, by its ratio to the face's, which rules out black hair and cloth."""
        for level in range(LUMA_LEVELS):
            ratio = log(((level + 0.5) * LUMA_STEP + BLACK_LEVEL) / (self.moments[LUMA] + BLACK_LEVEL))
            deviations = ratio / (self.tuning.darker if ratio < 0.0 else self.tuning.lighter)
            lit = exp(-deviations * deviations / 2) / (LUMA_LEVELS / 2)
            for at in range(0, CHROMA_BINS, LANES):
                skin = (load(self.density, at, LANES) + TRACE) * lit
                common = load(self.surroundings, level * CHROMA_BINS + at, LANES)
                odds = skin / (skin + common * self.tuning.surroundings_odds + UNSEEN_SHARE)
                store(
                    self.table, level * CHROMA_BINS + at, convert(convert(odds * CERTAIN, np.int32), np.uint8)
                )
