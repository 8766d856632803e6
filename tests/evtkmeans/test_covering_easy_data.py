"""What `KMeans` gets right, `CoveringClustering` must get right too, at any size and dimension."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits, load_wine, make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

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
    assert fit(X, "auto").n_clusters_ == 1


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


@pytest.mark.parametrize("k", [4, "auto"])
@pytest.mark.parametrize(("width", "wild"), [(2, [9999]), (2, [150]), (20, [1e6, -4e4, 900])])
def test_wild_cells_merge_no_blobs(k, width, wild):
    for seed in range(3):
        X, y = blobs([200] * 4, width, gap=10, seed=seed)
        X[: len(wild), 0] = wild
        assert adjusted_rand_score(y[3:], fit(X, k, seed).labels_[3:]) == 1


@pytest.mark.parametrize(
    ("sizes", "width", "gap", "decimals"),
    [([950, 50], 2, 6, 9), ([950, 50], 5, 6, 9), ([100] * 3, 1, 4, 9), ([300] * 3, 2, 5, 0)],
)
def test_blobs_that_touch_are_found_as_kmeans_finds_them(sizes, width, gap, decimals):
    for seed in range(4):
        X, y = blobs(sizes, width, gap, seed)
        X = X.round(decimals)
        theirs = KMeans(len(sizes), n_init=10, random_state=0).fit_predict(X)
        ours = fit(X, len(sizes), seed).labels_
        assert adjusted_rand_score(y, ours) > adjusted_rand_score(y, theirs) - 0.04


@pytest.mark.parametrize("width", [3, 20])
def test_auto_gives_a_small_far_group_its_own_cluster(width):
    X, y = blobs([990, 990, 20], width, gap=12)
    assert adjusted_rand_score(y, fit(X, "auto").labels_) == 1


def test_a_narrow_gap_outranks_compact_halves():
    X = np.random.default_rng(0).uniform(-10, 10, (5000, 2))
    radii = np.hypot(*X.T)
    kept = (radii < 10) & (np.abs(radii - 5) > 0.2)
    assert adjusted_rand_score(radii[kept] < 5, fit(X[kept], 2).labels_) > 0.98


def test_auto_goes_down_to_groups_that_lie_apart_and_resolution_visits_each_level():
    places = [(60 * group + 9 * i, 9 * j) for group in range(3) for i in range(2) for j in range(2)]
    X = make_blobs(720, centers=places, random_state=0)[0]
    found = [fit(X, "auto", resolution=r).n_clusters_ for r in (1e-9, 0.25, 0.5, 0.8, 1, 1.2, 1e9)]
    assert found == [1, 3, 6, 12, 12, 12, 720 // 5]


def test_more_resolution_never_gives_fewer_clusters():
    X = load_wine().data
    found = [fit(scale(X), "auto", resolution=r).n_clusters_ for r in np.geomspace(0.25, 16, 25)]
    assert found == sorted(found)
    assert {2, 3, 4} <= set(found)


def test_a_cut_does_not_follow_what_the_caller_does_to_its_rows():
    X = blobs([100] * 4, 2, gap=8)[0]
    model = fit(X, 4)
    before = model.cut(3)
    np.random.default_rng(0).shuffle(X)
    np.testing.assert_array_equal(model.cut(3), before)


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


def test_a_rare_flag_among_many_columns_is_no_clean_gap():
    X, y = blobs([150, 150], 12, gap=3.5)
    flag = np.random.default_rng(0).random(300) < 0.15
    assert adjusted_rand_score(y, fit(scale(np.column_stack([X, flag])), 2).labels_) > 0.6


@pytest.mark.parametrize(("n_rows", "noise"), [(600, 0.05), (900, 0.05), (1500, 0.02)])
def test_a_gap_that_chance_leaves_in_a_band_parts_no_clusters(n_rows, noise):
    for seed in range(3):
        X, _ = make_moons(n_rows, noise=noise, random_state=seed)
        assert fit(X, "auto", seed).n_clusters_ == 2
