"""What a fixed camera sees when nothing is there, and which cells differ from it now.

Each cell has a mean colour and a mean deviation, in 16-bit fixed point. A change of exposure or of the room's
light scales all the means at once. What scaling cannot explain of a sudden change is learnt anew.
"""

import numpy as np

from edgetrack.foreground.despeckle import Despeckler
from edgetrack.foreground.tuning import ForegroundTuning
from edgetrack.kernels.exact import clamp_int, floor, nearest, share
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.thumbnail import LANES, ON, Thumbnail
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import ByteRows, IntRows, Ints, ShortRows, Shorts, zeros
from edgetrack.native.vectors import Vector, convert, load, maximum, minimum, splat, store, total, where

FRACTION_BITS = 7  # of means and deviations
HALF_LEVEL = 1 << (FRACTION_BITS - 1)
WHITE = 255 << FRACTION_BITS
RATE_BITS = 14

TICKS_A_SECOND = 100

GAIN_ONE = 256
GAIN_BINS = 4 * GAIN_ONE
GAIN_SAMPLING = 6  # cells between samples
DARKEST_SAMPLE, BRIGHTEST_SAMPLE = 8, 250  # levels; beyond them a ratio says little
CLIPPED = 238  # levels; noise keeps the mean of a clipped channel below 255
LEAST_SAMPLES = 16


@kernel
def levels(means: Shorts, x: int) -> Vector:
    return (load(means, x, LANES) + HALF_LEVEL) >> FRACTION_BITS


@kernel
def approach(means: Shorts, x: int, seen: Vector, rate: Vector) -> None:
    old = load(means, x, LANES)
    change = convert((seen << FRACTION_BITS) - old, np.int32) * convert(rate, np.int32)
    store(means, x, old + convert((change + (1 << (RATE_BITS - 1))) >> RATE_BITS, np.int16))


@kernel
def rescale(means: Shorts, x: int, gain: int, seen: Vector) -> None:
    """A highlight that was clipped is brighter than it read, so in dimmer light it may fall by less."""
    old = load(means, x, LANES)
    scaled = convert(minimum(convert(old, np.int32) * gain >> 8, WHITE), np.int16)
    highlight = maximum(scaled, minimum(seen << FRACTION_BITS, old))
    store(means, x, where(old > CLIPPED << FRACTION_BITS, highlight, scaled))


@kernel
def median_gain(histogram: Ints) -> int:
    samples = 0
    for count in histogram:
        samples += count
    if samples < LEAST_SAMPLES:
        return GAIN_ONE
    gain = 0
    below = histogram[0]
    while 2 * below < samples:
        gain += 1
        below += histogram[gain]
    return gain


class Workspace(Scratch):
    distance: ByteRows
    raw: ByteRows  # the mask before despeckling
    gains: IntRows  # a histogram for each channel
    despeckler: Despeckler

    def __init__(self, thumbnail: Thumbnail) -> None:
        self.distance = thumbnail.new_plane(np.uint8)
        self.raw = thumbnail.new_plane(np.uint8)
        self.gains = zeros((3, GAIN_BINS), np.int32)
        self.despeckler = Despeckler(thumbnail.most_columns)


class Background(Struct):
    """Call `update` for each frame, read `mask`, and `protect` the targets before the next frame.

    The working size is at most `columns` by `rows`; `thumbnail` says how much of it the picture fills.
    A cell that keeps its hue and at least `darkest_shadow` of its brightness is shadow; 1 allows none.
    """

    thumbnail: Thumbnail
    mask: ByteRows  # ON for foreground
    blue: ShortRows
    green: ShortRows
    red: ShortRows
    deviation: ShortRows  # the mean distance
    age: ShortRows  # ticks for which a cell has been unprotected foreground
    protected: ByteRows
    darkest_shadow: int  # 128ths
    frames: int  # learnt from; 0 until there is a background
    unproven: float  # seconds for which it may yet hold ghosts of what was in its first frame
    given: bool  # by `set_background`, and no frame has come since
    noise: int  # the mean distance of all background cells, in the means' units
    strays: int  # unprotected foreground cells in the last frame
    time: float
    work: Workspace
    tuning: ForegroundTuning

    def __init__(self, columns: int, rows: int, darkest_shadow: float = 0.65) -> None:
        self.tuning = ForegroundTuning.shared()
        self.thumbnail = thumbnail = Thumbnail(columns, rows)
        self.mask = thumbnail.new_plane(np.uint8)
        self.blue = thumbnail.new_plane(np.int16)
        self.green = thumbnail.new_plane(np.int16)
        self.red = thumbnail.new_plane(np.int16)
        self.deviation = thumbnail.new_plane(np.int16)
        self.age = thumbnail.new_plane(np.int16)
        self.protected = thumbnail.new_plane(np.uint8)
        self.darkest_shadow = round(darkest_shadow * 128)
        self.work = Workspace(thumbnail)

    @entry
    def set_background(self, picture: Picture) -> None:
        """Take this picture as the empty scene."""
        self.thumbnail.read(picture)
        for y in range(self.thumbnail.rows):
            self.protected[y][:] = 0
            self.deviation[y][:] = 0
        self.relearn()
        self.frames = 1
        self.noise = 0
        self.unproven = 0.0
        self.given = True

    @entry
    def update(self, picture: Picture, time: float) -> None:
        """Fill `mask` and learn. Without `set_background`, the first frame stands for the empty scene."""
        if self.frames == 0:
            self.set_background(picture)
            self.unproven = self.tuning.ghostly_seconds
        else:
            self.thumbnail.read(picture)
        if self.given:
            self.time = time
        jumped = self.follow_light()
        before = self.strays
        self.compare()
        cells = self.thumbnail.columns * self.thumbnail.rows
        if (
            self.strays - before
            > cells * (self.tuning.upheaval_after_jump if jumped else self.tuning.upheaval)
            and not self.given
        ):
            self.relearn()
            self.unproven = self.tuning.ghostly_seconds
        self.learn(time)
        self.given = False

    @entry
    def protect(self, left: float, top: float, right: float, bottom: float) -> None:
        """Keep the next `update` from learning what covers this box, in cells."""
        columns, rows = self.thumbnail.columns, self.thumbnail.rows
        start, stop = clamp_int(floor(left), 0, columns), clamp_int(floor(right) + 1, 0, columns)
        for y in range(clamp_int(floor(top), 0, rows), clamp_int(floor(bottom) + 1, 0, rows)):
            self.protected[y][start : max(start, stop)] = ON

    @kernel
    def colour(self, x: int, y: int) -> tuple[int, int, int]:
        """Blue, green and red of the empty scene at a cell."""
        return (
            self.blue[y, x] >> FRACTION_BITS,
            self.green[y, x] >> FRACTION_BITS,
            self.red[y, x] >> FRACTION_BITS,
        )

    @kernel
    def absorb(self, x: int, y: int) -> None:
        """Take a cell of this frame as background."""
        blue, green, red = self.thumbnail.colour(x, y)
        self.blue[y, x] = blue << FRACTION_BITS
        self.green[y, x] = green << FRACTION_BITS
        self.red[y, x] = red << FRACTION_BITS
        self.mask[y, x] = 0

    @kernel
    def relearn(self) -> None:
        """Take this frame as background wherever it is not protected."""
        for y in range(self.thumbnail.rows):
            for x in range(0, self.thumbnail.columns, LANES):
                free = load(self.protected[y], x, LANES) < 1
                self.approach_frame(x, y, where(free, splat(1 << RATE_BITS, np.int16, LANES), 0))
                store(self.mask[y], x, load(self.mask[y], x, LANES) & load(self.protected[y], x, LANES))
        self.strays = 0

    @kernel
    def approach_frame(self, x: int, y: int, rate: Vector) -> None:
        blue, green, red = self.thumbnail.colours(x, y)
        approach(self.blue[y], x, blue, rate)
        approach(self.green[y], x, green, rate)
        approach(self.red[y], x, red, rate)

    @kernel
    def follow_light(self) -> bool:
        """Scale each channel by its median ratio of frame to background. Return whether that was a jump."""
        return (
            self.follow_channel(self.blue, 0)
            | self.follow_channel(self.green, 1)
            | self.follow_channel(self.red, 2)
        )

    @kernel
    def follow_channel(self, means: ShortRows, channel: int) -> bool:
        thumbnail, histogram = self.thumbnail, self.work.gains[channel]
        histogram[:] = 0
        for y in range(GAIN_SAMPLING // 2, thumbnail.rows, GAIN_SAMPLING):
            for x in range(GAIN_SAMPLING // 2, thumbnail.columns, GAIN_SAMPLING):
                seen, mean = thumbnail.colour(x, y)[channel], means[y, x]
                telling = (
                    DARKEST_SAMPLE <= mean >> FRACTION_BITS < BRIGHTEST_SAMPLE and seen < BRIGHTEST_SAMPLE
                )
                if telling and self.mask[y, x] == 0:
                    ratio = ((seen * GAIN_ONE << FRACTION_BITS) + mean // 2) // mean
                    histogram[min(ratio, GAIN_BINS - 1)] += 1
        gain = median_gain(histogram)
        if abs(gain - GAIN_ONE) > self.tuning.gain_slack:
            for y in range(thumbnail.rows):
                for x in range(0, thumbnail.columns, LANES):
                    rescale(means[y], x, gain, thumbnail.colours(x, y)[channel])
        return abs(gain - GAIN_ONE) > self.tuning.gain_jump

    @kernel
    def compare(self) -> None:
        columns, rows = self.thumbnail.columns, self.thumbnail.rows
        for y in range(rows):
            for x in range(0, columns, LANES):
                self.compare_group(x, y)
        self.work.despeckler.clean(self.work.raw, columns, rows, self.mask)
        strays = 0
        for y in range(rows):
            for x in range(0, columns, LANES):
                strays += total(load(self.mask[y], x, LANES) & (load(self.protected[y], x, LANES) ^ ON) & 1)
        self.strays = strays

    @kernel
    def compare_group(self, x: int, y: int) -> None:
        blue, green, red = self.thumbnail.colours(x, y)
        old_blue, old_green, old_red = (
            levels(self.blue[y], x),
            levels(self.green[y], x),
            levels(self.red[y], x),
        )
        distance = maximum(abs(blue - old_blue), maximum(abs(green - old_green), abs(red - old_red)))
        # Brightness has seven bits, so that its product with a level fits a lane.
        bright, old_bright = (blue + green * 2 + red) >> 3, (old_blue + old_green * 2 + old_red) >> 3
        noise = (maximum(load(self.deviation[y], x, LANES), self.noise) >> 2) * self.tuning.deviations >> (
            FRACTION_BITS - 2
        )
        limit = maximum(noise, (old_bright >> 3) + self.tuning.least_distance)
        tint = maximum(abs(blue * old_bright - old_blue * bright), abs(red * old_bright - old_red * bright))
        same_hue = tint < old_bright * (self.tuning.shadow_tint + min(self.noise >> FRACTION_BITS, 128))
        shadow = same_hue & (bright < old_bright) & (bright * 128 > old_bright * self.darkest_shadow)
        differs = where(distance > limit, splat(ON, np.uint8, LANES), 0)
        store(self.work.raw[y], x, where(shadow, splat(0, np.uint8, LANES), differs))
        store(self.work.distance[y], x, convert(minimum(distance, minimum(limit, 255)), np.uint8))

    @kernel
    def learn(self, time: float) -> None:
        seconds = min(time - self.time, self.tuning.absorbing_seconds)
        ticks = floor(time * TICKS_A_SECOND) - floor((time - seconds) * TICKS_A_SECOND)
        self.time = time
        self.frames += 1
        self.unproven = max(0.0, self.unproven - seconds)
        rate = nearest(share(seconds, self.tuning.learning_seconds) * (1 << RATE_BITS))
        distances = samples = 0
        for y in range(self.thumbnail.rows):
            for x in range(0, self.thumbnail.columns, LANES):
                self.learn_group(x, y, rate, ticks)
            if y % GAIN_SAMPLING == 0:
                for x in range(0, self.thumbnail.columns, GAIN_SAMPLING):
                    distances += self.work.distance[y, x] * (self.mask[y, x] == 0)
                    samples += self.mask[y, x] == 0
            self.protected[y][:] = 0
        self.noise = (distances << FRACTION_BITS) // max(samples, 1)

    @kernel
    def learn_group(self, x: int, y: int, rate: int, ticks: int) -> None:
        nothing = splat(0, np.int16, LANES)
        free = load(self.protected[y], x, LANES) < 1
        foreground = load(self.mask[y], x, LANES) > 0
        age = where(free & foreground, load(self.age[y], x, LANES) + ticks, 0)
        overdue = age > int(self.tuning.absorbing_seconds * TICKS_A_SECOND)
        store(self.age[y], x, where(overdue, nothing, age))
        usual = where(free, nothing + rate, 0)
        self.approach_frame(
            x, y, where(overdue, nothing + (1 << RATE_BITS), where(foreground, nothing, usual))
        )
        approach(self.deviation[y], x, convert(load(self.work.distance[y], x, LANES), np.int16), usual)
