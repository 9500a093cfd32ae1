"""Looks for a target away from where it is expected, a tile at a time, and says what counts as finding it.

Evidence is the log odds of a box's likeness. The bar that it must clear rises with the distance from where the
target was last seen, with the time since, and with how much the things around it were seen to resemble it.
"""

import numpy as np

from edgetrack.appearance.base import ASPECT, BOX_DIMENSIONS, NO_PROMISE, SCALE, BoxAppearance, X, Y
from edgetrack.kernels.exact import clamp, log_odds_of, share
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats, Ints, zeros
from edgetrack.tracking.scene import NO_CLAIM, Scene
from edgetrack.tracking.tuning import FollowerTuning

NO_EVIDENCE = -1e9
TAKEN = 0.3  # overlap with another follower's target
SAME_PLACE = 0.4  # overlap with the box already in hand


FIRST_CLUTTER = -2.0
FIRST_PATROL_SECONDS = 0.25  # between the first on each side
PATROL_SECONDS = 2.0
SIDES = ((-1, 0), (1, 0), (0, -1), (0, 1))
CLEARANCE = 0.8  # box sides between the target's centre and a patrolled tile

ZOOMS = (1.0, 1.33, 0.75, 1.0, 1.77, 0.565)  # of the last size, in successive sweeps
RING_TILES = 9  # around the last position
FEW_TILES = 16  # in a sweep; with no more, the ring needs no turns of its own


class Scout(Struct):
    appearance: BoxAppearance
    scene: Scene
    found: Region  # the box last inspected
    tile: Region
    pose: Floats
    state: Ints
    clutter: float  # evidence of the best impostor met lately
    patrols: int
    next_patrol: float
    ring_is_next: bool
    ring_turn: int
    sweep_turn: int
    sweeps: int
    tuning: FollowerTuning

    def __init__(self, appearance: BoxAppearance, scene: Scene) -> None:
        self.tuning = FollowerTuning.shared()
        self.appearance = appearance
        self.scene = scene
        self.found = Region()
        self.tile = Region()
        self.pose = zeros(BOX_DIMENSIONS, np.float64)
        self.state = zeros(BOX_DIMENSIONS, np.int32)

    @kernel
    def forget(self) -> None:
        self.clutter = FIRST_CLUTTER
        self.patrols, self.next_patrol = 0, self.scene.time
        self.begin_again()

    @kernel
    def begin_again(self) -> None:
        self.ring_turn = self.sweep_turn = self.sweeps = 0

    @kernel
    def bar(self, last: Region, box: Region, unseen: float) -> float:
        sizes = last.sizes_to(box) / (1.0 + self.tuning.roaming * unseen)
        farness = sizes / (sizes + self.tuning.halfway_sizes)
        staleness = share(max(unseen - self.tuning.fresh_seconds, 0.0), self.tuning.staling_seconds)
        nearby = max(
            self.tuning.bar + self.tuning.bar_per_clutter * self.clutter,
            self.clutter + self.tuning.over_clutter,
        )
        return nearby + self.tuning.far_surcharge * (farness + staleness * (1.0 - farness))

    @kernel
    def rival_bar(
        self, last: Region, unseen: float, incumbent: float, would_do: bool, is_smooth: bool
    ) -> float:
        """What `found` must clear to replace a box in hand that has the evidence `incumbent`."""
        tuning = self.tuning
        bar = self.bar(last, self.found, unseen) - tuning.slip_allowance * is_smooth
        return max(incumbent + tuning.incumbent_margin * would_do + tuning.rival_margin, bar)

    @kernel
    def is_taken(self, box: Region) -> bool:
        return self.scene.strongest_claim(box, TAKEN) > NO_CLAIM

    @entry
    def look_around(self, picture: Picture, centre: Region, in_hand: Region) -> float:
        """The evidence of the best box in the tile around `centre`, which is left in `found`."""
        self.tile.copy(centre)
        promise = self.survey(picture, in_hand, self.tuning.least_promise)
        evidence = self.inspect(picture) if promise > NO_PROMISE else NO_EVIDENCE
        self.scene.stopwatch.lap(FIND)
        return evidence

    @entry
    def sweep(self, picture: Picture, last: Region, in_hand: Region, tiles: int) -> float:
        """As `look_around`, over the next few tiles. Those near the last position come up more often."""
        best = self.tuning.least_promise
        for _ in range(tiles):
            self.next_tile(picture, last)
            best = max(best, self.survey(picture, in_hand, best))
        return self.inspect(picture) if best > self.tuning.least_promise else NO_EVIDENCE

    @entry
    def patrol(self, picture: Picture, target: Region) -> None:
        """While the target is in sight, learn what else beside it looks like it."""
        if self.scene.time < self.next_patrol:
            return
        across, down = SIDES[self.patrols % len(SIDES)]
        self.patrols += 1
        self.next_patrol = self.scene.time + (
            FIRST_PATROL_SECONDS if self.patrols < len(SIDES) else PATROL_SECONDS
        )
        self.tile.copy(target)
        self.tile.x += across * target.width * (self.appearance.survey_span(X) / 2 + CLEARANCE)
        self.tile.y += down * target.height * (self.appearance.survey_span(Y) / 2 + CLEARANCE)
        self.clutter = max(self.clutter - self.tuning.clutter_fading, FIRST_CLUTTER)
        if self.survey(picture, target, self.tuning.least_promise) > NO_PROMISE:
            self.clutter = max(self.clutter, self.inspect(picture))
            self.appearance.shun(self.pose)
        self.scene.stopwatch.lap(FIND)

    @kernel
    def survey(self, picture: Picture, in_hand: Region, to_beat: float) -> float:
        """Put the tile's best place in `found` and return its promise, if it is new, free and good enough."""
        promise = self.appearance.survey(picture, self.tile, self.state)
        if promise <= to_beat or self.tile.overlap(in_hand) > SAME_PLACE or self.is_taken(self.tile):
            return NO_PROMISE
        self.found.copy(self.tile)
        return promise

    @kernel
    def inspect(self, picture: Picture) -> float:
        self.appearance.look(picture, self.found)
        self.pose[:] = 0.0
        self.appearance.refine(self.pose)
        return self.weigh(picture, self.found, self.pose)

    @kernel
    def weigh(self, picture: Picture, looked_at: Region, pose: Floats) -> float:
        """Move a box to a pose, keeping its aspect, and return the evidence there."""
        pose[SCALE] *= self.tuning.found_scale_gain
        pose[ASPECT] = 0.0
        self.appearance.locate(picture, looked_at, pose, looked_at)
        return log_odds_of(self.appearance.likeness(pose))

    @kernel
    def next_tile(self, picture: Picture, last: Region) -> None:
        wide, tall = self.size_tile(last, self.ring_turn // RING_TILES)
        if picture.width * picture.height > FEW_TILES * wide * tall and self.takes_ring_turn():
            # The offsets run 0, 1, -1, so the ring starts in its middle.
            self.tile.x = clamp(
                last.x + ((self.ring_turn + 1) % 3 - 1) * wide, wide / 2, picture.width - wide / 2
            )
            self.tile.y = clamp(
                last.y + ((self.ring_turn // 3 + 1) % 3 - 1) * tall, tall / 2, picture.height - tall / 2
            )
            self.ring_turn += 1
            return
        wide, tall = self.size_tile(last, self.sweeps)
        columns, rows = int(picture.width / wide) + 1, int(picture.height / tall) + 1
        self.tile.x = (self.sweep_turn % columns + 0.5) * picture.width / columns
        self.tile.y = (self.sweep_turn // columns + 0.5) * picture.height / rows
        self.sweep_turn += 1
        if self.sweep_turn >= columns * rows:
            self.sweep_turn = 0
            self.sweeps += 1

    @kernel
    def takes_ring_turn(self) -> bool:
        self.ring_is_next = not self.ring_is_next
        return self.ring_is_next

    @kernel
    def size_tile(self, last: Region, sweep: int) -> tuple[float, float]:
        """Give the tile's box this sweep's size, and return the pixels that a survey then covers."""
        tile, zoom = self.tile, ZOOMS[sweep % len(ZOOMS)]
        tile.width, tile.height = last.width * zoom, last.height * zoom
        return tile.width * self.appearance.survey_span(X), tile.height * self.appearance.survey_span(Y)
