"""The system `arms`: a filter for the face, and one for both hands, which it seeks at the ends of arms."""

from typing import TYPE_CHECKING

from edgetrack.appearance.skin.colours import SkinColours
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import entry, kernel
from edgetrack.native.buffers import Floats
from edgetrack.profiles.hands.hand import Hand
from edgetrack.profiles.hands.hand_evidence import HandEvidence, Rest
from edgetrack.profiles.hands.hand_pair import DIMENSIONS, BothHands, HandPair
from edgetrack.profiles.hands.system import HandsSystem
from edgetrack.track import Point
from edgetrack.tracking.follower import Follower
from edgetrack.tracking.target import COASTING, TRACKING

if TYPE_CHECKING:
    from edgetrack.profiles.hands.hands_profile import HandsProfile

MOST_HIDDEN_SECONDS = 3.0  # that a face behind a hand may coast
AGREEMENT = 0.6  # a detection that overlaps the track less than this corrects it
CLEAR = 0.9  # confidence


@kernel
def is_whole(region: Region, picture: Picture) -> bool:
    across = region.width / 2 < region.x < picture.width - region.width / 2
    return across and 0.0 < region.y < picture.height


class ArmsSystem(HandsSystem):
    follower: Follower  # the face
    rest: Rest  # of the follower
    pair: HandPair
    last_clear: float  # when the face was last seen
    clear_place: Region  # where it was last seen beyond doubt
    disputed: bool  # the last detection disagreed with the track

    def __init__(self, profile: "HandsProfile") -> None:
        self.face = self.follower = profile.new_follower()
        self.rest = Rest()
        self.clear_place = Region()
        evidence = HandEvidence(SkinColours(profile.settings.skin))
        first, second = (
            Hand(profile.lifetimes, evidence, side, profile.ignore, profile.picture) for side in range(2)
        )
        self.hands = [first, second]
        search, particles = profile.new_search(DIMENSIONS), profile.particle_count
        self.pair = HandPair(BothHands(first, second), search, particles, profile.random, profile.stopwatch)

    @entry
    def begin(self, picture: Picture, face: Region, time: float) -> None:
        self.follower.begin(picture, face, time, True)
        self.follower.kept = False
        self.last_clear = time
        self.clear_place.copy(face)
        self.disputed = False
        self.rest.begin(time)
        self.pair.begin(picture, face, time)

    @entry
    def update(self, picture: Picture, time: float, has_colour: bool) -> None:
        face, pair = self.follower, self.pair
        if has_colour and TRACKING <= face.stage <= COASTING:
            pair.update(picture, face.region, time)
            is_due = self.rest.is_over(pair.evidence.moved_in(face.region), pair.hands.tuning.face_stir, time)
            if face.stage == TRACKING and not is_due:
                return
        else:
            pair.miss(time)
        self.rest.begin(time)
        self.follow_face(picture, time)

    @kernel
    def follow_face(self, picture: Picture, time: float) -> None:
        face = self.follower
        face.update(picture, time, 0)
        if face.stage == COASTING:
            self.look_back(picture, time)
        if face.stage == TRACKING:
            self.last_clear = time
            if face.confidence > CLEAR:
                self.clear_place.copy(face.region)
        elif face.stage == COASTING and is_whole(face.region, picture) and self.pair.covers(face.region):
            face.last_seen = min(time, self.last_clear + MOST_HIDDEN_SECONDS)

    @kernel
    def look_back(self, picture: Picture, time: float) -> None:
        """Whoever passes in front drags a coasting box along, and the face comes out where it was."""
        follower, appearance = self.follower, self.follower.appearance
        pose = self.search_at(picture, self.clear_place)
        if appearance.likeness(pose) >= 0.5:
            appearance.locate(picture, follower.sight, pose, follower.best)
            follower.jump_to(follower.best)
            follower.mark_seen(time)
            follower.confidence = appearance.likeness(pose)

    @kernel
    def search_at(self, picture: Picture, place: Region) -> Floats:
        """The pose of the best face near a place."""
        follower = self.follower
        follower.filter.restart()
        follower.gaze.search(picture, place.x, place.y, place, 1.0)
        return follower.pose

    @entry
    def recognise(self, picture: Picture, face: Region, time: float) -> bool:
        """One detection beside the track may be of someone who is passing, so it takes two in a row to move it."""
        follower, appearance = self.follower, self.follower.appearance
        if follower.stage == TRACKING:
            was_disputed = self.disputed
            self.disputed = follower.region.overlap(face) < AGREEMENT
            if not (was_disputed and self.disputed):
                return not self.disputed
        elif appearance.likeness(self.search_at(picture, face)) < 0.5:
            return False
        self.disputed = False
        follower.jump_to(face)
        follower.mark_seen(time)
        appearance.start(picture, face, follower.filter.random)
        return True

    def is_in_doubt(self) -> bool:
        return self.disputed or super().is_in_doubt()

    def evaluations(self) -> int:
        return self.follower.filter.problem.evaluations + self.pair.filter.problem.evaluations

    def particles(self) -> list[Point]:
        return self.follower.particle_centres() + self.pair.particle_centres()
