"""A client of a daemon's preview."""

import contextlib
import http.client
import json

from support.waiting import PATIENCE, free_port, wait_for


class PreviewClient:
    """Start a daemon with `flags`."""

    def __init__(self):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        self.flags = ("--preview", self.port)

    def request(self, path, body=None, **headers):
        """The response, with its `body` read."""
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as link:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            link.request("GET" if body is None else "POST", path, body, named)
            response = link.getresponse()
            response.body = response.read()
        return response

    def command(self, command, **fields):
        return json.loads(self.request("/command", json.dumps({"command": command, **fields})).body)

    def view(self):
        """The next view that has a frame."""
        return wait_for(
            lambda: "frame" in (view := json.loads(self.request("/view").body)) and view, "a frame"
        )
