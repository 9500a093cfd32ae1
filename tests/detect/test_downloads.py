"""`edgetrack models get`, against a server on loopback."""

import errno
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from edgetrack.detect import store
from edgetrack_tools.cli import main
from edgetrack_tools.commands import models

WEIGHTS = bytes(range(256)) * 600
FILE = store.CATALOGUE["yunet"].file
BODIES = {"whole": WEIGHTS, "cut": WEIGHTS[:70_000], "wrong": WEIGHTS[::-1], "long": WEIGHTS * 3}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        kind = self.path.split("/")[-2]
        if kind == "silent":
            self.rfile.read()
            return
        self.send_response(200 if kind in BODIES else 404 if kind == "missing" else 302)
        self.send_header("Location", f"/{'whole' if kind == 'moved' else kind}/{FILE}")
        self.send_header("Content-Length", max(len(WEIGHTS), len(BODIES[kind])) if kind in BODIES else 0)
        self.end_headers()
        self.wfile.write(BODIES.get(kind, b""))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch, cleanup):
    """`server.get(kind)` runs the command with the model's address at that kind of answer."""
    server = cleanup.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
    threading.Thread(target=server.serve_forever, args=(0.01,)).start()
    cleanup.callback(server.shutdown)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("EDGETRACK_MODELS", str(tmp_path))

    def get(kind):
        changes = {
            "size": len(WEIGHTS),
            "digest": store.digest_of(WEIGHTS),
            "address": f"{server.address}/{kind}/",
        }
        monkeypatch.setitem(store.CATALOGUE, "yunet", store.CATALOGUE["yunet"]._replace(**changes))
        return main(["models", "get", "yunet"])

    server.address, server.asked, server.get = f"http://127.0.0.1:{server.server_port}", [], get
    return server


@pytest.mark.parametrize("kind", ["whole", "moved"])
def test_a_model_is_fetched_once_and_again_when_damaged(server, tmp_path, capsys, kind):
    assert server.get(kind) == 0 and (tmp_path / FILE).read_bytes() == WEIGHTS
    assert server.get("missing") == 0
    (tmp_path / FILE).write_bytes(WEIGHTS[1:])
    assert main(["models"]) == 0 and "damaged" in capsys.readouterr().out
    assert server.get(kind) == 0 and (tmp_path / FILE).read_bytes() == WEIGHTS


@pytest.mark.parametrize(
    ("kind", "complaint"),
    [
        ("cut", "cut short"),
        ("wrong", "SHA-256"),
        ("long", "SHA-256"),
        ("missing", "Not Found"),
        ("circular", "redirect"),
        ("silent", "timed out"),
    ],
)
def test_a_bad_download_leaves_nothing(server, tmp_path, capsys, monkeypatch, kind, complaint):
    monkeypatch.setattr(models, "SILENCE_SECONDS", 0.1 if kind == "silent" else 20)
    assert server.get(kind) == 1 and list(tmp_path.iterdir()) == []
    (line,) = [line for line in capsys.readouterr().err.splitlines() if line.startswith("edgetrack")]
    assert complaint in line and "edgetrack models add FILE" in line


def test_a_full_disk_leaves_nothing(server, tmp_path, capsys, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail)
    assert server.get("whole") == 1 and list(tmp_path.iterdir()) == []
    assert "No space left" in capsys.readouterr().err


def test_a_proxy_is_used(server, monkeypatch):
    monkeypatch.setenv("http_proxy", server.address)
    assert server.get("whole") == 0 and server.asked == [f"{server.address}/whole/{FILE}"]


def test_an_unknown_name_is_refused_with_the_nearest(capsys):
    assert main(["models", "get", "yolox"]) == 78 and "yolox-nano" in capsys.readouterr().err
