import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evtkmeans._kernels import extremes, vecmath
from evtkmeans._kernels.selection import select


@given(st.floats(-1 + 1e-15, 1e300, allow_subnormal=False))
def test_log1p_is_exact_to_rounding(x):
    assert vecmath.log1p(x) == pytest.approx(math.log1p(x), rel=2e-15, abs=1e-300)


@given(st.floats(-700, 700))
def test_exp_is_within_its_stated_error(x):
    assert vecmath.exp(x) == pytest.approx(math.exp(x), rel=1e-13, abs=0)


@given(st.lists(st.integers(0, 9), min_size=1, max_size=200), st.data())
def test_selection_agrees_with_sorting(values, data):
    rank = data.draw(st.integers(0, len(values) - 1))
    assert select(np.array(values, float), rank) == sorted(values)[rank]


@pytest.mark.parametrize("alpha", [0.01, 0.2, 0.99])
@pytest.mark.parametrize("misleading", [None, 1e-3, 1e3])
def test_the_threshold_is_exact_even_when_the_sample_misleads(alpha, misleading):
    n = 10_000
    rng = np.random.default_rng(0)
    squared, groups = rng.chisquare(5, (1, n)), rng.integers(3, size=n).astype(np.int32)
    if misleading:
        squared[0, np.arange(400) * int(n * extremes._GOLDEN_RATIO) % n] *= misleading
    values, counts, tails = np.empty((1, n)), np.empty(1, np.int64), np.empty((1, 3))
    extremes.take_excesses(squared, groups, 0, alpha, 1e-12, values, counts, tails)
    outside = np.sort(np.sqrt(squared[0, groups != 0]))
    size = int(alpha * len(outside))
    assert tails[0, 0] == -outside[size]
    np.testing.assert_allclose(
        np.sort(values[0, : counts[0]])[::-1], outside[size] - outside[:size]
    )
