"""Looks for a target away from where it is expected, a tile at a time, and says what counts as finding it.

Evidence is the log odds of a box's likeness. The bar that it must clear rises with the distance from where the
target was last seen, and with how much the things around it were seen to resemble it.
"""

from edgetrack.appearance.base import SCALE, BoxAppearance, X, Y
from edgetrack.kernels.exact import clamp, log_odds_of
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND
from edgetrack.native import Struct, entry, kernel
from edgetrack.tracking.gaze import Gaze
from edgetrack.tracking.scene import NO_CLAIM, Scene
from edgetrack.tracking.scenery import Scenery
from edgetrack.tracking.tuning import FollowerTuning

NO_EVIDENCE = -1e9
TAKEN = 0.3  # overlap with another follower's target
SAME_PLACE = 0.5  # overlap with the box in hand
NO_CLUTTER = -5.0
CLUTTER_FADING = 0.15  # at each patrol; never while the target is lost
HALFWAY = 2.5  # the distance in sizes that costs half of what any can
OLD_SIZE_BENEFIT = 1.0  # in log odds
SPOTS_A_TILE = 512  # pixels that are tried, at most, for one that could be the target's
NEAR_TILES = 1.3  # across the places that count as near
ZOOMS = (1.0, 1.33, 0.75, 1.0, 1.77, 0.565, 1.0)  # of the last size, in successive tiles
TURNS_A_ZOOM = 12  # for an appearance whose scan tries sizes too
STRIDES = (0.7548776662, 0.5698402910)  # their multiples cover a square most evenly (the R2 sequence)


class Scout(Struct):
    gaze: Gaze
    appearance: BoxAppearance
    scene: Scene
    scenery: Scenery
    home: Region  # where the target was last seen, at the size last trusted
    found: Region  # the box last inspected
    evidence: float  # of that
    nothing: Region
    lead: float  # its evidence over the bar, added up
    has_candidate: bool
    clutter: float  # evidence of the best impostor met lately
    tiles: int  # scanned so far
    spots: int  # considered for them
    tuning: FollowerTuning

    def __init__(self, gaze: Gaze, scene: Scene) -> None:
        self.tuning = FollowerTuning.shared()
        self.gaze, self.appearance = gaze, gaze.appearance
        self.scene = scene
        self.scenery = Scenery(scene.pan)
        self.home, self.found, self.nothing = Region(), Region(), Region()

    @kernel
    def begin(self, picture: Picture, target: Region) -> None:
        self.clutter = NO_CLUTTER
        self.scenery.forget()
        self.trust(picture, target)

    @kernel
    def trust(self, picture: Picture, target: Region) -> None:
        """The target surely is here, so the rest of the picture is the scene."""
        self.home.copy(target)
        self.scenery.learn(picture, target)

    @kernel
    def lose(self, last: Region) -> None:
        self.home.x, self.home.y = last.x, last.y
        self.has_candidate, self.tiles = False, 0

    @entry
    def bar(self, last: Region, box: Region) -> float:
        tuning, sizes = self.tuning, last.sizes_to(box)
        return max(tuning.bar, self.clutter + tuning.over_clutter) + tuning.far_surcharge * sizes / (
            sizes + HALFWAY
        )

    @kernel
    def is_taken(self, box: Region) -> bool:
        return self.scene.strongest_claim(box, TAKEN) > NO_CLAIM

    @entry
    def weigh(self, picture: Picture, box: Region) -> float:
        """The evidence for a box at the gaze's pose."""
        excess = max(0.0, self.scenery.sameness(picture, box) - self.tuning.scene_share)
        return log_odds_of(self.appearance.likeness(self.gaze.pose)) - self.tuning.scene_cost * excess

    @entry
    def inspect(self, picture: Picture) -> float:
        """Move `found` to the best box around it, and return the evidence there."""
        gaze, found = self.gaze, self.found
        gaze.search(picture, found.x, found.y, found, 0.5)
        self.appearance.reshape(gaze.pose, 0.0)
        self.appearance.locate(picture, gaze.sight, gaze.pose, found)
        return self.weigh(picture, found)

    @entry
    def look_around(self, picture: Picture, in_hand: Region) -> float:
        """Move `found` to the best free box in the tile around it, and return the evidence there."""
        evidence = NO_EVIDENCE
        if self.gaze.scan(picture, self.found, in_hand) > self.tuning.least_promise:
            evidence = self.inspect(picture)
        self.scene.stopwatch.lap(FIND)
        is_free = self.found.overlap(in_hand) < SAME_PLACE and not self.is_taken(self.found)
        return evidence if is_free else NO_EVIDENCE

    @entry
    def patrol(self, picture: Picture, target: Region) -> None:
        """While the target is in sight, learn how much the things beside it look like it."""
        self.found.copy(target)
        x, y = self.spot_near(target)
        self.aim(picture, x, y)
        evidence = self.look_around(picture, target)
        self.clutter = max(self.clutter - CLUTTER_FADING, NO_CLUTTER)
        if self.found.overlap(target) == 0.0:
            self.clutter = max(self.clutter, evidence)

    @entry
    def finds(self, picture: Picture) -> bool:
        """Follow the candidate or look for one, and say whether it has proved to be the target."""
        tuning = self.tuning
        if self.has_candidate:
            self.evidence = self.inspect(picture)
        else:
            self.next_tile(picture)
            self.evidence, self.lead = self.look_around(picture, self.nothing), 0.0
        self.lead += self.evidence - self.bar(self.home, self.found)
        self.has_candidate = self.lead > -tuning.benefit and not self.is_taken(self.found)
        if not self.has_candidate:
            self.clutter += tuning.record * max(0.0, self.evidence - self.clutter)
        if not self.has_candidate or self.lead <= tuning.proof:
            return False
        self.try_old_size(picture)
        return True

    @kernel
    def try_old_size(self, picture: Picture) -> None:
        """A target that is coming into view is first met by a tile of any size."""
        found = self.found
        x, y, width, height = found.x, found.y, found.width, found.height
        found.width, found.height = self.home.width, self.home.height
        if self.inspect(picture) < self.evidence - OLD_SIZE_BENEFIT:
            found.place(x, y, width, height)

    @kernel
    def next_tile(self, picture: Picture) -> None:
        """In turn near the last position and anywhere, at several sizes."""
        tile, turn = self.found, self.tiles // 2
        tile.copy(self.home)
        zoom = ZOOMS[turn // (TURNS_A_ZOOM if self.appearance.reach(SCALE, True) else 1) % len(ZOOMS)]
        tile.width, tile.height = tile.width * zoom, tile.height * zoom
        is_near = self.tiles % 2 == 0
        tile.turn *= is_near
        x, y = tile.x, tile.y
        for _ in range(SPOTS_A_TILE if self.tiles > 0 else 0):
            x, y = self.spot_near(tile) if is_near else self.spot_anywhere(picture)
            if self.may_be_at(picture, x, y):
                break
        self.aim(picture, x, y)
        self.tiles += 1

    @kernel
    def spot_near(self, box: Region) -> tuple[float, float]:
        self.spots += 1
        across, down = scatter(self.spots, X) * self.span(X), scatter(self.spots, Y) * self.span(Y)
        return box.x + NEAR_TILES * across, box.y + NEAR_TILES * down

    @kernel
    def spot_anywhere(self, picture: Picture) -> tuple[float, float]:
        self.spots += 1
        return (0.5 + scatter(self.spots, X)) * picture.width, (0.5 + scatter(self.spots, Y)) * picture.height

    @kernel
    def may_be_at(self, picture: Picture, x: float, y: float) -> bool:
        """Whether this one pixel could be the target's."""
        is_inside = 0.0 <= x < picture.width and 0.0 <= y < picture.height
        if not is_inside or self.scenery.is_same_at(picture, x, y):
            return False
        blue, green, red = picture.colour(int(x), int(y))
        return self.appearance.has_colour(blue, green, red)

    @kernel
    def aim(self, picture: Picture, x: float, y: float) -> None:
        """Put the tile here, or as near as wastes none of it beyond the picture's edge."""
        across, down = min(self.span(X), picture.width) / 2, min(self.span(Y), picture.height) / 2
        self.found.x = clamp(x, across, picture.width - across)
        self.found.y = clamp(y, down, picture.height - down)

    @kernel
    def span(self, axis: int) -> float:
        """Pixels over which a scan moves the box."""
        appearance, tile = self.appearance, self.found
        step = tile.width / appearance.steps_x if axis == X else tile.height / appearance.steps_y
        return 2 * appearance.reach(axis, True) * step


@kernel
def scatter(turn: int, axis: int) -> float:
    """From -0.5 to 0.5, and 0 at first."""
    along = 0.5 + turn * STRIDES[axis]
    return along - int(along) - 0.5
