import contextlib
import csv
import json
import os
import pty
import subprocess
import sys
import time
from pathlib import Path

import cv2
import numpy as np
import pytest

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene
from edgetrack.capture.video import VideoFile
from edgetrack.track import Track
from edgetrack_tools.cli import main
from edgetrack_tools.evaluation.labels import read_mot
from edgetrack_tools.replay import writers
from edgetrack_tools.replay.rows import JOINTS, CsvRows
from edgetrack_tools.replay.steps import Step
from edgetrack_tools.replay.video import AnnotatedVideo
from support.browser import Browser
from support.clips import SIZE, square_box, square_frame, write_video
from support.programs import require_program
from support.waiting import wait_for

BOX = ["--box", "20,30,32,32"]


@pytest.fixture(autouse=True)
def clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_video(Path("clip.avi"), 20)


def read_csv(path="tracks.csv"):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def boxes(rows):
    return np.array([[float(row[name]) for name in "xywh"] for row in rows])


def follows_the_square(rows):
    return np.abs(boxes(rows) - [square_box(index) for index in range(len(rows))]).max() < 5


def test_every_output_tells_the_same_story():
    names = ["tracks.csv", "tracks.jsonl", "mot.txt", "seen.mp4", "paths.png"]
    assert main(["replay", "clip.avi", *BOX, *(f"--out={name}" for name in names)]) == 0
    assert Path("tracks.csv").read_text().startswith("frame,time,id,label,state,x,y,w,h,confidence")
    rows = read_csv()
    assert [int(row["frame"]) for row in rows] == list(range(20))
    assert follows_the_square(rows)
    lines = [json.loads(line) for line in Path("tracks.jsonl").read_text().splitlines()]
    assert [line["tracks"][0]["box"] for line in lines] == boxes(rows).tolist()
    mot = [crowd.targets[int(rows[0]["id"])] for crowd in read_mot(Path("mot.txt")).values()]
    assert np.abs(mot - boxes(rows)).max() < 0.011
    seen = [capture.image for capture in VideoFile(Path("seen.mp4"))]
    x, y, width, height = boxes(rows)[-1]
    blue, green, red = seen[-1][int(y + height), int(x + width / 2)].tolist()
    assert len(seen) == 20
    assert green > max(blue, red) + 50
    assert cv2.imread("paths.png").std() > 10


def test_a_browser_plays_the_webm_and_shows_the_gif(cleanup, capfd):
    assert main(["replay", "clip.avi", *BOX, "--fps", "10", "--out=seen.webm", "--out=seen.gif"]) == 0
    assert "OpenCV" not in capfd.readouterr().err
    Path("page.html").write_text('<video src="seen.webm" autoplay muted></video><img src="seen.gif">')
    browser = cleanup.enter_context(contextlib.closing(Browser())).open(Path("page.html").absolute().as_uri())
    video, picture = browser.find("video"), browser.find("img")
    wait_for(lambda: video.get_property("ended"))
    assert video.get_property("duration") == pytest.approx(2, abs=0.1)
    assert video.get_property("videoWidth") == picture.get_property("naturalWidth") == SIZE[0]
    assert len(list(VideoFile(Path("seen.gif")))) == 20


def test_a_long_gif_is_cut_and_says_so(monkeypatch, capsys):
    monkeypatch.setattr(writers, "_GIF_SECONDS", 1)
    assert main(["replay", "clip.avi", *BOX, "--fps", "10", "--out=seen.gif"]) == 0
    assert "holds only the first 1 s; write .webm" in capsys.readouterr().err
    assert len(list(VideoFile(Path("seen.gif")))) == 10


def test_two_runs_print_the_same_bytes(capsys):
    printed = [(main(["replay", "clip.avi", *BOX]), capsys.readouterr().out) for _ in range(2)]
    assert printed[0] == printed[1]
    assert printed[0][1].count("\n") == 21


def test_a_truncated_video_keeps_the_rows_and_frames_so_far(clip, capsys):
    clip.write_bytes(clip.read_bytes()[: clip.stat().st_size * 2 // 3])
    assert main(["replay", "clip.avi", *BOX, "--out", "tracks.csv", "--out", "seen.avi"]) == 1
    assert "truncated" in capsys.readouterr().err
    assert 8 < len(read_csv()) == len(list(VideoFile(Path("seen.avi")))) < 20


def test_a_phone_video_comes_out_upright_and_at_its_own_times():
    ffmpeg = [require_program("ffmpeg"), "-v", "error"]
    slowing = "transpose=1,setpts='if(lt(N,10),N,3*N-20)/30/TB'"
    encoding = ["-vf", slowing, "-vsync", "vfr", "-c:v", "mpeg4", "-q:v", "2"]
    subprocess.run([*ffmpeg, "-i", "clip.avi", *encoding, "sideways.mp4"], check=True)
    # A track header's matrix, in the form that phones write.
    level, turned = ([1 << 16, 0, 0, 0, 1 << 16], [0, -1 << 16, 0, 1 << 16, 0])
    before, mark, after = Path("sideways.mp4").read_bytes().partition(b"tkhd")
    after = after.replace(*(np.array(matrix, ">i4").tobytes() for matrix in (level, turned)), 1)
    Path("phone.mp4").write_bytes(before + mark + after)
    assert main(["replay", "phone.mp4", *BOX, "--out", "tracks.csv", "--out", "seen.mp4"]) == 0
    rows, seen = read_csv(), list(VideoFile(Path("seen.mp4")))
    assert follows_the_square(rows)
    times = [max(index, 3 * index - 20) / 30 for index in range(20)]
    assert [float(row["time"]) for row in rows] == pytest.approx(times, abs=0.002)
    assert seen[0].image.shape[1::-1] == SIZE
    assert seen[-1].time == pytest.approx(times[-1], abs=0.05)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--out", "clip.avi"], "is an input"),
        (["--out", "link.avi"], "is an input"),
        (["--background", "empty.png", "--out", "empty.png"], "is an input"),
        (["--out", "./tracks.csv"], "two outputs"),
        (["--out", "nowhere/tracks.csv"], "no folder nowhere"),
        (["--out", "tracks.xlsx"], "end its name in .csv"),
        (["--box", "500,500,20,20"], "outside"),
        (["--background", "empty.png"], "the background is 40x30"),
        (["--publish"], "nowhere to publish"),
    ],
)
def test_a_bad_request_changes_no_file(capsys, flags, cause):
    Path("link.avi").hardlink_to("clip.avi")
    Path("tracks.csv").write_text("earlier results")
    cv2.imwrite("empty.png", np.zeros((30, 40, 3), np.uint8))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(["replay", "clip.avi", *BOX, "--out", "tracks.csv", *flags]) in (1, 78)
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_plot_without_matplotlib_is_refused_in_one_line(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["replay", "clip.avi", *BOX, "--out", "paths.png"]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert "needs Matplotlib" in line


def test_publishing_keeps_the_pace_and_sends_what_the_daemon_sends(udp):
    to = ["--udp", udp.address]
    start = time.monotonic()
    assert main(["replay", "clip.avi", *BOX, *to]) == 0
    assert time.monotonic() - start > 19 / 30
    replayed = udp.take(20)
    daemon = [Path(sys.executable).with_name("edgetrack"), "run", "--source", "clip.avi", *BOX, *to]
    subprocess.run([*daemon, "--set", "camera.pace=false"], check=True)
    assert [message["targets"] for message in replayed] == [message["targets"] for message in udp.take(20)]


def test_a_settings_file_alone_publishes_nothing(udp):
    Path("board.toml").write_text(f'[udp]\nto = "{udp.address}"\n[camera]\npace = false\n')
    assert main(["replay", "clip.avi", *BOX, "--config", "board.toml", "--node", "unasked"]) == 0
    assert main(["replay", "clip.avi", *BOX, "--config", "board.toml", "--node", "asked", "--publish"]) == 0
    assert udp.next()["node"] == "asked"


def test_a_terminal_gets_a_progress_bar(monkeypatch):
    screen, terminal = pty.openpty()
    monkeypatch.setenv("TERM", "xterm")
    with os.fdopen(terminal, "w") as errors, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", errors)
        assert main(["replay", "clip.avi", *BOX, "--out", "tracks.csv"]) == 0
        shown = b""
        while b"20 frames" not in shown:
            shown += os.read(screen, 65536)
    os.close(screen)
    assert b"20/20" in shown


def test_joints_reach_the_csv_and_the_video_of_an_odd_sized_picture():
    joints = {"left_shoulder": (100.0, 60.0), "left_elbow": (140.0, 60.0)}
    track = Track(1, 'a "body", tall', "tracking", (80, 30, 80, 90), (0, 0), 1.0, joints)
    step = Step(0, 0.0, square_frame(0, visible=False)[:143, :191], [track])
    for sink in (CsvRows(Path("tracks.csv"), JOINTS), AnnotatedVideo(Path("seen.avi"), 30)):
        sink.write(step)
        sink.close()
    [row], [seen] = read_csv(), VideoFile(Path("seen.avi"))
    assert (row["label"], row["left_elbow_x"], row["head_x"]) == (track.label, "140.00", "")
    blue, _, red = seen.image[60, 120].tolist()
    assert blue > red + 80


def test_a_background_shows_up_what_is_there_from_the_first_frame():
    scene = DemoScene()
    Path("still").mkdir()
    for index in range(15):
        cv2.imwrite(f"still/{index}.bmp", scene.render(ALL_IN_VIEW))
    cv2.imwrite("empty.bmp", scene.render(0))
    for flags, robots in ([], 0), (["--background", "empty.bmp"], 3):
        assert main(["replay", "still", "--profile", "motion", "--out", "tracks.csv", *flags]) == 0
        assert len({row["id"] for row in read_csv()}) == robots
