"""In CI these run on a stand-in for picamera2, and in `make check-picamera2` on the real one."""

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
from edgetrack.capture.source import CameraError, RestartNeededError
from edgetrack.settings.camera import CameraSettings
from support.cameras import PI_IS_REAL, STAND_INS, PiHardware
from support.daemon import run_edgetrack
from support.pi_hardware import SENSORS, state
from support.waiting import wait_for


@pytest.fixture
def hardware(tmp_path, monkeypatch):
    hardware = PiHardware(tmp_path)
    monkeypatch.setenv("STAND_IN_CAMERA", hardware.env["STAND_IN_CAMERA"])
    state.most_dma = 0
    if not PI_IS_REAL:
        monkeypatch.syspath_prepend(STAND_INS)
    yield hardware
    wait_for(lambda: not state.is_acquired)
    for name in [] if PI_IS_REAL else list(sys.modules):
        if name.startswith(("picamera2", "libcamera")):
            del sys.modules[name]


@pytest.fixture
def open_pi(hardware, monkeypatch):
    with contextlib.ExitStack() as stack:

        def opener(sensor="imx219", **settings):
            monkeypatch.setenv("STAND_IN_SENSOR", sensor)
            return stack.enter_context(contextlib.closing(open_camera(CameraSettings(**settings))))

        yield opener


def descriptors():
    return len(list(Path("/proc/self/fd").iterdir()))


def test_auto_finds_the_module_and_lends_its_padded_buffer_as_bgr(open_pi):
    camera = open_pi(width=600, height=400, fps=40)
    for _ in range(12):  # more than there are buffers
        capture = camera.read()
        assert np.array_equal(capture.image[:-1], DemoScene().render(ALL_IN_VIEW)[:399, :600])
        assert capture.image.strides == (640 * 3, 3, 1)
        assert time.monotonic() - 10 < capture.time < time.monotonic() - 0.004
        capture.give_back()
    assert state.controls["FrameDurationLimits"] == (25000, 25000)
    assert camera.crop == (0, 0, 3280, 2464)


@pytest.mark.parametrize(
    ("sensor", "settings", "size"),
    [
        ("imx219", {}, (1640, 1232)),
        ("imx219", {"fps": 90}, (640, 480)),
        ("imx219", {"fps": 500}, (640, 480)),
        ("imx219", {"fps": 15}, (1640, 1232)),
        ("imx219", {"fps": 15, "width": 1700, "height": 1280}, (3280, 2464)),
        ("ov5647", {}, (640, 480)),
        ("imx708", {}, (2304, 1296)),
        ("imx708", {"fps": 100}, (1536, 864)),
        ("imx477", {}, (2028, 1520)),
        ("imx477", {"fps": 45}, (2028, 1080)),
        ("imx296", {}, (1456, 1088)),
        ("ov9281", {}, (1280, 800)),
    ],
)
def test_the_mode_has_the_widest_view_that_the_rate_allows(open_pi, sensor, settings, size):
    open_pi(sensor, **settings).read().give_back()
    assert state.mode.size == size


@pytest.mark.parametrize("sensor", SENSORS)
def test_only_the_pictures_take_dma_memory(open_pi, sensor):
    open_pi(sensor, width=320, height=240).read().give_back()
    assert state.most_dma == 5 * 320 * 240 * 3


def test_too_little_dma_memory_is_named_and_leaves_the_camera_free(open_pi):
    with pytest.raises(CameraError, match="too little DMA memory for 3280x2464 pictures; lower camera"):
        open_pi(width=3280, height=2464)
    open_pi().read().give_back()


@pytest.mark.parametrize(
    ("sensor", "focus", "controls"),
    [
        ("imx708", "continuous", {"AfMode": 2}),
        ("imx708", 0.5, {"AfMode": 0, "LensPosition": 2.0}),
        ("imx708", 0.01, {"AfMode": 0, "LensPosition": 15.0}),
        ("imx219", "continuous", {}),
        ("imx219", 0.5, {}),
    ],
)
def test_a_lens_with_a_motor_is_focused(open_pi, sensor, focus, controls):
    camera = open_pi(sensor, focus=focus)
    assert {
        name: state.controls[name] for name in state.controls.keys() & {"AfMode", "LensPosition"}
    } == controls
    assert ("camera.focus does nothing" in camera.description) == ((sensor, focus) == ("imx219", 0.5))


@pytest.mark.parametrize(("sensor", "gains"), [("imx219", (1.5, 1.7)), ("ov9281", None)])
def test_exposure_is_locked_with_only_the_controls_on_offer(open_pi, monkeypatch, sensor, gains):
    monkeypatch.setattr(pi, "_SETTLING", 0)
    open_pi(sensor, lock_exposure=True).read().give_back()
    wait_for(lambda: {"ExposureTime", "AnalogueGain"} <= state.controls.keys())
    assert (state.controls["ExposureTime"], state.controls["AnalogueGain"]) == (8000, 2.0)
    assert state.controls.get("ColourGains") == gains


@pytest.mark.parametrize(
    ("condition", "cause", "needs_restart"),
    [
        ("absent", "there is no Pi camera 0", False),
        ("busy", "is busy", False),
        ("faulty", "cannot be opened .*Input/output error", False),
        ("no heap", "there is no DMA heap", True),
        ("closed heap", "vidbuf_cached may not be opened; add this user to the group video", True),
    ],
)
def test_each_failure_to_open_is_named_and_leaks_nothing(hardware, open_pi, condition, cause, needs_restart):
    hardware.set(condition)
    before = descriptors()
    for _ in range(20):
        with pytest.raises(CameraError, match=cause) as caught:
            open_pi(source="pi")
        assert isinstance(caught.value, RestartNeededError) == needs_restart
    assert descriptors() < before + 5
    hardware.set("ok")
    open_pi(source="pi").read().give_back()


def test_reopening_after_each_stall_uses_up_neither_memory_nor_descriptors(hardware):
    counts = []
    for _ in range(6):
        hardware.set("ok")
        with contextlib.closing(open_camera(CameraSettings(source="pi", timeout=0.1))) as camera:
            hardware.set("silent")
            with pytest.raises(CameraError, match="sends no frames"):
                while True:
                    camera.read().give_back()
        counts.append(descriptors())
    assert state.most_dma == 5 * 640 * 480 * 3
    assert counts[-1] <= counts[1] + 3


def test_picamera2_is_imported_only_for_a_module(hardware, tmp_path):
    def imports_it():
        environment = hardware.env | {"PYTHONPROFILEIMPORTTIME": "1"}
        return "picamera2" in run_edgetrack("snapshot", "--after", 0.1, env=environment, cwd=tmp_path).stderr

    if any(Path("/dev").glob("video*")):
        pytest.skip("this machine has a camera")
    assert imports_it()
    hardware.set("absent")
    assert not imports_it()


def test_a_numpy_clash_is_explained(tmp_path, monkeypatch):
    (tmp_path / "picamera2.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "picamera2", raising=False)
    with pytest.raises(RestartNeededError, match="built for another numpy"):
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
