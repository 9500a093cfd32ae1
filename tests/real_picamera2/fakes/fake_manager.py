"""libcamera's camera manager and its cameras. Sizes, formats, controls and buffers are the real types."""

import contextlib
import functools
import mmap
import os
import threading
import time
from collections import deque
from types import SimpleNamespace
from typing import NamedTuple

import libcamera
from libcamera import controls, properties

from support import pi_hardware
from support.pi_hardware import state


class _NewerControl(NamedTuple):
    """Raspberry Pi's libcamera has these, and Debian's does not."""

    name: str


def install():
    libcamera.CameraManager = CameraManager
    filled = SimpleNamespace(status=libcamera.FrameMetadata.Status.Success)
    libcamera.FrameBuffer.metadata = property(lambda _: filled)  # only a pipeline can write the real one
    for name in ("ExposureTimeMode", "AnalogueGainMode"):
        if not hasattr(controls, name):
            setattr(controls, name, _NewerControl(name))


class CameraManager:
    @staticmethod
    @functools.cache
    def singleton():
        return CameraManager()

    def __init__(self):
        self.event_fd = os.eventfd(0, os.EFD_NONBLOCK)
        self._ready = deque()
        self._known = {name: Camera(name, self) for name in (pi_hardware.WEBCAM_ID, pi_hardware.MODULE_ID)}

    @property
    def cameras(self):
        return [self._known[name] for name in pi_hardware.camera_ids()]

    def complete(self, request, status):
        request.status = status
        self._ready.append(request)
        os.eventfd_write(self.event_fd, 1)

    def get_ready_requests(self):
        with contextlib.suppress(BlockingIOError):
            os.eventfd_read(self.event_fd)
        return [self._ready.popleft() for _ in range(len(self._ready))]


class Camera:
    def __init__(self, name, manager):
        self.id, self._manager = name, manager
        self._queued = deque()
        self._stopping = threading.Event()

    @property
    def properties(self):
        if self.id == pi_hardware.WEBCAM_ID:
            return {properties.Model: "Webcam"}
        return {properties.Model: pi_hardware.model(), properties.draft.ColorFilterArrangement: 0}

    @property
    def controls(self):
        mode = state.mode or pi_hardware.SENSORS[pi_hardware.model()][0]
        view = libcamera.Rectangle(*mode.crop_limits)
        offered = pi_hardware.controls(mode) | {"ScalerCrop": (libcamera.Rectangle(0, 0, 64, 64), view, view)}
        return {
            getattr(controls, name): SimpleNamespace(min=least, max=most, default=default)
            for name, (least, most, default) in offered.items()
        }

    def acquire(self):
        pi_hardware.acquire()

    def release(self):
        state.is_acquired = False

    def generate_configuration(self, roles):
        return Configuration(StreamConfiguration() for _ in roles)

    def configure(self, configuration):
        pi_hardware.check_connected("configure camera")
        sensor = configuration.sensor_config
        wanted = sensor.bit_depth, sensor.output_size.to_tuple()
        (state.mode,) = (mode for mode in pi_hardware.SENSORS[pi_hardware.model()] if mode[:2] == wanted)

    def create_request(self, cookie):
        return Request(cookie)

    def queue_request(self, request):
        pi_hardware.check_connected("queue request")
        self._queued.append(request)

    def start(self, first_controls):
        state.controls |= {control.name: value for control, value in first_controls.items()}
        self._stopping.clear()
        self._sensor = threading.Thread(target=self._deliver, daemon=True)
        self._sensor.start()

    def stop(self):
        while pi_hardware.condition() == "stuck":
            time.sleep(1)
        self._stopping.set()
        self._sensor.join()
        while self._queued:
            self._manager.complete(self._queued.popleft(), libcamera.Request.Status.Cancelled)
        pi_hardware.check_connected("stop camera")

    def _deliver(self):
        while not self._stopping.wait(state.controls["FrameDurationLimits"][0] / 1e6):
            if self._queued and pi_hardware.is_sending() and pi_hardware.condition() != "stuck":
                request = self._queued.popleft()
                request.fill()
                self._manager.complete(request, libcamera.Request.Status.Complete)


class Configuration(list):
    sensor_config = None
    at = list.__getitem__

    def validate(self):
        main, *others = self
        main.size = libcamera.Size(*pi_hardware.granted(main.size.to_tuple()))
        main.stride = pi_hardware.stride(main.size.width, main.pixel_bytes)
        for raw in others:
            raw.stride = raw.size.width * self.sensor_config.bit_depth // 8
        return libcamera.CameraConfiguration.Status.Valid


class StreamConfiguration:
    def __init__(self):
        modes = {}
        for mode in pi_hardware.SENSORS[pi_hardware.model()]:
            name = f"{'R' if pi_hardware.is_mono() else 'SRGGB'}{mode.bit_depth}"
            packed = name + "_CSI2P" * (mode.bit_depth > 8)
            modes.setdefault(packed, []).append(libcamera.Size(*mode.size))
        self.stream = self
        self.formats = SimpleNamespace(
            pixel_formats=list(map(libcamera.PixelFormat, modes)), sizes=lambda name: modes[str(name)]
        )

    @property
    def pixel_bytes(self):
        return 4 if str(self.pixel_format).startswith("X") else 3

    @property
    def frame_size(self):
        return self.stride * self.size.height


class Request:
    def __init__(self, cookie):
        self.cookie, self.buffers, self.metadata = cookie, {}, {}

    def add_buffer(self, stream, buffer):
        self.buffers[stream] = buffer

    def reuse(self):
        self.metadata = {}

    def set_control(self, control, value):
        state.controls[control.name] = value

    def fill(self):
        import numpy as np

        stream, buffer = next(iter(self.buffers.items()))
        memory = mmap.mmap(buffer.planes[0].fd, stream.frame_size)
        rows = np.frombuffer(memory, np.uint8).reshape(stream.size.height, -1, stream.pixel_bytes)
        pi_hardware.expose(rows[:, : stream.size.width], str(stream.pixel_format))
        told = pi_hardware.METADATA | {"SensorTimestamp": time.monotonic_ns()}
        self.metadata = {getattr(controls, name): value for name, value in told.items()}
