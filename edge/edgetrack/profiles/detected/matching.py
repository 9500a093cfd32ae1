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


def match(
    watches: Sequence[Watch],
    findings: Findings,
    labels: Sequence[str],
    are_doubles: Callable[[Box, Box], bool],
    returned: float,
) -> dict[Watch, Detection]:
    tuning, time, picture = DetectedTuning.shared(), findings.time, findings.picture
    boxes = {watch: watch.box_at(time) for watch in watches}
    pairs: dict[Watch, Detection] = {}

    def pair_off(detections: list[Detection], affinity: Callable[[Watch, Detection], float]) -> None:
        """Greedily, where the affinity is above zero."""
        offers = [
            (affinity(watch, found), watch, found)
            for found in detections
            if found not in pairs.values()
            for watch in watches
            if watch not in pairs and labels[watch.label] == found.label
        ]
        for worth, watch, found in sorted(offers, key=lambda offer: -offer[0]):
            if worth > 0 and watch not in pairs and found not in pairs.values():
                pairs[watch] = found

    def in_place(watch: Watch, found: Detection) -> float:
        common = overlap(boxes[watch], found.box)
        if common < tuning.least_overlap or not watch.is_in_view():
            return 0.0
        return common + tuning.likeness_weight * watch.likeness(picture, found.box)

    def changed_shape(watch: Watch, found: Detection) -> float:
        """Who crosses the picture's edge grows or shrinks, unlike a follower's box, which may just have left."""
        box = shared(boxes[watch], (0, 0, picture.width, picture.height))
        is_crossing = findings.is_at_edge(found.box) and share_within(box, found.box) > tuning.entering
        is_recent = time - watch.follower.last_seen < JUST_LEFT_SECONDS
        is_same = (is_crossing and is_recent) or (watch.is_in_view() and are_doubles(box, found.box))
        return overlap(box, found.box) * is_same

    def weakly(watch: Watch, found: Detection) -> float:
        return overlap(boxes[watch], found.box) - tuning.weak_overlap if watch.is_in_view() else 0.0

    def returning(watch: Watch, found: Detection) -> float:
        if watch.follower.stage == TENTATIVE:
            return 0.0
        reach = size(found.box) * (1 + tuning.roaming * max(time - watch.sighted, 0.0))
        nearness = max(0.0, 1 - math.dist(centre(found.box), centre(boxes[watch])) / reach)
        if watch.is_in_view() and not nearness and not watch.is_missed():
            return 0.0
        resized = abs(math.log(found.box[3] / boxes[watch][3]))
        needed = returned * (1 + tuning.resize_cost * resized) - tuning.nearness_bonus * nearness
        return watch.likeness(picture, found.box) - needed if needed < 1 else 0.0

    # Until a new track is published, an absent one may still claim its target.
    pair_off(
        findings.strong, lambda watch, found: watch.follower.stage != TENTATIVE and in_place(watch, found)
    )
    pair_off(findings.strong, returning)
    pair_off(findings.strong, in_place)
    pair_off(findings.strong, changed_shape)
    pair_off(findings.detections, weakly)
    return pairs
