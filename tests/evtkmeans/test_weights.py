import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

from evtkmeans import GEVKMeans, GPDKMeans, MiniBatchGPDKMeans
from evtkmeans._data.weights import copies_of

every_kind = pytest.mark.parametrize("kind", [GPDKMeans, GEVKMeans, MiniBatchGPDKMeans])
COUNTS = np.random.default_rng(0).integers(0, 5, 900)


def made(kind, k=4, **settings):
    small = {"sample_size": 300, "batch_size": 100} if kind is MiniBatchGPDKMeans else {}
    return kind(k, random_state=0, **small, **settings)


def assert_same_fit(one, other, X):
    assert_array_equal(one.predict(X), other.predict(X))
    for name in ("cluster_centers_", "tails_", "inertia_", "objective_"):
        assert_allclose(getattr(one, name), getattr(other, name), rtol=1e-6, atol=1e-7)
    assert_allclose(one.outlier_pvalues(X), other.outlier_pvalues(X), rtol=1e-5)


@every_kind
@pytest.mark.parametrize("init", ["k-means++", "d2", "random"])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_whole_weights_equal_repeated_rows(kind, init, form, blobs):
    X, repeated = form(blobs[0]), form(blobs[0].repeat(COUNTS, axis=0))
    weighted = made(kind, init=init).fit(X, sample_weight=COUNTS)
    assert_same_fit(weighted, made(kind, init=init).fit(repeated), X)
    assert_array_equal(weighted.labels_, weighted.predict(X))
    assert weighted.score(X, None, COUNTS) == pytest.approx(weighted.score(repeated))


def test_they_do_so_in_a_stream(blobs):
    weighted, repeated = made(MiniBatchGPDKMeans), made(MiniBatchGPDKMeans)
    for X, counts in zip(np.split(blobs[0], 9), np.split(COUNTS, 9), strict=True):
        weighted.partial_fit(X, sample_weight=0 * counts).partial_fit(X, sample_weight=counts)
        repeated.partial_fit(X.repeat(counts, axis=0))
    assert_same_fit(weighted, repeated, blobs[0])


def test_weights_too_large_to_spell_out_still_equal_repeated_rows(blobs, monkeypatch):
    monkeypatch.setattr("evtkmeans._data.weights.MOST_COPIES", 0)
    X, counts = blobs[0], COUNTS * 7
    assert copies_of(counts) is None
    weighted = made(GPDKMeans).fit(X, sample_weight=counts)
    assert_same_fit(weighted, made(GPDKMeans).fit(X.repeat(counts, axis=0)), X)


@every_kind
@pytest.mark.parametrize("others", [np.ones(900), COUNTS + 0.3])
def test_zero_weights_equal_dropped_rows(kind, others, blobs):
    X, kept = np.where(COUNTS[:, None] > 0, blobs[0], 1e6), COUNTS > 0
    weighted = made(kind).fit(X, sample_weight=others * kept)
    assert_same_fit(weighted, made(kind).fit(X[kept], sample_weight=others[kept]), blobs[0])


@every_kind
@pytest.mark.parametrize("factor", [1e-200, 0.37, 1e200])
def test_fractional_weights_have_no_unit_and_act_as_whole_ones(kind, factor):
    X, y = make_blobs(3000, centers=[(0, 0), (9, 0), (0, 9)], random_state=0)
    counts = 1 + 4 * (X.sum(axis=1) % 9 < 3)
    whole, fractional = (
        kind(3, random_state=0, init=[(0, 0), (9, 0), (0, 9)]).fit(X, sample_weight=weights)
        for weights in (counts, counts * factor)
    )
    assert adjusted_rand_score(y, fractional.labels_) > 0.98
    assert_allclose(fractional.cluster_centers_, whole.cluster_centers_, atol=0.08)
    assert_allclose(fractional.tails_[:, 0], whole.tails_[:, 0], atol=0.2)
    assert fractional.inertia_ / factor == pytest.approx(whole.inertia_, rel=0.02)


def test_a_light_batch_counts_for_little_beside_a_heavy_one(blobs):
    X, model = blobs[0], made(MiniBatchGPDKMeans, 1)
    model.partial_fit(X[:50] + 10, sample_weight=0.001).partial_fit(X, sample_weight=2.5)
    model.partial_fit(X + 10, sample_weight=0.0025)
    assert_allclose(model.cluster_centers_[0], X.mean(axis=0), atol=0.7)


def test_fit_predict_and_fit_transform_take_weights(kind, blobs):
    X, fitted = blobs[0], made(kind).fit(blobs[0], None, COUNTS)
    assert_array_equal(made(kind).fit_predict(X, None, COUNTS), fitted.labels_)
    assert_array_equal(made(kind).fit_transform(X, None, COUNTS), fitted.transform(X))


@every_kind
@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([1, -2, 1], "negative, but is -2.0 in row 1"),
        ([1, 1], r"shape \(2,\), but X has 3 rows"),
        ([[1], [1], [1]], "shape"),
        ([1, np.nan, 1], "finite"),
        (["a", "b", "c"], "finite numbers"),
        ([0, 0, 0], "zero in every row"),
        ([0, 0, 1], "rows of positive weight"),
    ],
)
def test_bad_weights_are_named(kind, weights, cause):
    with pytest.raises(ValueError, match=cause):
        kind(2).fit(np.eye(3), sample_weight=weights)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("reach", [None, 1.1])
def test_merging_equal_rows_changes_no_label(monkeypatch, dtype, reach):
    X = np.random.default_rng(0).gamma(3, 2, (6000, 2)).round().astype(dtype)
    plain = GPDKMeans(6, reach=reach, random_state=0).fit(X)
    monkeypatch.setattr("evtkmeans._data.copies.LEAST_MERGED_ROWS", 0)
    merged = GPDKMeans(6, reach=reach, random_state=0).fit(X)
    np.testing.assert_array_equal(merged.labels_, plain.labels_)
    np.testing.assert_allclose(merged.tails_, plain.tails_, rtol=1e-4, atol=1e-5)
    assert (merged.n_iter_, merged.inertia_) == (plain.n_iter_, pytest.approx(plain.inertia_))
