"""Turns what the loop finds into messages: targets, events and status."""

import time
from collections import deque
from collections.abc import Sequence

from edgetrack.calibration.surveyor import Surveyor
from edgetrack.capture.source import Feed
from edgetrack.daemon.health import Meter, resident_mb, temperature_c
from edgetrack.daemon.outputs import Outputs
from edgetrack.detect.answers import DetectorStatus
from edgetrack.engine import STALE_SECONDS
from edgetrack.errors import InputError
from edgetrack.publish.message import (
    VERSION,
    CameraHealth,
    DetectorHealth,
    Messages,
    Mode,
    Size,
    StatusMessage,
    TargetsMessage,
)
from edgetrack.publish.shaping import RateLimit, Smoother, look_ahead
from edgetrack.redact import redact
from edgetrack.settings.loader import Settings
from edgetrack.track import Frame, Track
from edgetrack.tracking.events import Event, Monitor

_FRAMES_REMEMBERED = 256  # STALE_SECONDS at 120 frames a second
_CLOCK_SLACK = 0.25  # seconds by which another machine's clock, or its view of the camera, may be ahead


class Reporter:
    def __init__(self, settings: Settings, outputs: Outputs) -> None:
        self.surveyor: Surveyor | None = None  # whoever sets it has checked it against the picture
        self.calibration_fault: str | None = None
        self._settings = settings
        self._outputs = outputs
        self._messages = Messages(settings.node)
        self._monitor = Monitor(settings.zones)
        self._meter = Meter()
        self._size: Size | None = None
        self._frame_times: deque[tuple[float, float]] = deque(maxlen=_FRAMES_REMEMBERED)  # wall, tracker's
        self._start_shaping()

    def configure(self, settings: Settings) -> None:
        self._settings = settings
        self._messages.node = settings.node
        self._start_shaping()
        self._send_events(self._monitor.set_zones(settings.zones), time.time())

    def begin_new_run(self) -> None:
        """For a new engine, whose ids start again."""
        self._messages = Messages(self._settings.node)

    def frame(
        self,
        tracks: list[Track] | None,
        size: Size,
        tracker_time: float,
        captured: float,
        image: Frame | None = None,
    ) -> None:
        """Publish one frame. `tracks` is None while paused; `captured` is on the monotonic clock."""
        shaped: Sequence[Track] = tracks or ()
        if self._smoother is not None:
            shaped = self._smoother.smooth(shaped, size[0], tracker_time)
        age = time.monotonic() - captured
        if self._rate_limit is None or self._rate_limit.admits(captured):
            wall_time = self._send_targets(shaped, size, captured, age).time
        else:
            wall_time = time.time() - age
        self._size = size
        self._frame_times.append((wall_time, tracker_time))
        self._meter.count_frame(1e3 * age)
        events = (
            self._monitor.lose_all() if tracks is None else self._monitor.update(tracks, size, tracker_time)
        )
        if events:
            self._send_events(events, wall_time)
            arrivals = [track for track in tracks or () if Event("new", track.id, track.label) in events]
            if arrivals and image is not None:
                self._outputs.send_arrival(image, arrivals[-1])

    def frame_at(self, wall_time: float) -> float | None:
        """The tracker's time of the recent frame that was taken nearest to this time."""
        age = time.time() - wall_time
        if not -_CLOCK_SLACK <= age <= STALE_SECONDS:
            raise InputError(
                f"the detections are {'stale' if age > 0 else 'early'}, by {abs(age):.3g} s; give their "
                f"frame's Unix time, send them within {STALE_SECONDS:g} s, and check both clocks"
            )
        nearest = min(self._frame_times, key=lambda times: abs(times[0] - wall_time), default=None)
        return nearest and nearest[1]

    def nothing_seen(self) -> None:
        """Publish an empty message though there is no frame, so that nobody holds on to a stale target."""
        size = self._size or (self._settings.camera.width, self._settings.camera.height)
        message = self._messages.targets((), size, time.monotonic())
        self._outputs.send_targets(message)
        self._send_events(self._monitor.lose_all(), message.time)

    def tracks_ended(self, ids: set[int] | None = None) -> None:
        """End these tracks, or all, without waiting for a frame."""
        self._send_events(self._monitor.end(ids), time.time())

    def status(self, mode: Mode, feed: Feed, detector: DetectorStatus | None) -> StatusMessage:
        camera = CameraHealth(
            source=redact(self._settings.camera.source),
            state="fault" if feed.fault else "ok" if self._size else "opening",
            fault=feed.fault,
            size=self._size,
            reopened=feed.reopened,
        )
        message = StatusMessage(
            v=VERSION,
            node=self._messages.node,
            run=self._messages.run,
            time=round(time.time(), 3),
            uptime=self._meter.uptime(),
            profile=str(self._settings.tracker.profile),
            mode=mode,
            frames=self._meter.frames,
            dropped=feed.dropped,
            **self._meter.read()._asdict(),
            memory_mb=resident_mb(),
            temperature_c=temperature_c(),
            counts=self._monitor.counts(),
            camera=camera,
            outputs=self._outputs.health(),
            calibration_fault=self.calibration_fault,
        )
        if detector is not None:
            message.detector = DetectorHealth(
                model=detector.model,
                state="fault" if detector.fault else "ok",
                fault=detector.fault,
                rate=0.0 if mode == "paused" or feed.fault else detector.rate,  # its clock is the frames'
                latency_ms=detector.latency_ms,
            )
        self._outputs.send_status(message)
        return message

    def _start_shaping(self) -> None:
        publish = self._settings.publish
        self._smoother = Smoother(publish) if publish.smooth else None
        self._rate_limit = RateLimit(publish.max_rate) if publish.max_rate else None

    def _send_targets(
        self, tracks: Sequence[Track], size: Size, captured: float, age: float
    ) -> TargetsMessage:
        publish = self._settings.publish
        if publish.compensate or publish.lead_ms:
            ahead = publish.lead_ms / 1e3 + (age if publish.compensate else 0.0)
            tracks = [look_ahead(track, ahead) for track in tracks]
        message = self._messages.targets(tracks, size, captured)
        if self.surveyor is not None:
            for track, target in zip(tracks, message.targets, strict=True):
                target.pan, target.tilt, target.floor = self.surveyor.place(track.box, size)
        self._outputs.send_targets(message)
        return message

    def _send_events(self, events: list[Event], wall_time: float) -> None:
        counts = self._monitor.counts()
        for event in events:
            self._outputs.send_event(self._messages.event(event, counts, wall_time))
