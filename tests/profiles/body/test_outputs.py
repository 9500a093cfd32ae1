"""Joints through the installed command."""

import contextlib
import csv
import json

import cv2
import numpy as np
import pytest
from pythonosc.osc_packet import OscPacket

from edgetrack.capture.video import VideoFile
from edgetrack.profiles.body.anatomy import JOINT_NAMES
from support.daemon import UdpInbox, run_edgetrack
from support.paths import PROJECT
from support.walker import Studio, pose

PAPER = PROJECT / "firmware_cfg/papers/swarm-body.toml"
SIZE = (320, 240)
REACH = 11  # pixels: 0.08 of the person's height


@pytest.fixture
def truth(tmp_path):
    """Writes clip.avi, in which someone appears in an empty room with an arm held out."""
    studio = Studio(SIZE)
    person = studio.render(pose({}, (70,), (20,), (6,), (6,)), np.array([0, 0, 2.0]))
    writer = cv2.VideoWriter(str(tmp_path / "clip.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 15, SIZE)
    for frame in [studio.empty()] * 8 + [person.frame()] * 15:
        writer.write(frame)
    writer.release()
    return person.joints


def test_replay_writes_and_draws_the_joints(tmp_path, truth):
    outputs = (f"--out={name}" for name in ("tracks.csv", "tracks.jsonl", "seen.avi"))
    assert run_edgetrack("replay", "clip.avi", "--profile", "body", *outputs, cwd=tmp_path).returncode == 0
    row = list(csv.DictReader((tmp_path / "tracks.csv").read_text().splitlines()))[-1]
    (track,) = json.loads((tmp_path / "tracks.jsonl").read_text().splitlines()[-1])["tracks"]
    for joint in JOINT_NAMES:
        assert track["joints"][joint] == pytest.approx(truth[joint], abs=REACH)
        assert [float(row[f"{joint}_{axis}"]) for axis in "xy"] == pytest.approx(
            track["joints"][joint], abs=0.01
        )
    *_, plain = (capture.image for capture in VideoFile(tmp_path / "clip.avi"))
    *_, drawn = (capture.image for capture in VideoFile(tmp_path / "seen.avi"))
    x, y = np.mean([track["joints"][joint] for joint in ("left_hip", "left_knee")], axis=0).astype(int)
    assert cv2.absdiff(plain, drawn)[y, x - 1 : x + 2].max() > 60


def test_the_papers_configuration_runs(tmp_path, truth):
    result = run_edgetrack("replay", "clip.avi", "--config", PAPER, cwd=tmp_path)
    row = list(csv.DictReader(result.stdout.splitlines()))[-1]
    assert (float(row["head_x"]), float(row["head_y"])) == pytest.approx(truth["head"], abs=REACH)


def test_the_daemon_sends_the_joints_as_json_and_osc(truth, start_daemon, udp, cleanup):
    osc = cleanup.enter_context(contextlib.closing(UdpInbox(lambda datagram: OscPacket(datagram).messages)))
    outputs = "--udp", udp.address, "--osc", osc.address
    assert start_daemon("--source", "clip.avi", "--profile", "body", *outputs).ready().wait() == 0
    joints = [target["joints"] for message in udp.items for target in message.get("targets", [])][-1]
    assert tuple(joints) == JOINT_NAMES
    assert joints["head"] == pytest.approx(truth["head"] / SIZE, abs=0.05)
    sent = " ".join(
        f"{part.message.address} {part.message.params}" for packet in osc.items for part in packet
    )
    assert all(joint in sent for joint in JOINT_NAMES)
