import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs, make_circles
from sklearn.exceptions import NotFittedError

from evtkmeans import CoveringClustering, GEVKMeans, GPDKMeans, MiniBatchGPDKMeans

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
every_kind = pytest.mark.parametrize(
    "kind", [GPDKMeans, GEVKMeans, MiniBatchGPDKMeans, CoveringClustering]
)
LAWS = {
    "normal": lambda rng, n: rng.normal(size=(n, 10)),
    "heavy": lambda rng, n: rng.standard_t(3, (n, 5)),
    "bounded": lambda rng, n: rng.random((n, 3)),
    "tight beside wide": lambda rng, n: (
        rng.normal(size=(n, 3)) * (z := rng.choice([0.2, 2], (n, 1))) + 2.8 * z
    ),
    "unequal": lambda rng, n: (rng.normal(size=(n, 4)) + 12) * rng.choice([0.2, 1, 3], (n, 1)),
}


def over_level(pvalues, level):
    return np.mean(pvalues < level) / level


@every_kind
@pytest.mark.parametrize("law", LAWS)
def test_fresh_rows_are_flagged_as_often_as_the_level_says(kind, law):
    rng = np.random.default_rng(0)
    model = kind(4, random_state=0).fit(LAWS[law](rng, 5000))
    pvalues = model.outlier_pvalues(LAWS[law](rng, 40_000))
    assert 0 < pvalues.min() <= pvalues.max() <= 1
    assert all(0.6 < over_level(pvalues, level) < 1.5 for level in (0.5, 0.05, 0.01))
    assert over_level(pvalues, 0.001) < 2


@every_kind
@pytest.mark.parametrize(("n_wild", "spread", "offset"), [(1, 0, 1e4), (30, 1, 15), (120, 12, 0)])
def test_wild_training_rows_are_flagged_and_leave_the_level_alone(kind, n_wild, spread, offset):
    X, _ = make_blobs(23_000, 8, centers=3, center_box=(-5, 5), random_state=0)
    wild = offset + spread * np.random.default_rng(0).normal(size=(n_wild, 8))
    model = kind(5, random_state=0).fit(np.vstack([X[:3000], wild]))
    assert model.outlier_pvalues(wild).max() < 0.001
    assert 0.6 < over_level(model.outlier_pvalues(X[3000:]), 0.01) < 1.5


@every_kind
def test_a_small_cluster_is_no_outlier(kind):
    sizes, centres = np.array([1500, 1500, 120]), [(0, 0), (12, 0), (0, 30)]
    X, fresh = (make_blobs(n, centers=centres, random_state=n[0])[0] for n in (sizes, [0, 0, 2000]))
    model = kind(3, n_init=4, random_state=0).fit(X)
    assert np.median(model.outlier_pvalues(fresh)) > 0.15
    assert np.mean(model.outlier_pvalues(fresh) < 0.001) < 0.02


@every_kind
def test_a_row_far_out_on_the_safe_side_has_a_tiny_value(kind):
    X, _ = make_blobs(900, centers=[[0], [10], [100]], random_state=0)
    pvalues = kind(3, random_state=0).fit(X).outlier_pvalues([[100.0], [160.0], [1000.0]])
    assert pvalues[0] > 0.05
    assert 1e-4 > pvalues[1] > pvalues[2] > 0


def test_a_covering_flags_the_gap_between_two_rings():
    X, _ = make_circles(3000, noise=0.02, factor=0.3, random_state=0)
    model = CoveringClustering(2, random_state=0).fit(X)
    assert model.outlier_pvalues([[0, 0], [0.65, 0]]).max() < 0.001


def test_a_covering_sees_what_lies_off_its_leading_axes():
    rng = np.random.default_rng(0)
    X = np.pad(rng.normal(size=(800, 70)), ((0, 0), (0, 5)))
    model = CoveringClustering(2, random_state=0).fit(X)
    assert model.outlier_pvalues(X[:1] + 20 * np.eye(75)[-1]) < 1e-4


@every_kind
def test_sparse_rows_far_from_the_origin_get_the_values_of_dense_ones(kind, blobs):
    X = blobs[0] + 300
    model = kind(4, random_state=0).fit(X)
    expected = model.outlier_pvalues(X)
    np.testing.assert_allclose(model.outlier_pvalues(sparse.csr_array(X)), expected, rtol=1e-5)


@every_kind
@pytest.mark.parametrize("copies", [1, 50])
@pytest.mark.parametrize("n", [1, 2, 5])
def test_a_few_distinct_rows_are_not_flagged_but_a_far_one_is_less_likely(kind, n, copies):
    X = np.repeat(np.arange(2.0 * n).reshape(n, 2), copies, axis=0)
    model = kind(min(n, 2), random_state=0).fit(X)
    assert model.outlier_pvalues(X).min() > 0.01 > model.outlier_pvalues([[1e3, 0]])[0] > 0


@every_kind
def test_it_needs_a_fit(kind):
    with pytest.raises(NotFittedError):
        kind().outlier_pvalues([[0.0]])


DISCRETE = {
    "counts": lambda rng, n: rng.poisson(1, (n, 2)),
    "rare answers": lambda rng, n: rng.random((n, 6)) < 0.02,
    "one rare answer": lambda rng, n: np.c_[rng.normal(size=(n, 3)), 10 * (rng.random(n) < 0.01)],
    "rounded": lambda rng, n: rng.normal(size=(n, 2)).round(),
    "mostly zero": lambda rng, n: (rng.random((n, 2)) < 0.04) * rng.exponential(1, (n, 2)),
}


@every_kind
@pytest.mark.parametrize("name", DISCRETE)
def test_a_step_between_common_values_is_no_gap(kind, name):
    rng = np.random.default_rng(0)
    X = 1.0 * DISCRETE[name](rng, 5000)
    model = kind(3, random_state=0).fit(X)
    pvalues = model.outlier_pvalues(1.0 * DISCRETE[name](rng, 20_000))
    assert all(over_level(pvalues, level) < 2 for level in (0.05, 0.01, 0.001))
    assert model.outlier_pvalues(X[:1] + 300) < 0.001


@every_kind
@pytest.mark.parametrize("n_wide", [150, 100])
def test_a_small_wide_cluster_that_lies_apart_is_regular(kind, n_wide):
    X, y = make_blobs(
        [2850, n_wide], centers=[(0, 0), (20, 0)], cluster_std=[0.5, 2], random_state=0
    )
    pvalues = kind(2, n_init=4, random_state=0).fit(X).outlier_pvalues(X[y == 1])
    assert np.median(pvalues) > 0.1


@pytest.mark.parametrize("paper_kind", [GPDKMeans, GEVKMeans])
def test_a_deferred_calibration_is_that_of_the_fit_and_leaves_no_rows(paper_kind, monkeypatch):
    X = np.random.default_rng(0).normal(size=(5000, 20))
    given = X.copy()
    asked_late, pickled = (paper_kind(3, random_state=0).fit(given) for _ in range(2))
    given[:] = 0.0
    monkeypatch.setattr("evtkmeans._pvalues.calibration.MOST_DEFERRED_VALUES", 0)
    expected = paper_kind(3, random_state=0).fit(X).outlier_pvalues(X)
    stored = pickle.dumps(pickled)
    assert len(stored) < X.nbytes / 10
    for model in (asked_late, pickle.loads(stored)):
        np.testing.assert_array_equal(model.outlier_pvalues(X), expected)


@pytest.mark.parametrize(("k", "width"), [(40, 8), (50, 30), (60, 8)])
def test_a_covering_of_many_blobs_flags_none_of_them_whole(k, width):
    rng = np.random.default_rng(0)
    sizes, centres = rng.integers(20, 200, k), rng.uniform(-20, 20, (k, width))
    X, _ = make_blobs(sizes, centers=centres, random_state=0)
    fresh, y = make_blobs(3 * sizes, centers=centres, random_state=1)
    is_flagged = CoveringClustering(k, random_state=0).fit(X).outlier_pvalues(fresh) < 0.01
    assert 0.005 < is_flagged.mean() < 0.02
    assert (np.bincount(y, is_flagged) / np.bincount(y)).max() < 0.25


@pytest.mark.parametrize(("n_rows", "k"), [(30, 8), (200, 50)])
def test_a_covering_of_tiny_clusters_flags_few_fresh_rows(n_rows, k):
    shares = []
    for seed in range(5):
        X = np.random.default_rng(seed).normal(size=(n_rows + 500, 2))
        model = CoveringClustering(k, random_state=0).fit(X[:n_rows])
        shares.append(np.mean(model.outlier_pvalues(X[n_rows:]) < 0.01))
    assert np.mean(shares) < 0.02
