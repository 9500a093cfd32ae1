"""What a fixed camera sees when nothing is there, and which cells differ from it now.

Each cell holds two colours, and the time for which it has shown each. The one shown for longer is the background, so
what was in the first frame is forgotten about as quickly as it left. A cell that keeps changing sides grows tolerant.
"""

import numpy as np

from edgetrack.foreground.channel import FRACTION_BITS, Channel
from edgetrack.foreground.despeckle import Despeckler
from edgetrack.foreground.sway import clear_margins, follow_sway
from edgetrack.foreground.tuning import ForegroundTuning
from edgetrack.kernels.exact import clamp_int, floor, nearest, share
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.thumbnail import LANES, ON, Thumbnail
from edgetrack.native import Scratch, Struct, entry, kernel
from edgetrack.native.buffers import ByteRows, ShortRows, Shorts
from edgetrack.native.vectors import Vector, convert, load, maximum, minimum, splat, store, total, where

RATE_BITS = 14
TICKS_A_SECOND = 1000
KNOCKED_SECONDS = 2.0  # a camera that stays to one side for so long is not swaying
LESSON_SECONDS = 0.25  # between updates of what changes slowly
MOST_UNREST = 120 << FRACTION_BITS
# Protection: by what may yet be a leaf, by a target on the move, and by one that may stay.
SUSPECTED, PASSED, HELD = 1, 2, ON


@kernel
def approach(row: Shorts, x: int, wanted: Vector, rate: int) -> None:
    old = load(row, x, LANES)
    change = convert(wanted - old, np.int32) * rate
    store(row, x, old + convert((change + (1 << (RATE_BITS - 1))) >> RATE_BITS, np.int16))


@kernel
def ticks_in(seconds: float) -> int:
    return floor(seconds * TICKS_A_SECOND)


class Workspace(Scratch):
    limit: ByteRows  # the distance from which each cell is foreground
    steady: ByteRows  # ON for foreground that has kept its colour, where no target stays
    despeckler: Despeckler

    def __init__(self, thumbnail: Thumbnail) -> None:
        self.limit = thumbnail.new_plane(np.uint8)
        self.steady = thumbnail.new_plane(np.uint8)
        self.despeckler = Despeckler(thumbnail.most_columns)


class Background(Struct):
    """Call `update` for each frame, read `mask`, and `protect` the targets before the next frame.

    The working size is at most `columns` by `rows`; `thumbnail` says how much of it the picture fills.
    A cell that keeps its hue and at least `darkest_shadow` of its brightness is shadow; 1 allows none.
    A distance is the largest difference, in levels, of any channel.
    """

    thumbnail: Thumbnail
    mask: ByteRows  # ON for foreground
    raw: ByteRows  # the same before despeckling
    channels: list[Channel]  # blue, green and red
    support: ShortRows  # ticks for which a cell has shown its background colour
    challenge: ShortRows  # and its rival colour
    unrest: ShortRows  # added to its limit, in the means' units
    protected: ByteRows
    darkest_shadow: int  # 128ths
    follows_sway: bool
    started: bool
    given: bool  # by `set_background`, and no frame has come since
    noise: float  # the mean distance of the background cells
    strays: int  # unprotected foreground cells in the last frame
    time: float
    learnt_time: float
    centred_time: float  # when the camera last pointed where it began
    work: Workspace
    tuning: ForegroundTuning

    def __init__(
        self, columns: int, rows: int, darkest_shadow: float = 0.65, follows_sway: bool = True
    ) -> None:
        self.tuning = ForegroundTuning.shared()
        self.thumbnail = thumbnail = Thumbnail(columns, rows)
        self.mask = thumbnail.new_plane(np.uint8)
        self.raw = thumbnail.new_plane(np.uint8)
        self.channels = [Channel(thumbnail) for _ in range(3)]
        self.support = thumbnail.new_plane(np.int16)
        self.challenge = thumbnail.new_plane(np.int16)
        self.unrest = thumbnail.new_plane(np.int16)
        self.protected = thumbnail.new_plane(np.uint8)
        self.darkest_shadow = round(darkest_shadow * 128)
        self.follows_sway = follows_sway
        self.work = Workspace(thumbnail)

    @entry
    def set_background(self, picture: Picture) -> None:
        """Take this picture as the empty scene."""
        self.thumbnail.shift_x = self.thumbnail.shift_y = 0.0
        self.read(picture)
        for y in range(self.thumbnail.rows):
            self.protected[y][:] = 0
            self.unrest[y][:] = 0
        self.start_again(self.tuning.absorbing_seconds)
        self.started = self.given = True

    @entry
    def update(self, picture: Picture, time: float) -> None:
        """Fill `mask` and learn. Without `set_background`, the first frame stands for the empty scene."""
        tuning, thumbnail = self.tuning, self.thumbnail
        if not self.started:
            self.set_background(picture)
            self.start_again(0.0)
        if self.given:
            self.time = self.learnt_time = self.centred_time = time
        self.read(picture)
        jumped = self.follow_light()
        if self.follows_sway and follow_sway(self.channels[1]):
            self.read(picture)
        before = self.strays
        self.compare()
        upheaval = tuning.upheaval_after_jump if jumped else tuning.upheaval
        changed = self.strays - before > upheaval * thumbnail.columns * thumbnail.rows and not self.given
        if changed or time - self.centred_time > KNOCKED_SECONDS:
            thumbnail.shift_x = thumbnail.shift_y = 0.0
            self.read(picture)
            self.start_again(0.0)
            self.compare()
        if max(abs(thumbnail.shift_x), abs(thumbnail.shift_y)) < 2.0:
            self.centred_time = time
        self.work.despeckler.clean(self.raw, thumbnail.columns, thumbnail.rows, self.mask)
        clear_margins(thumbnail, self.mask)
        self.watch_foreground(time)
        if time - self.learnt_time >= LESSON_SECONDS:
            self.learn(time)
        for row in self.protected[: thumbnail.rows]:
            row[:] = 0
        self.given = False

    @entry
    def protect(self, left: float, top: float, right: float, bottom: float, protection: int) -> None:
        """Keep the next `update` from learning what covers this box, in cells.

        Under PASSED ghosts are still looked for, and under SUSPECTED unrest grows too.
        """
        columns, rows = self.thumbnail.columns, self.thumbnail.rows
        start, stop = clamp_int(floor(left), 0, columns), clamp_int(floor(right) + 1, 0, columns)
        for row in self.protected[clamp_int(floor(top), 0, rows) : clamp_int(floor(bottom) + 1, 0, rows)]:
            for x in range(start, stop):
                row[x] |= protection

    @kernel
    def colour(self, x: int, y: int) -> tuple[int, int, int]:
        """Blue, green and red of the empty scene at a cell, in this frame's light."""
        channels = self.channels
        return (
            channels[0].now.expected[y, x] >> FRACTION_BITS,
            channels[1].now.expected[y, x] >> FRACTION_BITS,
            channels[2].now.expected[y, x] >> FRACTION_BITS,
        )

    @kernel
    def absorb(self, x: int, y: int) -> None:
        """Take a cell of this frame as background."""
        for channel in self.channels:
            channel.rival[y, x] = channel.now.expected[y, x] >> FRACTION_BITS
            channel.means[y, x] = channel.unlit(x, y)
        self.support[y, x], self.challenge[y, x] = self.challenge[y, x], self.support[y, x] // 2
        self.mask[y, x] = self.raw[y, x] = 0

    @entry
    def read(self, picture: Picture) -> None:
        self.thumbnail.read(picture)
        blues, greens, reds = self.channels[0].now.seen, self.channels[1].now.seen, self.channels[2].now.seen
        for y in range(self.thumbnail.rows):
            for x in range(0, self.thumbnail.columns, LANES):
                blue, green, red = self.thumbnail.colours(x, y)
                store(blues[y], x, convert(blue, np.uint8))
                store(greens[y], x, convert(green, np.uint8))
                store(reds[y], x, convert(red, np.uint8))

    @entry
    def start_again(self, trust: float) -> None:
        """Take this frame as if it had been seen for so many seconds, except where the targets last were."""
        for y in range(self.thumbnail.rows):
            for x in range(0, self.thumbnail.columns, LANES):
                store(
                    self.raw[y],
                    x,
                    where(load(self.protected[y], x, LANES) > 0, load(self.mask[y], x, LANES), 0),
                )
            self.support[y][:] = ticks_in(trust)
            self.challenge[y][:] = 0
        for channel in self.channels:
            channel.start_again(self.raw)

    @kernel
    def follow_light(self) -> bool:
        """Return whether it jumped."""
        jumped = False
        for channel in self.channels:
            jumped |= abs(channel.follow_light(self.protected) - 1.0) > self.tuning.gain_jump
        return jumped

    @entry
    def compare(self) -> None:
        """Fill `raw`, and measure the noise."""
        tuning, rows = self.tuning, self.thumbnail.rows
        least = nearest(tuning.least_distance), nearest(tuning.deviations * self.noise)
        tint = min(nearest(tuning.shadow_tint + self.noise), 128)
        step = nearest(tuning.unrest_step * (1 << FRACTION_BITS))
        distances = calm = strays = 0
        for y in range(rows):
            row_distances = row_calm = row_strays = splat(0, np.int16, LANES)
            for x in range(0, self.thumbnail.columns, LANES):
                distance, limit, shadow = self.compare_group(x, y, least, tint)
                differs = where(shadow, splat(0, np.int16, LANES), distance) > limit
                free = load(self.protected[y], x, LANES) < 1
                raw = where(differs, splat(ON, np.uint8, LANES), 0)
                flipped = (load(self.protected[y], x, LANES) < PASSED) & (
                    (raw ^ load(self.raw[y], x, LANES)) > 0
                )
                unrest = load(self.unrest[y], x, LANES)
                store(self.unrest[y], x, where(flipped, minimum(unrest + step, MOST_UNREST), unrest))
                store(self.raw[y], x, raw)
                store(self.work.limit[y], x, convert(minimum(limit, 255), np.uint8))
                row_distances += where(distance < limit, distance, 0)
                row_calm += where(distance < limit, splat(1, np.int16, LANES), 0)
                row_strays += where(differs & free, splat(1, np.int16, LANES), 0)
            distances += total(row_distances)
            calm += total(row_calm)
            strays += total(row_strays)
        self.noise, self.strays = distances / max(calm, 1), strays

    @kernel
    def compare_group(
        self, x: int, y: int, least: tuple[int, int], tint: int
    ) -> tuple[Vector, Vector, Vector]:
        """The distance, its limit, and whether it is shadow."""
        blues, greens, reds = self.channels[0], self.channels[1], self.channels[2]
        blue, green, red = blues.seen(x, y), greens.seen(x, y), reds.seen(x, y)
        old_blue, old_green, old_red = blues.expected(x, y), greens.expected(x, y), reds.expected(x, y)
        distance = maximum(abs(blue - old_blue), maximum(abs(green - old_green), abs(red - old_red)))
        # Brightness has seven bits, so that its product with a level fits a lane.
        bright, old_bright = (blue + green * 2 + red) >> 3, (old_blue + old_green * 2 + old_red) >> 3
        limit = maximum((old_bright >> 3) + least[0], least[1]) + (
            load(self.unrest[y], x, LANES) >> FRACTION_BITS
        )
        tinted = maximum(abs(blue * old_bright - old_blue * bright), abs(red * old_bright - old_red * bright))
        darker = (bright < old_bright) & (bright * 128 > old_bright * self.darkest_shadow)
        return distance, limit, darker & (tinted < old_bright * tint)

    @entry
    def learn(self, time: float) -> None:
        tuning = self.tuning
        seconds = min(time - self.learnt_time, tuning.absorbing_seconds)
        ticks = nearest(seconds * TICKS_A_SECOND)
        self.learnt_time = time
        rate = nearest(share(seconds, tuning.learning_seconds) * (1 << RATE_BITS))
        calming = nearest(share(seconds, tuning.unrest_seconds) * (1 << RATE_BITS))
        longest = ticks_in(tuning.absorbing_seconds)
        for y in range(self.thumbnail.rows):
            for x in range(0, self.thumbnail.columns, LANES):
                mask, protection = load(self.mask[y], x, LANES), load(self.protected[y], x, LANES)
                for channel in self.channels:
                    seen, expected = (
                        channel.seen(x, y) << FRACTION_BITS,
                        load(channel.now.expected[y], x, LANES),
                    )
                    approach(channel.means[y], x, where((mask | protection) > 0, expected, seen), rate)
                approach(self.unrest[y], x, splat(0, np.int16, LANES), calming)
                shown = where((mask < 1) & (protection < HELD), splat(ticks, np.int16, LANES), 0)
                store(self.support[y], x, minimum(load(self.support[y], x, LANES) + shown, longest))
                store(self.challenge[y], x, maximum(load(self.challenge[y], x, LANES) - (shown >> 1), 0))

    @entry
    def watch_foreground(self, time: float) -> None:
        ticks = nearest(min(time - self.time, self.tuning.absorbing_seconds) * TICKS_A_SECOND)
        self.time = time
        for y in range(self.thumbnail.rows):
            self.work.steady[y][:] = 0
            for x in range(0, self.thumbnail.columns, LANES):
                mask = load(self.mask[y], x, LANES)
                if total(mask) > 0:
                    self.contest(x, y, mask > 0, load(self.protected[y], x, LANES), ticks)

    @kernel
    def contest(self, x: int, y: int, foreground: Vector, protection: Vector, ticks: int) -> None:
        """A foreground cell backs its rival colour, or wears it down and then replaces it."""
        distance, open_to_it = splat(0, np.int16, LANES), protection < HELD
        for channel in self.channels:
            rival = convert(load(channel.rival[y], x, LANES), np.int16)
            distance = maximum(distance, abs(channel.seen(x, y) - rival))
        agrees = distance * 2 < convert(load(self.work.limit[y], x, LANES), np.int16)
        challenge = load(self.challenge[y], x, LANES)
        challenge = where(foreground, where(agrees, challenge + ticks, challenge - ticks), challenge)
        challenge = where(open_to_it, challenge, minimum(challenge, ticks_in(2 * self.tuning.steady_seconds)))
        store(self.challenge[y], x, maximum(challenge, 0))
        for channel in self.channels:
            seen, old = load(channel.now.seen[y], x, LANES), load(channel.rival[y], x, LANES)
            store(channel.rival[y], x, where(foreground & (challenge < 1), seen, old))
        steady = foreground & open_to_it & (challenge > ticks_in(self.tuning.steady_seconds))
        store(self.work.steady[y], x, where(steady, splat(ON, np.uint8, LANES), 0))
        needed = load(self.support[y], x, LANES) + ticks_in(self.tuning.lead_seconds)
        winners = where(foreground & (protection < 1) & (challenge > needed), splat(1, np.uint8, LANES), 0)
        for lane in range(LANES if total(winners) > 0 else 0):
            if winners[lane]:
                self.absorb(x + lane, y)
