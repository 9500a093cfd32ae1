"""Raspberry Pi camera modules, through picamera2."""

import contextlib
import errno
import gc
import logging
import os
import time
from importlib import import_module
from typing import Any

from edgetrack.capture import v4l2
from edgetrack.capture.source import CameraError, Capture, RestartNeededError
from edgetrack.settings.camera import CameraSettings
from edgetrack.track import Crop

_BUFFERS = 5  # one being tracked, one waiting for the loop, one queued by picamera2, two filling
_SETTLING = 1.5  # seconds for exposure and white balance, before they are locked
_LOCKED_CONTROLS = ("ExposureTime", "AnalogueGain", "ColourGains")
_MANUAL_FOCUS, _CONTINUOUS_FOCUS = 0, 2  # libcamera's AfMode


def has_module() -> bool:
    """Whether a camera module is attached, found without picamera2, which would double our memory."""
    devices, _ = v4l2.list_devices()
    if any(device.gives_pictures or device.is_module for device in devices):
        return any(device.is_module for device in devices)
    try:  # no device that we know, but libcamera may know more
        cameras = _load("libcamera").CameraManager.singleton().cameras
    except (CameraError, RuntimeError):
        return False
    return any("/usb" not in camera.id for camera in cameras)


def is_usable() -> bool:
    """Whether picamera2 loads, and knows of a module."""
    try:
        return bool(list_cameras())
    except CameraError:
        return False


def list_cameras() -> dict[int, str]:
    """The model of each camera module, by picamera2's number. USB cameras are left to V4L2."""
    cameras = _load("picamera2").Picamera2.global_camera_info()
    return {number: info.get("Model", "?") for number, info in enumerate(cameras) if "/usb" not in info["Id"]}


def choose_mode(modes: list[dict[str, Any]], settings: CameraSettings) -> dict[str, Any] | None:
    """The sensor mode with the widest view at the frame rate, and then the least data.

    Left alone, picamera2 picks the mode nearest in size, which for a small picture is a narrow crop.
    """
    modes = [mode for mode in modes if "crop_limits" in mode]
    if not modes:
        return None
    needed_fps = 0.99 * min(settings.fps, max(mode["fps"] for mode in modes))
    modes = [mode for mode in modes if mode["fps"] >= needed_fps]
    widest = max(map(_view_area, modes))
    modes = [mode for mode in modes if _view_area(mode) >= 0.95 * widest]

    def cost(mode: dict[str, Any]) -> tuple[bool, int, int]:
        width, height = mode["size"]
        too_small = width < settings.width or height < settings.height
        return too_small, -width if too_small else width, abs(mode["bit_depth"] - 10)

    return min(modes, key=cost)


class PiCamera:
    """Lends out the camera's own buffers, without a copy."""

    def __init__(self, number: int, settings: CameraSettings) -> None:
        self._settings = settings
        self.crop: Crop | None = None
        self._library = _load("picamera2")
        gc.collect()  # picamera2 leaves three descriptors in cycles each time that it is closed
        _check_heap()  # first, since libcamera finds no camera without one
        models = list_cameras()
        if number not in models:
            raise CameraError(
                f"there is no Pi camera {number}; check the ribbon cable, membership of the group video, "
                "and rpicam-hello --list-cameras"
            )
        self._camera = _acquire(self._library.Picamera2, number)
        try:
            self.description = f"{models[number]}, {self._configure()}"
            if settings.focus != "continuous" and "LensPosition" not in self._camera.camera_controls:
                self.description += "; its lens has no motor, so camera.focus does nothing"
            self._camera.start()
        except Exception as error:
            self.close()
            if isinstance(error, OSError) and error.errno == errno.ENOMEM:
                raise CameraError(
                    f"there is too little DMA memory for {settings.width}x{settings.height} pictures; "
                    "lower camera.width and camera.height, or raise cma in /boot/firmware/config.txt"
                ) from None
            raise
        self._lock_at = time.monotonic() + _SETTLING if settings.lock_exposure else None

    def read(self) -> Capture:
        request = self._next_request()
        with contextlib.ExitStack() as loan:
            loan.callback(request.release)
            metadata = request.get_metadata()
            # Rows may be padded, which makes this a strided view.
            image = loan.enter_context(self._library.MappedArray(request, "main", write=False)).array
            if self._lock_at is not None and time.monotonic() >= self._lock_at:
                self._lock_exposure(metadata)
            return Capture(image, _exposure_time(metadata), loan.pop_all().close)

    def skip(self) -> None:
        self._next_request().release()

    def close(self) -> None:
        try:
            self._camera.cancel_all_and_flush()  # or stopping would wait behind a capture that timed out
            self._camera.close()
        except (RuntimeError, OSError) as error:
            if self._camera.is_open:  # and so it would seem busy for ever
                raise RestartNeededError(
                    f"the Pi camera failed and cannot be released ({error}); check the ribbon cable"
                ) from None

    def _configure(self) -> str:
        camera, settings = self._camera, self._settings
        mode = choose_mode(self._sensor_modes(), settings)
        duration = round(1e6 / settings.fps)  # microseconds
        wanted = {"FrameDurationLimits": (duration, duration), **_focus(settings, camera.camera_controls)}
        camera.configure(
            camera.create_video_configuration(
                # libcamera names formats backwards: RGB888 is B, G, R in memory.
                main={"format": "RGB888", "size": (settings.width, settings.height)},
                raw=None,  # buffers of the sensor's size would cost a small board dearly
                sensor={"output_size": mode["size"], "bit_depth": mode["bit_depth"]} if mode else {},
                controls={name: value for name, value in wanted.items() if name in camera.camera_controls},
                buffer_count=_BUFFERS,
            )
        )
        granted = camera.camera_configuration()["main"]
        if granted["format"] not in ("RGB888", "XRGB8888"):
            raise CameraError(f"the Pi camera gives {granted['format']}, not RGB888; upgrade picamera2")
        size = "{}x{}".format(*granted["size"])
        if mode is None:
            return size
        self.crop = tuple(mode["crop_limits"])
        return "{} at {:g} fps from the {}x{} mode".format(
            size, min(settings.fps, mode["fps"]), *mode["size"]
        )

    def _sensor_modes(self) -> list[dict[str, Any]]:
        """picamera2 configures each mode in turn, and would take buffers for it: more than a Zero 2 W has."""
        usual = self._camera.allocator
        self._camera.allocator = import_module("picamera2.allocators").Allocator()
        try:
            return list(self._camera.sensor_modes)
        finally:
            self._camera.allocator = usual

    def _next_request(self) -> Any:
        try:
            return self._camera.capture_request(wait=self._settings.timeout + 1 / self._settings.fps)
        except TimeoutError:
            raise CameraError("the Pi camera sends no frames; check the ribbon cable and the power") from None

    def _lock_exposure(self, metadata: dict[str, Any]) -> None:
        self._lock_at = None
        offered = self._camera.camera_controls  # a mono sensor has no colour gains
        self._camera.set_controls(
            {name: metadata[name] for name in _LOCKED_CONTROLS if name in metadata and name in offered}
        )


def _load(name: str) -> Any:
    # Both would repeat at every retry what we report once.
    os.environ.setdefault("LIBCAMERA_LOG_LEVELS", "*:FATAL")
    logging.getLogger("picamera2").setLevel(logging.CRITICAL)
    try:
        return import_module(name)
    except ImportError as error:
        raise CameraError(
            f"picamera2 cannot be loaded ({error}); run apt install python3-picamera2, "
            "and make the environment with --system-site-packages"
        ) from None
    except ValueError:
        raise RestartNeededError(
            "picamera2 was built for another numpy; install the system's version of numpy in the environment"
        ) from None


def _check_heap() -> None:
    """Neither this process's groups nor libcamera's list of cameras would change once the heap is mended."""
    try:
        import_module("picamera2.allocators.dmaallocator").DmaHeap().close()
    except PermissionError as error:
        raise RestartNeededError(
            f"the DMA heap {error.filename} may not be opened; add this user to the group video"
        ) from None
    except (RuntimeError, OSError):
        raise RestartNeededError(
            "there is no DMA heap for the Pi camera in /dev/dma_heap; "
            "look for cma=0 in /boot/firmware/cmdline.txt, or pass the heap into the container"
        ) from None


def _acquire(picamera2_class: Any, number: int) -> Any:
    """Construct in two steps, because a constructor that fails leaks a pipe at every retry."""
    camera = picamera2_class.__new__(picamera2_class)
    try:
        # Unless it is passed on, picamera2 discards the tuning file that the environment names.
        camera.__init__(number, tuning=os.environ.get("LIBCAMERA_RPI_TUNING_FILE"))
    except (RuntimeError, IndexError, OSError) as error:
        cause = _first_cause(error)
        failure = f"the Pi camera cannot be opened ({cause}); try it with rpicam-hello"
        if getattr(camera, "is_open", False):  # half made: it holds the camera, and cannot be closed
            camera.is_open = False
            raise RestartNeededError(failure) from None
        if hasattr(camera, "notifymeread"):
            camera.notifymeread.close()
            os.close(camera.notifyme_w)
        if os.strerror(errno.EBUSY) in cause:
            failure = "the Pi camera is busy; stop the other program that uses it"
        raise CameraError(failure) from None
    return camera


def _first_cause(error: BaseException) -> str:
    """picamera2 wraps whatever went wrong in "did not complete"."""
    earlier = error.__cause__ or error.__context__
    return _first_cause(earlier) if earlier else " ".join(str(error).split())


def _focus(settings: CameraSettings, offered: dict[str, Any]) -> dict[str, float]:
    """Left alone, a Camera Module 3 never moves its lens."""
    if settings.focus == "continuous":
        return {"AfMode": _CONTINUOUS_FOCUS}
    if "LensPosition" not in offered:
        return {}
    farthest, nearest, _ = offered["LensPosition"]  # dioptres
    return {"AfMode": _MANUAL_FOCUS, "LensPosition": min(max(1 / settings.focus, farthest), nearest)}


def _view_area(mode: dict[str, Any]) -> int:
    _, _, width, height = mode["crop_limits"]
    return int(width * height)


def _exposure_time(metadata: dict[str, Any]) -> float:
    """The middle of the first row's exposure, on the monotonic clock."""
    now = time.monotonic()
    stamp: float = metadata.get("SensorTimestamp", 0) / 1e9 - metadata.get("ExposureTime", 0) / 2e6
    return stamp if now - 10 < stamp <= now else now  # a stamp from another clock is of no use
