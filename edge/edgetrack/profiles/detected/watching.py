"""What `face` and `objects` share: a detector's answers start, correct and end the followers."""

import math
from itertools import combinations
from operator import attrgetter
from typing import ClassVar

from edgetrack.detect.answers import Detection
from edgetrack.detect.boxes import overlap, same_face, share_within
from edgetrack.detect.finder import Finder, Findings
from edgetrack.kernels.region import Region
from edgetrack.kernels.stopwatch import FIND
from edgetrack.native import entry, kernel
from edgetrack.profiles.detected.matching import Matcher
from edgetrack.profiles.detected.tuning import DetectedTuning
from edgetrack.profiles.detected.watch import Watch
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Track
from edgetrack.tracking.followers import FINDING_LOOKS, FollowingProfile
from edgetrack.tracking.target import COASTING, FREE, LOST, TENTATIVE, TRACKING

CALM_SECONDS = 1.0  # with nothing in view and no question, after which
IDLE_SECONDS = 0.09  # pass between looks at the picture


class WatchingProfile(FollowingProfile):
    CONVINCING: ClassVar[int] = 1  # strong sightings, before a track is published

    tuning: DetectedTuning
    finder: Finder
    watches: list[Watch]
    idle_until: float

    def __init__(self, settings: TrackerSettings) -> None:
        super().__init__(settings)
        self.tuning = DetectedTuning.shared()
        self.finder = self.new_finder()
        self.idle_until = -math.inf
        self.watches = [Watch(follower) for follower in self.followers]

    def check_seconds(self) -> float:
        """Between checks of a track that moves."""
        raise NotImplementedError

    def are_doubles(self, first: Box, second: Box) -> bool:
        """Whether two boxes must be on one target."""
        return overlap(first, second) > self.tuning.double

    def proving_score(self) -> float:
        """Needed by a target that has never moved."""
        return 0.0

    def returned(self) -> float:
        """The likeness at which a detection is an absent target."""
        return self.tuning.returned

    def miss_cost(self) -> float:
        return self.tuning.miss_cost

    def steadied(self, watch: Watch, found: Detection, time: float) -> Detection:
        """What its follower is told of a detection."""
        return found

    def outlives_miss(self, watch: Watch) -> bool:
        """Whether a track goes on, though the detector has missed it too often."""
        raise NotImplementedError

    def add(self, box: Box, time: float) -> int:
        """The box replaces a track that was found on the same target. The detector need not vouch for it."""
        for follower in self.followers:
            if not follower.kept and follower.stage != FREE and same_face(box, follower.region.box()):
                follower.stage = FREE
        if (watch := self._vacancy()) is None:
            raise self.pool_is_full()
        watch.begin(self.picture, box, time, kept=True)
        self.idle_until = time
        return watch.follower.id

    def update(self, frame: Frame, time: float) -> list[Track]:
        if time < self.idle_until and not self.finder.line.handed_in:
            self.finder.line.begin_frame(time)
            return []
        known, due = self._boxes(time) if self.carry(time) else ((), ())
        if findings := self.finder.consult(self.picture, frame, time, known, due):
            self.heed(findings, time)
        self.finish(time)
        return self.report.tracks(self.finder.model.labels)

    def _boxes(self, time: float) -> tuple[list[Box], list[Box]]:
        """Those that explain change, and those whose check is due."""
        boxes = {watch: watch.box() for watch in self.watches if watch.is_in_view()}
        known = [box for watch, box in boxes.items() if watch.follower.stage != COASTING]
        due = (watch for watch in boxes if watch.is_due(time, self.check_seconds()))
        return known, [boxes[watch] for watch in sorted(due, key=attrgetter("checked"))]

    @entry
    def carry(self, time: float) -> int:
        """Returns how many are in view. Lost ones that search for themselves do so one at a time."""
        count, looks = 0, FINDING_LOOKS
        self.finding_turn = (self.finding_turn + 1) % len(self.watches)
        for turn in range(len(self.watches)):
            watch = self.watches[(self.finding_turn + turn) % len(self.watches)]
            follower = watch.follower
            if follower.stage == LOST and (follower.kept or self.is_sought(watch, time)):
                watch.follow(self.picture, time, looks)
                looks = 0
            elif follower.stage == LOST and time - follower.last_seen > self.lifetimes.forget:
                follower.stage = FREE
            elif TENTATIVE <= follower.stage <= COASTING:
                count += 1
                watch.follow(self.picture, time, 0)
                if follower.stage != FREE and (
                    self.has_left(follower.region) or watch.has_failed_trial(time)
                ):
                    watch.give_up()
        self.stopwatch.start()
        return count

    @entry
    def is_sought(self, watch: Watch, time: float) -> bool:
        """Whether a lost target's follower looks for it. Else only the detector can find it."""
        return False

    @kernel
    def has_left(self, region: Region) -> bool:
        """The picture, or the part of it that is not ignored."""
        width, height = self.picture.width, self.picture.height
        is_ignored = self.finder.ignore.covers(region.x / width, region.y / height)
        return region.share_within(width, height) < self.tuning.least_inside or is_ignored

    @entry
    def finish(self, time: float) -> None:
        self.stopwatch.lap(FIND)
        self.report.clear()
        is_empty = True
        for watch in self.watches:
            self.report.add(watch.follower, watch.label)
            is_empty &= watch.follower.stage == FREE
        finder = self.finder
        if is_empty and not finder.waiting and finder.debt <= 0.0 and time > finder.asked + CALM_SECONDS:
            self.idle_until = time + IDLE_SECONDS

    def in_use(self) -> list[Watch]:
        return [watch for watch in self.watches if watch.follower.stage != FREE]

    def heed(self, findings: Findings, time: float) -> None:
        watches, model = self.in_use(), self.finder.model
        pairs = Matcher(watches, findings, self.are_doubles, self.returned()).pairs(model.labels)
        for watch in watches:
            if found := pairs.get(watch):
                if not watch.follower.kept or watch.follower.stage != TRACKING:
                    watch.correct(self.picture, time, self.steadied(watch, found, findings.time), findings)
                self._believe(watch, found, findings.time)
            elif watch.is_in_view() and findings.covers(watch.box_at(findings.time)):
                self._miss(watch, findings)
        taken = [watch.box_at(findings.time) for watch in watches if watch.was_in_view(findings.time)]
        for found in findings.strong:
            is_taken = any(self.are_doubles(found.box, box) for box in taken)
            if not is_taken and found not in pairs.values() and (vacancy := self._vacancy()):
                self._start(vacancy, found, findings, time)
                taken.append(found.box)
        self._drop_doubles()

    def _miss(self, watch: Watch, findings: Findings) -> None:
        """It counts for less behind another target, and for more at the picture's edge."""
        tuning, box, time = self.tuning, watch.box_at(findings.time), findings.time
        hidden = max((share_within(box, found.box) for found in findings.strong), default=0.0)
        at_edge = findings.is_at_edge(box)
        watch.checked = time
        watch.belief -= self.miss_cost() * (
            1 - tuning.hidden_relief * hidden + tuning.edge_surcharge * at_edge
        )
        has_credit = watch.follower.stage != TENTATIVE and watch.belief >= 0
        if not (has_credit or self.outlives_miss(watch)):
            watch.give_up()

    def _start(self, watch: Watch, found: Detection, findings: Findings, time: float) -> None:
        """On the frame that the detector saw."""
        watch.begin(findings.picture, found.box, findings.shown)
        watch.label = self.finder.model.labels.index(found.label)
        self._believe(watch, found, findings.time)
        watch.catch_up(self.picture, time)

    def _believe(self, watch: Watch, found: Detection, time: float) -> None:
        watch.believe(found, time, self.finder.model.strong, self.proving_score())
        watch.is_believed = watch.sightings >= self.CONVINCING

    def _vacancy(self) -> Watch | None:
        """A free one or else, in a full pool, the one that has been lost for longest."""
        spare = [w for w in self.watches if w.follower.stage == FREE] or [
            w for w in self.watches if w.follower.stage == LOST and not w.follower.kept
        ]
        return min(spare, key=lambda w: w.follower.stage == LOST and w.follower.last_seen, default=None)

    def _drop_doubles(self) -> None:
        boxes = {watch: watch.box() for watch in self.watches if watch.is_in_view()}
        for pair in combinations(boxes, 2):
            if self.are_doubles(*map(boxes.__getitem__, pair)) and pair[0].sighted != pair[1].sighted:
                min(pair, key=lambda watch: (watch.follower.kept, watch.sighted)).give_up()
