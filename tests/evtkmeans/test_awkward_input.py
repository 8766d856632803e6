"""Input that has broken other k-means libraries."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import load_digits, load_iris, make_blobs
from sklearn.exceptions import ConvergenceWarning

from evtkmeans import CoveringClustering, GEVKMeans, GPDKMeans, MiniBatchGPDKMeans
from evtkmeans.metrics import clustering_accuracy
from evtkmeans.reference import EVTKMeans


@pytest.mark.parametrize("init", ["k-means++", "random"])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("n_distinct", [1, 3, 12])
def test_fewer_distinct_rows_than_clusters(kind, init, form, n_distinct):
    rng = np.random.default_rng(0)
    which = np.repeat(np.arange(n_distinct), rng.integers(15, 40, n_distinct))
    X = form((rng.normal(size=(n_distinct, 3)) + 0.1)[which])
    with pytest.warns(ConvergenceWarning, match="distinct"):
        model = kind(n_distinct + 2, init=init, random_state=0).fit(X)
    assert model.converged_
    assert clustering_accuracy(which, model.labels_) == 1
    assert model.inertia_ == pytest.approx(0, abs=1e-12)
    assert np.isfinite(model.tails_).all()
    assert np.isfinite(model.covering_probability(X)).all()


def test_one_feature(kind):
    X, y = make_blobs(300, centers=[[0], [10], [20]], random_state=0)
    assert clustering_accuracy(y, kind(3, random_state=0).fit_predict(X)) > 0.98


def test_one_cluster(kind, blobs):
    X, _ = blobs
    model = kind(1).fit(X)
    assert_allclose(model.cluster_centers_, [X.mean(axis=0)])
    covering = model.score_samples(X)[np.argsort(model.transform(X)[:, 0])]
    assert (np.diff(covering) <= 0).all()
    assert covering[0] > covering[-1]


@pytest.mark.parametrize("n", [1, 2, 7, 80])
def test_as_many_clusters_as_rows(kind, blobs, n):
    model = kind(n, random_state=0).fit(blobs[0][:n])
    assert sorted(model.labels_) == list(range(n))


def test_too_few_rows_for_a_tail_gives_the_nearest_centre(kind, blobs):
    model = kind(2, random_state=0).fit(blobs[0][:7])
    assert_array_equal(model.predict(blobs[0]), model.transform(blobs[0]).argmin(axis=1))


@pytest.mark.parametrize("second", [[0.0, 0.0], [1e3, 1e3]])
def test_a_cluster_that_empties_is_refilled(kind, second):
    X, y = make_blobs(300, centers=[[0, 0], [10, 0], [0, 10]], random_state=0)
    model = kind(3, init=[[0, 0], second, [5, 5]], random_state=0).fit(X)
    assert clustering_accuracy(y, model.labels_) > 0.98


def test_rows_sorted_by_class(kind, blobs):
    X, y = blobs
    start, order = np.array([X[y == c].mean(axis=0) for c in range(4)]), np.argsort(y)
    mixed, ordered = (kind(4, init=start, random_state=0).fit_predict(Z) for Z in (X, X[order]))
    assert np.mean(mixed[order] == ordered) >= (1.0 if kind is GPDKMeans else 0.97)


@pytest.mark.parametrize("offset", [1e4, -1e4, [0, 0, 1e4, 0, 0]])
def test_float32_far_from_the_origin(kind, blobs, offset):
    X = (np.round(blobs[0] * 256) / 256).astype(np.float32)  # The offset then rounds nothing.
    near, far = (kind(4, random_state=0).fit(Z) for Z in (X, X + np.float32(offset)))
    assert far.cluster_centers_.dtype == far.transform(X).dtype == np.float32
    assert_array_equal(near.labels_, far.labels_)


def test_one_remote_row_does_not_blur_float32():
    X, y = make_blobs(300, centers=[[0, 0], [1, 0], [0, 1]], cluster_std=0.05, random_state=0)
    X = np.vstack([X, [1e6, 1e6]]).astype(np.float32)
    assert clustering_accuracy([*y, 3], GPDKMeans(4, random_state=0).fit_predict(X)) > 0.99


@pytest.mark.parametrize("factor", [1e-6, 1e6, 1e-170, 1e170])
@pytest.mark.parametrize("load", [load_iris, load_digits])  # Both are full of tied distances.
@pytest.mark.parametrize("seed", range(3))
def test_the_unit_changes_no_label(kind, load, factor, seed):
    X = load().data
    expected = kind(5, random_state=seed).fit_predict(X)
    assert_array_equal(kind(5, random_state=seed).fit_predict(X * factor), expected)


@pytest.mark.parametrize("factor", [1e-25, 1e-6, 1e6, 1e25])
def test_the_unit_changes_no_label_in_float32(kind, blobs, factor):
    plain, scaled = (np.float32(X) for X in (blobs[0], blobs[0] * factor))
    model = kind(4, random_state=0)
    assert_array_equal(model.fit_predict(scaled), model.fit_predict(plain))


def read_only(X, _):
    X.flags.writeable = False
    return X


def memory_mapped(X, folder):
    np.save(folder / "X.npy", X)
    return np.load(folder / "X.npy", mmap_mode="r")


def with_repeated_entries(X, _):
    half = sparse.csr_array(X / 2)
    return sparse.csr_array((half.data.repeat(2), half.indices.repeat(2), 2 * half.indptr), X.shape)


FORMS = {
    "read-only": read_only,
    "memory-mapped": memory_mapped,
    "fortran": lambda X, _: np.asfortranarray(X),
    "strided": lambda X, _: X.repeat(2, axis=1)[:, ::2],
    "integer": lambda X, _: X.astype(np.int8),
    "big-endian": lambda X, _: X.astype(">f8"),
    "frame": lambda X, _: pd.DataFrame(X),
    "csr": lambda X, _: sparse.csr_matrix(X),
    "csc": lambda X, _: sparse.csc_array(X),
    "repeated entries": with_repeated_entries,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_labels_and_is_left_unchanged(kind, blobs, form, tmp_path):
    X = np.round(blobs[0] * 3) + 40
    given = FORMS[form](X.copy(), tmp_path)
    expected, model = (kind(4, random_state=0).fit(Z) for Z in (X, given))
    assert_array_equal(model.labels_, expected.labels_)
    assert_array_equal(expected.predict(given), expected.labels_)
    assert_array_equal(given.toarray() if sparse.issparse(given) else given, X)


@pytest.mark.full
def test_a_sparse_matrix_is_never_made_dense(kind):
    rows = np.arange(200_000)  # Dense, this would take 320 GB.
    X = sparse.csr_array((np.float32(1 + rows % 97 / 97), (rows, rows % 2)), (len(rows), 200_000))
    model = kind(2, random_state=0).fit(X)
    assert clustering_accuracy(rows % 2, model.labels_) > 0.95
    assert model.cluster_centers_.dtype == np.float32


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("offset", [0, 1000])
def test_labels_equal_predict_when_the_iterations_run_out(kind, digits, dtype, offset):
    X = (digits[0] + offset).astype(dtype)
    with pytest.warns(ConvergenceWarning, match="max_iter=2"):
        model = kind(10, max_iter=2, random_state=0).fit(X)
    assert (model.n_iter_, model.converged_) == (2, False)
    assert_array_equal(model.labels_, model.predict(X))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_prediction_does_not_depend_on_the_other_rows(kind, digits, dtype):
    X = digits[0].astype(dtype)
    model = kind(10, random_state=0).fit(X)
    order = np.random.default_rng(0).permutation(len(X))
    assert_array_equal(model.predict(X[order]), model.labels_[order])
    alone = [model.covering_probability(X[[row]])[0] for row in range(0, len(X), 9)]
    assert_array_equal(alone, model.covering_probability(X)[::9])


def test_the_global_generator_is_untouched_by_a_seeded_fit(kind, blobs):
    before = np.random.get_state()  # noqa: NPY002
    kind(4, n_init=2, random_state=0).fit(blobs[0])
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002


@pytest.mark.parametrize(
    ("X", "cause"),
    [
        ([[0.0], [1.0], [np.nan]], "NaN"),
        ([[0.0], [1.0], [np.inf]], "infinity"),
        (np.empty((0, 2)), "0 sample"),
        ([[0.0]], "more clusters than rows"),
        (np.append(np.arange(99.0), 1e300)[:, None], "overflow"),
    ],
)
def test_bad_data_is_named(kind, X, cause):
    with pytest.raises(ValueError, match=cause):
        kind(2).fit(X)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("alpha", value) for value in (0, 1, -0.1, 1.5, np.nan, "0.2")),
        *(("block_size", value) for value in (0, 2.5, "big")),
        *(("n_clusters", value) for value in (0, 2.0, True)),
        *(("init", value) for value in ("best", [[0.0]], None)),
        *(("reach", value) for value in (0.9, np.nan, np.inf, True, "2")),
        ("init", lambda X, k, random_state: X[:1]),
        ("algorithm", "fast"),
        ("copy_x", "yes"),
        ("ties", "last"),
        ("tol", -1),
        ("max_iter", 0),
        ("n_init", 0),
    ],
)
def test_a_bad_parameter_is_named(blobs, name, value):
    with pytest.raises(ValueError, match=name):
        (GEVKMeans if name == "block_size" else GPDKMeans)(**{name: value}).fit(blobs[0])


@pytest.mark.parametrize("estimator", [GPDKMeans, MiniBatchGPDKMeans, CoveringClustering])
def test_sparse_rows_may_have_wide_indices(estimator, blobs):
    narrow, wide = sparse.csr_array(blobs[0]), sparse.csr_array(blobs[0])
    wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
    labels = [estimator(4, random_state=0).fit_predict(X) for X in (narrow, wide)]
    np.testing.assert_array_equal(*labels)
    assert wide.indices.dtype == np.int64


def masked(values):
    return np.ma.masked_array(values, np.arange(values.size).reshape(values.shape) == 3)


@pytest.mark.parametrize(
    "kind", [GPDKMeans, GEVKMeans, MiniBatchGPDKMeans, CoveringClustering, EVTKMeans]
)
def test_masked_rows_are_refused_and_a_mask_that_hides_nothing_is_not(kind, blobs):
    X = blobs[0][:100]
    model = kind(2, random_state=0).fit(np.ma.masked_array(X, False))
    assert_array_equal(model.labels_, kind(2, random_state=0).fit_predict(X))
    for method in (model.predict, model.fit):
        with pytest.raises(ValueError, match="X contains masked values"):
            method(masked(X))


def test_other_masked_values_are_refused(blobs):
    X, y = blobs
    calls = {
        "sample_weight": lambda: GPDKMeans(2).fit(X, sample_weight=masked(np.ones(len(X)))),
        "init": lambda: GPDKMeans(2, init=masked(X[:2])).fit(X),
        "labels_pred": lambda: clustering_accuracy(y, masked(y)),
    }
    for name, call in calls.items():
        with pytest.raises(ValueError, match=f"{name} contains masked values"):
            call()
