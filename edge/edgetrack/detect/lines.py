"""How a question reaches a detector, and its answer the tracker: in the caller's thread, in another, or by hand."""

import contextlib
import os
import threading
import time
from collections import deque

from edgetrack.detect.answers import Answer, DetectorStatus, Question, checked_detections
from edgetrack.detect.base import Model
from edgetrack.faults import Backoff, Fault
from edgetrack.track import Frame

HANG_SECONDS = 10.0
NICENESS = 10  # of the detector's thread, beside the process's
RECENT_SECONDS = 10.0  # over which the rate is taken
MOST_RECENT = 1024  # answers
LONGEST_CLOSE = 2.0  # seconds


class Line:
    """This base runs no detector: its answers are handed in, from a recording or from the user."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.handed_in: Answer | None = None
        self.arrived: Answer | None = None  # in this frame
        self._fault = Fault("detector")
        self._recent: deque[tuple[float, float]] = deque(maxlen=MOST_RECENT)  # arrival and latency
        self._first = self._now = 0.0

    def begin_frame(self, now: float) -> None:
        if not self._first <= self._now <= now or not self._now:
            self._first = now
            self._recent.clear()
        self._now, self.arrived = now, None

    def poll(self, question: Question | None, frame: Frame) -> Answer | None:
        """Called in each frame until the answer comes, with the same question and the frame that it is about."""
        answer, self.handed_in = self.handed_in, None
        self.arrived = answer or (question and self._answer(question, frame))
        if self.arrived and self.arrived.detections is not None:
            self._recent.append((self._now, self._now - self.arrived.time))
        return self.arrived

    def status(self) -> DetectorStatus:
        span = min(RECENT_SECONDS, self._now - self._first)
        latencies = [latency for arrival, latency in self._recent if arrival >= self._now - span]
        latest = latencies or [latency for _, latency in self._recent][-1:]
        latency_ms = round(1000 * sum(latest) / len(latest), 1) if latest else None
        return DetectorStatus(
            self.model.name, round(len(latencies) / max(span, 1.0), 2), latency_ms, self._fault.text
        )

    def close(self) -> None:
        pass

    def _answer(self, question: Question, frame: Frame) -> Answer | None:
        return None


class InlineLine(Line):
    """Runs the detector in the caller's thread, in the first frame that is `delay` seconds after the question."""

    def __init__(self, model: Model, delay: float) -> None:
        super().__init__(model)
        self._delay = delay
        self._backoff = Backoff()

    def _answer(self, question: Question, frame: Frame) -> Answer | None:
        return self._detect(question, frame) if self._now >= question.time + self._delay else None

    def _detect(self, question: Question, frame: Frame) -> Answer:
        try:
            detections = checked_detections(self.model.detect(frame, question))
        except Exception as error:  # following goes on without it
            reason = " ".join(str(error).split())[:200] or type(error).__name__
            self._fault.report(f"{self.model.name} failed ({reason}); it will be asked again")
            return Answer(question.time, None, self._backoff.next_wait())
        self._fault.clear()
        self._backoff.reset()
        return Answer(question.time, detections)


class ThreadedLine(InlineLine):
    """Runs it in a thread of lower priority, which rests enough to take only `share` of one core."""

    def __init__(self, model: Model, delay: float, share: float) -> None:
        super().__init__(model, delay)
        self._share = share
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._work, name="detector", daemon=True)
        # Each of these is written by one thread only, and whole.
        self._job: tuple[Question, Frame] | None = None
        self._done: tuple[Frame, Answer] | None = None
        self._busy_since: float | None = None
        self._closed = False

    def status(self) -> DetectorStatus:
        if (since := self._busy_since) is not None and time.monotonic() - since > HANG_SECONDS:
            self._fault.report(
                f"{self.model.name} has not answered for {HANG_SECONDS:g} s, so nothing new is found; "
                "if that lasts, restart edgetrack"
            )
        return super().status()

    def close(self) -> None:
        self._closed = True
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(LONGEST_CLOSE)  # a runtime may abort if the process ends under it

    def _answer(self, question: Question, frame: Frame) -> Answer | None:
        if self._job is None or self._job[1] is not frame:
            if self._job is None:
                self._thread.start()
            self._job = question, frame
            self._wake.set()
            return None
        done = self._done
        return done[1] if done and done[0] is frame and self._now >= question.time + self._delay else None

    def _work(self) -> None:
        with contextlib.suppress(OSError):  # on Linux, each thread has a niceness of its own
            os.nice(NICENESS)
        while self._wake.wait() and not self._closed:
            self._wake.clear()
            job = self._job
            if job is None or (self._done and self._done[0] is job[1]):
                continue
            began, spent_before = time.monotonic(), time.thread_time()
            self._busy_since = began
            answer = self._detect(*job)
            self._busy_since = None
            rest = (time.thread_time() - spent_before) / self._share - (time.monotonic() - began)
            self._done = job[1], Answer(answer.time, answer.detections, max(rest, answer.rest))
