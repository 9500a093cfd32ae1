import contextlib
import time

import pytest

from support.cameras import MjpegServer, PiHardware
from support.daemon import RED_ROBOT

IMPATIENT = ("--set", "camera.timeout=0.3", "--set", "camera.frozen_after=0.4")


@pytest.fixture
def watch_pi(tmp_path, broker, subscribe, start_daemon):
    def watch(condition="ok"):
        hardware, board = PiHardware(tmp_path, condition), subscribe(broker)
        arguments = ("--source", "pi", "--box", RED_ROBOT, "--mqtt", broker.url, *IMPATIENT)
        return hardware, board, start_daemon(*arguments, env=hardware.env).ready()

    return watch


def camera_in(board, state):
    return board["status"].next(lambda status: status["camera"]["state"] == state)["camera"]


def has_target(message):
    return any(target["state"] == "tracking" for target in message["targets"])


def test_a_camera_absent_at_boot_and_then_busy_is_waited_for(watch_pi):
    hardware, board, daemon = watch_pi("absent")
    assert "there is no Pi camera 0" in camera_in(board, "fault")["fault"]
    assert "no picture" in board.command({"command": "add", "box": [1, 1, 20, 20]})["error"]
    assert board["targets"].next()["targets"] == []
    hardware.set("busy")
    assert board["status"].next(lambda status: "busy" in status["camera"]["fault"])
    hardware.set("ok")
    board["targets"].next(has_target)
    assert daemon.log.count("there is no Pi camera") == daemon.log.count("busy") == 1


@pytest.mark.parametrize(("condition", "cause"), [("silent", "sends no frames"), ("frozen", "frozen on one")])
def test_a_failing_camera_leaves_no_stale_target_and_is_reopened(watch_pi, condition, cause):
    hardware, board, daemon = watch_pi()
    (target,) = board["targets"].next(has_target)["targets"]
    hardware.set(condition)
    assert cause in camera_in(board, "fault")["fault"]
    assert board["events"].next(lambda event: event["event"] == "lost")["counts"]["total"] == 0
    assert board["targets"].skip().next()["targets"] == []

    hardware.set("ok")
    assert camera_in(board, "ok")["reopened"] == 1
    assert board["targets"].next(has_target)["targets"][0]["id"] == target["id"]
    assert daemon.log.count(cause) == 1


def test_a_camera_back_at_another_size_starts_afresh(watch_pi):
    hardware, board, daemon = watch_pi()
    board["targets"].next(has_target)
    hardware.set("absent")
    camera_in(board, "fault")
    hardware.set("small")
    assert board["targets"].next(lambda message: message["size"] == [320, 240])["targets"] == []
    board["status"].next(lambda status: status["camera"]["size"] == [320, 240])
    board["events"].next(lambda event: event["event"] == "ended")
    assert daemon.log.count("from 640x480 to 320x240") == 1


def test_a_missing_dma_heap_ends_the_process_so_that_systemd_restarts_it(tmp_path, start_daemon):
    daemon = start_daemon(
        "--box", RED_ROBOT, "--source", "pi", env=PiHardware(tmp_path, "no heap").env
    ).ready()
    assert daemon.wait() == 1
    assert "there is no DMA heap" in daemon.log
    assert "busy" not in daemon.log


@pytest.mark.parametrize(
    ("condition", "cause"), [("stuck", "driver is stuck"), ("disconnected", "cannot be released")]
)
def test_a_camera_that_will_not_let_go_ends_the_process_too(watch_pi, condition, cause):
    hardware, board, daemon = watch_pi()
    board["targets"].next(has_target)
    hardware.set(condition)
    board["targets"].next(lambda message: not message["targets"])
    assert daemon.wait() == 1
    assert cause in daemon.log
    assert board["availability"].take(2) == ["online", "offline"]


def test_sigterm_does_not_wait_for_a_stuck_driver(watch_pi):
    hardware, board, daemon = watch_pi()
    board["targets"].next(has_target)
    hardware.set("stuck")
    board["targets"].next(lambda message: not message["targets"])
    began = time.monotonic()
    assert daemon.stop() == 0
    assert time.monotonic() - began < 2


def test_a_stream_that_stalls_and_drops_never_shows_its_password(broker, subscribe, start_daemon):
    with contextlib.closing(MjpegServer()) as camera:
        board = subscribe(broker)
        source = f"http://admin:hunter2@127.0.0.1:{camera.port}/video"
        arguments = ("--source", source, "--box", "55,28,60,84", "--set", "camera.timeout=0.5")
        daemon = start_daemon(*arguments, "--mqtt", broker.url).ready()
        assert board["targets"].next(has_target)["size"] == [200, 160]
        camera.condition = "silent"
        assert "sends no frames" in camera_in(board, "fault")["fault"]
        camera.condition = "down"
        daemon.wait_for_log("cannot open")
        camera.condition = "ok"
        assert camera_in(board, "ok")["reopened"] >= 1
        board["targets"].skip().next(has_target)
    assert "hunter2" not in daemon.log + str(board["status"].items)
