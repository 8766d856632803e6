import warnings

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import load_sample_image, make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

from evtkmeans import GEVKMeans, GPDKMeans, MiniBatchGPDKMeans


@pytest.mark.parametrize("kind", [GPDKMeans, GEVKMeans, MiniBatchGPDKMeans])
@pytest.mark.parametrize("ties", ["nearest", "first"])
def test_a_row_joins_the_likeliest_centre_within_its_reach(kind, ties, blobs):
    model = kind(9, reach=1.1, ties=ties, random_state=0).fit(blobs[0])
    X = np.vstack([blobs[0], 5 * blobs[0]])
    distances, labels, rows = model.transform(X), model.predict(X), np.arange(len(X))
    within = distances <= 1.1 * distances.min(axis=1, keepdims=True)
    limited = model.covering_probability(X)
    model._fitted_parameters["reach"] = None
    free = model.covering_probability(X)
    assert within[rows, labels].all()
    np.testing.assert_array_equal(limited, free * within)
    np.testing.assert_allclose(limited[rows, labels], limited.max(axis=1), atol=1e-9)
    assert (model.predict(X) != labels).any()


def test_a_reach_of_one_is_k_means(kind, digits):
    X = digits[0]
    ours, theirs = kind(10, init=X[:10], reach=1, tol=0), KMeans(10, init=X[:10], tol=0)
    np.testing.assert_array_equal(ours.fit_predict(X), theirs.fit_predict(X))


def test_a_remote_cluster_captures_no_row():
    start = [[0], [10], [100]]
    X, _ = make_blobs(900, centers=start, random_state=0)
    labels = [GPDKMeans(3, init=start, reach=r).fit(X).predict([[18]])[0] for r in (None, 2)]
    assert labels == [2, 1]


@pytest.mark.parametrize(("photograph", "reach"), [("flower.jpg", 1.25), ("china.jpg", 1.1)])
def test_a_photographs_colours_come_out_nearly_as_under_k_means(photograph, reach):
    X = load_sample_image(photograph)[::3, ::3].reshape(-1, 3).astype(float)
    ours, theirs = GPDKMeans(16, reach=reach, random_state=0), KMeans(16, random_state=0)
    assert ours.fit(X).inertia_ < 1.15 * theirs.fit(X).inertia_


@pytest.mark.parametrize("kind", [GPDKMeans, GEVKMeans, MiniBatchGPDKMeans])
def test_blobs_of_unequal_sizes_are_found_by_default(kind):
    for seed in range(20):
        X, y = make_blobs([1000, 300, 100, 30], 5, random_state=seed)
        one_of_each = X[np.unique(y, return_index=True)[1]]
        theirs = adjusted_rand_score(y, KMeans(4, init=one_of_each).fit_predict(X))
        ours = adjusted_rand_score(y, kind(4, init=one_of_each, random_state=0).fit_predict(X))
        assert ours > theirs - 0.03


def test_skewed_rows_settle_by_default(kind):
    X = scale(np.random.default_rng(0).lognormal(size=(3000, 3)))
    with warnings.catch_warnings(action="error"):
        errors = [kind(5, random_state=seed).fit(X).inertia_ for seed in range(5)]
    assert np.median(errors) < 1.2 * KMeans(5, random_state=0).fit(X).inertia_
