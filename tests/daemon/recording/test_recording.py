import contextlib
import json
import resource
import shutil
import signal
import threading
import time

import cv2
import numpy as np
import pytest

from edgetrack.daemon.commands import Inbox
from edgetrack.daemon.loop import Loop
from edgetrack.daemon.plan import make_plan
from edgetrack.daemon.recording.format import FILE_HEADER, Shot, pack, read_records
from edgetrack.daemon.recording.tape import FileRecorder, Tape
from edgetrack.daemon.systemd import Notifier
from edgetrack.detect.answers import Answer, Detection
from edgetrack.errors import InputError
from edgetrack.settings.loader import load_settings
from support.calibrations import LENS, SAMPLES
from support.cameras import MjpegServer
from support.clips import square_box, square_frame, write_pictures
from support.daemon import Daemon, run_edgetrack
from support.preview import PreviewClient
from support.waiting import wait_for

SQUARE = ("--box", "20,30,32,32", "--set", "camera.pace=false")
EXACT = "reproduced the recorded tracks exactly"


def shots(path):
    return [record for record in read_records(path) if isinstance(record, Shot)]


def rewrite(source, path, edit):
    records = list(read_records(source))
    edit(records)
    path.write_bytes(FILE_HEADER + b"".join(map(pack, records)))
    return path


def replayed(path, *flags):
    """The command's result, with its JSON Lines as `lines`."""
    result = run_edgetrack("replay", path, "--out", path.with_suffix(".jsonl"), *flags)
    result.lines = [json.loads(line) for line in path.with_suffix(".jsonl").read_text().splitlines()]
    return result


@pytest.fixture(scope="module")
def square(tmp_path_factory):
    """A recording of 20 frames, made with a lens file that no longer exists."""
    folder = tmp_path_factory.mktemp("square")
    clip, lens = write_pictures(folder / "clip", 20), shutil.copy(LENS, folder)
    flags = ("--source", clip, *SQUARE, "--set", f"calibration.lens={lens}")
    assert run_edgetrack("record", "--out", folder / "square.etrec", *flags).returncode == 0
    (folder / LENS.name).unlink()
    return folder / "square.etrec"


@pytest.fixture
def record(tmp_path, cleanup):
    def start(*flags):
        daemon = Daemon(["record", "--out", "live.etrec", *flags], tmp_path)
        return cleanup.enter_context(contextlib.closing(daemon)).ready(), tmp_path / "live.etrec"

    return start


@pytest.fixture
def camera(cleanup):
    return f"http://127.0.0.1:{cleanup.enter_context(contextlib.closing(MjpegServer())).port}/"


def test_a_live_run_with_dropped_frames_commands_and_a_reload_replays_exactly(record, camera, udp, tmp_path):
    preview, settings = PreviewClient(), tmp_path / "board.toml"
    settings.write_text("status.interval = 0.1\ntracker.particles = 1000")
    flags = ("--source", camera, "--box", "51,28,60,84", "--config", settings, "--udp", udp.address)
    daemon, path = record(*flags, *preview.flags)
    udp.next(lambda message: message["targets"])

    def stall():
        daemon.signal(signal.SIGSTOP)
        time.sleep(0.3)  # the camera's frames pile up, and then arrive at once
        daemon.signal(signal.SIGCONT)
        udp.skip().take(3)
        return preview.view()["status"]["dropped"]

    wait_for(stall, "a dropped frame")
    add = {"command": "add", "box": [120, 20, 50, 50]}
    assert not preview.command("add", box=[900, 0, 9, 9])["ok"]
    for command in (
        add,
        {"command": "remove", "id": 1},
        *({"command": c} for c in ("pause", "reset", "resume")),
        add,
    ):
        assert preview.command(**command)["ok"]
        udp.skip().take(2)
    settings.write_text("tracker.seed = 7")
    daemon.signal(signal.SIGHUP)
    daemon.wait_for_log("reloaded")
    udp.skip().take(5)
    assert daemon.stop() == 0

    result = replayed(path, "--udp", udp.address, "--node", "again", "--set", "camera.pace=false")
    assert result.returncode == 0 and EXACT in result.stderr
    udp.next(lambda message: message["node"] == "again" and message["seq"] == len(result.lines) - 1)
    live, again = (
        [it["targets"] for it in udp.items if it["targets"] and (it["node"] == "again") == wanted]
        for wanted in (False, True)
    )
    assert live == again and len(live) > 10
    assert [change.command for shot in shots(path) for change in shot.changes] == (
        ["add", "add", "remove", "reset", "add", "reset", "add"]
    )


def test_a_recording_is_lossless_stands_alone_and_gives_a_videos_outputs(square, tmp_path):
    assert all(np.array_equal(shot.picture.image(), square_frame(n)) for n, shot in enumerate(shots(square)))
    outputs = [word for name in ("a.csv", "a.mp4", "a.png") for word in ("--out", tmp_path / name)]
    result = replayed(square, *outputs)
    assert f"{EXACT}, in all 20 frames" in result.stderr and "warning" not in result.stderr
    assert "pan" in result.lines[0]["tracks"][0]
    assert (tmp_path / "a.csv").read_text() == run_edgetrack(
        "replay", square.with_name("clip"), *SQUARE
    ).stdout
    assert (tmp_path / "a.mp4").stat().st_size and (tmp_path / "a.png").stat().st_size
    assert "never overwritten" in run_edgetrack("record", "--out", square, "--source", "demo").stderr


def test_tracks_that_differ_are_reported(square, tmp_path):
    def drop_a_track(records):
        records[6].tracks = []

    result = replayed(rewrite(square, tmp_path / "edited.etrec", drop_a_track))
    assert result.returncode == 1 and "differ in 1 of 20 frames, first in frame 5" in result.stderr


@pytest.mark.parametrize("flags", [("--set", "tracker.particles=30"), ("--box", "22,32,28,28")])
def test_other_settings_track_afresh(square, flags):
    result = replayed(square, *flags)
    assert result.returncode == 0 and "tracked afresh, as the tracker's settings" in result.stderr
    assert [len(line["tracks"]) for line in result.lines] == [1] * 20


def test_the_sample_of_version_1_is_tracked_afresh(tmp_path):
    """It begins in the middle of a run, and its state fits no engine."""
    result = replayed(shutil.copyfile(SAMPLES / "recording-v1.etrec", tmp_path / "sample.etrec"))
    assert result.returncode == 0 and "tracked afresh, as another version" in result.stderr
    assert [len(line["tracks"]) for line in result.lines] == [1, 1, 2, 2, 1, 0]
    assert result.lines[4]["tracks"][0]["box"] == pytest.approx([8, 8, 16, 16], abs=4)


def test_the_sample_with_answers_from_outside_is_followed_from_them(tmp_path):
    path = shutil.copyfile(SAMPLES / "recording-v1-answers.etrec", tmp_path / "sample.etrec")
    assert shots(path)[1].answer == Answer(0.0, [Detection((8, 8, 16, 16), "cat", 0.9)])
    result = replayed(path)
    assert result.returncode == 0 and "tracked afresh, as another version" in result.stderr
    (track,) = result.lines[-1]["tracks"]
    assert track["label"] == "cat" and track["box"] == pytest.approx([15, 8, 16, 16], abs=4)


def test_a_cut_loses_only_the_tail_and_other_damage_is_named(square, tmp_path):
    whole, path = square.read_bytes(), tmp_path / "cut.etrec"
    counts = []
    for length in range(len(FILE_HEADER), len(whole), len(whole) // 41):
        path.write_bytes(whole[:length] + bytes(length % 2 * 4096))  # some file systems leave zeros
        counts.append(len(shots(path)))
    assert counts == sorted(counts) and set(counts) >= set(range(20))
    path.write_bytes(whole[: len(whole) // 2])
    result = replayed(path)
    assert result.returncode == 0 and "cut short" in result.stderr and EXACT in result.stderr

    middle = len(whole) // 2
    for content, words in (
        (whole[:middle] + bytes(64) + whole[middle + 64 :], "damaged at byte"),
        (whole.replace(FILE_HEADER, FILE_HEADER[:-4] + b"\2\0\0\0"), "upgrade edgetrack"),
        (b"", "not a recording"),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=words):
            shots(path)


def test_a_killed_recorder_leaves_an_exact_recording(record, camera, udp, tmp_path):
    daemon, path = record("--source", camera, "--box", "51,28,60,84")
    wait_for(lambda: path.stat().st_size > 500_000, "some frames")
    daemon.close()
    result = replayed(path)
    assert "cut short" in result.stderr and EXACT in result.stderr


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_a_full_disk_ends_the_recording_but_not_the_tracking(record, camera, udp):
    daemon, path = record("--source", camera, "--box", "51,28,60,84", "--udp", udp.address)
    wait_for(lambda: path.stat().st_size > 300_000, "some frames")
    limit = path.stat().st_size + 100_000
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (limit, limit))
    daemon.wait_for_log("free some space")
    assert all(message["targets"] for message in udp.skip().take(10))
    assert daemon.stop() == 1
    result = replayed(path)
    assert EXACT in result.stderr and f"ends after {len(result.lines)} frames" in daemon.log


def test_a_stalled_disk_leaves_a_gap_after_which_replay_is_exact_again(tmp_path, monkeypatch):
    path, disk_answers, append = tmp_path / "gap.etrec", threading.Event(), Tape.append
    monkeypatch.setattr(Tape, "append", lambda tape, packed: disk_answers.wait() and append(tape, packed))
    overrides = {"camera.source": "demo", "camera.pace": False, "boxes": [(131, 268, 60, 84)]}
    inbox, recorder = Inbox(), FileRecorder(path, live=True, seconds=None, when_done=lambda: None)
    plan = make_plan(load_settings(None, overrides.items()), inbox, None)._replace(outputs=[recorder])
    with contextlib.closing(Loop(plan, inbox, Notifier())) as loop:
        loop.start(plan)
        for _ in range(35):
            loop.turn()
        assert recorder.missed > 0
        inbox.submit(b'{"command": "add", "box": [540, 120, 90, 120]}', lambda reply: None)
        loop.turn()
        disk_answers.set()
        wait_for(lambda: recorder.frames == 36 - recorder.missed, "the backlog to clear")
        for _ in range(5):
            loop.turn()
    result = replayed(path)
    assert EXACT in result.stderr and f"{recorder.missed} frames are missing" in result.stderr
    assert len(result.lines) == 41 - recorder.missed and len(result.lines[-1]["tracks"]) == 2


def test_record_stops_after_its_seconds_and_leaves_no_empty_file(tmp_path):
    path = tmp_path / "demo.etrec"
    assert run_edgetrack("record", "--out", path, "--source", "demo", "--box", "900,0,9,9").returncode == 78
    assert not path.exists()
    assert (
        run_edgetrack("record", "--out", path, "--source", "demo", *SQUARE, "--seconds", 0.2).returncode == 0
    )
    assert len(shots(path)) == 7


def test_the_ring_is_bounded_and_a_command_saves_it_exactly(
    start_daemon, camera, broker, subscribe, tmp_path
):
    board, folder = subscribe(broker), tmp_path / "ring"
    folder.mkdir()
    (folder / "test-saved-mine.etrec").touch()
    ring = ("--set", "ring={seconds=60, megabytes=1, keep=2, folder='ring'}")
    start_daemon("--source", camera, "--box", "51,28,60,84", "--mqtt", broker.url, *ring).ready()
    board["targets"].take(60)
    assert board.command({"command": "add", "box": [120, 20, 50, 50]})["ok"]
    files = [folder / board.command("save")["file"] for _ in range(3)]
    assert sorted(folder.iterdir()) == [*files[1:], folder / "test-saved-mine.etrec"]
    assert 2**19 < files[-1].stat().st_size <= 2**20 + 64
    result = replayed(files[-1])
    assert EXACT in result.stderr and len(result.lines[-1]["tracks"]) == 2

    shutil.rmtree(folder)
    assert "cannot write" in board.command("save")["error"]
    assert board["targets"].skip().next()["targets"]


def test_a_loss_saves_the_seconds_before_it(tmp_path):
    clip = write_pictures(tmp_path / "clip", 60)
    for index in range(60, 90):
        cv2.imwrite(str(clip / f"{index + 1:04}.png"), np.full_like(square_frame(0), 128))
    flags = ("--source", clip, "--box", "20,30,32,32", "--set", "ring.seconds=1", "--set", "camera.fps=60")
    assert run_edgetrack("run", *flags, "--set", "tracker.coast_seconds=0.1", cwd=tmp_path).returncode == 0
    (path,) = tmp_path.glob("*-lost-*.etrec")
    result = replayed(path)
    states = [line["tracks"][0]["state"] for line in result.lines]
    assert EXACT in result.stderr and (states[0], states[-1]) == ("tracking", "lost")
    assert result.lines[-1]["time"] >= 0.95


def test_recorded_detections_stand_in_for_the_detector(tmp_path):
    """There is no face in the clip, so a track can come only from the recording."""
    path, clip = tmp_path / "faces.etrec", write_pictures(tmp_path / "clip", 20)
    assert run_edgetrack("record", "--out", path, "--source", clip, "--profile", "face").returncode == 0
    assert EXACT in replayed(path).stderr

    def see_faces(records):
        for index, shot in enumerate(records[1:-1]):
            shot.answer = Answer(shot.time, [Detection(square_box(index), "face", 0.9)])

    assert replayed(rewrite(path, path, see_faces)).lines[-1]["tracks"][0]["label"] == "face"
