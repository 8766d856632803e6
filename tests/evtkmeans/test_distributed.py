"""On a real cluster of worker processes on 127.0.0.1."""

import os
import pickle
import signal

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs

from evtkmeans import CoveringClustering, GEVKMeans, GPDKMeans
from evtkmeans.metrics import clustering_accuracy
from tests.support import paper_data

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
da = pytest.importorskip("dask.array")

from evtkmeans._distributed import passes as on_dask  # noqa: E402

pytestmark = pytest.mark.full


@pytest.fixture(scope="module", autouse=True)
def client():
    settings = {"host": "127.0.0.1", "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(n_workers=2, **settings) as client:
        yield client


def uneven(X):
    """Return `X` on the workers, in chunks of which one is empty and one is a single row."""
    rows = (len(X) // 5, 0, 1, len(X) - len(X) // 5 - 1)
    return da.from_array(X, chunks=(rows, (1, X.shape[1] - 1))).persist()


def synthetic(n=6000):
    return make_blobs(n, n_features=6, centers=5, cluster_std=3.5, shuffle=False, random_state=1)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ["synthetic", "float32 far away", "usps"])
# Under a reach one start passes a saddle, at which the least difference stops only one of the fits.
@pytest.mark.parametrize("settings", [{"reach": None}, {"max_iter": 10}], ids=str)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_gpd_agrees_with_the_fit_in_memory(name, seed, settings):
    X, k = (paper_data("usps").X, 10) if name == "usps" else (synthetic()[0], 5)
    X = np.float32(X + 1e4) if name.startswith("float32") else X
    start = X[np.random.default_rng(seed).choice(len(X), k, replace=False)]
    local, spread = (GPDKMeans(k, init=start, **settings).fit(Z) for Z in (X, uneven(X)))
    assert isinstance(spread.labels_, da.Array)
    assert np.mean(spread.labels_.compute() == local.labels_) >= 0.99
    assert spread.inertia_ == pytest.approx(local.inertia_, rel=1e-3)
    assert spread.cluster_centers_.dtype == X.dtype


def test_gev_scores_as_in_memory_on_chunks_sorted_by_class():
    X, y = synthetic()
    start = np.array([X[y == c][0] for c in range(5)])
    local = [GEVKMeans(5, init=start, random_state=seed).fit(X) for seed in range(10)]
    scores = [clustering_accuracy(y, fit.labels_) for fit in local]
    spread = GEVKMeans(5, init=start).fit(da.from_array(X, chunks=(1200, -1)))
    accuracy = clustering_accuracy(y, spread.labels_.compute())
    assert accuracy == pytest.approx(np.mean(scores), abs=3 * np.std(scores))
    np.testing.assert_allclose(
        spread.tails_, np.mean([fit.tails_ for fit in local], axis=0), atol=0.08
    )


def test_each_method_is_lazy_and_equals_that_in_memory(kind):
    X, _ = synthetic(1000)
    model = kind(5, n_init=2, random_state=0).fit(uneven(X))
    for name in ("predict", "transform", "covering_probability", "score_samples"):
        lazy, eager = getattr(model, name)(uneven(X)), getattr(model, name)(X)
        assert (lazy.shape, lazy.dtype) == (eager.shape, eager.dtype)
        np.testing.assert_array_equal(lazy.compute(), eager)
    assert model.score(uneven(X)) == pytest.approx(-model.objective_)


def test_an_empty_cluster_is_refilled_as_in_memory():
    X, _ = synthetic(1000)
    local, spread = (GPDKMeans(3, init=X[[0, 0, 0]]).fit(Z) for Z in (X, uneven(X)))
    assert np.mean(spread.labels_.compute() == local.labels_) >= 0.99


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_what_reaches_the_client_does_not_grow_with_the_rows(kind, monkeypatch):
    reduce_rows, received = on_dask.reduce_rows, []

    def recorded(*arguments):
        result = reduce_rows(*arguments)
        received[-1] += len(pickle.dumps(result))
        return result

    monkeypatch.setattr(on_dask, "reduce_rows", recorded)
    for n in (10_000, 200_000):
        received.append(0)
        X = da.random.default_rng(0).normal(size=(n, 4), chunks=(10_000, 4))
        kind(3, max_iter=1, random_state=0).fit(X)
    assert received[1] == pytest.approx(received[0], abs=50)


def test_a_worker_killed_in_mid_fit_changes_nothing(client, monkeypatch):
    X = da.random.default_rng(0).normal(size=(8000, 3), chunks=(1000, 3)).persist()
    expected = GPDKMeans(3, tol=1e-3, random_state=0).fit(X)
    victim, assign, calls = min(client.run(os.getpid).values()), on_dask.OnDask.assign, []

    def assign_after_a_kill(self, *arguments):
        calls.append(None)
        if len(calls) == 2:
            os.kill(victim, signal.SIGKILL)
        return assign(self, *arguments)

    monkeypatch.setattr(on_dask.OnDask, "assign", assign_after_a_kill)
    survived = GPDKMeans(3, tol=1e-3, random_state=0).fit(X)
    assert victim not in client.run(os.getpid).values()
    np.testing.assert_array_equal(survived.cluster_centers_, expected.cluster_centers_)


def test_bad_arrays_are_named():
    X, _ = synthetic(5000)
    X[4321, 2] = np.nan
    for array, cause in [
        (uneven(X), "NaN"),
        (da.ma.masked_greater(uneven(X[:4000]), 1.0), "masked"),
        (da.ones(9), "2D"),
        (da.ones((1, 2)), "more clusters"),
    ]:
        with pytest.raises(ValueError, match=cause):
            GPDKMeans(2).fit(array)


@pytest.mark.parametrize("kind", [GPDKMeans, CoveringClustering])
def test_a_dask_dataframe_is_fitted_as_its_array_is(kind):
    dd = pytest.importorskip("dask.dataframe")
    frame = pd.DataFrame(synthetic(900)[0].round(), columns=[*"abcdef"]).astype({"a": "Int64"})
    lazy = dd.from_pandas(frame, npartitions=2)
    model = kind(5, random_state=0).fit(lazy)
    expected = kind(5, random_state=0).fit(da.from_array(frame.to_numpy(float), chunks=450))
    assert isinstance(model.labels_, da.Array)
    assert list(model.feature_names_in_) == list(frame)
    np.testing.assert_array_equal(model.predict(lazy).compute(), expected.labels_.compute())
    np.testing.assert_allclose(model.outlier_pvalues(lazy).compute(), model.outlier_pvalues(frame))
    with pytest.raises(ValueError, match="'note' must hold numbers"):
        kind(5).fit(lazy.assign(note="x"))


def test_weights_act_as_in_memory():
    X, weights = synthetic()[0], np.random.default_rng(0).integers(0, 4, 6000) * 0.7
    weights[:1200] *= 5
    X[weights == 0] += 50
    start = X[weights > 0][::900][:5]
    local, spread = (GPDKMeans(5, init=start).fit(Z, sample_weight=weights) for Z in (X, uneven(X)))
    assert np.mean(spread.labels_.compute() == local.labels_) >= 0.99
    assert spread.inertia_ == pytest.approx(local.inertia_, rel=5e-3)
    np.testing.assert_allclose(spread.tails_, local.tails_, atol=0.05)
