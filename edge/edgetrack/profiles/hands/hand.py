"""One hand's track, and what each place is worth to it in this frame."""

from edgetrack.appearance.skin.backdrop import CELLS
from edgetrack.kernels.exact import clamp, length
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import entry, kernel
from edgetrack.profiles.hands.hand_evidence import LEAST_LOG_ODDS, HandEvidence, Sighting
from edgetrack.profiles.hands.tuning import HandsTuning
from edgetrack.search.motion import diffusion
from edgetrack.tracking.target import ACROSS, COASTING, DOWN, FREE, TRACKING, Lifetimes, Target

# Lengths are in faces.
LEAP = 1.5  # further than this from where it was expected, it has been found afresh
HELD = 1.3  # the side of the square in which the backdrop is not learnt
OVER_HEAD = 0.7
UNDISTURBED = 0.05  # of a face's area
USUAL_REACH = 1.5  # to its own side

DISCOUNT = 0.8  # of odds beyond sure, or one clear hand would outweigh every cost and draw both tracks
JITTER = 0.1  # of the box
LEAST_TRUST = 0.1  # of a tiny step, which is mostly noise
MOST_HIDDEN_SECONDS = 2.0  # that a hand may stay unseen, at rest or in front of the face
RESPONSE, PERSISTENCE = 0.04, 0.12  # the velocity's time constants in seconds, short since hands turn sharply


class Hand(Target):
    tuning: HandsTuning
    evidence: HandEvidence
    side: int  # the scorer's answer that it goes by; `Sides` exchanges them
    ignore: IgnoreMask
    picture: Picture
    expected: Region  # its box is as large as a usual stray from there
    last_clear: float  # when it was last seen; `last_seen` runs on while it is hidden
    stirred: float  # since then

    def __init__(
        self, lifetimes: Lifetimes, evidence: HandEvidence, side: int, ignore: IgnoreMask, picture: Picture
    ) -> None:
        super().__init__(lifetimes)
        self.tuning = HandsTuning.shared()
        self.evidence = evidence
        self.side = side
        self.ignore = ignore
        self.picture = picture
        self.expected = Region()

    @kernel
    def is_followed(self) -> bool:
        return TRACKING <= self.stage <= COASTING

    @kernel
    def expect(self, seconds: float) -> None:
        motion = self.motion
        motion.response, motion.persistence = RESPONSE, PERSISTENCE
        stray = self.tuning.usual_stray * diffusion(seconds) * self.evidence.square.height
        self.expected.place(motion.expected(ACROSS, seconds), motion.expected(DOWN, seconds), stray, stray)

    @kernel
    def continues_at(self, x: float, y: float) -> bool:
        away = length(x - self.expected.x, y - self.expected.y)
        return self.is_followed() and away < LEAP * self.evidence.square.height

    @kernel
    def is_barred_from(self, x: float, y: float) -> bool:
        is_ignored = self.ignore.in_use and self.ignore.covers(
            x / self.picture.width, y / self.picture.height
        )
        return is_ignored and not self.continues_at(x, y)

    @entry
    def gain(self, x: int, y: int) -> float:
        """The log odds of this place against none.

        Near where the hand is expected they are higher. Elsewhere it should be on its own side, and have moved there.
        """
        tuning, expected, evidence = self.tuning, self.expected, self.evidence
        across, down = evidence.pixel_at(x, y)
        if self.is_barred_from(across, down):
            return LEAST_LOG_ODDS
        outwards = (across - evidence.square.x) / evidence.square.height * (2 * self.side - 1)
        leaping = tuning.crossing_cost * clamp(max(-outwards, outwards - USUAL_REACH), 0.0, 1.0)
        if self.stage != FREE:
            leaping += tuning.stillness_cost * (1.0 - evidence.novelty(x, y))
        nearness = 0.0
        if self.is_followed():
            across, down = (across - expected.x) / expected.width, (down - expected.y) / expected.height
            nearness = 1.0 / (1.0 + across * across + down * down)
        cost = tuning.entry_cost + tuning.edge_cost * evidence.runs_out(x, y) + leaping * (1.0 - nearness)
        own, other = evidence.log_odds(self.side, x, y), evidence.log_odds(1 - self.side, x, y)
        cost += DISCOUNT * max(max(own, other) - tuning.sure, 0.0)
        return own + tuning.staying_gain * nearness - cost

    @kernel
    def stir(self) -> float:
        """How much has moved in its box in this frame, in faces."""
        moved = self.evidence.moved_in(self.region) if self.stage == TRACKING else 0.0
        self.stirred += moved
        return moved

    @kernel
    def stays(self, time: float) -> bool:
        """Although the scorer doubts it, a hand has not left a box in which nothing has moved."""
        if (
            self.stage != TRACKING
            or self.stirred > UNDISTURBED
            or time > self.last_clear + MOST_HIDDEN_SECONDS
        ):
            return False
        self.jump_to(self.region)
        self.mark_seen(time)
        return True

    @entry
    def see(self, sighting: Sighting, time: float, seconds: float) -> None:
        spot = sighting.spot
        if self.stage == FREE:
            self.appear(spot, time, True)
        elif self.continues_at(spot.x, spot.y):
            self.step_towards(spot, seconds)
        else:
            self.jump_to(spot)
        self.mark_seen(time)
        self.last_clear, self.confidence = time, sighting.confidence
        self.stirred = 0.0

    @kernel
    def hold(self) -> None:
        """Keep it out of the backdrop in this frame."""
        grid, region = self.evidence.backdrop, self.region
        if self.stage == TRACKING:
            grid.changes.hold(grid.column_of(region.x), grid.row_of(region.y), HELD * CELLS, HELD * CELLS)

    @kernel
    def step_towards(self, spot: Region, seconds: float) -> None:
        """A long step is taken whole, so there is no lag; a tiny one in part, so a resting hand is steady."""
        region = self.region
        across, down = spot.x - region.x, spot.y - region.y
        trust = clamp(length(across, down) / (JITTER * spot.width), LEAST_TRUST, 1.0)
        self.move_to(region.x + trust * across, region.y + trust * down, seconds)
        region.width, region.height = spot.width, spot.height

    @entry
    def miss(self, time: float, seconds: float) -> None:
        if self.stage != FREE:
            if self.is_followed() and self.evidence.square.sizes_to(self.region) < OVER_HEAD:
                self.jump_to(self.region)
                self.last_seen = min(time, self.last_clear + MOST_HIDDEN_SECONDS)
            self.coast(seconds)
            self.mark_missed(time)
            self.confidence = 0.0
