import struct
from pathlib import Path

import cv2
import numpy as np
import pytest

from edgetrack.capture.demo import LAP, DemoScene
from edgetrack.capture.footage import open_footage
from edgetrack.errors import InputError
from edgetrack.settings.camera import CameraSettings
from support.daemon import RED_ROBOT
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
    path = Path(__file__).parent.parent / "samples/variable-rate.mkv"
    times = [capture.time for capture in footage(path)]
    assert np.diff(times) == pytest.approx([0.04] * 5 + [0.12] * 4, abs=0.002)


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
