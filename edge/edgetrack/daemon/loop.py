"""The frame loop.

Between frames the processor's caches go cold, and each Python call then costs microseconds. So the
path of an ordinary frame tests for work before it calls the method that does it.
"""

import logging
import math
import time
from concurrent.futures import Future
from pathlib import Path

from edgetrack.capture.source import Capture, Feed
from edgetrack.daemon import commands
from edgetrack.daemon.commands import Add, Command, Inbox, Outcome, Remove, Reset
from edgetrack.daemon.observer import Observer
from edgetrack.daemon.outputs import Outputs
from edgetrack.daemon.pilot import Pilot
from edgetrack.daemon.plan import Plan
from edgetrack.daemon.reporter import Reporter
from edgetrack.daemon.state import keep_pause, was_paused
from edgetrack.daemon.systemd import Notifier
from edgetrack.engine import Engine
from edgetrack.errors import EdgetrackError, InputError, SettingsError
from edgetrack.publish.message import Mode, Size
from edgetrack.track import Crop, Track

_LONGEST_WAIT = 0.1  # seconds for a frame, before signals and the watchdog are seen to
_SILENCE = 1.0  # seconds that a frame may be overdue before consumers are told that nothing is seen

_log = logging.getLogger("edgetrack")


class Loop:
    """The running daemon. `turn` is one pass; the caller decides when to stop and when to reload."""

    def __init__(self, plan: Plan, inbox: Inbox, notifier: Notifier) -> None:
        assert plan.feed is not None and plan.engine is not None
        self.settings = plan.settings
        self.feed: Feed = plan.feed
        self.plan = plan.without_parts()
        self._inbox = inbox
        self._notifier = notifier
        self._outputs = Outputs()
        self._pilot = Pilot(plan.engine)
        self._reporter = Reporter(plan.settings, self._outputs)
        self._mode: Mode = "running"
        self._size: Size | None = None  # None until the engine has seen a frame of this feed
        self._surveyed: tuple[Size, Crop | None] | None = None  # the view that calibrations were checked for
        self._starting = True
        self._last_in_view = -math.inf  # on the feed's clock
        self._last_message = time.monotonic()
        self._next_status = 0.0
        self._reported: object = None  # what the last status said of the things that prompt a new one

    def start(self, plan: Plan) -> None:
        if was_paused():
            _log.warning("tracking is paused, as it was before the restart; send the command resume")
            self._set_mode("paused")
        self.feed.start()
        self._outputs.replace(plan.outputs)
        self._introduce(plan, None)
        if not self.feed.live:
            self._outputs.wait_until_ready()

    def turn(self) -> None:
        capture = self.feed.take(_LONGEST_WAIT)
        now = time.monotonic()
        if capture is not None:
            self._process(capture)
            self._last_message = now
        elif self.feed.live:
            self._cover_silence(now)
        condition = self._mode, self.feed.fault, self._size
        if now >= self._next_status or condition != self._reported:
            self._next_status, self._reported = now + self.settings.status.interval, condition
            self._report_status()
        if now >= self._notifier.next_feed:
            self._notifier.feed_watchdog(now)

    def adopt(self, plan: Plan) -> None:
        """Switch to new settings, keeping whatever they do not change."""
        if plan.surveyor is not None and plan.feed is None and self._surveyed is not None:
            plan.surveyor.check(*self._surveyed)
        self._outputs.replace(plan.outputs)
        self._outputs.configure(plan.settings)
        if plan.feed is not None:
            self.feed.close()
            self.feed = plan.feed
            self.feed.start()
        self._introduce(plan, plan.engine)
        if plan.feed is not None or plan.engine is not None or plan.settings.boxes != self.settings.boxes:
            self._apply(Reset())
            self._size = None
        if plan.engine is not None:
            self._reporter.begin_new_run()
        self.settings, self.plan, self._surveyed = plan.settings, plan.without_parts(), None
        self._reporter.configure(plan.settings)
        self._set_mode("paused" if self._mode == "paused" else "running")
        self._next_status = 0.0

    def close(self) -> None:
        if self.feed.live:
            self._reporter.nothing_seen()
        self._reporter.tracks_ended()
        self._outputs.close()
        self.feed.close()
        self._pilot.engine.close()

    def _process(self, capture: Capture) -> None:
        height, width = capture.image.shape[:2]
        size = width, height
        if (size, self.feed.crop) != self._surveyed:
            self._check_calibration(size)
        if not self._inbox.is_empty():
            self._inbox.serve(lambda command: self._obey(command, capture))
        tracks = None
        if self._mode != "paused":
            if size != self._size:
                self._follow_size(capture)
            tracks = self._pilot.track(capture)
            if self.settings.idle.after:
                self._idle_when_empty(tracks, capture.time)
        self._reporter.frame(tracks, size, capture.time, capture.time + self.feed.clock_offset, capture.image)
        for observer in self._pilot.observers:
            observer.see_frame(capture, tracks)

    def _check_calibration(self, size: Size) -> None:
        """A misfit stops a start. Later it only takes angles and metres out of the messages."""
        self._surveyed = size, self.feed.crop
        self._reporter.surveyor, self._reporter.calibration_fault = self.plan.surveyor, None
        try:
            if self.plan.surveyor is not None:
                self.plan.surveyor.check(size, self.feed.crop)
        except SettingsError as error:
            if self._starting:
                raise
            _log.error("%s", error)
            self._reporter.surveyor, self._reporter.calibration_fault = None, str(error)

    def _follow_size(self, capture: Capture) -> None:
        """Start the settings' boxes on the first frame, and start afresh when the size changes."""
        height, width = capture.image.shape[:2]
        if (width, height) == self._size:
            return
        if self._size is None:
            self._add_first_boxes(capture)
        else:
            _log.warning(
                "camera: the picture went from %dx%d to %dx%d, so all tracks end", *self._size, width, height
            )
            self._apply(Reset())
        self._size, self._last_in_view, self._starting = (width, height), capture.time, False

    def _add_first_boxes(self, capture: Capture) -> None:
        for box in self.settings.boxes:
            try:
                self._apply(Add(box), capture)
            except EdgetrackError as error:
                if self._starting:
                    raise SettingsError(error) from None
                _log.error("%s", error)

    def _obey(self, command: Command, capture: Capture | None) -> Outcome:
        match command:
            case commands.Pause():
                self._set_mode("paused")
                keep_pause(True)
            case commands.Resume():
                keep_pause(False)
                self._set_mode("running")
                self._last_in_view = math.inf
            case commands.Profile(name):
                return self._inbox.choose_profile(name)
            case commands.Save():
                return self._save()
            case Add() | commands.Detections() if self._mode == "paused":
                raise InputError("tracking is paused; resume it first")
            case commands.Detections(wall_time, detections):
                self._pilot.engine.offer(detections, self._reporter.frame_at(wall_time))
            case Add() | Remove() | Reset():
                if capture is not None and self._mode != "paused":
                    self._follow_size(capture)
                return self._apply(command, capture)
        return None

    def _save(self) -> Future[Path]:
        for observer in self._pilot.observers:
            if saving := observer.save():
                return saving
        raise InputError("there is no ring to save; set ring.seconds")

    def _apply(self, change: Add | Remove | Reset, capture: Capture | None = None) -> int | None:
        track_id = self._pilot.apply(change, capture)
        if not isinstance(change, Add):
            self._reporter.tracks_ended(None if track_id is None else {track_id})
        return track_id

    def _idle_when_empty(self, tracks: list[Track], now: float) -> None:
        if now < self._last_in_view or any(track.state != "lost" for track in tracks):
            self._last_in_view = now
        self._set_mode("idle" if now - self._last_in_view >= self.settings.idle.after else "running")

    def _set_mode(self, mode: Mode) -> None:
        self._mode = mode
        self.feed.interval = 0.0 if mode == "running" else 1 / self.settings.idle.fps

    def _cover_silence(self, now: float) -> None:
        """Without frames, still answer commands, and keep saying that nothing is in view."""
        expected = 0.0 if self.feed.fault else max(self.feed.interval, 1 / self.settings.camera.fps)
        overdue = now - self._last_message > expected + _SILENCE
        condition = self._mode, self.feed.fault, self._size
        newly_failed = self.feed.fault is not None and condition != self._reported
        if overdue or newly_failed:
            self._reporter.nothing_seen()
            self._last_message = now
        if overdue or self.feed.fault:
            self._inbox.serve(lambda command: self._obey(command, None))

    def _report_status(self) -> None:
        status = self._reporter.status(self._mode, self.feed, self._pilot.engine.detector_status())
        summary = f"{status.mode}, {status.fps:g} fps, {status.counts.total} in view"
        self._notifier.send("STATUS=" + "; ".join([summary, *status.faults()]))

    def _introduce(self, plan: Plan, new_engine: Engine | None) -> None:
        observers = [output for output in self._outputs if isinstance(output, Observer)]
        for observer in observers:
            observer.settings_changed(plan.settings, plan.portable)
        self._pilot.install(new_engine, observers)
