"""Which hand is which. The scorer judges each frame alone, and takes a hand across the body for the other one."""

from edgetrack.kernels.exact import length
from edgetrack.native import Struct, kernel
from edgetrack.profiles.hands.hand import LEAP, Hand
from edgetrack.profiles.hands.hand_evidence import Sighting
from edgetrack.profiles.hands.tuning import HandsTuning
from edgetrack.tracking.target import ACROSS, DOWN, TRACKING

MOST_CROSSED_SECONDS = 2.0  # after which the scorer is believed


class Course(Struct):
    """Where a hand was heading when it was last clear of the other. Units are pixels and seconds."""

    known: bool
    x: float
    y: float
    across: float
    down: float

    @kernel
    def take(self, hand: Hand) -> None:
        self.known = hand.stage == TRACKING
        self.x, self.y = hand.region.x, hand.region.y
        self.across, self.down = hand.motion.velocity[ACROSS], hand.motion.velocity[DOWN]

    @kernel
    def miss(self, sighting: Sighting, seconds: float, leap: float) -> float:
        """How far the sighting lies from where this course leads, up to a leap."""
        x, y = self.x + self.across * seconds, self.y + self.down * seconds
        away = length(sighting.spot.x - x, sighting.spot.y - y) if self.known else leap
        return min(away, leap) * sighting.present


class Sides(Struct):
    tuning: HandsTuning
    hands: list[Hand]
    courses: list[Course]
    sightings: list[Sighting]  # by the scorer's sides
    were_apart: bool  # in the last frame
    time: float  # of the last frame
    course_time: float
    agreed: float  # when the hands last went by the scorer's sides

    def __init__(self, first: Hand, second: Hand) -> None:
        self.tuning = HandsTuning.shared()
        self.hands = [first, second]
        self.courses = [Course(), Course()]
        self.sightings = [Sighting(), Sighting()]

    @kernel
    def assign(self, time: float) -> None:
        """Hands keep their courses through a brisk crossing. After they linger together, the scorer decides."""
        first, second = self.sightings[0], self.sightings[1]
        face = self.hands[0].evidence.square
        if self.were_apart:
            self.course_time = self.time
            self.courses[0].take(self.hands[0])
            self.courses[1].take(self.hands[1])
        both = first.present and second.present
        distance = length(first.spot.x - second.spot.x, first.spot.y - second.spot.y)
        is_hidden = not both and self.hands[0].is_followed() and self.hands[1].is_followed()
        self.were_apart = not is_hidden and (not both or distance > self.tuning.apart * face.height)
        self.time, seconds, leap = time, time - self.course_time, LEAP * face.height
        straight = self.courses[0].miss(first, seconds, leap) + self.courses[1].miss(second, seconds, leap)
        crossed = self.courses[0].miss(second, seconds, leap) + self.courses[1].miss(first, seconds, leap)
        sidedness = first.sidedness * first.present + second.sidedness * second.present
        exchanged = (
            self.tuning.course_gain * (straight - crossed) / face.height > max(sidedness, 0.0)
            and seconds < self.tuning.brisk_seconds
            and time - self.agreed < MOST_CROSSED_SECONDS
        )
        if not exchanged:
            self.agreed = time
        self.hands[0].side, self.hands[1].side = int(exchanged), int(not exchanged)
