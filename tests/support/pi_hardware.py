"""A Pi's camera and DMA heap, under both the stand-in for picamera2 and the real one.

The file named by $STAND_IN_CAMERA holds its condition, and $STAND_IN_SENSOR its model. The conditions:

ok
absent        no module answers, and one that was running falls silent
disconnected  libcamera has dropped the camera, and refuses every call to it
busy          another program holds it
faulty        it cannot be acquired, for another reason
silent, frozen
small         it grants half the size
no heap, closed heap
stuck         as in the kernel: no time limit helps
"""

import errno
import functools
import os
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

HEAP_BYTES = 40 * 2**20  # less than any colour sensor's largest mode takes, as on a Zero 2 W
MODULE_ID, WEBCAM_ID = "/base/soc/i2c0mux/i2c@1/sensor@10", "/base/soc/usb@7e980000-1:1.0-046d:0825"


class Mode(NamedTuple):
    bit_depth: int
    size: tuple
    fps: float
    crop_limits: tuple


SENSORS = {
    "ov5647": [
        Mode(10, (640, 480), 58.92, (16, 0, 2560, 1920)),
        Mode(10, (1296, 972), 43.25, (0, 0, 2592, 1944)),
        Mode(10, (1920, 1080), 30.62, (348, 434, 1928, 1080)),
        Mode(10, (2592, 1944), 15.63, (0, 0, 2592, 1944)),
    ],
    "imx219": [
        Mode(depth, *mode)
        for depth in (10, 8)
        for mode in (
            ((640, 480), 103.33, (1000, 752, 1280, 960)),
            ((1640, 1232), 41.85, (0, 0, 3280, 2464)),
            ((1920, 1080), 47.57, (680, 692, 1920, 1080)),
            ((3280, 2464), 21.19, (0, 0, 3280, 2464)),
        )
    ],
    "imx708": [
        Mode(10, (1536, 864), 120.13, (768, 432, 3072, 1728)),
        Mode(10, (2304, 1296), 56.03, (0, 0, 4608, 2592)),
        Mode(10, (4608, 2592), 14.35, (0, 0, 4608, 2592)),
    ],
    "imx477": [
        Mode(10, (1332, 990), 120.05, (696, 528, 2664, 1980)),
        Mode(12, (2028, 1080), 50.03, (0, 440, 4056, 2160)),
        Mode(12, (2028, 1520), 40.01, (0, 0, 4056, 3040)),
        Mode(12, (4056, 3040), 10.0, (0, 0, 4056, 3040)),
    ],
    "imx296": [Mode(10, (1456, 1088), 60.38, (0, 0, 1456, 1088))],
    "ov9281": [
        Mode(8, (640, 400), 309.79, (0, 0, 1280, 800)),
        Mode(8, (1280, 800), 143.66, (0, 0, 1280, 800)),
        Mode(10, (640, 400), 247.83, (0, 0, 1280, 800)),
        Mode(10, (1280, 800), 114.93, (0, 0, 1280, 800)),
    ],
}
METADATA = {"ExposureTime": 8000, "AnalogueGain": 2.0, "ColourGains": (1.5, 1.7)}

# What the hardware has been told, for tests to look at.
state = SimpleNamespace(controls={}, mode=None, is_acquired=False, most_dma=0, frames=0)


def condition():
    file = os.environ.get("STAND_IN_CAMERA")  # a camera may still be closing when its test has ended
    return Path(file).read_text() if file else "ok"


def model():
    return os.environ.get("STAND_IN_SENSOR", "imx219")


def is_mono():
    return model() == "ov9281"


def camera_ids():
    return [WEBCAM_ID] if condition() in ("absent", "disconnected") else [WEBCAM_ID, MODULE_ID]


def controls(mode):
    """The least, the most and the default of each, in this mode."""
    offered = {
        "FrameDurationLimits": (round(1e6 / mode.fps), 10**7, None),
        "ExposureTime": (75, 10**7, None),
        "AnalogueGain": (1.0, 10.0, None),
    }
    offered |= {} if is_mono() else {"ColourGains": (0.0, 32.0, None)}
    return offered | ({"AfMode": (0, 2, 0), "LensPosition": (0.0, 15.0, 1.0)} if model() == "imx708" else {})


def acquire():
    """libcamera's own words."""
    if state.is_acquired or condition() in ("busy", "faulty"):
        cause = os.strerror(errno.EIO if condition() == "faulty" else errno.EBUSY)
        raise RuntimeError(f"Failed to acquire camera: {cause}")
    state.is_acquired, state.controls = True, {}


def check_connected(action):
    if condition() == "disconnected":
        raise RuntimeError(f"Failed to {action}: {os.strerror(errno.ENODEV)}")


def open_heap(path):
    if code := {"no heap": errno.ENOENT, "closed heap": errno.EACCES}.get(condition()):
        raise OSError(code, os.strerror(code), path)


def use_dma(total):
    if total > HEAP_BYTES:
        raise OSError(errno.ENOMEM, os.strerror(errno.ENOMEM))
    state.most_dma = max(state.most_dma, total)


def granted(size):
    return tuple(side // 2 for side in size) if condition() == "small" else tuple(size)


def stride(width, pixel_bytes):
    """As on a Pi 5."""
    return -(-width // 64) * 64 * pixel_bytes


def is_sending():
    return condition() not in ("absent", "disconnected", "silent")


def expose(image, format_name):
    """The demo scene, with noise in the last row. Formats' names are the reverse of the order in memory."""
    scene = _scene()[: image.shape[0], : image.shape[1]]
    image[: scene.shape[0], : scene.shape[1], :3] = scene if "RGB" in format_name else scene[..., ::-1]
    state.frames += 1
    image[-1, -2:, 0] = 0 if condition() == "frozen" else divmod(state.frames % 65536, 256)


@functools.cache
def _scene():
    from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene

    return DemoScene().render(ALL_IN_VIEW)
