"""Asks a detector only for a reason, about no more than it must, and hands over the answer when that comes.

The reasons are a change that no track explains, a track whose check is due, and a slow sweep for what never moved.
An allowance of pixels, which grows with each frame, bounds the cost when there are always reasons.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgetrack.detect.answers import Answer, Detection, Question
from edgetrack.detect.base import EXTERNAL, MOST_ZOOM, Model
from edgetrack.detect.boxes import (
    area,
    around,
    bounds,
    centre,
    grown,
    rounded,
    same_face,
    share_within,
    shared,
    size,
)
from edgetrack.detect.change import Change
from edgetrack.detect.lines import Line
from edgetrack.detect.tuning import FindingTuning
from edgetrack.kernels.ignore import IgnoreMask
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.kernels.time_steps import USUAL_STEP
from edgetrack.limits import MAX_BOX_PICTURES, MIN_BOX_SIDE
from edgetrack.native import Struct
from edgetrack.track import Box, Frame

FIRST_SWEEP_SECONDS, SWEEP_SECONDS = 4.0, 60.0  # from one to the next
MOST_SAVED = 12  # sweeps of the allowance, for the burst when somebody comes in
LEAST_PART = 0.4  # of the picture's shorter side: the least that is shown around a change
COVERED = 0.9  # of a box must lie in the part, for the answer to speak of it
CUT_OFF = 0.03  # of its size: a detection that is nearer to the part's border may go on beyond it


class Findings(NamedTuple):
    """An answer, less what is unwanted, ignored or unusable."""

    time: float  # of the frame that was asked about
    picture: Picture  # that frame; for a detector of the user's own, the current one
    shown: float  # that picture's time
    part: Box
    least: float  # the size below which a closer look would have seen more
    detections: list[Detection]  # best first
    strong: list[Detection]  # those that may start a track
    cut_off: list[Box]  # by the part's border; they are left out of both

    def covers(self, box: Box) -> bool:
        """Whether the detector looked at this place, and closely enough."""
        visible = shared(box, (0, 0, self.picture.width, self.picture.height))
        if size(box) < self.least or any(same_face(box, other) for other in self.cut_off):
            return False
        return area(visible) == 0 or share_within(visible, self.part) >= COVERED

    def is_at_edge(self, box: Box) -> bool:
        return share_within(grown(box, CUT_OFF * size(box)), _whole(self.picture)) < 0.999


class Finder(Struct):
    """Nothing here depends on how or when an answer was made, so a recording of the answers replays exactly."""

    tuning: FindingTuning
    ignore: IgnoreMask
    change: Change
    spare: Region
    started: bool
    time: float  # of the last frame
    debt: float  # pixels spent beyond the allowance
    eagerness: float  # of the allowance, beyond the usual; the profile sets it
    rests_until: float
    next_close_up: float
    next_sweep: float
    has_swept: bool
    # The open question, if any.
    waiting: bool
    asked: float
    part: Region
    zoom: float
    kept_picture: Picture

    def __init__(self, model: Model, ignore: IgnoreMask) -> None:
        self.tuning = FindingTuning.shared()
        self.model = model
        self.line = Line(model)
        self.ignore = ignore
        self.change = Change(ignore)
        self.spare, self.part = Region(), Region()
        self.kept_picture = Picture()
        self.kept_frame: Frame = np.zeros((0, 0), np.uint8)  # a copy of the one that was last asked about

    def consult(
        self,
        picture: Picture,
        frame: Frame,
        time: float,
        known: Sequence[Box],
        due: Sequence[Box],
        searching: bool = True,
    ) -> Findings | None:
        """Call this in every frame. `known` boxes explain change, `due` ones want a check.

        Without `searching`, nothing new is wanted.
        """
        self.line.begin_frame(time)
        if self.model.name == EXTERNAL:
            return self._findings(
                self.line.poll(None, frame), picture, Question(time, _whole(picture), math.inf)
            )
        self._pass_time(picture, time)
        may_ask = not self.waiting and time >= self.rests_until
        may_search = may_ask and searching and self.debt <= 0
        if may_search or known:
            self.change.see(picture)
        for box in known:
            self.spare.place_box(box)
            self.change.explain(picture, self.spare)
        if may_ask and (question := self._question(picture, time, due, may_search)):
            self.asked, part, self.zoom = question
            self.part.place_box(part)
            self.waiting, self.kept_frame = True, np.array(frame, order="C")
        if not self.waiting:
            return None
        question = Question(self.asked, self.part.box(), self.zoom)
        if (answer := self.line.poll(question, self.kept_frame)) is None:
            return None
        self.waiting, self.rests_until = False, time + answer.rest
        if answer.detections is None:
            self.next_sweep = time  # for whatever it missed
        self.kept_picture.show(self.kept_frame)
        return self._findings(answer, self.kept_picture, question)

    def _pass_time(self, picture: Picture, time: float) -> None:
        """A slow camera's frames differ more, so each earns more, but less than in proportion."""
        if not self.started:
            self.started, self.debt = True, -self.tuning.savings * self._sweep_area(picture)
            self.time = self.rests_until = self.next_close_up = time
            self.next_sweep = time + USUAL_STEP / 2  # first, the whole picture counts as a change
            self.change.asked[:] = time
        allowance = 1000 * self.model.allowance() * (1 + self.eagerness)
        earned = allowance * math.sqrt((time - self.time) / USUAL_STEP)
        self.debt = max(self.debt - earned, -MOST_SAVED * self._sweep_area(picture))
        self.time = time

    def _sweep_area(self, picture: Picture) -> float:
        zoom = self.model.sweep_zoom(picture.width, picture.height)
        return picture.width * picture.height * zoom * zoom

    def _question(
        self, picture: Picture, time: float, due: Sequence[Box], searching: bool
    ) -> Question | None:
        """One for all reasons, which is paid for here."""
        model, whole = self.model, _whole(picture)
        changed = searching and self.change.wants_question(picture, time)
        sweeps = searching and time >= self.next_sweep
        if not (due or changed or sweeps):
            return None
        sweep_zoom = model.sweep_zoom(picture.width, picture.height)
        wishes = [(grown(box, self.tuning.context * size(box)), model.close_up / size(box)) for box in due]
        if due and model.has_cheap_close_ups:
            if time >= self.next_close_up:
                self.next_close_up = time + self.tuning.close_up_seconds
                return self._framed(picture, time, wishes[:1], model.haste)
            wishes = []
        if self.debt > 0 or not (wishes or changed or sweeps):
            return None
        if changed and not sweeps:
            part, least = self.change.part.box(), LEAST_PART * min(picture.width, picture.height)
            _, _, width, height = grown(part, least / 4)
            part = around(centre(part), max(width, least), max(height, least))
            wishes.append((part, self.tuning.enlargement * sweep_zoom))
        share = 1.0 if sweeps else model.haste
        _, part, zoom = question = self._framed(
            picture, time, [(whole, sweep_zoom)] if sweeps else wishes, share
        )
        whole_cost = model.haste**2 * self._sweep_area(picture)  # no more for a sweep, or it would blind us
        self.debt += min(
            model.cost(part[2] * zoom, part[3] * zoom, whole_cost), whole_cost if sweeps else math.inf
        )
        if changed or zoom >= sweep_zoom:
            self.spare.place_box(part)
            self.change.note_question(picture, self.spare, time)
        if zoom >= sweep_zoom and part == whole:
            self.next_sweep = time + (SWEEP_SECONDS if self.has_swept else FIRST_SWEEP_SECONDS)
            self.has_swept = True
        elif changed and zoom < sweep_zoom:  # too coarse for the smallest
            self.next_sweep = min(self.next_sweep, time + self.tuning.owed_seconds)
        return question

    def _framed(
        self, picture: Picture, time: float, wishes: list[tuple[Box, float]], share: float
    ) -> Question:
        """Around the wished parts, at the highest wished zoom that keeps its sides within this share of a sweep's."""
        left, top, width, height = rounded(shared(bounds([part for part, _ in wishes]), _whole(picture)))
        if min(width, height) < MIN_BOX_SIDE:
            left, top, width, height = 0, 0, picture.width, picture.height
        sweep_zoom = self.model.sweep_zoom(picture.width, picture.height)
        fitting = share * sweep_zoom * min(picture.width / width, picture.height / height)
        zoom = min(max(zoom for _, zoom in wishes), fitting, max(MOST_ZOOM, sweep_zoom))
        return Question(time, (left, top, width, height), zoom)

    def _findings(self, answer: Answer | None, picture: Picture, question: Question) -> Findings | None:
        if answer is None or answer.detections is None:
            return None
        shown, part, zoom = question
        least = self.model.least_side / zoom if zoom < MOST_ZOOM else 0.0
        detections, cut_off = [], []
        for found in sorted(answer.detections, key=lambda found: -found.score):
            if found.label not in self.model.labels or not self._is_usable(picture, found.box):
                continue
            if (
                share_within(shared(grown(found.box, CUT_OFF * size(found.box)), _whole(picture)), part)
                > 0.999
            ):
                detections.append(found)
            elif found.score >= self.model.strong:
                cut_off.append(found.box)
                self._look_again(picture, found.box)
        strong = [found for found in detections if found.score >= self.model.strong]
        return Findings(answer.time, picture, shown, part, least, detections, strong, cut_off)

    def _look_again(self, picture: Picture, box: Box) -> None:
        """Something was cut off by the part's border. Unless a track explains it, it will count as a change."""
        self.spare.place_box(box)
        self.change.unsettle(picture, self.spare)

    def _is_usable(self, picture: Picture, box: Box) -> bool:
        _, _, width, height = shared(box, _whole(picture))
        fits = box[2] <= MAX_BOX_PICTURES * picture.width and box[3] <= MAX_BOX_PICTURES * picture.height
        x, y = centre(box)
        is_ignored = self.ignore.covers(x / picture.width, y / picture.height)
        return fits and min(width, height) >= MIN_BOX_SIDE and not is_ignored


def _whole(picture: Picture) -> Box:
    return 0, 0, picture.width, picture.height
