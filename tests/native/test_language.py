import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from edgetrack.kernels.model import Model
from edgetrack.native.buffers import zeros
from support import probes

shorts = arrays(np.int16, 16)


@settings(deadline=None, derandomize=True)
@given(shorts, shorts)
def test_vectors_compute_what_numpy_does(a, b):
    out, products = zeros((9, 16), np.int16), zeros(8, np.int32)
    assert probes.vector_operations(a, b, out, products) == a.sum(dtype=int)
    bits = [bin(value).count("1") for value in a.view(np.uint16)]
    chosen = np.where(a > b, a & b, a | b)
    expected = [a + b, a - b, a * b, (a >> 3) ^ (b << 2), np.minimum(a, b), np.maximum(abs(-a), 7), chosen]
    np.testing.assert_array_equal(out, [*expected, a[::-1], bits])
    np.testing.assert_array_equal(products, (a.astype(int) * b).reshape(8, 2).sum(1).astype(np.int32))


def test_compiled_code_calls_each_objects_own_method_and_shares_its_fields():
    jury, bowl = probes.Jury(), probes.Bowl([13.0])
    jury.models = [Model(), bowl, probes.Twins()]
    assert jury.sat is False
    assert jury.verdict(np.array([3], np.int32)) == 0.0 - 1.0 + 1.0
    assert jury.sat is True
    assert (bowl.count, bowl.asked[0, 0]) == (1, 3)


@pytest.mark.parametrize(
    "wrong", [np.zeros(4, np.int64), np.zeros(8, np.int32)[::2], np.zeros((2, 2), np.int32)]
)
def test_an_array_of_another_layout_never_reaches_machine_code(wrong):
    with pytest.raises(TypeError, match="contiguous"):
        probes.element(wrong, 0)


@pytest.mark.parametrize("index", [-1, 4])
def test_checked_kernels_abort_on_a_bad_index(index, monkeypatch):
    monkeypatch.setenv("EDGETRACK_CHECK_BOUNDS", "1")
    script = f"from support.probes import *; element(zeros(4, np.int32), {index})"
    done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[1], capture_output=True)
    assert done.returncode == -signal.SIGABRT
    assert b"outside a buffer of 4 in element" in done.stderr


@pytest.mark.parametrize("probe", [probes.whole_numbers, probes.branches_and_loops])
@settings(deadline=None, derandomize=True)
@given(a=st.integers(-40, 40), b=st.integers(-40, 40))
def test_machine_code_computes_what_python_does(probe, a, b):
    compiled, interpreted = np.zeros(14), np.zeros(14)
    probe(a, b, compiled)
    probe.function(a, b, interpreted)
    assert compiled.tolist() == interpreted.tolist()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("if x:\n        y = 1\n    return y", "line 6: y is not set"),
        ("for _ in range(3):\n        x += 0.5\n    return 0", "line 4: x changes its kind in a loop"),
    ],
)
def test_a_variable_that_python_would_treat_otherwise_is_refused(tmp_path, lines, cause):
    source = f"from edgetrack.native import entry\n@entry\ndef odd(x: int) -> int:\n    {lines}\n"
    (tmp_path / "odd.py").write_text(source)
    command = [sys.executable, "-m", "edgetrack.native.compiler", "odd"]
    assert cause in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
