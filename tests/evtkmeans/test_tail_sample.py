import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs

from evtkmeans import load_model, save_model
from evtkmeans.metrics import clustering_accuracy


@pytest.fixture(scope="module")
def sorted_by_class():
    return make_blobs(8000, n_features=6, centers=8, cluster_std=2, shuffle=False, random_state=0)


def test_a_sample_as_large_as_the_data_is_the_exact_method(kind, blobs):
    exact, sampled = (kind(4, max_tail_rows=n, random_state=0).fit(blobs[0]) for n in (None, 900))
    np.testing.assert_array_equal(sampled.tails_, exact.tails_)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_a_sample_gives_other_tails_and_clusters_as_good(kind, sorted_by_class, form):
    X, y = sorted_by_class
    start = {"init": X[::1000], "reach": 1.5, "random_state": 0}
    exact, sampled = (kind(8, max_tail_rows=n, **start).fit(form(X)) for n in (None, 1500))
    assert not np.allclose(sampled.tails_, exact.tails_)
    assert clustering_accuracy(y, sampled.labels_) > clustering_accuracy(y, exact.labels_) - 0.01
    np.testing.assert_array_equal(sampled.labels_, sampled.predict(form(X)))


def test_whole_weights_equal_repeated_rows_in_the_sample(kind, blobs):
    X, counts = blobs[0], np.arange(900) % 3
    model = kind(4, init=X[:4], max_tail_rows=400, random_state=0)
    weighted = model.fit(X, sample_weight=counts).tails_
    np.testing.assert_allclose(weighted, model.fit(X.repeat(counts, axis=0)).tails_, atol=1e-6)


def test_dask_takes_the_same_sample(kind, blobs):
    da, X = pytest.importorskip("dask.array"), blobs[0]
    model = kind(4, init=X[:4], max_tail_rows=400, random_state=0)
    in_memory = model.fit(X).labels_
    assert np.mean(model.fit(da.from_array(X, (300, -1))).labels_.compute() == in_memory) > 0.9


def test_a_saved_model_keeps_the_setting(kind, blobs, tmp_path):
    save_model(kind(4, max_tail_rows=400, random_state=0).fit(blobs[0]), tmp_path / "model.json")
    assert load_model(tmp_path / "model.json").max_tail_rows == 400


@pytest.mark.parametrize("bad", [0, -5, 0.5, "all"])
def test_a_bad_size_is_refused(kind, blobs, bad):
    with pytest.raises(ValueError, match="max_tail_rows"):
        kind(4, max_tail_rows=bad).fit(blobs[0])
