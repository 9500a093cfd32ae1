"""Stands in for picamera2 0.3.38 with an IMX219 on a Pi 5, and has the habits that its source shows.

- Format names are the reverse of the order in memory, and rows are padded to 64 pixels.
- Buffers are few and reused. One that is not released starves the camera; releasing twice raises.
- When the sensor stops, a capture blocks for ever, or raises TimeoutError if it was given a time.
  That job stays queued, and stopping waits behind it until `cancel_all_and_flush`.
- A busy camera raises a general RuntimeError from the constructor, which leaks a pipe.
- The constructor discards $LIBCAMERA_RPI_TUNING_FILE, unless it is given as `tuning`.
- Reading `sensor_modes` reconfigures the camera. A control that is not offered raises RuntimeError.

The file named by $STAND_IN_CAMERA holds the hardware's condition: ok, absent, busy, silent,
frozen, small (it grants half the size) or stuck (as in the kernel: no time limit helps).
"""

import os
import threading
import time
from pathlib import Path

import numpy as np

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene

SENSOR_MODES = [
    {"size": size, "bit_depth": depth, "fps": fps, "crop_limits": crop}
    for depth in (10, 8)
    for size, fps, crop in (
        ((640, 480), 103.33, (1000, 752, 1280, 960)),
        ((1640, 1232), 41.85, (0, 0, 3280, 2464)),
        ((1920, 1080), 47.57, (680, 692, 1920, 1080)),
        ((3280, 2464), 21.19, (0, 0, 3280, 2464)),
    )
]
opened = []  # every camera, for tests to look at


def _condition():
    return Path(os.environ["STAND_IN_CAMERA"]).read_text()


def _hang():
    threading.Event().wait()


class Picamera2:
    @staticmethod
    def global_camera_info():
        module = {"Model": "imx219", "Id": "/base/axi/pcie@120000/rp1/i2c@88000/imx219@10", "Num": 1}
        webcam = {"Model": "Webcam", "Id": "/base/axi/pcie@120000/rp1/usb@200000-1:1.0-046d:0825", "Num": 0}
        return [webcam] if _condition() == "absent" else [module, webcam]

    def __init__(self, camera_num=0, tuning=None):
        os.environ.pop("LIBCAMERA_RPI_TUNING_FILE", None)
        os.environ.update({"LIBCAMERA_RPI_TUNING_FILE": tuning} if tuning else {})
        self.notifyme_r, self.notifyme_w = os.pipe()
        self.notifymeread = os.fdopen(self.notifyme_r, "rb", closefd=True)
        self.is_open = False
        if camera_num >= len(self.global_camera_info()):
            raise RuntimeError(f"No camera number {camera_num} found")
        if _condition() == "busy" or any(camera.is_open for camera in opened):
            cause = RuntimeError("Failed to acquire camera: Device or resource busy")
            raise RuntimeError("Camera __init__ sequence did not complete.") from cause
        self.is_open, self.started = True, False
        names = ("FrameDurationLimits", "ExposureTime", "AnalogueGain", "ColourGains")
        self.camera_controls = dict.fromkeys(names, (0, 1e6, None))
        self.controls = {}
        self._queued_jobs = self._count = 0
        self._scene = DemoScene().render(ALL_IN_VIEW)
        opened.append(self)

    @property
    def sensor_modes(self):
        self.configure(self.create_video_configuration())
        return SENSOR_MODES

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
        if _condition() == "small":
            main["size"] = tuple(side // 2 for side in main["size"])
        width, height = main["size"]
        main["stride"] = -(-width // 64) * 64 * (4 if main["format"].startswith("X") else 3)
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
        self.controls |= controls

    def start(self):
        self.started = True

    def capture_request(self, wait=None):
        time.sleep(self.controls["FrameDurationLimits"][0] / 1e6)
        condition = _condition()
        if condition == "stuck":
            _hang()
        if condition in ("absent", "silent") or self._queued_jobs or not self.free_buffers:
            self._queued_jobs += 1
            if wait is None or wait is True:
                _hang()
            time.sleep(wait)
            raise TimeoutError
        request = CompletedRequest(self, self.free_buffers.pop(0))
        self._expose(_shaped(request.buffer, self.camera_config["main"]), noisy=condition != "frozen")
        return request

    def cancel_all_and_flush(self):
        self._queued_jobs = 0

    def close(self):
        if self.started and self._queued_jobs:
            _hang()
        self.is_open = self.started = False
        self.notifymeread.close()
        os.close(self.notifyme_w)

    def _expose(self, image, noisy):
        height, width = image.shape[:2]
        scene = self._scene[:height, :width]
        image[..., :3] = scene if "RGB" in self.camera_config["main"]["format"] else scene[..., ::-1]
        self._count += 1
        image[-1, -2:, 0] = divmod(self._count % 65536, 256) if noisy else 0


class CompletedRequest:
    def __init__(self, picam2, buffer):
        self.picam2, self.buffer = picam2, buffer
        self._timestamp = time.monotonic_ns()

    def get_metadata(self):
        assert self.buffer is not None
        return {
            "SensorTimestamp": self._timestamp,
            "ExposureTime": 8000,
            "AnalogueGain": 2.0,
            "ColourGains": (1.5, 1.7),
        }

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
