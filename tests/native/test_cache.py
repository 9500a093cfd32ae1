"""Each run is a new process, as after a restart, with a cache and a kernel of its own."""

import os
import pty
import subprocess
import sys

import pytest

KERNEL = """
from edgetrack.native import entry
from factor import scaled

@entry
def answer(x: int) -> int:
    return scaled(x)
"""
FACTOR = """
import math
import numpy as np
from edgetrack.native import kernel

@kernel
def scaled(x: int) -> int:
    return {}
"""
RUN = """
import logging, sys
logging.basicConfig(level="INFO")
import answers
print(answers.answer(21), "llvmlite" in sys.modules)
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "answers.py").write_text(KERNEL)

    def start(expression="2 * x", **variables):
        (tmp_path / "factor.py").write_text(FACTOR.format(expression))
        environment = {
            **os.environ,
            "EDGETRACK_CACHE": str(tmp_path / "cache"),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        command = [sys.executable, "-c", RUN]
        return subprocess.run(
            command, cwd=tmp_path, env=environment | variables, capture_output=True, text=True
        )

    return start


def test_code_is_compiled_once_and_again_when_damaged_or_stale(run, tmp_path):
    cold, warm = run(), run()
    assert cold.stdout == warm.stdout == "42 False\n"
    assert "compiling" in cold.stderr
    assert warm.stderr == ""

    for pattern in ("*.so", "*.json"):  # as a power cut leaves them
        (path,) = (tmp_path / "cache").glob(pattern)
        path.write_bytes(path.read_bytes()[:100])
        assert run().stdout.startswith("42 ")

    assert run("3 * x").stdout.startswith("63 ")  # only a callee in another file has changed
    assert len(list((tmp_path / "cache").iterdir())) == 2


def test_an_unusable_cache_folder_costs_only_time(run, tmp_path):
    done = run(EDGETRACK_CACHE=str(tmp_path / "answers.py" / "cache"))
    assert done.stdout.startswith("42 ")
    assert "set EDGETRACK_CACHE to a writable folder" in done.stderr


def test_without_a_linker_llvmlite_loads_the_code(run, tmp_path):
    assert run(PATH=str(tmp_path)).stdout == "42 True\n"


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("len(np.empty(x))", "scaled does not compile"),
        ("int(math.sin(x))", "kernels may not call"),
        ("x / 2", "is given for"),
        ("x ** 3", "has no Pow"),
    ],
)
def test_a_kernel_that_allocates_is_inexact_or_loses_a_fraction_does_not_compile(run, expression, cause):
    done = run(expression)
    assert "CompileError" in done.stderr
    assert cause in done.stderr


def test_a_terminal_shows_the_progress_and_a_module_that_nobody_asked_for_may_fail(run, tmp_path):
    run()  # writes the sources
    (tmp_path / "broken.py").write_text(KERNEL.replace("scaled(x)", "unknown(x)"))
    ours, theirs = pty.openpty()
    done = subprocess.run(
        [sys.executable, "-c", "import answers, broken; print(answers.answer(21))"],
        cwd=tmp_path,
        env=os.environ | {"EDGETRACK_CACHE": str(tmp_path / "cold")},
        stdout=subprocess.PIPE,
        stderr=theirs,
    )
    assert done.stdout == b"42\n"
    assert b"compiled 0 of 2 parts" in os.read(ours, 1000)
    os.close(ours)
    os.close(theirs)
