"""What `face` and `objects` share: a detector's answers start, correct and end the followers."""

from itertools import combinations
from operator import attrgetter

from edgetrack.detect.answers import Detection
from edgetrack.detect.boxes import overlap, same_face, share_within
from edgetrack.detect.finder import Finder, Findings
from edgetrack.kernels.stopwatch import FIND
from edgetrack.native import entry
from edgetrack.profiles.detected.matching import match
from edgetrack.profiles.detected.tuning import DetectedTuning
from edgetrack.profiles.detected.watch import Watch
from edgetrack.settings.tracker import TrackerSettings
from edgetrack.track import Box, Frame, Track
from edgetrack.tracking.followers import FINDING_LOOKS, FollowingProfile
from edgetrack.tracking.target import COASTING, FREE, LOST, TENTATIVE, TRACKING


class WatchingProfile(FollowingProfile):
    tuning: DetectedTuning
    finder: Finder
    watches: list[Watch]

    def __init__(self, settings: TrackerSettings) -> None:
        super().__init__(settings)
        self.tuning = DetectedTuning.shared()
        self.finder = self.new_finder()
        self.watches = [Watch(follower) for follower in self.followers]

    def check_seconds(self) -> float:
        """Between checks of a track that moves."""
        raise NotImplementedError

    def outlives_miss(self, watch: Watch, time: float) -> bool:
        """Whether a published track goes on, though the detector has missed it too often."""
        raise NotImplementedError

    def add(self, box: Box, time: float) -> int:
        """The box replaces a track that was found on the same target. The detector need not vouch for it."""
        for follower in self.followers:
            if not follower.kept and follower.stage != FREE and same_face(box, follower.region.box()):
                follower.stage = FREE
        if (watch := self._vacancy()) is None:
            raise self.pool_is_full()
        watch.begin(self.picture, box, time, kept=True)
        watch.label = 0
        return watch.follower.id

    def update(self, frame: Frame, time: float) -> list[Track]:
        in_use = self._in_use() if self.carry(time) else []
        boxes = {watch: watch.follower.region.box() for watch in in_use if watch.is_in_view()}
        known = [box for watch, box in boxes.items() if watch.follower.stage != COASTING]
        due = [box for watch, box in boxes.items() if watch.is_due(time, self.check_seconds())]
        for watch, box in boxes.items():
            if self._has_left(box):
                watch.give_up()
        if findings := self.finder.consult(self.picture, frame, time, known, due):
            self._heed(findings, time)
            in_use = self._in_use()
        self.finish()
        labels = self.finder.model.labels
        tracks = [w.follower.track(labels[w.label]) for w in in_use if w.follower.stage >= TRACKING]
        return sorted(tracks, key=attrgetter("id"))

    @entry
    def carry(self, time: float) -> int:
        """Returns how many are in use. Only a given box searches for itself when lost, and one at a time."""
        count, looks = 0, FINDING_LOOKS
        self.finding_turn = (self.finding_turn + 1) % len(self.watches)
        for turn in range(len(self.watches)):
            watch = self.watches[(self.finding_turn + turn) % len(self.watches)]
            follower = watch.follower
            if follower.stage == FREE:
                continue
            if follower.stage != LOST:
                follower.update(self.picture, time, 0)
            elif follower.kept:
                follower.update(self.picture, time, looks)
                looks = 0
            elif time - follower.last_seen > self.lifetimes.forget:
                follower.stage = FREE
            watch.note_frame(time)
            count += 1
        self.stopwatch.start()
        return count

    @entry
    def finish(self) -> None:
        self.stopwatch.lap(FIND)

    def _in_use(self) -> list[Watch]:
        return [watch for watch in self.watches if watch.follower.stage != FREE]

    def _has_left(self, box: Box) -> bool:
        inside = share_within(box, (0, 0, self.picture.width, self.picture.height))
        return inside < self.tuning.least_inside or self.finder.is_ignored(self.picture, box)

    def _heed(self, findings: Findings, time: float) -> None:
        watches, model = self._in_use(), self.finder.model
        needed = model.strong + self.tuning.convinced
        pairs = match(watches, findings, model.labels)
        for watch in watches:
            if found := pairs.get(watch):
                watch.believe(found.score, findings.time, needed)
                if not watch.follower.kept or watch.follower.stage != TRACKING:
                    watch.correct(self.picture, time, found, findings.time)
            elif watch.is_in_view() and findings.covers(watch.box_at(findings.time)):
                self._miss(watch, findings.time)
        taken = [watch.box_at(findings.time) for watch in watches if watch.is_in_view()]
        for found in findings.strong:
            is_taken = any(overlap(found.box, box) > self.tuning.double for box in taken)
            if not is_taken and found not in pairs.values() and (vacancy := self._vacancy()):
                self._start(vacancy, found, findings, time)
                taken.append(found.box)
        self._drop_doubles()

    def _miss(self, watch: Watch, time: float) -> None:
        watch.checked = time
        watch.belief -= self.tuning.miss_cost
        if watch.follower.stage == TENTATIVE or (watch.belief < 0 and not self.outlives_miss(watch, time)):
            watch.give_up()

    def _start(self, watch: Watch, found: Detection, findings: Findings, time: float) -> None:
        """On the frame that the detector saw, from which the follower then catches up."""
        model = self.finder.model
        is_late = findings.picture is not self.picture and findings.time < time
        watch.begin(findings.picture, found.box, findings.time if is_late else time)
        watch.label = model.labels.index(found.label)
        watch.believe(found.score, findings.time, model.strong + self.tuning.convinced)
        if is_late:
            watch.follower.update(self.picture, time, 0)

    def _vacancy(self) -> Watch | None:
        """A free one or else, in a full pool, the one that has been lost for longest."""
        spare = [w for w in self.watches if w.follower.stage == FREE] or [
            w for w in self.watches if w.follower.stage == LOST and not w.follower.kept
        ]
        return min(spare, key=lambda w: w.follower.stage == LOST and w.follower.last_seen, default=None)

    def _drop_doubles(self) -> None:
        for pair in combinations([watch for watch in self.watches if watch.is_in_view()], 2):
            first, second = (watch.follower.region.box() for watch in pair)
            if pair[0].sighted != pair[1].sighted and overlap(first, second) > self.tuning.double:
                min(pair, key=lambda watch: (watch.follower.kept, watch.sighted)).give_up()
