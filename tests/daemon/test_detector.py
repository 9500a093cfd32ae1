"""The detector as the daemon runs it: in a thread of its own, or on another machine."""

import contextlib
import json
import os
import threading
import time

import cv2
import numpy as np
import pytest

from edgetrack.daemon.commands import BROKER_COMMANDS, Inbox
from edgetrack.daemon.loop import Loop
from edgetrack.daemon.plan import make_plan
from edgetrack.daemon.recording.format import Shot, read_records
from edgetrack.daemon.systemd import Notifier
from edgetrack.detect import lines, store
from edgetrack.detect.answers import Detection
from edgetrack.detect.haar import Haar
from edgetrack.publish.output import Output
from edgetrack.settings.loader import load_settings
from support.daemon import Daemon, run_edgetrack
from support.toy_networks import write_toy_yunet
from support.waiting import wait_for

DOOR_BOX = [540, 120, 90, 120]  # scenery of the demo that no robot covers
EXTERNAL = ("--source", "demo", "--profile", "objects", "--set", "tracker.objects.model=external")


class Board(Output):
    """A loop on the demo, in this thread, with the newest messages."""

    name = "board"

    def __init__(self, **overrides):
        self.overrides = {"camera.source": "demo", "tracker.profile": "face", "status.interval": 0.1}
        self.overrides |= {"tracker.face.model": "haar", **overrides}
        self.inbox, self.targets, self.status = Inbox(), None, None
        plan = self.plan(None)
        self.loop = Loop(plan, self.inbox, Notifier())
        self.loop.start(plan)

    def plan(self, running, **overrides):
        settings = load_settings(None, (self.overrides | overrides).items())
        return make_plan(settings, self.inbox, running)._replace(outputs=[self])

    def send_targets(self, message, payload):
        self.targets = message

    def send_status(self, message, payload):
        self.status = message

    def run_until(self, condition):
        wait_for(lambda: self.loop.turn() or condition())

    def sees(self):
        return self.targets and [it.id for it in self.targets.targets if it.state == "tracking"]


@pytest.fixture
def board(monkeypatch, cleanup):
    """With a detector that sees a face in the door, after doing what `board.script` says."""

    def detect(_model, _frame, _question):
        board.script()
        return [Detection(tuple(map(float, DOOR_BOX)), "face", 1.0)]

    monkeypatch.setattr(Haar, "detect", detect)
    board = Board(**{"tracker.detector.cpu_share": 0.1})
    board.script = lambda: None
    cleanup.callback(board.loop.close)
    return board


def test_a_detector_that_raises_or_hangs_is_a_fault_while_following_goes_on(board, monkeypatch, cleanup):
    board.run_until(lambda: board.sees() and board.status.detector.rate > 0)
    detector, followed = board.status.detector, board.sees()
    assert (detector.model, detector.state) == ("haar", "ok") and detector.latency_ms > 0

    board.script = lambda: 1 / 0
    board.run_until(lambda: board.status.detector.state == "fault")
    assert "division by zero" in board.status.faults()[0] and board.sees() == followed

    released = threading.Event()
    cleanup.callback(released.set)
    monkeypatch.setattr(lines, "HANG_SECONDS", 0.2)
    board.script = released.wait
    board.run_until(lambda: "has not answered" in board.status.detector.fault)
    assert board.sees() == followed

    released.set()
    board.run_until(lambda: board.status.detector.state == "ok")


@pytest.mark.skipif(not os.path.exists("/proc/self/task"), reason="needs Linux")  # noqa: PTH110
def test_the_detector_gives_way_rests_and_ends_with_its_engine(board):
    calls = []

    def burn():
        calls.append((time.monotonic(), os.nice(0), threading.current_thread()))
        until = time.thread_time() + 0.1
        while time.thread_time() < until:
            pass

    board.script = burn
    board.run_until(lambda: len(calls) == 2)
    (first, niceness, thread), (second, _, _) = calls
    assert niceness > os.nice(0)
    assert second - first > 0.9  # a tenth of a second, at a tenth of a core
    board.loop.adopt(board.plan(board.loop.plan, **{"tracker.profile": "box"}))
    board.run_until(lambda: not thread.is_alive() and board.status.detector is None)


def test_outside_detections_start_a_track_and_bad_ones_change_nothing(broker, subscribe, tmp_path, cleanup):
    board, path = subscribe(broker), tmp_path / "outside.etrec"
    flags = ("--out", path, *EXTERNAL, "--mqtt", broker.url, "--node", "test", "--set", "camera.fps=10")
    daemon = cleanup.enter_context(contextlib.closing(Daemon(["record", *flags], tmp_path))).ready()
    person = [DOOR_BOX, "person", 0.9]

    def send(detections, shift=0.0):
        command = {"command": "detections", "detections": detections}
        for _ in range(20):
            reply = board.command(command | {"time": board["targets"].skip().next()["time"] + shift})
            if shift or "stale" not in reply.get("error", ""):  # else the machine was too busy
                break
        return reply

    assert "stale" in send([person], -5)["error"]
    assert "early" in send([person], 500)["error"]
    assert "malformed" in send([person, [DOOR_BOX, "cat", 7]])["error"]
    assert "at most 256" in send([person] * 257)["error"]
    assert not any(message["targets"] for message in board["targets"].items)

    assert send([person] + [[[1, 1, 50, 50], "unwanted", 0.9]] * 100)["ok"]
    wait_for(lambda: send([person]) and board["targets"].items[-1]["targets"])
    (target,) = board["targets"].items[-1]["targets"]
    assert target["label"] == "person" and target["cx"] == pytest.approx(585 / 640, abs=0.02)
    counts = board["events"].next()["counts"]
    assert (counts["moving"], counts["still"]) == (0, 1)
    assert board.command("pause")["ok"] and "paused" in send([person])["error"]
    assert daemon.stop() == 0

    assert "exactly" in run_edgetrack("replay", path).stderr
    afresh = run_edgetrack("replay", path, "--set", "tracker.seed=2")
    assert "afresh" in afresh.stderr and "person" in afresh.stdout


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"detections": []}, "time is missing"),
        ({"time": "now", "detections": []}, "Unix time"),
        ({"time": 1, "detections": None}, "a list of at most 256"),
        ({"time": 1, "detections": [[[1, 2, 3], "cat", 1]]}, "[x, y, w, h]"),
        ({"time": 1, "detections": [[[1, 2, 3, 4], "c" * 70_000, 1]]}, "too long"),
    ],
)
def test_malformed_detections_never_reach_the_loop(fields, error):
    inbox, replies = Inbox(), []
    inbox.submit(
        json.dumps({"command": "detections", **fields}).encode(), replies.append, known=BROKER_COMMANDS
    )
    assert inbox.is_empty() and error in json.loads(replies[0])["error"]


def test_a_tracker_with_its_own_detector_refuses_outside_ones(board):
    board.run_until(lambda: board.targets)
    command, replies = {"command": "detections", "time": time.time() + 0.2, "detections": []}, []
    board.inbox.submit(json.dumps(command).encode(), replies.append, known=BROKER_COMMANDS)
    board.run_until(lambda: replies)
    assert b"external" in replies[0]


def test_late_answers_replay_exactly_without_the_model(tmp_path, udp, cleanup):
    stored, clip, path = tmp_path / "models", tmp_path / "clip", tmp_path / "late.etrec"
    stored.mkdir()
    clip.mkdir()
    model = write_toy_yunet(stored / store.CATALOGUE["yunet"].file)
    store.note_beside(model).write_text(store.digest_of(model.read_bytes()))
    for index in range(60):
        image = np.full((144, 192, 3), 110, np.uint8)
        image[40:72, 30 + index : 62 + index] = 0, 0, 255
        cv2.imwrite(str(clip / f"{index:03}.png"), image)
    flags = ("--source", clip, "--profile", "face", "--set", "tracker.detector.delay_seconds=0.1")
    result = run_edgetrack("record", "--out", path, *flags, env={"EDGETRACK_MODELS": str(stored)})
    assert "detector: yunet" in result.stderr
    shots = [record for record in read_records(path) if isinstance(record, Shot)]
    lateness = [shot.time - shot.answer.time for shot in shots if shot.answer]
    assert min(lateness) > 0.099 and shots[-1].tracks

    replayed = run_edgetrack("replay", path, env={"EDGETRACK_MODELS": str(clip)})
    assert "reproduced the recorded tracks exactly, in all 60 frames" in replayed.stderr


@pytest.mark.parametrize("content", [None, b"not a network"])
def test_a_missing_or_damaged_model_exits_78_with_the_remedy(content, tmp_path):
    if content:
        (tmp_path / store.CATALOGUE["yolox-nano"].file).write_bytes(content)
    flags = "--source", "demo", "--profile", "objects"
    result = run_edgetrack("run", *flags, env={"EDGETRACK_MODELS": str(tmp_path)})
    assert result.returncode == 78 and "edgetrack models get yolox-nano" in result.stderr.splitlines()[-1]
