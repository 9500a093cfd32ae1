import json

import cv2
import pytest

from edgetrack.capture.demo import DemoScene
from edgetrack_tools.cli import main
from support.clips import square_box, write_pictures


@pytest.fixture
def otb(tmp_path):
    write_pictures(tmp_path / "otb" / "Square" / "img", 12)
    rows = [f"{x + 1},{y + 1},{w},{h}\n" for x, y, w, h in map(square_box, range(12))]
    (tmp_path / "otb" / "Square" / "groundtruth_rect.txt").write_text("".join(rows))
    return tmp_path / "otb"


def test_seeds_copies_and_a_peer_are_scored_and_plotted(otb, tmp_path, capsys):
    files = ["--json", str(tmp_path / "scores.json"), "--plot", str(tmp_path / "success.png")]
    assert (
        main(["evaluate", str(otb), "--seeds", "2", "--reverse", "--every", "2", "--peers", "mil", *files])
        == 0
    )
    single = json.loads((tmp_path / "scores.json").read_text())["single"]
    assert [(run["clip"], run["tracker"], run["seed"]) for run in single["runs"]] == [
        (clip, *entry)
        for clip in ("Square", "Square/reversed")
        for entry in [("edgetrack", 1), ("edgetrack", 2), ("mil", None)]
    ]
    ours = single["means"]["edgetrack"]
    assert ours["success"] > 0.7
    assert ours["precision"] == single["means"]["mil"]["never_off"] == 1
    assert min(ours["ms"], ours["evaluations"]) > 0
    assert f"{ours['success']:.3f}" in capsys.readouterr().out
    assert cv2.imread(str(tmp_path / "success.png")).std() > 10


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--peers", "crst"], "there is no peer 'crst'"),
        (["--every", "50"], "Square: under two labelled frames"),
        (["--json", "Square/groundtruth_rect.txt"], "is an input"),
        (["--plot", "plot.doc"], "end its name in .png"),
        (["Square/img"], "holds no labelled clip"),
    ],
)
def test_bad_requests_get_one_line(otb, monkeypatch, capsys, flags, cause):
    monkeypatch.chdir(otb)
    assert main(["evaluate", "--peers", "none", ".", *flags]) == 1
    [line] = [line for line in capsys.readouterr().err.splitlines() if "compil" not in line]
    assert cause in line


def test_a_crowd_is_found_by_the_motion_profile(tmp_path):
    scene, rows = DemoScene(fps=10), []
    (tmp_path / "img1").mkdir()
    for frame in range(1, 50):
        cv2.imwrite(str(tmp_path / "img1" / f"{frame}.bmp"), scene.render(frame / 10))
        for name, (x, y, w, h), _ in scene.truth(frame / 10):
            rows.append(f"{frame},{len(name)},{x + 1},{y + 1},{w},{h},1,-1,-1,-1\n")
    (tmp_path / "gt.txt").write_text("".join(rows))
    assert main(["evaluate", str(tmp_path), "--fps", "10", "--json", str(tmp_path / "scores.json")]) == 0
    means = json.loads((tmp_path / "scores.json").read_text())["multi"]["means"]
    assert list(means) == ["edgetrack"]
    assert min(means["edgetrack"]["mota"], means["edgetrack"]["idf1"]) > 0.5
