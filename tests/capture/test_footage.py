import struct
from pathlib import Path

import cv2
import numpy as np
import pytest

from edgetrack.capture.demo import LAP, DemoScene
from edgetrack.capture.footage import open_footage
from edgetrack.errors import InputError
from edgetrack.settings.camera import CameraSettings
from edgetrack_tools.evaluation.clips import find_clips
from support.daemon import RED_ROBOT, run_edgetrack
from support.paths import SAMPLES
from support.videos import write_demo_video


def footage(path, **settings):
    return open_footage(CameraSettings(source=str(path), **settings))


@pytest.mark.parametrize("suffix", [".mp4", ".avi", ".mkv"])
def test_a_video_gives_every_frame_with_its_time(tmp_path, suffix):
    times = [capture.time for capture in footage(write_demo_video(tmp_path / f"a:b{suffix}", 20, fps=25))]
    assert times == pytest.approx(np.arange(20) / 25)


@pytest.mark.parametrize("suffix", [".avi", ".mkv"])
def test_a_truncated_video_gives_its_good_frames_and_then_says_so(tmp_path, suffix):
    path = write_demo_video(tmp_path / f"cut{suffix}", 30)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    captures = []
    with pytest.raises(InputError, match="truncated after"):
        captures.extend(footage(path))
    assert 10 < len(captures) < 30


def test_files_that_are_no_video_are_named(tmp_path):
    (tmp_path / "empty.mp4").touch()
    (tmp_path / "text.mp4").write_text("hello")
    (tmp_path / "folder").mkdir()
    (tmp_path / "cut.mp4").write_bytes(write_demo_video(tmp_path / "whole.mp4", 20).read_bytes()[:2000])
    causes = {
        "missing.mp4": "No such file",
        "empty.mp4": "is empty",
        "text.mp4": "not a video",
        "cut.mp4": "is truncated",
        "folder": "no pictures",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            list(footage(tmp_path / name))


def test_a_phone_video_comes_out_upright(tmp_path):
    path = write_demo_video(tmp_path / "phone.mp4", 3)
    stored = next(iter(footage(path))).image
    data = bytearray(path.read_bytes())
    matrix = data.index(b"tkhd") + 44
    data[matrix : matrix + 36] = struct.pack(">9i", 0, 1 << 16, 0, -1 << 16, 0, 0, 0, 0, 1 << 30)
    path.write_bytes(data)
    assert np.array_equal(next(iter(footage(path))).image, np.rot90(stored, -1))


def test_a_variable_frame_rate_keeps_its_times():
    times = [capture.time for capture in footage(SAMPLES / "variable-rate.mkv")]
    assert np.diff(times) == pytest.approx([0.04] * 5 + [0.12] * 4, abs=0.002)


def write_bare(path, frames=6):
    """JPEGs back to back, as rpicam-vid writes .mjpeg."""
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(cv2.imencode(".jpg", DemoScene().render(5))[1].tobytes() * frames)
    return path


@pytest.mark.parametrize("name", ["bare.mjpeg", "bare.h264"])
def test_a_bare_stream_says_which_rate_is_assumed(tmp_path, caplog, name):
    path = SAMPLES / name if name.endswith("h264") else write_bare(tmp_path / name)
    assert [capture.time for capture in footage(path, fps=10, retime=True)] == pytest.approx(
        np.arange(6) / 10
    )
    assert not caplog.text
    assert [capture.time for capture in footage(path)] == pytest.approx(np.arange(6) / 30)
    assert "gives no frame rate, so it is taken as 30 a second; --fps sets another" in caplog.text


def test_only_retime_overrides_a_rate_that_the_file_states(tmp_path, caplog):
    path = write_demo_video(tmp_path / "a.mp4", 3, fps=25)
    assert [capture.time for capture in footage(path, fps=10)] == pytest.approx([0, 0.04, 0.08])
    assert [capture.time for capture in footage(path, fps=10, retime=True)] == pytest.approx([0, 0.1, 0.2])
    assert not caplog.text


def test_labelled_bare_clips_take_the_rate_given(tmp_path, caplog):
    write_bare(tmp_path / "video.mjpeg", 2)
    (tmp_path / "boxes.csv").write_text("1,1,20,20\n" * 2)
    assert [shot.time for shot in find_clips([tmp_path], fps=8)[0]] == [0, 0.125]
    assert not caplog.text


@pytest.mark.parametrize(
    ("suffix", "stored"),
    [
        ("png", lambda celsius: ((celsius + 273.15) * 100).astype(np.uint16)),
        ("tiff", lambda celsius: (celsius * 100 - 3000).astype(np.int16)),
        ("tiff", np.float32),
    ],
)
def test_thermal_pictures_share_one_scale(tmp_path, suffix, stored):
    room = np.linspace(20, 21, 60) + np.zeros((40, 1))
    for number in range(4):
        celsius = room.copy()
        celsius[10:20, 10:20] += 3 * (number > 1)  # somebody arrives
        celsius[0, number] = 200  # a faulty pixel
        cv2.imwrite(str(tmp_path / f"{number}.{suffix}"), stored(celsius))
    empty, _, _, occupied = (capture.image.astype(int) for capture in footage(tmp_path))
    assert np.array_equal(empty[20:], occupied[20:])
    assert (occupied - empty)[10:20, 10:20].min() > 150
    assert empty[30, -1, 0] - empty[30, 0, 0] > 50


def test_pixels_that_are_no_number_are_black(tmp_path):
    cv2.imwrite(str(tmp_path / "a.tiff"), np.tile(np.float32([np.nan, 5, 5, 5, 6, 6, 6, np.inf]), (20, 3)))
    gap, cool, _, _, warm, *_ = next(iter(footage(tmp_path))).image[0, :, 0]
    assert gap == 0 < cool < 50 < 200 < warm


def test_a_number_is_a_folder_if_there_is_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="is a camera"):
        footage("001")
    Path("001").mkdir()
    cv2.imwrite("001/a.png", np.zeros((20, 20), np.uint8))
    assert len(list(footage("001"))) == 1


def test_a_small_file_that_claims_a_vast_picture_is_refused(tmp_path):
    (tmp_path / "a.pgm").write_bytes(b"P5 30000 30000 255 0")
    assert "has over 67,108,864 pixels" in run_edgetrack("snapshot", "--source", tmp_path).stderr


def test_a_folder_is_read_in_natural_order_without_hidden_files(tmp_path):
    for number in (10, 2, 1):
        cv2.imwrite(str(tmp_path / f"frame{number}.PNG"), np.full((20, 30), number, np.uint8))
    (tmp_path / "._frame1.png").write_text("left by macOS")
    captures = list(footage(tmp_path, fps=10))
    assert [(capture.image[0, 0, 2], capture.time) for capture in captures] == [(1, 0), (2, 0.1), (10, 0.2)]
    (tmp_path / "frame11.png").write_text("damaged")
    with pytest.raises(InputError, match=r"frame11\.png is damaged"):
        list(footage(tmp_path))


def test_pictures_are_rotated_and_then_flipped():
    plain = next(iter(footage("demo"))).image
    turned = next(iter(footage("demo", rotate=90, flip="horizontal"))).image
    assert np.array_equal(turned, np.rot90(plain, -1)[:, ::-1])


def test_the_demo_truth_covers_exactly_what_is_drawn():
    scene = DemoScene()
    empty = scene.render(0)
    assert scene.truth(0.9) == []
    for time in np.arange(0, LAP, 0.7):
        changed = (scene.render(time) != empty).any(axis=2)
        for robot in scene.truth(time):
            x, y, w, h = robot.box
            assert robot.visible < 1 or changed[y : y + h, x : x + w].mean() > 0.5
        for x, y, w, h in (robot.box for robot in scene.truth(time)):
            changed[y : y + h, max(x, 0) : x + w] = False
        assert not changed.any()


def test_the_red_robot_hides_and_comes_back_and_the_scene_repeats():
    scene = DemoScene()
    visible = [robot.visible for time in (5, 8.4, 12) for robot in scene.truth(time) if robot.name == "red"]
    assert visible == [1, 0, 1]
    assert np.array_equal(scene.render(5), DemoScene().render(5 + LAP))


def test_with_a_box_the_demo_starts_where_the_documented_box_fits():
    x, y, w, h = map(int, RED_ROBOT.split(","))
    image = next(iter(open_footage(CameraSettings(source="demo"), boxed=True))).image
    blue, _, red = image[y : y + h, x : x + w].mean(axis=(0, 1))
    assert red > 1.5 * blue
