"""Keeps a camera open on a thread of its own, and hands the newest frame to the loop."""

import contextlib
import logging
import math
import queue
import threading
import time
import zlib
from collections.abc import Callable

import numpy as np

from edgetrack.capture.orient import orient
from edgetrack.capture.source import Camera, CameraError, Capture, RestartNeededError
from edgetrack.faults import Backoff, Fault
from edgetrack.limits import MAX_FRAME_SIDE, MIN_FRAME_SIDE
from edgetrack.settings.camera import CameraSettings
from edgetrack.track import Crop, Frame

# Seconds past a call's own time limits, after which the driver is taken to be stuck.
_GRACE_TO_OPEN = 60.0
_GRACE_TO_READ = 4.0
_STEADY = 5.0  # seconds of frames that count as a recovery for the back-off

_log = logging.getLogger("edgetrack")


class Supervisor:
    """A feed that outlives its camera's faults."""

    live = True

    def __init__(self, open_camera: Callable[[CameraSettings], Camera], settings: CameraSettings) -> None:
        self.ended = False
        self.fault: str | None = None
        self.crop: Crop | None = None
        self.description = ""
        self.interval = 0.0
        self.dropped = self.reopened = 0
        self.clock_offset = 0.0
        self._open_camera = open_camera
        self._settings = settings
        self._fault = Fault("camera")
        self._freeze = _FreezeDetector(settings.frozen_after)
        self._backoff = Backoff()
        self._newest: queue.SimpleQueue[Capture] = queue.SimpleQueue()  # never holds more than one
        self._taken: Capture | None = None
        self._lent = self._returned = 0  # frames; each is written by one thread only
        self._last_time = -math.inf
        self._patience = math.inf  # seconds that the loop will still wait for the driver's present call
        self._patience_to_read = _GRACE_TO_READ + 2 * (settings.timeout + 1 / settings.fps)
        self._fatal: RestartNeededError | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_open, name="camera", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def take(self, timeout: float) -> Capture | None:
        self._give_back()
        try:
            self._taken = self._newest.get(timeout=timeout)
        except queue.Empty:
            if self._fatal is not None:
                raise self._fatal from None
            # Counted, not clocked, so that a process that was suspended does not blame the camera.
            self._patience -= timeout
            if self._patience < 0:
                raise RestartNeededError(
                    "the camera's driver is stuck, which only a restart can mend; "
                    "if it happens again, check the cable and the power supply, and reboot"
                ) from None
        return self._taken

    def close(self) -> None:
        self._closing.set()
        self._give_back()
        self._thread.join(0.6)

    def _give_back(self) -> None:
        if self._taken is not None:
            self._taken.give_back()
            self._taken = None
            self._returned += 1

    def _keep_open(self) -> None:
        while not self._closing.is_set() and self._fatal is None:
            self._patience = _GRACE_TO_OPEN + 6 * self._settings.timeout
            camera = None
            try:
                camera = self._open_camera(self._settings)
                self._read_until_fault(camera)
            except RestartNeededError as error:
                self._fatal = error
            except CameraError as error:
                self._report(str(error))
            except Exception as error:  # drivers raise all sorts, and none may end the supervision
                self._report(f"its driver failed ({' '.join(str(error).split())}); run edgetrack doctor")
            if camera is not None:
                self._close(camera)
            self._patience = math.inf
            self._closing.wait(self._backoff.next_wait())

    def _read_until_fault(self, camera: Camera) -> None:
        opened, delivering = time.monotonic(), False
        self._freeze.restart(opened)
        while not self._closing.is_set():
            now = time.monotonic()
            self._patience = self._patience_to_read
            if now + 1.5 / self._settings.fps < self._last_time + self.interval:
                camera.skip()
                continue
            capture = camera.read()
            try:
                if not self._accept(capture, now):
                    capture.give_back()
                    continue
            except CameraError:
                capture.give_back()
                raise
            if not delivering:
                delivering = True
                self._announce(camera)
            if now - opened > _STEADY:
                self._backoff.reset()
            self._offer(capture)

    def _accept(self, capture: Capture, now: float) -> bool:
        height, width = capture.image.shape[:2]
        if min(width, height) < MIN_FRAME_SIDE or max(width, height) > MAX_FRAME_SIDE:
            raise CameraError(
                f"its {width}x{height} picture cannot be used; "
                f"set it to between {MIN_FRAME_SIDE} and {MAX_FRAME_SIDE} pixels a side"
            )
        return self._freeze.is_alive(capture.image, now)

    def _announce(self, camera: Camera) -> None:
        self.crop, self.description = camera.crop, camera.description
        self.reopened += self._lent > 0
        self._fault.clear()
        self.fault = None
        _log.info("camera: %s", camera.description)

    def _offer(self, capture: Capture) -> None:
        capture.image = orient(capture.image, self._settings)
        capture.time = self._last_time = max(capture.time, self._last_time)
        # Frames that go by before the loop has taken its first are start-up, not drops.
        if self._withdraw() and self._returned:
            self.dropped += 1
        self._lent += 1
        self._newest.put(capture)

    def _withdraw(self) -> bool:
        try:
            self._newest.get_nowait().give_back()
        except queue.Empty:
            return False
        self._lent -= 1
        return True

    def _report(self, text: str) -> None:
        self._withdraw()
        if not self._closing.is_set():
            self._fault.report(text)
            self.fault = self._fault.text

    def _close(self, camera: Camera) -> None:
        self._withdraw()
        while self._returned < self._lent:  # the loop is still reading a borrowed buffer
            time.sleep(0.005)
        self._patience = self._patience_to_read
        with contextlib.suppress(Exception):  # a camera that has failed may fail to close as well
            try:
                camera.close()
            except RestartNeededError as error:
                self._fatal = error


class _FreezeDetector:
    """A live sensor is noisy, so a picture that stays the same to the bit is a fault."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._checksum: int | None = None
        self._changed = self._next_check = 0.0
        self._frozen = False

    def restart(self, now: float) -> None:
        self._changed, self._next_check = now, 0.0

    def is_alive(self, image: Frame, now: float) -> bool:
        """False while a reopened camera still shows the picture it froze on."""
        if not self._limit or now < self._next_check:
            return not self._frozen
        self._next_check = now + min(self._limit / 4, 2.0)
        checksum = zlib.crc32(np.ascontiguousarray(image).data)
        # A flat picture is darkness or glare, which clips the noise away.
        if checksum != self._checksum or (image == image[0, 0]).all():
            self._checksum, self._changed, self._frozen = checksum, now, False
        elif now - self._changed >= self._limit:
            self._frozen = True
            raise CameraError(
                "it is frozen on one picture; replug it, or set camera.frozen_after = 0 if that is normal"
            )
        return not self._frozen
