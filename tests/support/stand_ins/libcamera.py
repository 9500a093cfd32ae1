"""Stands in for the little of libcamera that edgetrack uses without picamera2."""

from types import SimpleNamespace

from support import pi_hardware


class CameraManager:
    @staticmethod
    def singleton():
        return SimpleNamespace(cameras=[SimpleNamespace(id=name) for name in pi_hardware.camera_ids()])
