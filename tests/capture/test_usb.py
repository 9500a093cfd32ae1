"""A test machine has no webcam, so the kernel's answers and OpenCV's V4L2 backend are stood in for."""

import os
import struct
import time
from pathlib import Path

import cv2
import numpy as np
import pytest

from edgetrack.capture import pi, v4l2
from edgetrack.capture.feeds import open_camera
from edgetrack.capture.opencv import UsbCamera
from edgetrack.capture.source import CameraError
from edgetrack.settings.camera import CameraSettings

PICTURES, METADATA = 0x04200001, 0x04A00000


class Webcam:
    """Grants 352x288 whatever is asked, and stays "open" when unplugged, as OpenCV does."""

    def __init__(self, path, backend):
        assert backend == cv2.CAP_V4L2
        self.path, self.asked = Path(path), {}

    def isOpened(self):  # noqa: N802
        return True

    def set(self, key, value):
        self.asked[key] = value

    def get(self, key):
        granted = {cv2.CAP_PROP_FRAME_WIDTH: 352, cv2.CAP_PROP_FRAME_HEIGHT: 288, cv2.CAP_PROP_POS_MSEC: 1e15}
        return (self.asked | granted)[key]

    def grab(self):
        return self.path.exists()

    def retrieve(self):
        return True, np.zeros((288, 352, 3), np.uint8)


@pytest.fixture
def plug(tmp_path, monkeypatch):
    monkeypatch.setattr(v4l2, "DEVICES", tmp_path)
    monkeypatch.setattr(v4l2.fcntl, "ioctl", lambda descriptor, *_: os.read(descriptor, 104))
    monkeypatch.setattr(cv2, "VideoCapture", Webcam)

    def plug(index, driver=b"uvcvideo", bus=b"usb-1", abilities=PICTURES):
        path = tmp_path / f"video{index}"
        path.write_bytes(struct.pack("16s32s32sIII12x", driver, b"Cam", bus, 0, 0x84A00001, abilities))
        return path

    return plug


def test_auto_passes_over_raw_and_metadata_nodes_and_reads_the_format_back(plug):
    plug(0, b"unicam", b"platform:csi")
    plug(1, abilities=METADATA)
    plug(2, b"vivid", b"platform:vivid")
    plug(11)
    path = plug(3)
    camera = open_camera(CameraSettings(width=1280, height=720))
    assert camera.description == f"Cam at {path}, 352x288 MJPG at 30 fps"
    assert camera.read().time <= time.monotonic()  # the driver's stamp was from another clock


def test_a_link_is_followed_anew_after_replugging(plug, tmp_path):
    link = tmp_path / "v4l/by-id/usb-Cam-video-index0"
    link.parent.mkdir(parents=True)
    link.symlink_to(plug(0))
    assert v4l2.lasting_path(tmp_path / "video0") == link
    camera = open_camera(CameraSettings(source="0"))
    (tmp_path / "video0").unlink()
    with pytest.raises(CameraError, match="sends no frames"):
        camera.read()
    link.unlink()
    link.symlink_to(plug(2))
    assert UsbCamera(link, CameraSettings()).read().image.shape == (288, 352, 3)


def test_each_wrong_device_is_explained(plug):
    plug(1, abilities=METADATA)
    causes = {"0": "is not there", "1": "gives no pictures", "auto": "no camera was found"}
    for source, cause in causes.items():
        with pytest.raises(CameraError, match=cause):
            open_camera(CameraSettings(source=source))


def test_a_webcams_corrupt_jpeg_data_stays_out_of_the_journal(plug, monkeypatch, capfd):
    whole = cv2.imencode(".jpg", np.zeros((288, 352, 3), np.uint8))[1].tobytes()
    padded = np.frombuffer(whole.replace(b"\xff\xda", b"junk\xff\xda"), np.uint8)

    def retrieve(_):
        os.write(2, b"another thread's line\n")
        return True, cv2.imdecode(padded, cv2.IMREAD_COLOR)

    monkeypatch.setattr(Webcam, "retrieve", retrieve)
    assert UsbCamera(plug(0), CameraSettings()).read().image.shape == (288, 352, 3)
    assert capfd.readouterr().err == "another thread's line\n"
    retrieve(None)
    assert "Corrupt JPEG data" in capfd.readouterr().err


def test_a_webcam_alone_does_not_import_picamera2(plug, monkeypatch):
    monkeypatch.setattr(pi, "import_module", pytest.fail)
    plug(10, b"bcm2835-isp", b"platform:bcm2835-isp")
    plug(0)
    assert open_camera(CameraSettings()).description.startswith("Cam at")


def test_the_real_kernel_says_that_a_file_is_no_camera(tmp_path):
    (tmp_path / "video0").touch()
    with pytest.raises(CameraError, match="is not a camera"):
        v4l2.describe(tmp_path / "video0")
