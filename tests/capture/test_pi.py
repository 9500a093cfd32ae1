import contextlib
import os
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from edgetrack.capture import pi, supervisor
from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene
from edgetrack.capture.feeds import make_feed, open_camera
from edgetrack.capture.source import CameraError
from edgetrack.settings.camera import CameraSettings
from support.cameras import STAND_INS, PiHardware
from support.waiting import wait_for


@pytest.fixture
def hardware(tmp_path, monkeypatch):
    hardware = PiHardware(tmp_path)
    monkeypatch.setenv("STAND_IN_CAMERA", hardware.env["STAND_IN_CAMERA"])
    monkeypatch.syspath_prepend(STAND_INS)
    yield hardware
    sys.modules.pop("picamera2", None)


@pytest.fixture
def open_pi(hardware, cleanup):
    def opener(**settings):
        camera = cleanup.enter_context(contextlib.closing(open_camera(CameraSettings(**settings))))
        return camera, sys.modules["picamera2"].opened[-1]

    return opener


def test_auto_finds_the_module_and_lends_its_padded_buffer_as_bgr(open_pi):
    camera, device = open_pi(width=600, height=400, fps=40)
    buffers = list(device.free_buffers)
    capture = camera.read()
    assert np.array_equal(capture.image[:-1], DemoScene().render(ALL_IN_VIEW)[:399, :600])
    assert not capture.image.flags.c_contiguous
    assert any(np.shares_memory(capture.image, buffer) for buffer in buffers)
    assert time.monotonic() - 10 < capture.time < time.monotonic() - 0.004
    assert device.controls["FrameDurationLimits"] == (25000, 25000)
    assert camera.crop == (0, 0, 3280, 2464)
    capture.give_back()
    assert len(device.free_buffers) == len(buffers)


@pytest.mark.parametrize(
    ("settings", "size"),
    [
        ({}, (1640, 1232)),
        ({"fps": 90}, (640, 480)),
        ({"fps": 500}, (640, 480)),
        ({"fps": 15}, (1640, 1232)),
        ({"fps": 15, "width": 2000, "height": 1500}, (3280, 2464)),
    ],
)
def test_the_mode_has_the_widest_view_that_the_rate_allows(open_pi, settings, size):
    _, device = open_pi(**settings)
    assert device.camera_config["sensor"] == {"output_size": size, "bit_depth": 10}


def test_exposure_is_locked_with_only_the_controls_on_offer(open_pi, monkeypatch):
    monkeypatch.setattr(pi, "_SETTLING", 0)
    camera, device = open_pi(lock_exposure=True)
    del device.camera_controls["ColourGains"]
    camera.read().give_back()
    assert (device.controls["ExposureTime"], device.controls["AnalogueGain"]) == (8000, 2.0)


def test_retrying_a_busy_camera_leaks_no_descriptors(hardware):
    hardware.set("busy")
    before = len(list(Path("/proc/self/fd").iterdir()))
    for _ in range(20):
        with pytest.raises(CameraError, match="busy"):
            open_camera(CameraSettings(source="pi"))
    assert len(list(Path("/proc/self/fd").iterdir())) < before + 5


def test_a_numpy_clash_is_explained(tmp_path, monkeypatch):
    (tmp_path / "picamera2.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(CameraError, match="built for another numpy"):
        open_camera(CameraSettings(source="pi"))


def test_a_slow_loop_gets_the_newest_frame_and_drops_are_counted(hardware):
    with contextlib.closing(make_feed(CameraSettings(source="pi", fps=200))) as feed:
        feed.start()
        wait_for(lambda: feed.take(1))
        held = wait_for(lambda: feed.take(1))
        dropped = feed.dropped
        wait_for(lambda: feed.dropped >= dropped + 20)
        assert held.image.any()  # still ours, though many frames have gone by
        assert wait_for(lambda: feed.take(1)).time - held.time >= 19 / 200
        assert feed.fault is None


def test_a_tuning_file_for_a_noir_camera_reaches_libcamera(open_pi, monkeypatch):
    monkeypatch.setenv("LIBCAMERA_RPI_TUNING_FILE", "imx219_noir.json")
    open_pi()
    assert os.environ["LIBCAMERA_RPI_TUNING_FILE"] == "imx219_noir.json"


def test_a_slow_frame_rate_is_no_stuck_driver(hardware, monkeypatch):
    monkeypatch.setattr(supervisor, "_GRACE_TO_READ", 0)
    with contextlib.closing(make_feed(CameraSettings(source="pi", fps=0.7, timeout=0.2))) as feed:
        feed.start()
        assert wait_for(lambda: feed.take(0.1)).image.any()
