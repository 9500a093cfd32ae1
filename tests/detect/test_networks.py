"""Toy networks through the real runtimes, the store and the commands."""

import csv
import json
import sys

import numpy as np
import pytest

from edgetrack import EdgetrackError, Tracker
from edgetrack.detect import store
from edgetrack.detect.answers import Question
from edgetrack.detect.boxes import centre
from edgetrack.detect.yolox import Yolox
from edgetrack.engine import describe_detector
from edgetrack.settings.tracker import TrackerSettings
from edgetrack_tools.cli import main
from support.rooms import room
from support.toy_networks import write_toy_yolox, write_toy_yunet
from support.videos import write_frames


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EDGETRACK_MODELS", str(tmp_path / "store"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "store"


def squares(red_left=60):
    frame = room().copy()
    frame[100:130, red_left : red_left + 30], frame[40:70, 220:250] = (20, 20, 220), (220, 20, 20)
    return frame


@pytest.mark.parametrize("runtime", ["ONNX Runtime", "OpenCV"])
@pytest.mark.parametrize(("part", "zoom"), [((0, 0, 320, 240), 1.3), ((40, 20, 230, 130), 1.5)])
def test_yolox_places_and_labels_things_on_either_runtime(tmp_path, monkeypatch, runtime, part, zoom):
    if runtime == "OpenCV":
        monkeypatch.setitem(sys.modules, "onnxruntime", None)
    model = Yolox(("cat", "person", "dog"), 0.4, str(write_toy_yolox(tmp_path / "toy ü.onnx")))
    model.load()
    assert runtime in model.describe()
    found = sorted(model.detect(squares(), Question(0.0, part, zoom)), key=lambda it: it.score)
    best = {it.label: it.box for it in found}
    assert best.keys() == {"person", "cat"}
    assert np.allclose([centre(best["person"]), centre(best["cat"])], [(75, 115), (235, 55)], atol=5)
    assert best["cat"][2:] == pytest.approx((64 / zoom, 64 / zoom))


def test_face_uses_yunet_once_it_is_stored_and_says_so(tmp_path):
    assert "edgetrack models get yunet" in describe_detector(TrackerSettings())
    assert main(["models", "add", str(write_toy_yunet(tmp_path / "any name"))]) == 0
    assert describe_detector(TrackerSettings()) == "yunet"
    tracker = Tracker("face")
    assert [tracker.update(squares(), n / 15) for n in range(15)][-1]


def test_replay_and_evaluate_work_with_objects(tmp_path, capsys):
    main(["models", "add", str(write_toy_yolox(tmp_path / "toy.onnx"))])
    write_frames(tmp_path / "clip/video.mp4", [squares(60 + n) for n in range(30)], 30)
    (tmp_path / "clip/gt.txt").write_text("".join(f"{n + 1},1,{53 + n},93,46,46,1\n" for n in range(30)))
    capsys.readouterr()
    flags = ["--profile", "objects", "--set", "tracker.objects.min_score=0.7"]
    assert main(["replay", "clip/video.mp4", *flags]) == 0
    *_, track = csv.DictReader(capsys.readouterr().out.splitlines())
    assert (track["label"], track["state"]) == ("person", "tracking")
    assert main(["evaluate", "clip", *flags, "--json", "scores.json"]) == 0
    assert json.loads((tmp_path / "scores.json").read_text())["multi"]["means"]["edgetrack"]["mota"] > 0.8


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        ("missing", "is not stored"),
        ("cut", "is damaged"),
        ("other", "not a yolox-nano"),
        ("name", "for face"),
    ],
)
def test_a_bad_model_exits_78_with_the_command_that_mends_it(tmp_path, folder, capsys, fault, complaint):
    source = {"other": write_toy_yunet(tmp_path / "face.onnx"), "name": "yunet"}.get(fault, "yolox-nano")
    if fault == "cut":
        main(["models", "add", str(write_toy_yolox(tmp_path / "toy.onnx"))])
        stored = folder / store.CATALOGUE["yolox-nano"].file
        stored.write_bytes(stored.read_bytes()[:-1])
    flags = ["--source", "demo", "--profile", "objects", "--set", f"tracker.objects.model={source}"]
    assert main(["config", "--check", *flags]) == 78
    (line,) = capsys.readouterr().err.splitlines()
    assert complaint in line and "edgetrack models get yolox-nano" in line


@pytest.mark.parametrize(
    "content", [b"", b"<html>Not found</html>", b"\x3a\xff\xff\xff\xff\x0f", bytes(range(256))]
)
def test_what_is_no_model_is_neither_run_nor_stored(tmp_path, folder, content):
    (tmp_path / "bad.onnx").write_bytes(content)
    with pytest.raises(EdgetrackError, match=r"bad\.onnx is damaged"):
        Tracker("objects", objects={"model": "bad.onnx"})
    assert main(["models", "add", "bad.onnx"]) == 78 and not folder.exists()
