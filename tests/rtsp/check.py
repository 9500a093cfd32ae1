"""`make check-rtsp`: the daemon against a real RTSP server. Its name keeps it out of `make test`."""

import signal
import subprocess
import time
from pathlib import Path

import pytest

from support.waiting import free_port


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def serve(port, cleanup):
    def start(width=320, height=240):
        command = ["/usr/bin/python3", Path(__file__).with_name("server.py"), port, width, height]
        server = cleanup.enter_context(subprocess.Popen(list(map(str, command))))
        cleanup.callback(server.kill)
        return server

    return start


@pytest.fixture
def watch(port, broker, subscribe, start_daemon):
    def start(password):
        board, source = subscribe(broker), f"rtsp://admin:{password}@127.0.0.1:{port}/live"
        return board, start_daemon("--source", source, "--profile", "box", "--mqtt", broker.url).ready()

    return start


def camera(board, matches):
    return board["status"].next(lambda status: matches(status["camera"]))["camera"]


def is_at(size):
    return lambda camera: camera["state"] == "ok" and camera["size"] == size


def test_a_stream_that_comes_late_stalls_dies_and_returns_at_another_size(serve, watch):
    board, daemon = watch("hunter%402")
    camera(board, lambda camera: "cannot open" in (camera["fault"] or ""))
    server = serve()
    camera(board, is_at([320, 240]))
    board["status"].next(lambda status: 14 < status["fps"] < 16)

    server.send_signal(signal.SIGSTOP)
    camera(board, lambda camera: "sends no frames" in (camera["fault"] or ""))
    camera(board, lambda camera: "cannot open" in (camera["fault"] or ""))
    server.send_signal(signal.SIGCONT)
    camera(board, is_at([320, 240]))

    server.kill()
    camera(board, lambda camera: camera["state"] == "fault")
    server = serve(160, 120)
    camera(board, is_at([160, 120]))

    server.send_signal(signal.SIGSTOP)
    began = time.monotonic()
    assert daemon.stop() == 0
    assert time.monotonic() - began < 2
    assert "hunter" not in daemon.log + str(board["status"].items)
    assert all(line.startswith("edgetrack: ") for line in daemon.log.splitlines())


def test_a_wrong_password_is_never_shown(serve, watch):
    serve()
    board, daemon = watch("hunter3")
    assert "the password" in board["status"].next(lambda status: status["uptime"] > 8)["camera"]["fault"]
    assert daemon.log.count("cannot open") == 1
    assert "hunter" not in daemon.log + str(board["status"].items)
