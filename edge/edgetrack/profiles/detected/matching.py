"""Which detection belongs to which track. Strong ones choose first, as in ByteTrack (Zhang et al., 2022)."""

import math
from collections.abc import Callable, Sequence

from edgetrack.detect.answers import Detection
from edgetrack.detect.boxes import centre, overlap, share_within, shared, size
from edgetrack.detect.finder import Findings
from edgetrack.profiles.detected.tuning import DetectedTuning
from edgetrack.profiles.detected.watch import Watch
from edgetrack.track import Box
from edgetrack.tracking.target import TENTATIVE

JUST_LEFT_SECONDS = 0.5


class Matcher:
    """Of one answer. Each stage pairs off greedily, where its affinity is above zero."""

    def __init__(
        self,
        watches: Sequence[Watch],
        findings: Findings,
        are_doubles: Callable[[Box, Box], bool],
        returned: float,
    ) -> None:
        self.tuning = DetectedTuning.shared()
        self.findings, self.are_doubles, self.returned = findings, are_doubles, returned
        self.boxes = {watch: watch.box_at(findings.time) for watch in watches}
        self.in_view = [watch for watch in watches if watch.is_in_view()]
        self.near = {
            (watch, found): common
            for watch in self.in_view
            for found in findings.strong
            if (common := overlap(self.boxes[watch], found.box)) >= self.tuning.least_overlap
        }

    def pairs(self, labels: Sequence[str]) -> dict[Watch, Detection]:
        pairs: dict[Watch, Detection] = {}
        strong = self.findings.strong
        for detections, affinity in (
            (strong, self.published_in_place),
            (strong, self.returning),  # until a new track is published, an absent one may claim its target
            (strong, self.in_place),
            (strong, self.changed_shape),
            (self.findings.detections, self.weakly),
        ):
            free = [(watch, labels[watch.label]) for watch in self.boxes if watch not in pairs]
            offers = [
                (worth, watch, found)
                for found in detections
                if found not in pairs.values()
                for watch, label in free
                if label == found.label and (worth := affinity(watch, found)) > 0
            ]
            for _, watch, found in sorted(offers, key=lambda offer: -offer[0]):
                if watch not in pairs and found not in pairs.values():
                    pairs[watch] = found
        return pairs

    def published_in_place(self, watch: Watch, found: Detection) -> float:
        return self.in_place(watch, found) if watch.follower.stage != TENTATIVE else 0.0

    def in_place(self, watch: Watch, found: Detection) -> float:
        """Likeness takes a look, so it is asked only where either has another choice."""
        common = self.near.get((watch, found), 0.0)
        if common and sum(other is watch or rival is found for other, rival in self.near) > 1:
            return common + self.tuning.likeness_weight * watch.likeness(self.findings.picture, found.box)
        return common

    def changed_shape(self, watch: Watch, found: Detection) -> float:
        """Who crosses the picture's edge grows or shrinks, unlike a follower's box, which may just have left."""
        findings = self.findings
        box = shared(self.boxes[watch], (0, 0, findings.picture.width, findings.picture.height))
        if not (common := overlap(box, found.box)):
            return 0.0
        is_crossing = findings.is_at_edge(found.box) and share_within(box, found.box) > self.tuning.entering
        is_recent = findings.time - watch.follower.last_seen < JUST_LEFT_SECONDS
        return common * (
            (is_crossing and is_recent) or (watch in self.in_view and self.are_doubles(box, found.box))
        )

    def weakly(self, watch: Watch, found: Detection) -> float:
        return (
            overlap(self.boxes[watch], found.box) - self.tuning.weak_overlap if watch in self.in_view else 0.0
        )

    def returning(self, watch: Watch, found: Detection) -> float:
        if watch.follower.stage == TENTATIVE:
            return 0.0
        tuning, box = self.tuning, self.boxes[watch]
        reach = size(found.box) * (1 + tuning.roaming * max(self.findings.time - watch.sighted, 0.0))
        nearness = max(0.0, 1 - math.dist(centre(found.box), centre(box)) / reach)
        if watch in self.in_view and not nearness and not watch.is_missed():
            return 0.0
        resized = abs(math.log(found.box[3] / box[3]))
        needed = self.returned * (1 + tuning.resize_cost * resized) - tuning.nearness_bonus * nearness
        return watch.likeness(self.findings.picture, found.box) - needed if needed < 1 else 0.0
