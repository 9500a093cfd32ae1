import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from edgetrack.kernels import exact
from edgetrack.kernels.integral import box_sum
from edgetrack.kernels.random import Random
from edgetrack.native.buffers import zeros
from support import probes

seeded = settings(deadline=None, derandomize=True)


@seeded
@given(st.floats(-40, 40).filter(lambda x: abs(x) > 1e-20))
def test_exact_maths_is_accurate_and_the_same_compiled_or_not(x):
    out = np.zeros(4)
    probes.exact_maths(x, out)
    assert out.tolist() == [exact.exp(x), exact.log(abs(x)), exact.sin(x), exact.cos(x)]
    assert out == pytest.approx([math.exp(x), math.log(abs(x)), math.sin(x), math.cos(x)], rel=1e-9, abs=1e-9)


def draws(seed, count=50_000):
    uniform, normal, dice = np.zeros(count), np.zeros(count), np.zeros(count, np.int32)
    probes.draw(Random(seed), uniform, normal, dice)
    return uniform, normal, dice


@pytest.mark.parametrize("seed", [0, 1, 2**32 - 1])
def test_random_numbers_have_their_distributions(seed):
    uniform, normal, dice = draws(seed)
    assert 0 <= uniform.min() < uniform.max() < 1
    assert uniform.mean() == pytest.approx(0.5, abs=0.01)
    assert (normal.mean(), normal.std()) == pytest.approx((0, 1), abs=0.02)
    assert np.bincount(dice) / len(dice) == pytest.approx([1 / 6] * 6, abs=0.01)
    assert abs(np.corrcoef(uniform, normal)[0, 1]) < 0.02


def test_neighbouring_seeds_give_unrelated_numbers():
    assert abs(np.corrcoef(draws(2)[0], draws(3)[0])[0, 1]) < 0.02


@seeded
@given(arrays(np.uint8, st.tuples(st.integers(1, 20), st.sampled_from([8, 16, 24]))), st.data())
def test_box_sums_match_numpy_also_between_pixels_and_over_the_edge(values, data):
    rows, columns = values.shape
    sums = zeros((rows + 1, columns + 1), np.int32)
    probes.integrate(values, sums)
    assert box_sum(sums, columns // 3, rows // 2, columns, rows) == values[rows // 2 :, columns // 3 :].sum()

    left, top = data.draw(st.integers(-8, 80)), data.draw(st.integers(-8, 80))  # in quarters of a pixel
    width, height = data.draw(st.integers(9, 60)), data.draw(st.integers(9, 60))
    quarters = np.kron(values, np.ones((4, 4)) / 16)
    expected = quarters[max(top, 0) : top + height, max(left, 0) : left + width].sum()
    found = probes.fractional_sum(sums, (left + width / 2) / 4, (top + height / 2) / 4, width / 4, height / 4)
    assert found == pytest.approx(expected, abs=0.05)
