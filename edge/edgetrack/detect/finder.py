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
from edgetrack.detect.boxes import area, around, bounds, centre, grown, share_within, shared, size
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

# Sweeps come quickly at first, while a camera's exposure settles, and then ever more slowly.
FIRST_SWEEP_SECONDS, SWEEP_GROWTH, LONGEST_SWEEP_SECONDS = 1.0, 4.0, 60.0
MOST_SAVED = 12  # sweeps of the allowance, for the burst when somebody comes in
LEAST_PART = 0.4  # of the picture's shorter side: the least that is shown around a change
COVERED = 0.9  # of a box must lie in the part, for the answer to speak of it
CUT_OFF = 0.03  # of its size: a detection that is nearer to the part's border may go on beyond it


class Findings(NamedTuple):
    """An answer, less what is unwanted, ignored or unusable."""

    time: float  # of the frame that was asked about
    picture: Picture  # that frame; for a detector of the user's own, the current one
    part: Box
    detections: list[Detection]  # best first
    strong: list[Detection]  # those that may start a track

    def covers(self, box: Box) -> bool:
        """Whether the detector looked at this place."""
        visible = shared(box, (0, 0, self.picture.width, self.picture.height))
        return area(visible) == 0 or share_within(visible, self.part) >= COVERED


class Finder(Struct):
    """Nothing here depends on how or when an answer was made, so a recording of the answers replays exactly."""

    tuning: FindingTuning
    ignore: IgnoreMask
    change: Change
    spare: Region
    started: bool
    time: float  # of the last frame
    debt: float  # pixels spent beyond the allowance
    rests_until: float
    next_sweep: float
    sweep_seconds: float
    # The open question, if any.
    waiting: bool
    asked: float
    left: int
    top: int
    width: int
    height: int
    zoom: float
    kept_picture: Picture

    def __init__(self, model: Model, ignore: IgnoreMask) -> None:
        self.tuning = FindingTuning.shared()
        self.model = model
        self.line = Line(model)
        self.ignore = ignore
        self.change = Change(ignore)
        self.spare = Region()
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
            return self._findings(self.line.poll(None, frame), picture, _whole(picture))
        self._pass_time(picture, time)
        may_ask = not self.waiting and self.debt <= 0 and time >= self.rests_until
        if may_ask or known:
            self.change.see(picture)
        for box in known:
            self.spare.place_box(box)
            self.change.explain(picture, self.spare)
        if may_ask and (wishes := self._wishes(picture, time, due, searching)):
            self._ask(picture, frame, time, wishes)
        if not self.waiting:
            return None
        question = Question(self.asked, (self.left, self.top, self.width, self.height), self.zoom)
        if (answer := self.line.poll(question, self.kept_frame)) is None:
            return None
        self.waiting, self.rests_until = False, time + answer.rest
        if answer.detections is None:
            self.next_sweep = time  # for whatever it missed
        self.kept_picture.show(self.kept_frame)
        return self._findings(answer, self.kept_picture, question.part)

    def _pass_time(self, picture: Picture, time: float) -> None:
        """A slow camera's frames differ more, so each earns more, but less than in proportion."""
        if not self.started:
            self.started, self.debt = True, -self.tuning.savings * self._sweep_area(picture)
            self.time = self.rests_until = self.next_sweep = time
            self.change.asked[:] = time
        earned = 1000 * self.model.allowance() * math.sqrt((time - self.time) / USUAL_STEP)
        self.debt = max(self.debt - earned, -MOST_SAVED * self._sweep_area(picture))
        self.time = time

    def _sweep_area(self, picture: Picture) -> float:
        zoom = self.model.sweep_zoom(picture.width, picture.height)
        return picture.width * picture.height * zoom * zoom

    def _wishes(
        self, picture: Picture, time: float, due: Sequence[Box], searching: bool
    ) -> list[tuple[Box, float]]:
        """Each reason's part, and the zoom that it would like."""
        model, tuning = self.model, self.tuning
        changed = self.change.wants_question(picture, time)
        if searching and time >= self.next_sweep:
            return [(_whole(picture), math.inf)]
        wishes = [(grown(box, tuning.context * size(box)), model.close_up / size(box)) for box in due]
        if searching and changed:
            part, least = self.change.part.box(), LEAST_PART * min(picture.width, picture.height)
            _, _, width, height = grown(part, least / 4)
            zoom = tuning.enlargement * model.sweep_zoom(picture.width, picture.height)
            wishes.append((around(centre(part), max(width, least), max(height, least)), zoom))
        return wishes

    def _ask(self, picture: Picture, frame: Frame, time: float, wishes: list[tuple[Box, float]]) -> None:
        """One question for all wishes, never larger than a sweep."""
        part = shared(bounds([part for part, _ in wishes]), _whole(picture))
        left, top, width, height = (int(number) for number in part)
        if min(width, height) < MIN_BOX_SIDE:
            left, top, width, height = 0, 0, picture.width, picture.height
        sweep_zoom = self.model.sweep_zoom(picture.width, picture.height)
        fitting = sweep_zoom * min(picture.width / width, picture.height / height)
        self.zoom = min(max(zoom for _, zoom in wishes), fitting, max(MOST_ZOOM, sweep_zoom))
        self.left, self.top, self.width, self.height = left, top, width, height
        self.waiting, self.asked, self.kept_frame = True, time, np.array(frame, order="C")
        self.debt += self.model.cost(width * self.zoom, height * self.zoom, self._sweep_area(picture))
        if self.zoom >= sweep_zoom:
            self.spare.place_box((left, top, width, height))
            self.change.note_question(picture, self.spare, time)
        if self.zoom >= sweep_zoom and (width, height) == (picture.width, picture.height):
            slower = min(self.sweep_seconds * SWEEP_GROWTH, LONGEST_SWEEP_SECONDS)
            self.sweep_seconds = max(slower, FIRST_SWEEP_SECONDS)
            self.next_sweep = time + self.sweep_seconds

    def _findings(self, answer: Answer | None, picture: Picture, part: Box) -> Findings | None:
        if answer is None or answer.detections is None:
            return None
        detections = []
        for found in sorted(answer.detections, key=lambda found: -found.score):
            if found.label not in self.model.labels or not self._is_usable(picture, found.box):
                continue
            if (
                share_within(shared(grown(found.box, CUT_OFF * size(found.box)), _whole(picture)), part)
                > 0.999
            ):
                detections.append(found)
            elif found.score >= self.model.strong:
                self._look_again(picture, found.box)
        strong = [found for found in detections if found.score >= self.model.strong]
        return Findings(answer.time, picture, part, detections, strong)

    def _look_again(self, picture: Picture, box: Box) -> None:
        """Something was cut off by the part's border. Unless a track explains it, it will count as a change."""
        self.spare.place_box(box)
        self.change.unsettle(picture, self.spare)

    def _is_usable(self, picture: Picture, box: Box) -> bool:
        _, _, width, height = shared(box, _whole(picture))
        fits = box[2] <= MAX_BOX_PICTURES * picture.width and box[3] <= MAX_BOX_PICTURES * picture.height
        return fits and min(width, height) >= MIN_BOX_SIDE and not self.is_ignored(picture, box)

    def is_ignored(self, picture: Picture, box: Box) -> bool:
        x, y = centre(box)
        return self.ignore.covers(x / picture.width, y / picture.height)


def _whole(picture: Picture) -> Box:
    return 0, 0, picture.width, picture.height
