import csv
from pathlib import Path

import cv2
import pytest

from edgetrack_tools import terminal
from edgetrack_tools.cli import main
from edgetrack_tools.comparison import trials
from support.clips import square_box, write_pictures, write_video


@pytest.fixture(autouse=True)
def clips(tmp_path, monkeypatch):
    """A labelled clip whose name a spreadsheet would run, and whose labels start late."""
    folder = write_pictures(tmp_path / "clips" / "=1+1" / "img", 12).parent
    rows = ["nan,nan,nan,nan", *(",".join(map(str, square_box(index))) for index in range(1, 12))]
    (folder / "boxes.csv").write_text("\n".join(rows))
    monkeypatch.chdir(tmp_path)


def compare(words):
    assert main(["compare", *words.split(), "--csv", "runs.csv"]) == 0
    return list(csv.DictReader(Path("runs.csv").read_text().splitlines()))


def test_searches_and_counts_are_tabled_and_plotted(capsys):
    runs = compare("clips --searches tabu,plain --particles 10,30 --seeds 2 --plot plot.png")
    assert [(run["clip"], run["search"], run["particles"], run["seed"]) for run in runs] == [
        ("'=1+1", search, count, seed)
        for search in ("tabu", "plain")
        for count in ("10", "30")
        for seed in "12"
    ]
    assert all(run["never_off"] == "1" and float(run["centre_error"]) < 2 for run in runs[:4])
    assert min(float(run["ms"]) for run in runs) > 0
    output = capsys.readouterr().out
    assert "against labels" in output
    assert cv2.imread("plot.png").std() > 10
    compare(
        "clips --searches tabu,plain --particles 10,30 --seeds 2 --set tracker.box.system=thesis"
    )  # no scans
    assert [line.split()[-1] for line in capsys.readouterr().out.splitlines()[-3:]] == ["plain", "10", "30"]


def test_equal_evaluations_gives_every_search_what_tabu_spends():
    runs = compare("clips --searches plain,swarm,annealed --particles 10 --seeds 1 --equal evaluations")
    assert [run["search"] for run in runs] == ["tabu", "plain", "swarm", "annealed"]
    for run in runs:
        assert float(run["evaluations"]) == pytest.approx(float(runs[0]["evaluations"]), abs=5)


def test_figures_do_not_depend_on_cores_or_batches(monkeypatch):
    words = "clips --searches tabu,swarm --particles 10 --jobs "
    alone = compare(words + "1")
    monkeypatch.setattr(trials, "MOST_AT_ONCE", 4)
    monkeypatch.setattr(trials, "BATCH_BYTES", 1)
    assert [run | {"ms": 0} for run in compare(words + "3")] == [run | {"ms": 0} for run in alone]


def test_without_labels_the_truth_is_a_reference_run(tmp_path, capsys):
    write_video(tmp_path / "square.avi", 20)
    [run] = compare(
        "square.avi --box 20,30,32,32 --searches tabu --particles 10 --seeds 1 --every 2 --frames 5"
    )
    assert float(run["centre_error"]) < 1
    assert "against a 100,000-particle run" in capsys.readouterr().out


def test_without_footage_scenes_are_generated():
    runs = compare("--searches tabu --particles 10 --seeds 1 --frames 15")
    assert [run["clip"] for run in runs] == ["green robot", "red robot", "blue robot"]
    assert all(float(run["success"]) > 0.6 for run in runs)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("--searches swam", 2, "there is no search 'swam'"),
        ("--particles 10,two", 2, "'two' is not allowed"),
        ("--box 1,1,20,20", 1, "exactly one video"),
        ("clips/=1+1/img", 1, "needs --box"),
        ("clips/=1+1/img --box 900,900,20,20", 1, "img at 900,900,20,20: "),
        ("clips --every 50 --particles 10 --searches tabu", 1, "=1+1: the target is in no frame after"),
        ("clips --csv clips/=1+1/boxes.csv", 1, "is an input"),
        ("clips --set tracker.profile=face", 78, "compare follows given boxes"),
    ],
)
def test_bad_requests_get_one_line(capsys, words, status, cause):
    try:
        outcome = main(["compare", *words.split()])
    except SystemExit as stop:
        outcome = stop.code
    assert outcome == status
    [line] = [line for line in capsys.readouterr().err.splitlines() if "compil" not in line]
    assert cause in line


def test_each_walker_of_a_crowd_is_a_target_at_the_size_asked_for_and_progress_shows(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(terminal, "LINE_SECONDS", 0)
    folder = write_pictures(tmp_path / "street" / "img1", 16).parent
    rows = [(index + 1, 7, *square_box(index)) for index in range(3, 16)]
    rows += [(index + 1, 8, -20, 5, 30, 30) for index in range(16)]  # never wholly in view
    (folder / "gt.txt").write_text("\n".join(",".join(map(str, row)) for row in rows))
    [run] = compare("street --searches tabu --particles 10 --seeds 1 --size 352x288")
    assert (run["clip"], run["never_off"]) == ("street #7", "1")
    assert float(run["success"]) > 0.7
    assert "Searches: 13 of 13" in capsys.readouterr().err
