import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score

from evtkmeans import GPDKMeans, MiniBatchGPDKMeans
from evtkmeans._streaming import Reservoir
from evtkmeans.metrics import clustering_accuracy
from tests.support import paper_data

CENTRES = [[0, 0], [10, 0], [0, 10]]


def streamed(X, size, **settings):
    model = MiniBatchGPDKMeans(3, sample_size=200, random_state=0, **settings)
    for start in range(0, X.shape[0], size):
        model.partial_fit(X[start : start + size])
    return model


@pytest.mark.parametrize("form", [np.array, np.float32, sparse.csr_array])
@pytest.mark.parametrize("size", [1, 2, 50, 600])
@pytest.mark.full
def test_batches_of_any_size_find_the_clusters(form, size):
    X, y = make_blobs(600, centers=CENTRES, random_state=0)
    assert clustering_accuracy(y, streamed(form(X), size).predict(form(X))) > 0.98


def test_it_is_fitted_only_once_it_has_a_row_for_each_cluster(blobs):
    X, model = blobs[0], MiniBatchGPDKMeans(3)
    with pytest.raises(NotFittedError):
        model.partial_fit(X[:0]).partial_fit(X[:2]).predict(X)
    assert sorted(model.partial_fit(X[2:3]).predict(X[:3])) == [0, 1, 2]


def test_an_empty_batch_changes_nothing(blobs):
    model = streamed(blobs[0], 100)
    before = pickle.dumps(model)
    assert pickle.dumps(model.partial_fit(blobs[0][:0])) == before


@pytest.mark.parametrize("first", [1, 100])
def test_a_change_in_the_features_is_named(blobs, first):
    model = MiniBatchGPDKMeans(3).partial_fit(blobs[0][:first])
    with pytest.raises(ValueError, match=r"4 features.*expecting 5"):
        model.partial_fit(blobs[0][:, :4])


def test_the_memory_does_not_grow_with_the_rows():
    X, _ = make_blobs(20_000, centers=CENTRES, random_state=0)
    early, late = (len(pickle.dumps(streamed(X[:n], 500))) for n in (1000, 20_000))
    assert late <= early + 8


def test_no_cluster_stays_dead_after_a_start_on_equal_rows():
    X, _ = make_blobs(2000, centers=CENTRES, random_state=0)
    model = streamed(np.vstack([np.zeros((300, 2)), X]), 100)
    assert np.bincount(model.predict(X), minlength=3).min() > 0


def test_the_tails_follow_the_centres():
    X, _ = make_blobs(6000, centers=CENTRES, random_state=0)
    model = MiniBatchGPDKMeans(3, sample_size=1000, random_state=0).partial_fit(X[:1000] / 2)
    for batch in np.array_split(X, 12) * 8:
        model.partial_fit(batch)
    full = GPDKMeans(3, init=model.cluster_centers_).fit(X)
    np.testing.assert_allclose(model.cluster_centers_, full.cluster_centers_, atol=0.3)
    np.testing.assert_allclose(model.tails_[:, 0], full.tails_[:, 0], atol=0.4)


def test_the_sample_is_uniform():
    reservoir = Reservoir(2000, np.random.RandomState(0))
    for batch in np.array_split(np.arange(100_000.0)[:, None], 37):
        reservoir.add(batch)
    assert len(np.unique(reservoir.rows)) == 2000
    np.testing.assert_allclose(np.histogram(reservoir.rows, 4, (0, 1e5))[0], 500, atol=70)


@pytest.mark.full
def test_it_scores_near_the_full_fit_on_usps():
    usps = paper_data("usps")
    full, mini = (
        np.mean(
            [
                clustering_accuracy(usps.raw.y, kind(10, random_state=s).fit_predict(usps.X))
                for s in range(10)
            ]
        )
        for kind in (GPDKMeans, MiniBatchGPDKMeans)
    )
    assert mini == pytest.approx(full, abs=0.03)


@pytest.mark.parametrize(
    ("k", "d", "size", "seed"),
    [(10, 8, 1000, 0), (10, 8, 150, 1), (5, 3, 4000, 0), (20, 30, 500, 1)],
)
@pytest.mark.full
def test_a_stream_that_is_sorted_by_class_ends_with_every_class(k, d, size, seed):
    X, y = make_blobs(40_000, d, centers=k, cluster_std=0.7, shuffle=False, random_state=1)
    model = MiniBatchGPDKMeans(k, random_state=seed)
    for start in range(0, len(X), size):
        model.partial_fit(X[start : start + size])
    assert adjusted_rand_score(y, model.predict(X)) > 0.9


@pytest.mark.parametrize(("k", "size"), [(3, 20), (40, 300), (150, 1000)])
def test_a_steady_stream_never_starts_again(k, size):
    rng = np.random.default_rng(0)
    model = MiniBatchGPDKMeans(k, sample_size=400, random_state=0)
    probes = rng.normal(size=(2000, 6))
    labels = model.partial_fit(probes).predict(probes)
    for _ in range(40):
        before, labels = labels, model.partial_fit(rng.normal(size=(size, 6))).predict(probes)
        assert np.mean(labels == before) > 0.75


@pytest.mark.parametrize("size", [100, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_a_cluster_keeps_its_number(size, seed):
    X, _ = make_blobs(6000, n_features=8, centers=5, random_state=seed)
    model = MiniBatchGPDKMeans(5, random_state=seed)
    labels = [model.partial_fit(batch).labels_ for batch in np.split(X, len(X) // size)]
    np.testing.assert_array_equal(np.concatenate(labels), model.predict(X))


@pytest.mark.parametrize("share", [1 / 6, 0.02])
@pytest.mark.parametrize("seed", range(3))
def test_a_blob_that_joins_later_is_found_and_the_others_keep_their_numbers(share, seed):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(-10, 10, (6, 8))
    model = MiniBatchGPDKMeans(6, random_state=seed)

    def learn(share_of_the_sixth):
        y = rng.choice(6, 1000, p=[(1 - share_of_the_sixth) / 5] * 5 + [share_of_the_sixth])
        return y, model.partial_fit(rng.normal(centres[y])).labels_

    early_y, early_labels = [learn(0.0) for _ in range(20)][-1]
    y, labels = [learn(share) for _ in range(100)][-1]
    assert adjusted_rand_score(y, labels) == 1
    for blob, number in enumerate(model.predict(centres[:5])):
        assert number in early_labels[early_y == blob]


def test_a_stream_tells_whether_it_has_settled(blobs):
    model = MiniBatchGPDKMeans(4, sample_size=100, tol=1e-3, random_state=0)
    assert model.partial_fit(blobs[0][:200]).n_iter_ == 1
    assert not model.partial_fit(blobs[0][:200] + 5).converged_
    assert model.set_params(tol=1e3).partial_fit(blobs[0][:200]).converged_
