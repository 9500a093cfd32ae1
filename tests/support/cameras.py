"""Cameras whose faults a test controls."""

import contextlib
import itertools
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import cv2

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene

STAND_INS = Path(__file__).with_name("stand_ins")
PI_IS_REAL = "REAL_PICAMERA2" in os.environ  # set by `make check-picamera2`
PI_LIBRARY = os.environ["PYTHONPATH"] if PI_IS_REAL else f"{STAND_INS}:{STAND_INS.parents[1]}"


class PiHardware:
    """Sets the condition of support.pi_hardware. A process given `env` uses it."""

    def __init__(self, folder, condition="ok"):
        self._file = folder / "camera-condition"
        self.env = {"STAND_IN_CAMERA": str(self._file), "PYTHONPATH": PI_LIBRARY}
        self.set(condition)

    def set(self, condition):
        draft = self._file.with_suffix(".new")
        draft.write_text(condition)
        draft.replace(self._file)


class MjpegServer:
    """A network camera on loopback. Its `condition` is ok, silent or down."""

    def __init__(self):
        self.condition = "ok"
        scene = DemoScene(start=ALL_IN_VIEW)
        self._pictures = [
            cv2.imencode(".jpg", scene.render(n / 30)[240:400, 80:280])[1].tobytes() for n in range(7)
        ]
        camera = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                with contextlib.suppress(OSError):
                    camera._serve(self)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def close(self):
        self.condition = "down"
        self._server.shutdown()
        self._server.server_close()

    def _serve(self, request):
        if self.condition == "down":
            request.send_error(503)
            return
        request.send_response(200)
        request.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
        request.end_headers()
        for picture in itertools.cycle(self._pictures):
            if self.condition == "down":
                return
            if self.condition == "ok":
                head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(picture)}\r\n\r\n"
                request.wfile.write(head.encode() + picture + b"\r\n")
            time.sleep(0.02)
