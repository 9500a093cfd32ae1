"""`run`, `doctor` and `config --check` refuse the same things, in the same words."""

import signal
import socket

import pytest

from edgetrack_tools.cli import main
from support.daemon import DEMO
from support.paths import SAMPLES
from support.videos import write_demo_video
from support.waiting import free_port

BOX = "boxes=[[131,268,60,84]]"
REFUSED = {
    "ring.folder: cannot write": ["ring.seconds=2", "ring.folder=/proc/nowhere"],
    "cannot serve the preview": ["preview.listen={busy}"],
    "mqtt.password_file: cannot read": ["mqtt.url=me@127.0.0.1:{busy}", "mqtt.password_file=missing"],
    "cannot open missing.mp4": ["camera.source=missing.mp4"],
    "calibration.lens": [f"calibration.lens={SAMPLES / 'lens-v1.json'}", "camera.rotate=90"],
    "is outside the 640x480 picture": ["boxes=[[900,900,40,40]]"],
    "all 1 targets are in use": ["boxes=[[9,9,40,40],[90,90,40,40]]", "tracker.max_targets=1"],
    "finds its own targets": [BOX, "tracker.profile=body"],
    "too much work for a frame": ["tracker.particles=100000", "tracker.rounds=200"],
    "tracker.appearance": ["tracker.profile=body", "tracker.appearance=learned"],
    "follows one person": ["tracker.profile=body", "tracker.max_targets=2"],
    "tracker.body.lens": ["tracker.profile=body", "tracker.body.lens=missing.json"],
    "tracker.colour.file": ["tracker.profile=colour", "tracker.colour.file=missing.json"],
    "missing.onnx": ["tracker.profile=face", "tracker.face.model=missing.onnx"],
    "damaged.onnx": ["tracker.profile=objects", "tracker.objects.model=damaged.onnx"],
    "edgetrack models get yolox-nano": ["tracker.profile=objects"],
    "did you mean person": ["tracker.profile=objects", "tracker.objects.labels=['persn']"],
}


@pytest.fixture(autouse=True)
def busy(tmp_path, monkeypatch):
    """A port that some other program holds."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EDGETRACK_MODELS", str(tmp_path))
    monkeypatch.setattr(signal, "signal", lambda *_: None)  # `run` would take pytest's handlers
    monkeypatch.setattr("edgetrack_tools.commands.run.leave", lambda status: status)
    monkeypatch.setattr("edgetrack_tools.rehearsal._ANSWER_SECONDS", 0.1)
    write_demo_video(tmp_path / "clip.avi", 2)
    (tmp_path / "damaged.onnx").write_bytes(b"not a network")
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


@pytest.mark.parametrize("cause", REFUSED)
def test_all_three_name_the_cause(cause, busy, capsys, monkeypatch):
    monkeypatch.setattr("edgetrack_tools.checkup._BROKER_PATIENCE", 0.1)
    settings = ["camera.source=clip.avi", "tracker.profile=box", *REFUSED[cause]]
    flags = [f"--set={setting.format(busy=busy)}" for setting in settings]
    status = main(["run", *flags])
    refusal = capsys.readouterr().err.splitlines()[-1].removeprefix("edgetrack: ")
    assert status != 0
    assert cause in refusal
    assert main(["config", "--check", *flags]) == status
    assert refusal in capsys.readouterr().err
    assert main(["doctor", *flags]) == 1
    assert refusal in capsys.readouterr().out


def test_the_check_leaves_the_camera_alone_and_still_tries_the_boxes(capsys):
    flags = ["config", "--check", "--source", "/dev/video99", "--box", "1500,900,60,84"]
    assert main(flags) == 0
    assert main([*flags, "--profile", "body"]) == 78
    assert "finds its own targets" in capsys.readouterr().err


def test_the_check_passes_beside_its_own_daemon_and_publishes_nothing(start_daemon, udp, monkeypatch):
    monkeypatch.setattr("edgetrack_tools.rehearsal._ANSWER_SECONDS", 30)
    flags = [*DEMO, f"--set=preview.listen={free_port()}", "--set=ring.seconds=1"]
    start_daemon(*flags).ready()
    assert main(["config", "--check", *flags, "--udp", udp.address, "--tuio", udp.address]) == 0
    assert main(["doctor", *flags]) == 1
    assert udp.items == []
