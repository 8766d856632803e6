import math

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from evtkmeans._kernels import assignment, distances, extremes, selection, vecmath


def callable_from_python(helper):
    return numba.njit(lambda *arguments: helper(*arguments))


log1p, exp, rough_log, select = map(
    callable_from_python, [vecmath.log1p, vecmath.exp, vecmath.rough_log, selection.select]
)
rounded_down = callable_from_python(extremes._rounded_down)


@given(st.floats(-1 + 1e-15, 1e300, allow_subnormal=False))
def test_log1p_is_exact_to_rounding(x):
    assert log1p(x) == pytest.approx(math.log1p(x), rel=2e-15, abs=1e-300)


@given(st.floats(-700, 700))
def test_exp_is_within_its_stated_error(x):
    assert exp(x) == pytest.approx(math.exp(x), rel=1e-13, abs=0)


@given(st.lists(st.integers(0, 9) | st.just(math.inf), min_size=1, max_size=200), st.data())
def test_selection_agrees_with_sorting(values, data):
    rank = data.draw(st.integers(0, len(values) - 1))
    assert select(np.array(values, float), rank) == sorted(values)[rank]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("way", ["_append_marked", "_append_one_by_one"])
def test_marked_values_are_appended_in_order_on_any_processor(way, dtype):
    append = callable_from_python(getattr(selection, way))
    values = np.arange(70, dtype=dtype)
    for share in (0.0, 0.3, 1.0):
        is_marked = np.random.default_rng(0).random(64) < share
        marks = np.packbits(is_marked, bitorder="little").view("<u8")[0]
        out = np.full(67, -1, dtype)
        count = append(values, 6, marks, out, np.uint64(3))
        np.testing.assert_array_equal(out[:count], [-1, -1, -1, *values[6:][is_marked]])


@given(st.floats(1e-30, 1e30))
def test_an_edge_is_never_rounded_up(value):
    rounded = np.float32(rounded_down(value, np.empty(0, np.float32)))
    assert float(rounded) <= value < float(np.nextafter(rounded, np.float32(np.inf)))


@pytest.mark.parametrize("alpha", [0.01, 0.2, 0.99])
@pytest.mark.parametrize("misleading", [None, 1e-3, 1e3])
def test_the_threshold_is_exact_even_when_the_sample_misleads(alpha, misleading):
    n = 10_000
    rng = np.random.default_rng(0)
    squared, groups = rng.chisquare(5, (1, n)), rng.integers(3, size=n).astype(np.int32)
    if misleading:
        squared[0, np.arange(400) * int(n * extremes._GOLDEN_RATIO) % n] *= misleading
    values, counts, tails = np.empty((1, n)), np.empty(1, np.int64), np.empty((1, 3))
    extremes.peaks_over_threshold(
        squared, groups, 0, 1e-12, values, counts, np.empty((2, n)), alpha, tails
    )
    outside = np.sort(np.sqrt(squared[0, groups != 0]))
    size = int(alpha * len(outside))
    assert tails[0, 0] == -outside[size]
    np.testing.assert_allclose(
        np.sort(values[0, : counts[0]])[::-1], outside[size] - outside[:size]
    )


@given(st.floats(2.0**-10, 2.0**60, width=32))
def test_the_rough_logarithm_is_within_its_stated_error(x):
    assert rough_log(np.float32(x)) == pytest.approx(math.log(x), rel=1e-4, abs=1e-12)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("k", [1, 7, 23])
@pytest.mark.parametrize(("n_rows", "width"), [(1, 1), (3, 70), (401, 3), (777, 50), (130, 900)])
def test_distances_are_right_at_every_shape_and_stay_in_their_place(n_rows, width, k, dtype):
    rng = np.random.default_rng(0)
    X, centres = (rng.normal(size=(n, width)).astype(dtype) for n in (n_rows, k))
    X.flags.writeable = centres.flags.writeable = False
    out, groups = np.full((k, n_rows + 4), -1, dtype), np.empty(n_rows, np.int32)
    distances.distance_function(centres, (centres**2).sum(axis=1), 0.0)(
        X, (X**2).sum(axis=1), out, 2, groups
    )
    exact, error = cdist(centres, X, "sqeuclidean"), 30 * width * np.finfo(dtype).eps
    np.testing.assert_allclose(out[:, 2:-2], exact, atol=error)
    assert (out[:, [0, 1, -2, -1]] == -1).all()
    assert (groups == out[:, 2:-2].argmin(axis=0)).all()

    of_panels = np.full_like(out, -1)
    measure = distances.distance_function(centres, (centres**2).sum(axis=1), 0.0, has_panels=True)
    measure(distances.as_panels(X), (X**2).sum(axis=1), of_panels, 2, groups)
    np.testing.assert_array_equal(of_panels, out)


@pytest.mark.parametrize("has_threshold", [True, False])
@pytest.mark.parametrize("shape", [-1.0, -0.3, -1e-6, 0.0, 0.2, 4.0])
@pytest.mark.parametrize("spread", [1e-6, 1e-3, 0.3])
def test_rough_levels_never_overrule_exact_ones(has_threshold, shape, spread):
    rng = np.random.default_rng(0)
    tails = np.array([-3.0, 0.5, shape]) * (1 + spread * rng.uniform(-1, 1, (6, 3)))
    squared = rng.uniform(0, 25, 3000) * (1 + spread * rng.uniform(-1, 1, (6, 3000)))
    terms, levels = assignment.prepared(tails, has_threshold, 0.0), np.empty(squared.shape)
    assignment.fill_levels(squared, terms.exact, levels)
    labels, nearest = np.empty(3000, np.int32), squared.argmin(axis=0).astype(np.int32)
    assignment.assign(terms, True, np.inf, squared, 0, nearest, labels)
    expected = np.where(levels == levels.max(axis=0), squared, np.inf).argmin(axis=0)
    np.testing.assert_array_equal(labels, expected)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("has_threshold", [True, False])
@pytest.mark.parametrize("shape", [-0.5, 0.0, 0.5])
@pytest.mark.parametrize("squared_reach", [1.0, 1.25, 2.0, 16.0])  # From none contested to most.
def test_only_the_centres_within_reach_compete(dtype, has_threshold, shape, squared_reach):
    rng = np.random.default_rng(0)
    tails = np.array([-3.0, 0.5, shape]) * rng.uniform(0.5, 1.5, (6, 3))
    squared = rng.uniform(0, 25, (6, 1300)).astype(dtype)
    terms, levels = assignment.prepared(tails, has_threshold, 0.0), np.empty(squared.shape)
    assignment.fill_levels(squared, terms.exact, levels)
    within = squared <= squared.min(axis=0) * squared_reach
    is_best = within & (levels == np.where(within, levels, -np.inf).max(axis=0))
    labels, nearest = np.empty(1200, np.int32), squared.argmin(axis=0).astype(np.int32)
    assignment.assign(terms, True, squared_reach, squared, 100, nearest[100:], labels)
    np.testing.assert_array_equal(labels, np.where(is_best, squared, np.inf).argmin(axis=0)[100:])
