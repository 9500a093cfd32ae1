"""A client of a daemon's preview."""

import base64
import contextlib
import http.client
import json

import cv2
import numpy as np

from support.waiting import PATIENCE, free_port, wait_for

TOKEN = "0123456789abcdef"


class PreviewClient:
    """Start a daemon with `flags`."""

    def __init__(self):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        self.flags = ("--preview", self.port)

    def configurable(self, folder, *lines):
        """Writes settings for the demo scene that let the page change them, to use in place of `flags`."""
        own = ['camera.source = "demo"', "camera.fps = 10", "status.interval = 0.5"]
        own += [f'preview.listen = "{self.port}"', 'preview.access = "configure"']
        (folder / "settings.toml").write_text("\n".join([*own, *lines, ""]))
        return folder / "settings.toml"

    def request(self, path, body=None, **headers):
        """The response, with its `body` read."""
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as link:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            link.request("GET" if body is None else "POST", path, body, named)
            response = link.getresponse()
            response.body = response.read()
        return response

    def post(self, path, fields):
        return json.loads(self.request(path, json.dumps(fields)).body)

    def command(self, command, **fields):
        return self.post("/command", {"command": command, **fields})

    def picture(self):
        jpeg = base64.b64decode(self.view()["frame"]["picture"])
        return cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_COLOR)

    def view(self):
        """The next view that has a frame."""
        return wait_for(
            lambda: "frame" in (view := json.loads(self.request("/view").body)) and view, "a frame"
        )
