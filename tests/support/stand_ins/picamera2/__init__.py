"""Stands in for picamera2. `make check-picamera2` runs the same tests on the real one, which has these habits.

- Buffers are few and reused. One that is not released starves the camera; releasing twice raises.
- When the sensor stops, a capture blocks for ever, or raises TimeoutError if it was given a time.
  That job stays queued, and stopping waits behind it until `cancel_all_and_flush`.
- A camera that cannot be acquired raises a general RuntimeError from the constructor, which leaks a pipe.
- Without a DMA heap, the constructor raises only after it has acquired the camera.
- The constructor discards $LIBCAMERA_RPI_TUNING_FILE, unless it is given as `tuning`.
- Reading `sensor_modes` configures each mode, with buffers. A control that is not offered raises RuntimeError.
"""

import os
import threading
import time

import numpy as np

from picamera2.allocators import DmaAllocator
from support import pi_hardware
from support.pi_hardware import state


def _hang():
    threading.Event().wait()


class Picamera2:
    @staticmethod
    def global_camera_info():
        models = {pi_hardware.MODULE_ID: pi_hardware.model(), pi_hardware.WEBCAM_ID: "Webcam"}
        return [{"Model": models[name], "Id": name} for name in reversed(pi_hardware.camera_ids())]

    def __init__(self, camera_num=0, tuning=None):
        os.environ.pop("LIBCAMERA_RPI_TUNING_FILE", None)
        os.environ.update({"LIBCAMERA_RPI_TUNING_FILE": tuning} if tuning else {})
        self.notifyme_r, self.notifyme_w = os.pipe()
        self.notifymeread = os.fdopen(self.notifyme_r, "rb", closefd=True)
        self.is_open = False
        if camera_num >= len(self.global_camera_info()):
            raise RuntimeError(f"No camera number {camera_num} found")
        try:
            pi_hardware.acquire()
        except RuntimeError as error:
            raise RuntimeError("Camera __init__ sequence did not complete.") from error
        self.is_open, self.started = True, False
        self._modes = pi_hardware.SENSORS[pi_hardware.model()]
        self.camera_controls = pi_hardware.controls(self._modes[0])
        self._queued_jobs = 0
        self.allocator = DmaAllocator()

    @property
    def sensor_modes(self):
        for mode in self._modes:
            sensor = {"output_size": mode.size, "bit_depth": mode.bit_depth}
            self.configure(self.create_video_configuration({"size": (640, 480)}, {}, 4, sensor=sensor))
        return [mode._asdict() for mode in self._modes]

    def create_video_configuration(self, main=(), raw=(), buffer_count=6, controls=(), sensor=()):
        main = {"format": "XBGR8888", "size": (1280, 720)} | dict(main)
        main["size"] = tuple(side // 2 * 2 for side in main["size"])
        controls = {"FrameDurationLimits": (33333, 33333)} | dict(controls)
        return {
            "main": main,
            "raw": raw,
            "buffer_count": buffer_count,
            "controls": controls,
            "sensor": sensor,
        }

    def configure(self, config):
        if self.started:
            raise RuntimeError("Camera must be stopped before configuring")
        main = dict(config["main"])
        main["size"] = width, height = pi_hardware.granted(main["size"])
        main["stride"] = pi_hardware.stride(width, 4 if main["format"].startswith("X") else 3)
        wanted = config["sensor"]["bit_depth"], config["sensor"]["output_size"]
        (state.mode,) = (mode for mode in self._modes if mode[:2] == wanted)
        raw_bytes = 0 if config["raw"] is None else np.prod(state.mode.size) * state.mode.bit_depth // 8
        self.allocator.allocate(config["buffer_count"] * (height * main["stride"] + raw_bytes))
        self.camera_config = config | {"main": main}
        self.free_buffers = [
            np.zeros(height * main["stride"], np.uint8) for _ in range(config["buffer_count"])
        ]
        self.set_controls(config["controls"])

    def camera_configuration(self):
        return self.camera_config

    def set_controls(self, controls):
        for name in controls.keys() - self.camera_controls.keys():
            raise RuntimeError(f"Control {name} is not advertised by libcamera")
        state.controls |= controls

    def start(self):
        self.started = True

    def capture_request(self, wait=None):
        time.sleep(state.controls["FrameDurationLimits"][0] / 1e6)
        if pi_hardware.condition() == "stuck":
            _hang()
        if not pi_hardware.is_sending() or self._queued_jobs or not self.free_buffers:
            self._queued_jobs += 1
            if wait is None or wait is True:
                _hang()
            time.sleep(wait)
            raise TimeoutError
        request = CompletedRequest(self, self.free_buffers.pop(0))
        main = self.camera_config["main"]
        pi_hardware.expose(_shaped(request.buffer, main), main["format"])
        return request

    def cancel_all_and_flush(self):
        self._queued_jobs = 0

    def close(self):
        if self.started and self._queued_jobs:
            _hang()
        pi_hardware.check_connected("stop camera")
        self.is_open = self.started = state.is_acquired = False
        self.notifymeread.close()
        os.close(self.notifyme_w)


class CompletedRequest:
    def __init__(self, picam2, buffer):
        self.picam2, self.buffer = picam2, buffer
        self._timestamp = time.monotonic_ns()

    def get_metadata(self):
        assert self.buffer is not None
        return pi_hardware.METADATA | {"SensorTimestamp": self._timestamp}

    def release(self):
        if self.buffer is None:
            raise RuntimeError("CompletedRequest: lock now has negative ref_count")
        self.buffer[:] = 0  # so that a stale view shows
        self.picam2.free_buffers.append(self.buffer)
        self.buffer = None


class MappedArray:
    def __init__(self, request, stream, reshape=True, write=True):
        self._request, self._stream = request, stream

    def __enter__(self):
        self.array = _shaped(self._request.buffer, self._request.picam2.camera_config[self._stream])
        return self

    def __exit__(self, *_):
        del self.array


def _shaped(buffer, stream):
    width, height = stream["size"]
    channels = 4 if stream["format"].startswith("X") else 3
    return buffer.reshape(height, stream["stride"])[:, : width * channels].reshape(height, width, channels)
