"""The optimiser on a toy room, whose best values are known."""

import importlib
import sys
from pathlib import Path

import pytest

from edgetrack.errors import InputError
from lab import fit, tunings
from lab.measure import Job

TOY = """
from edgetrack.kernels.tuning import Tuning, fitted
from edgetrack.native import entry


class ToyTuning(Tuning):
    gain: float = fitted(0.9, 0, 1, "spoilt: the best is 0.3")  # a comment that must stay
    steps: int = fitted(2, 0, 10, "spoilt: the best is 7")
    idle: float = fitted(0.5, 0, 1, "changes nothing")


@entry
def merit(tuning: ToyTuning) -> float:
    return -abs(tuning.gain - 0.3) - abs(tuning.steps - 7) / 10
"""


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    (folder / "toy_room.py").write_text(TOY)
    sys.path.append(str(folder))
    yield importlib.import_module("toy_room")
    sys.path.remove(str(folder))


def search(toy, generations, state):
    def merit(values):
        with tunings.trying(values):
            return toy.merit(toy.ToyTuning.shared())

    def run(jobs, candidates):
        return [({"toy merit": [merit(values)]},) for values in candidates]

    jobs = [Job(Path("clip"), ("toy",), ())]
    plan = fit.Plan(tunings.numbers_in(["toy_room"]), {}, {"toy merit": 1.0}, jobs, 1, 1, 0.1)
    return fit.search(plan, run, 600, generations, state)


@pytest.fixture(autouse=True)
def toy_suite(monkeypatch):
    monkeypatch.setitem(fit.summary.__globals__["SUITES"], "toy", None)


def test_spoilt_values_come_back_and_the_source_is_left_as_it_was_meanwhile(toy, tmp_path):
    values = search(toy, 60, tmp_path / "state")
    assert values["toy.gain"] == pytest.approx(0.3, abs=0.02)
    assert values["toy.steps"] == 7
    assert toy.ToyTuning.shared().gain == 0.9


def test_a_stopped_fit_resumes_as_if_it_had_not_stopped(toy, tmp_path):
    halfway = search(toy, 4, tmp_path / "stopped")
    assert search(toy, 8, tmp_path / "stopped") == search(toy, 8, tmp_path / "whole") != halfway


def test_only_the_value_is_written(toy):
    source = Path(toy.__file__)
    tunings.write(tunings.numbers_in(["toy_room"])["toy.gain"], 0.301)
    written = source.read_text()
    source.write_text(TOY)
    assert written == TOY.replace("fitted(0.9,", "fitted(0.301,")


def test_a_misspelt_number_gets_the_nearest(toy):
    with pytest.raises(InputError, match=r"the nearest is toy\.gain"):
        tunings.chosen(tunings.numbers_in(["toy_room"]), ["toy.gian"])
