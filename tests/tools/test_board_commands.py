import contextlib
import json
import re
import socket
import subprocess
import time
from pathlib import Path

import cv2
import numpy as np
import pytest

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene
from edgetrack.publish.message import Messages, encode
from edgetrack.track import Track
from edgetrack_tools.cli import main
from edgetrack_tools.listening.boards import Boards
from edgetrack_tools.listening.receivers import Arrival
from edgetrack_tools.listening.table import LiveTable
from support.cameras import PiHardware
from support.daemon import DEMO, EDGETRACK, RED_ROBOT, Daemon, run_edgetrack
from support.paths import PROJECT
from support.waiting import free_port, wait_for

FACE = Track(3, "face", "tracking", (40, 20, 20, 20), (0, 0), 0.9)


def frames(node, count):
    messages = Messages(node)
    return [encode(messages.targets([FACE], (100, 100), time.monotonic())) for _ in range(count)]


@pytest.fixture
def listen(tmp_path, cleanup):
    def start(*arguments):
        listener = cleanup.enter_context(contextlib.closing(Daemon(["listen", *arguments], tmp_path)))
        return listener.wait_for_log("listening")

    return start


def test_listen_shows_each_frame_and_counts_gaps_and_rubbish(listen):
    port = free_port(socket.SOCK_DGRAM)
    listener = listen("--udp", f"127.0.0.1:{port}", "--count", 2)
    first, _, third = frames("hall\x1b[2J", 3)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for datagram in (first, b"\xff rubbish", first, third):
            sender.sendto(datagram, ("127.0.0.1", port))
    assert listener.wait() == 0
    assert listener.log.count("face 3 tracking 0.500,0.300 (0.90)") == 2
    assert "missed 1; 1 messages were not edgetrack's" in listener.log
    assert "\x1b" not in listener.log


def test_listen_relays_a_real_daemon_as_json(broker, start_daemon):
    start_daemon(*DEMO, "--mqtt", broker.url).ready()
    result = run_edgetrack("listen", "--mqtt", broker.url, "--json", "--count", 3)
    assert [json.loads(line)["node"] for line in result.stdout.splitlines()] == ["test"] * 3


def test_listen_tabulates_every_board_on_a_broker(broker, subscribe, listen):
    publisher = subscribe(broker, "unused")
    publisher.publish("edgetrack/shed/availability", "offline", retain=True)
    listener = listen("--mqtt", broker.url, "--table", "--count", 20)

    def feed_until_it_ends():
        for node in ("[bold]hall", "porch"):
            publisher.publish(f"edgetrack/{node}/targets", frames(node, 1)[0])
        return listener.process.poll() is not None

    wait_for(feed_until_it_ends)
    rows = {line.split()[0]: line for line in listener.log.splitlines() if line.strip()}
    assert "offline" in rows["shed"]
    assert "face 3" in rows["[bold]hall"]
    assert "online" in rows["porch"]


def test_make_demo_ends_with_each_robots_story_and_what_to_try_next():
    venv = Path(EDGETRACK).parents[1]
    address = f"127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    command = ["make", "-o", f"{venv}/.installed", "demo", f"VENV={venv}", f"DEMO_ADDRESS={address}"]
    command += [f"DEMO_FLAGS=--box {RED_ROBOT}", "DEMO_FRAMES=10"]
    done = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True, check=True)
    assert re.search(r"(?m)^ *1 +\w+ +(tracking|coasting)( +\d\.\d\d){3} +\d+ +0 *$", done.stdout)
    assert "received 10 frames" in done.stderr
    assert "--source demo --preview" in done.stdout
    assert "webcam" in done.stdout


def test_the_table_of_one_board_counts_returns_and_shows_no_stale_place(capsys):
    boards, messages = Boards(), Messages("hall")
    for state in ("tracking", "lost", "tracking", "tracking", "lost"):
        track = Track(3, "face", state, FACE.box, (0, 0), 0.9)
        boards.note(Arrival("targets", None, encode(messages.targets([track], (100, 100), time.monotonic()))))
    LiveTable(boards).close()
    assert capsys.readouterr().out.splitlines()[-1].split() == ["3", "face", "out", "of", "view", "3", "1"]


def test_config_prints_what_is_in_force_without_passwords(tmp_path):
    (tmp_path / "a.toml").write_text("[camera]\nsource = 'rtsp://me:hunter2@camera/1'\nfps = 10")
    result = run_edgetrack("config", tmp_path / "a.toml", "--set", "camera.fps=12", "--box", "-5,0,40,40")
    for text in ('"rtsp://me:***@camera/1"', "fps = 12.0", 'profile = "box"', "[[-5.0, 0.0, 40.0, 40.0]]"):
        assert text in result.stdout


def test_config_does_not_choose_between_two_files(capsys):
    assert main(["config", "a.toml", "--config", "b.toml"]) == 1
    assert "not both" in capsys.readouterr().err


def test_config_check_reads_the_files_that_are_named(tmp_path):
    (tmp_path / "a.toml").write_text("[mqtt]\nurl = 'me@127.0.0.1'\npassword_file = 'password'")
    assert run_edgetrack("config", "--check", tmp_path / "a.toml").returncode == 78
    (tmp_path / "password").write_text("horse")
    assert run_edgetrack("config", "--check", tmp_path / "a.toml").stdout.endswith(": ok\n")


def test_snapshot_saves_what_the_tracker_would_see(tmp_path):
    out = tmp_path / "picture.png"
    arguments = ("--source", "pi", "--after", 0.1, "--set", "camera.flip=vertical", "--out", out)
    assert run_edgetrack("snapshot", *arguments, env=PiHardware(tmp_path).env).returncode == 0
    assert np.array_equal(cv2.imread(str(out))[1:], DemoScene().render(ALL_IN_VIEW)[-2::-1])
    assert "would be overwritten" in run_edgetrack("snapshot", "--source", out, "--out", out).stderr


def test_doctor_gives_each_fault_its_remedy(tmp_path, make_broker):
    broker, hardware = make_broker(password="horse").start(), PiHardware(tmp_path, "busy")
    arguments = ("doctor", "--source", "pi", "--profile", "box", "--mqtt")
    sick = run_edgetrack(*arguments, broker.url.replace("//", "//board:donkey@"), env=hardware.env)
    assert sick.returncode == 1
    assert "FAULT source       the Pi camera is busy; stop the other program" in sick.stdout
    assert "check mqtt.username and the password" in sick.stdout
    assert "donkey" not in sick.stdout + sick.stderr

    hardware.set("ok")
    well = run_edgetrack(*arguments, broker.url.replace("//", "//board:horse@"), env=hardware.env)
    for line in ("pi:0 is imx219", "ok    source       imx219, 640x480", "ok    tracker", "accepts us"):
        assert line in well.stdout
