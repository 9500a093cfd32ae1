import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene
from edgetrack.native.cache import cache_directory
from support.daemon import DEMO, DOOR, RED_ROBOT, NotifySocket, run_edgetrack
from support.videos import write_demo_video
from support.waiting import wait_for


def test_a_video_is_followed_at_its_own_pace_over_udp_and_mqtt(
    tmp_path, udp, broker, subscribe, start_daemon
):
    video, subscriber = write_demo_video(tmp_path / "clip.mp4", 30), subscribe(broker)
    daemon = start_daemon("--source", video, "--box", RED_ROBOT, "--udp", udp.address, "--mqtt", broker.url)
    assert daemon.ready().wait() == 0
    messages = udp.take(30)
    assert [message["seq"] for message in messages] == list(range(30))
    assert messages[-1]["time"] - messages[0]["time"] > 0.95

    assert subscriber["availability"].take(2) == ["online", "offline"]
    assert subscriber["targets"].items[-1] == messages[-1]
    assert all(message in messages for message in subscriber["targets"].items)
    assert [event["event"] for event in subscriber["events"].items] == ["new", "ended"]

    x, y, w, h = next(robot.box for robot in DemoScene().truth(ALL_IN_VIEW + 29 / 30) if robot.name == "red")
    (target,) = messages[-1]["targets"]
    assert (target["cx"] * 640, target["cy"] * 480) == pytest.approx((x + w / 2, y + h / 2), abs=8)


def test_a_truncated_video_is_published_as_far_as_it_goes(tmp_path, udp, start_daemon):
    video = write_demo_video(tmp_path / "clip.avi", 20)
    video.write_bytes(video.read_bytes()[: video.stat().st_size // 2])
    daemon = start_daemon("--source", video, "--box", RED_ROBOT, "--udp", udp.address)
    assert daemon.ready().wait() == 1
    assert "is truncated after" in daemon.log
    assert udp.take(7)[-1]["seq"] == 6


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--set", "tracker.particles=0"], 78, 'tracker.particles = "0" is not allowed; use a whole number'),
        (["--config", "missing.toml"], 78, "cannot read missing.toml"),
        (["--source", "missing.mp4"], 1, "cannot open missing.mp4"),
    ],
)
def test_bad_input_is_one_line(arguments, status, message):
    result = run_edgetrack("run", *DEMO, *arguments)
    assert (result.returncode, result.stderr.count("\n")) == (status, 1)
    assert message in result.stderr


def test_a_box_outside_the_picture_does_not_restart_for_ever():
    result = run_edgetrack("run", "--source", "demo", "--box", "900,0,50,50")
    assert result.returncode == 78
    assert "outside" in result.stderr


@pytest.mark.parametrize("prefix", ["", "@"])
def test_systemd_hears_ready_the_watchdog_and_stopping(tmp_path_factory, start_daemon, prefix):
    name = f"{prefix}{tmp_path_factory.mktemp('n')}/notify"
    with contextlib.closing(NotifySocket(name)) as systemd:
        daemon = start_daemon(*DEMO, env={"NOTIFY_SOCKET": name, "WATCHDOG_USEC": "400000"}).ready()
        for expected in ("READY=1", "STATUS=running", "WATCHDOG=1", "WATCHDOG=1", "WATCHDOG=1"):
            systemd.next(lambda line, expected=expected: line.startswith(expected))
        assert daemon.stop() == 0
        systemd.next(lambda line: line == "STOPPING=1")


def test_the_start_is_extended_while_compiling_and_sigterm_still_works(tmp_path, start_daemon):
    name = f"@edgetrack-test-{os.getpid()}"
    with contextlib.closing(NotifySocket(name)) as systemd:
        daemon = start_daemon(*DEMO, env={"NOTIFY_SOCKET": name, "EDGETRACK_CACHE": str(tmp_path / "cold")})
        daemon.wait_for_log("compiling")
        systemd.skip().next(lambda line: line.startswith("EXTEND_TIMEOUT_USEC="))
        children = [
            Path("/proc", pid)
            for task in Path(f"/proc/{daemon.process.pid}/task").iterdir()
            for pid in (task / "children").read_text().split()
        ]
        assert daemon.stop() == 0
        assert "READY=1" not in systemd.items
        wait_for(lambda: not any(map(is_running, children)), "the compiler to end too", timeout=5)


def test_a_damaged_cache_heals(tmp_path, udp, start_daemon):
    start_daemon(*DEMO).ready().stop()  # so that there is a cache to copy
    cache = shutil.copytree(cache_directory(), tmp_path / "cache", ignore=shutil.ignore_patterns("partial-*"))
    env = {"EDGETRACK_CACHE": str(cache)}
    daemon = start_daemon(*DEMO, env=env).ready()
    assert "compiling" not in daemon.log
    maps = Path(f"/proc/{daemon.process.pid}/maps").read_text()
    daemon.stop()
    in_use = [path for path in cache.iterdir() if str(path) in maps]
    smallest = min(in_use or cache.glob("*.o"), key=lambda path: path.stat().st_size)
    smallest.write_bytes(smallest.read_bytes()[:1000])  # as a power cut leaves it

    assert "compiling" in start_daemon(*DEMO, "--udp", udp.address, env=env).ready().log
    assert udp.next()["targets"]


def is_running(process):
    try:
        return "(zombie)" not in (process / "status").read_text()
    except OSError:
        return False


def test_a_reload_changes_what_changed_and_survives_bad_settings(
    tmp_path, udp, broker, subscribe, start_daemon
):
    config, subscriber = tmp_path / "settings.toml", subscribe(broker)
    config.write_text("")
    daemon = start_daemon(*DOOR, "--config", config, "--mqtt", broker.url).ready()
    first = subscriber["events"].next()

    config.write_text(f"udp.to = '{udp.address}'\n[[zones]]\nname = 'a'\npolygon = [[0,0],[1,0],[1,1],[0,1]]")
    daemon.signal(signal.SIGHUP)
    entered = subscriber["events"].next()
    assert (entered["event"], entered["id"], entered["counts"]["zones"]) == ("entered", first["id"], {"a": 1})
    assert udp.next()["run"] == first["run"]

    config.write_text("camera.fsp = 5")
    daemon.signal(signal.SIGHUP)
    daemon.wait_for_log("keeping the old settings")
    assert udp.skip().next()["targets"]

    config.write_text(f"udp.to = '{udp.address}'\ncamera.rotate = 90\ntracker.seed = 2")
    daemon.signal(signal.SIGHUP)
    assert udp.next(lambda message: message["size"] == [480, 640])["run"] != first["run"]
    daemon.wait_for_log("outside")  # the box no longer fits, which is no reason to stop
    assert udp.skip().next()["targets"] == []
    assert subscriber["availability"].items == ["online"]


def test_a_step_of_the_wall_clock_changes_only_the_time(tmp_path, udp, start_daemon):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, time\nreal = time.time\ntime.time = lambda: real() - 86400 * os.path.exists('step')"
    )
    start_daemon(*DEMO, "--udp", udp.address, env={"PYTHONPATH": str(tmp_path)}).ready()
    udp.next()
    (tmp_path / "step").touch()
    stepped = udp.next(lambda message: message["time"] < time.time() - 80000)
    later = udp.take(5)
    assert [message["seq"] - stepped["seq"] for message in later] == [1, 2, 3, 4, 5]
    assert all(message["age_ms"] < 60000 for message in later)


def test_idling_lowers_the_rate_until_something_is_in_view(broker, subscribe, start_daemon):
    subscriber = subscribe(broker)
    idle = ("--set", "idle.after=0.2", "--set", "idle.fps=3")
    start_daemon("--source", "demo", "--profile", "box", "--mqtt", broker.url, *idle).ready()
    subscriber["status"].next(lambda status: status["mode"] == "idle")
    first, second = subscriber["targets"].skip().take(2)
    assert second["time"] - first["time"] > 0.3
    assert subscriber.command({"command": "add", "box": [40, 60, 120, 120]})["ok"]
    assert subscriber["status"].next(lambda status: status["mode"] == "running")["counts"]["total"] == 1


def test_a_daemon_with_a_box_and_udp_loads_no_heavy_library(udp, start_daemon):
    daemon = start_daemon(*DEMO, "--udp", udp.address, env={"PYTHONPROFILEIMPORTTIME": "1"}).ready()
    udp.next()
    modules = {line.rpartition("|")[2].strip() for line in daemon.log.splitlines()}
    assert "cv2" in modules
    with_numpy = subprocess.check_output(
        [sys.executable, "-c", "import sys, numpy; print(*sys.modules)"], text=True
    )
    modules -= set(with_numpy.split())  # numpy 1 loads OpenSSL by itself
    assert not modules & {"_hashlib", "_ssl", "paho", "http", "onnxruntime", "llvmlite"}


def test_the_daemon_loads_nothing_of_the_desktop(udp, broker, start_daemon):
    outputs = ("--udp", udp.address, "--mqtt", broker.url)
    daemon = start_daemon(*DEMO, *outputs, env={"PYTHONPROFILEIMPORTTIME": "1"}).ready()
    udp.next()
    modules = {line.rpartition("|")[2].strip().partition(".")[0] for line in daemon.log.splitlines()}
    assert "paho" in modules
    assert not modules & {"rich", "matplotlib", "picamera2", "edgetrack_calib"}
