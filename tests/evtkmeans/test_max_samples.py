"""A fit to a sample, which then labels every row."""

import itertools

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score

from evtkmeans import GPDKMeans, load_model, save_model
from evtkmeans._data.sampling import weighted_sample
from tests.support import labels

X, CLASSES = make_blobs(6000, 6, centers=4, random_state=0)


@pytest.mark.parametrize("form", [np.asarray, np.float32, sparse.csr_array])
def test_every_row_is_labelled_and_summed(kind, form, monkeypatch):
    monkeypatch.setattr("evtkmeans._core.model.BATCH_VALUES", 20_000)
    weights = np.arange(len(X)) % 3
    model = kind(4, max_samples="auto", random_state=0).fit(form(X), sample_weight=weights)
    assert adjusted_rand_score(CLASSES, model.labels_) == 1
    np.testing.assert_array_equal(model.labels_, model.predict(form(X)))
    squared = np.square(X - model.cluster_centers_[model.labels_]).sum(axis=1)
    assert model.inertia_ == pytest.approx(weights @ squared, rel=1e-5)
    assert model.objective_ == pytest.approx(-model.score(form(X), sample_weight=weights), rel=1e-5)
    assert 0.02 < np.mean(model.outlier_pvalues(form(X)) < 0.05) < 0.08


def test_the_seed_fixes_the_sample_and_one_of_all_rows_changes_nothing(kind):
    def centres(max_samples):
        return kind(4, max_samples=max_samples, random_state=0).fit(X).cluster_centers_

    np.testing.assert_array_equal(centres("auto"), centres(1024))
    np.testing.assert_array_equal(centres(len(X)), centres(None))
    assert not np.allclose(centres("auto"), centres(None))


def test_a_weighted_sample_stands_for_all_rows():
    weights = np.concatenate([[1e4, 3e4], np.ones(10_000), np.zeros(5000)])
    indices, own = weighted_sample(weights, len(weights), 500, np.random.RandomState(0))
    assert (len(set(indices)), *indices[:2], weights[indices].min()) == (500, 0, 1, 1)
    np.testing.assert_allclose(own[:2] / own.sum(), [0.2, 0.6], rtol=0.1)


def test_a_dask_array_is_read_twice_and_gives_the_same_fit(kind):
    da, reads = pytest.importorskip("dask.array"), []

    def counted(chunk):
        reads.append(len(chunk))
        return chunk

    lazy = da.from_array(X, chunks=(1000, 6)).map_blocks(counted, meta=X[:0])
    model = kind(4, max_samples=500, random_state=0).fit(lazy)
    assert sum(reads) == 2 * len(X)
    local = kind(4, max_samples=500, random_state=0).fit(X)
    np.testing.assert_array_equal(model.labels_.compute(), local.labels_)
    assert model.inertia_ == pytest.approx(local.inertia_)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("max_samples", [20, 10_000])
@pytest.mark.parametrize(("value", "cause"), [(np.nan, "NaN"), (np.inf, "infinity")])
def test_a_value_that_is_not_finite_is_refused_wherever_it_is(form, max_samples, value, cause):
    spoilt = X.copy()
    spoilt[4321, 2] = value
    with pytest.raises(ValueError, match=cause):
        GPDKMeans(4, max_samples=max_samples, random_state=0).fit(form(spoilt))


@pytest.mark.parametrize("max_samples", [0, 3, 0.5, "all", True])
def test_a_bad_size_is_named(max_samples):
    with pytest.raises(ValueError, match="max_samples"):
        GPDKMeans(4, max_samples=max_samples).fit(X)


def test_the_command_takes_it_and_a_saved_model_keeps_it(command):
    np.save("in.npy", X)
    rows = command("cluster in.npy -k 4 --max-samples auto --starts 2 --save m.json")[1]
    assert adjusted_rand_score(CLASSES, labels(rows)) > 0.99
    save_model(load_model("m.json"), "again.json")
    assert load_model("again.json")[-1].max_samples == "auto"


def test_a_fit_to_a_sample_stops_at_its_sampling_error_unless_tol_is_0(kind):
    rows = np.random.default_rng(0).random((20_000, 10))  # With no clusters, centres creep on.
    early, late = (
        kind(8, max_samples="auto", tol=tol, random_state=0).fit(rows) for tol in (1e-4, 0)
    )
    assert early.converged_
    assert early.n_iter_ < late.n_iter_
    assert early.inertia_ == pytest.approx(late.inertia_, rel=0.01)


def test_a_sample_that_wanders_is_given_up_with_a_warning(monkeypatch):
    sizes = itertools.count(1)
    monkeypatch.setattr("evtkmeans._core.iteration._over_sampling_error", lambda *_: next(sizes))
    monkeypatch.setattr("evtkmeans._core.iteration.PATIENCE", 3)
    rows = np.random.default_rng(0).random((20_000, 10))
    with pytest.warns(ConvergenceWarning, match="still moved after 4 iterations"):
        model = GPDKMeans(8, max_samples="auto", random_state=0).fit(rows)
    assert (model.n_iter_, model.converged_) == (4, False)


@pytest.mark.parametrize("size", [8, 16, 24, 80])
def test_a_tiny_sample_leaves_the_pvalues_calibrated(size):
    X, _ = make_blobs(9000, 10, centers=8, random_state=0)
    model = GPDKMeans(8, max_samples=size, random_state=0).fit(X[:3000])
    assert 0.003 < np.mean(model.outlier_pvalues(X[3000:]) < 0.01) < 0.02


@pytest.mark.parametrize("ties", ["nearest", "first"])
@pytest.mark.parametrize("reach", [None, 1.25, 1.02, 1])
def test_rows_on_a_border_get_the_labels_of_sums_in_float64(kind, ties, reach, monkeypatch):
    X = make_blobs(600, 300, centers=6, cluster_std=30, random_state=0)[0].astype(np.float32)
    model = kind(6, ties=ties, reach=reach, random_state=0).fit(X)
    near, far = X[:300].copy(), X[300:].copy()
    for _ in range(24):  # Bisect toward the border between each pair's clusters.
        middle = (near + far) / 2
        is_near = (model.predict(middle) == model.predict(near))[:, None]
        near, far = np.where(is_near, middle, near), np.where(is_near, far, middle)
    rows = np.vstack([X, near, far])
    found = model.predict(rows)
    monkeypatch.setattr("evtkmeans._core.model.LEAST_WIDTH_FOR_TWO_PASSES", np.inf)
    np.testing.assert_array_equal(found, model.predict(rows))
