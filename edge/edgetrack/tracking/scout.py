"""Looks for a target away from where it is expected, a tile at a time, and says what counts as finding it.

Evidence is the log odds of a box's likeness. The bar that it must clear rises with the distance from where the
target was last seen, with the time since, and with how much the things around it were seen to resemble it.
"""

import numpy as np

from edgetrack.appearance.base import ASPECT, BOX_DIMENSIONS, NO_PROMISE, SCALE, BoxAppearance, X, Y
from edgetrack.kernels.exact import clamp, log_odds_of, share
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, entry, kernel
from edgetrack.native.buffers import Floats, Ints, zeros
from edgetrack.tracking.scene import NO_CLAIM, Scene

NO_EVIDENCE = -1e9
LEAST_PROMISE = 0.48  # a survey's best place is inspected above this
TAKEN = 0.3  # overlap with another follower's target
SAME_PLACE = 0.4  # overlap with the box already in hand
SCALE_GAIN = 0.73  # share of a measured change of scale that a box not yet believed takes up

BAR = 0.85
BAR_PER_CLUTTER = 0.39
OVER_CLUTTER = 0.93  # the bar is at least this far above it
FAR_SURCHARGE = 1.95  # on the bar, far from the last position; half of it at
HALFWAY_SIZES = 2.35
ROAMING = 0.89  # a second: that distance grows as time passes
FRESH_SECONDS = 3.0  # unseen; after that, every place comes to count as far
STALING_SECONDS = 1.5

FIRST_CLUTTER = -2.0
CLUTTER_FADING = 0.1  # a patrol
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
    ring_is_next: bool
    ring_turn: int
    sweep_turn: int
    sweeps: int

    def __init__(self, appearance: BoxAppearance, scene: Scene) -> None:
        self.appearance = appearance
        self.scene = scene
        self.found = Region()
        self.tile = Region()
        self.pose = zeros(BOX_DIMENSIONS, np.float64)
        self.state = zeros(BOX_DIMENSIONS, np.int32)

    @kernel
    def forget(self) -> None:
        self.clutter = FIRST_CLUTTER
        self.patrols = 0
        self.begin_again()

    @kernel
    def begin_again(self) -> None:
        self.ring_turn = self.sweep_turn = self.sweeps = 0

    @kernel
    def bar(self, last: Region, box: Region, unseen: float) -> float:
        sizes = last.sizes_to(box) / (1.0 + ROAMING * unseen)
        farness = sizes / (sizes + HALFWAY_SIZES)
        staleness = share(max(unseen - FRESH_SECONDS, 0.0), STALING_SECONDS)
        nearby = max(BAR + BAR_PER_CLUTTER * self.clutter, self.clutter + OVER_CLUTTER)
        return nearby + FAR_SURCHARGE * (farness + staleness * (1.0 - farness))

    @kernel
    def is_taken(self, box: Region) -> bool:
        return self.scene.strongest_claim(box, TAKEN) > NO_CLAIM

    @entry
    def look_around(self, picture: Picture, centre: Region, in_hand: Region) -> float:
        """The evidence of the best box in the tile around `centre`, which is left in `found`."""
        self.tile.copy(centre)
        return (
            self.inspect(picture)
            if self.survey(picture, in_hand, LEAST_PROMISE) > NO_PROMISE
            else NO_EVIDENCE
        )

    @entry
    def sweep(self, picture: Picture, last: Region, in_hand: Region, tiles: int) -> float:
        """As `look_around`, over the next few tiles. Those near the last position come up more often."""
        best = LEAST_PROMISE
        for _ in range(tiles):
            self.next_tile(picture, last)
            best = max(best, self.survey(picture, in_hand, best))
        return self.inspect(picture) if best > LEAST_PROMISE else NO_EVIDENCE

    @entry
    def patrol(self, picture: Picture, target: Region) -> None:
        """While the target is in sight, learn what else beside it looks like it."""
        across, down = SIDES[self.patrols % len(SIDES)]
        self.patrols += 1
        self.tile.copy(target)
        self.tile.x += across * target.width * (self.appearance.survey_span(X) / 2 + CLEARANCE)
        self.tile.y += down * target.height * (self.appearance.survey_span(Y) / 2 + CLEARANCE)
        self.clutter = max(self.clutter - CLUTTER_FADING, FIRST_CLUTTER)
        if self.survey(picture, target, LEAST_PROMISE) > NO_PROMISE:
            self.clutter = max(self.clutter, self.inspect(picture))
            self.appearance.shun(self.pose)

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
        pose[SCALE] *= SCALE_GAIN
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
