"""What `KMeans` gets right, `CoveringClustering` must get right too, at any size and dimension."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits, make_blobs
from sklearn.metrics import adjusted_rand_score

from evtkmeans import CoveringClustering, load_model, save_model


def blobs(sizes, width, gap, seed=0):
    """Return unit Gaussians, of which the two nearest lie `gap` apart."""
    centres = np.random.default_rng(seed).normal(size=(len(sizes), width))
    return make_blobs(sizes, centers=centres * gap / pdist(centres).min(), random_state=seed)


def fit(X, k, seed=0, **settings):
    return CoveringClustering(k, random_state=seed, **settings).fit(X)


@pytest.mark.parametrize("width", [2, 10, pytest.param(100, marks=pytest.mark.full)])
@pytest.mark.parametrize(
    "sizes",
    [[2000, 20, 20, 20], [95, 5], [1000, 300, 100, 30, 10], [2000, 10], [500, 5, 5]],
    ids=str,
)
def test_far_blobs_of_unequal_sizes_are_found(sizes, width):
    X, y = blobs(sizes, width, gap=20)
    assert adjusted_rand_score(y, fit(X, len(sizes)).labels_) == 1


@pytest.mark.full
def test_blobs_that_overlap_in_many_dimensions_are_found_as_kmeans_finds_them():
    X, y = blobs([667] * 3, 200, gap=3)
    theirs = adjusted_rand_score(y, KMeans(3, n_init=10, random_state=0).fit_predict(X))
    assert adjusted_rand_score(y, fit(X, 3).labels_) > theirs - 0.03


@pytest.mark.parametrize("width", [5, 50])
def test_near_copies_count_as_copies(width):
    X, y = blobs([30] * 4, width, gap=10)
    X, y, rng = np.repeat(X, 12, axis=0), np.repeat(y, 12), np.random.default_rng(0)
    noisy = fit(X + rng.normal(scale=1e-3, size=X.shape), "auto")
    multiples = fit(X * rng.uniform(1, 9, (len(X), 1)), "auto", metric="cosine")
    assert adjusted_rand_score(y, noisy.labels_) == 1
    assert adjusted_rand_score(y, multiples.labels_) == 1


@pytest.mark.parametrize("width", [8, 32])
def test_auto_finds_a_hundred_tiny_blobs(width):
    X, y = blobs(np.random.default_rng(0).integers(6, 11, 100), width, gap=10)
    assert adjusted_rand_score(y, fit(X, "auto").labels_) == 1


@pytest.mark.parametrize("shape", [(300, 50), (100, 5), (300, 300)])
def test_a_small_gaussian_is_one_cluster(shape):
    X = np.random.default_rng(0).normal(size=shape)
    assert fit(X, "auto", min_clusters=1).n_clusters_ == 1


@pytest.mark.parametrize("width", [10, 300])
def test_clusters_beyond_the_natural_ones_have_a_useful_size(width):
    assert np.bincount(fit(blobs([200] * 4, width, gap=20)[0], 10).labels_).min() >= 10


@pytest.mark.parametrize("n_rows", [3, 5, 12])
def test_a_few_wide_rows_leave_no_cluster_empty(n_rows):
    X = np.random.default_rng(0).normal(size=(n_rows, 300))
    assert set(fit(X, 3).labels_) == {0, 1, 2}


def test_unused_sparse_columns_cost_nothing(tmp_path):
    X, y = blobs([100] * 3, 20, gap=20)
    narrow = sparse.csr_array(X)
    wide = sparse.csr_array((narrow.data, narrow.indices * 50_000, narrow.indptr), (300, 10**6))
    model = fit(wide, 3)
    assert adjusted_rand_score(y, model.labels_) == 1
    assert len(pickle.dumps(model)) < 10**6
    save_model(model, tmp_path / "model.json")
    elsewhere = sparse.csr_array(([1e3], ([0], [7])), wide.shape)
    for same in (model, load_model(tmp_path / "model.json")):
        np.testing.assert_array_equal(same.predict(wide), model.labels_)
        assert same.outlier_pvalues(wide + elsewhere).argmin() == 0


def test_resolution_steers_auto_between_groups_and_subgroups():
    places = [(60 * group + 9 * i, 9 * j) for group in range(3) for i in range(2) for j in range(2)]
    X = make_blobs(720, centers=places, random_state=0)[0]
    assert [fit(X, "auto", resolution=r).n_clusters_ for r in (1 / 16, 16)] == [3, 12]


@pytest.mark.full
def test_more_resolution_gives_more_clusters_of_digits():
    X = load_digits().data
    coarse, usual, fine = (fit(X, "auto", resolution=r).n_clusters_ for r in (1 / 8, 1, 8))
    assert coarse < usual < fine


@pytest.mark.parametrize("width", [2, 40])
def test_auto_shows_its_runners_up_and_agrees_from_seed_to_seed(width):
    X = blobs([120] * 5, width, gap=7)[0]
    for seed in range(3):
        scores = fit(X, "auto", seed).k_scores_
        assert max(scores, key=scores.get) == 5
        assert len(scores) >= 3
    assert fit(X, 5).k_scores_ == {}
