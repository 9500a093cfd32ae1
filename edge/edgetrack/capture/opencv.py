"""USB cameras and network streams, through OpenCV."""

import math
import os
import time
from pathlib import Path
from typing import cast

import cv2

from edgetrack.capture import v4l2
from edgetrack.capture.quiet import muted_codecs, silence_opencv
from edgetrack.capture.source import CameraError, Capture
from edgetrack.redact import redact
from edgetrack.settings.camera import CameraSettings
from edgetrack.track import Crop, Frame

_LARGEST_UNCOMPRESSED = 640 * 480  # pixels that USB 2 carries at 30 frames a second
_UNDECODABLE_IN_A_ROW = 5  # a webcam sends the odd broken JPEG


class _OpenCvCamera:
    crop: Crop | None = None

    def __init__(self, video: cv2.VideoCapture, silence: str) -> None:
        self._video = video
        self._silence = silence  # what to report when frames stop

    def read(self) -> Capture:
        for _ in range(_UNDECODABLE_IN_A_ROW):
            self.skip()
            taken = self._capture_time()
            with muted_codecs():
                ok, image = self._video.retrieve()
            if ok and image is not None and image.size:
                return Capture(cast(Frame, image), taken)
        raise CameraError("its pictures cannot be decoded; try another camera.format, or a smaller size")

    def skip(self) -> None:
        if not self._video.grab():
            raise CameraError(self._silence)

    def close(self) -> None:
        self._video.release()

    def _capture_time(self) -> float:
        return time.monotonic()

    def _granted_size(self) -> str:
        return f"{self._video.get(cv2.CAP_PROP_FRAME_WIDTH):g}x{self._video.get(cv2.CAP_PROP_FRAME_HEIGHT):g}"


class UsbCamera(_OpenCvCamera):
    """Any V4L2 device. Its path is resolved at each opening, since replugging can change the index."""

    def __init__(self, path: Path, settings: CameraSettings) -> None:
        device = v4l2.describe(path)
        if not device.gives_pictures:
            raise CameraError(
                f"{path} ({device.name}) gives no pictures; use the source pi for a camera module, "
                "or find the right device with edgetrack doctor"
            )
        silence_opencv()
        # OpenCV reads this once, and has no property for it.
        os.environ["OPENCV_VIDEOIO_V4L_SELECT_TIMEOUT"] = str(math.ceil(settings.timeout + 1 / settings.fps))
        video = cv2.VideoCapture(str(path.resolve()), cv2.CAP_V4L2)
        if not video.isOpened():
            raise CameraError(f"{path} is busy or has no usable format; stop any other program that uses it")
        super().__init__(video, f"{path} sends no frames; check its cable, and that nothing else uses it")
        self._request_format(settings)
        fourcc = (int(video.get(cv2.CAP_PROP_FOURCC)) & 0xFFFFFFFF).to_bytes(4, "little")
        self.description = (
            f"{device.name} at {path}, {self._granted_size()} {fourcc.decode(errors='replace')} "
            f"at {video.get(cv2.CAP_PROP_FPS):g} fps"
        )

    def _request_format(self, settings: CameraSettings) -> None:
        """The order matters, and the driver may grant something else."""
        small = settings.width * settings.height <= _LARGEST_UNCOMPRESSED
        name = settings.format if settings.format != "auto" else "yuyv" if small else "mjpg"
        self._video.set(cv2.CAP_PROP_FOURCC, int.from_bytes(name.upper().encode(), "little"))
        self._video.set(cv2.CAP_PROP_FRAME_WIDTH, settings.width)
        self._video.set(cv2.CAP_PROP_FRAME_HEIGHT, settings.height)
        self._video.set(cv2.CAP_PROP_FPS, max(settings.fps, 1))

    def _capture_time(self) -> float:
        """The driver's stamp, when it is on the monotonic clock."""
        now, stamp = time.monotonic(), self._video.get(cv2.CAP_PROP_POS_MSEC) / 1000
        return stamp if now - 2 < stamp <= now else now


class StreamCamera(_OpenCvCamera):
    """RTSP, HTTP or any other URL that FFmpeg reads. Frames are stamped when they arrive."""

    def __init__(self, settings: CameraSettings) -> None:
        silence_opencv()
        name = redact(settings.source)
        limit = round(settings.timeout * 1000)
        # The limits work only here, not through set(). Opening may have to wait for a key frame.
        parameters = [cv2.CAP_PROP_OPEN_TIMEOUT_MSEC, 3 * limit, cv2.CAP_PROP_READ_TIMEOUT_MSEC, limit]
        parameters += [cv2.CAP_PROP_N_THREADS, 2]  # each decoding thread holds a frame back
        video = cv2.VideoCapture(settings.source, cv2.CAP_FFMPEG, parameters)
        if not video.isOpened():
            raise CameraError(
                f"cannot open {name} as a stream; check the address, the password and the network"
            )
        super().__init__(video, f"{name} sends no frames; check the camera and the network")
        self.description = f"{name}, {self._granted_size()}"
