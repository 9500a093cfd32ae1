"""Finds a lost target again: the filter follows the scout's best candidate, until one convinces for long enough."""

from edgetrack.kernels.exact import clamp, exp
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Struct, entry, kernel
from edgetrack.tracking.gaze import Gaze
from edgetrack.tracking.scout import NO_EVIDENCE, Scout
from edgetrack.tracking.tuning import FollowerTuning

NEW_CANDIDATE = 0.2  # overlap
MOST_ZOOM = 2.0  # of a candidate, either way


class Pursuit(Struct):
    gaze: Gaze
    scout: Scout
    candidate: Region
    evidence: float  # a running mean
    since: float  # when the candidate was first met
    tuning: FollowerTuning

    def __init__(self, gaze: Gaze, scout: Scout) -> None:
        self.tuning = FollowerTuning.shared()
        self.gaze = gaze
        self.scout = scout
        self.candidate = Region()

    @kernel
    def begin(self, last: Region) -> None:
        self.candidate.copy(last)
        self.evidence, self.since = self.tuning.hint, self.scout.scene.time
        self.scout.begin_again()

    @entry
    def finds(self, picture: Picture, last: Region, unseen: float, tiles: int) -> bool:
        """Follow the candidate, sweep for a better one, and say whether it is the target."""
        tuning, scout = self.tuning, self.scout
        evidence = self.follow_candidate(picture, last)
        lead = min(evidence, self.evidence) - scout.bar(last, self.candidate, unseen)
        rival = scout.sweep(picture, last, self.candidate, tiles)
        if rival > NO_EVIDENCE and rival - scout.bar(last, scout.found, unseen) > lead:
            self.take_up(scout.found, rival)
        surcharge = tuning.newcomer_surcharge * exp((self.since - scout.scene.time) / tuning.newcomer_seconds)
        return self.evidence > scout.bar(last, self.candidate, unseen) - tuning.lost_allowance + surcharge

    @kernel
    def follow_candidate(self, picture: Picture, last: Region) -> float:
        candidate, gaze = self.candidate, self.gaze
        gaze.search(picture, candidate.x, candidate.y, candidate, 1.0)
        candidate.copy(gaze.sight)
        evidence = self.scout.weigh(picture, candidate, gaze.pose)
        zoom = clamp(candidate.width / last.width, 1 / MOST_ZOOM, MOST_ZOOM)
        candidate.width, candidate.height = last.width * zoom, last.height * zoom
        if self.scout.is_taken(candidate):
            evidence = self.evidence = self.tuning.hint
        self.evidence += self.tuning.evidence_rate * (evidence - self.evidence)
        return evidence

    @kernel
    def take_up(self, box: Region, evidence: float) -> None:
        if box.overlap(self.candidate) < NEW_CANDIDATE:
            self.since = self.scout.scene.time
        self.candidate.copy(box)
        self.evidence = evidence
