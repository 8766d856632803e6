import tracemalloc
from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.cluster import DBSCAN, KMeans
from sklearn.datasets import make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.pairwise import rbf_kernel

from baselines import dbscan, imitations, kernel_kmeans
from baselines.dbscan import AutoDBSCAN
from baselines.fcm import FuzzyCMeans
from baselines.gmm import GMM
from baselines.imitations import OutOfOrder
from baselines.kernel_kmeans import KernelKMeans
from baselines.kmeans import PairedKMeans
from baselines.kmedoids import KMedoids, least_distance_sums
from baselines.lloyd import PlainLloyd
from baselines.noise import HDBSCANWithoutNoise, without_noise
from evtkmeans import GEVKMeans, GPDKMeans, _kmeans
from tests.support import paper_data

# From scikit-learn-extra 0.3.0 on NumPy 1.26.4: KMedoids(k, init=X[start], method="alternate").
REFERENCE_MEDOIDS = [
    ("iris", [0, 50, 100], [7, 55, 139], [50, 56, 44]),
    ("wine", [0, 1, 2], [56, 107, 34], [36, 95, 47]),
    ("breast_cancer", [3, 200], [487, 79], [164, 405]),
    (
        "digits",
        range(100, 110),
        [1539, 642, 923, 1780, 360, 1740, 326, 186, 983, 692],
        [174, 197, 273, 90, 181, 276, 189, 89, 200, 128],
    ),
]


@pytest.mark.parametrize(("name", "start", "medoids", "sizes"), REFERENCE_MEDOIDS)
def test_kmedoids_agrees_with_scikit_learn_extra(name, start, medoids, sizes):
    model = KMedoids(len(medoids), init=start)
    assert np.bincount(model.fit_predict(paper_data(name).X)).tolist() == sizes
    assert model.medoid_indices_.tolist() == medoids


@pytest.mark.parametrize("law", ["normal", "cauchy", "two clumps", "grid", "sphere"])
@pytest.mark.parametrize("width", [1, 3, 64])
@pytest.mark.parametrize("unit", [1, 1e-30, 1e30])
def test_kmedoids_sums_distances_exactly_for_every_row_that_could_win(law, width, unit):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(500, width))
    X = {
        "normal": X,
        "cauchy": X / rng.normal(size=(500, 1)),
        "two clumps": X + 1e3 * (np.arange(500) % 2)[:, None],
        "grid": X.round(),
        "sphere": X / np.linalg.norm(X, axis=1, keepdims=True),
    }[law]
    sums, exact = least_distance_sums(X * unit) / unit, cdist(X, X).sum(axis=1)
    known = np.isfinite(sums)
    np.testing.assert_allclose(sums[known], exact[known])
    assert known[exact <= exact.min() * (1 + 1e-9)].all()


def test_kmedoids_holds_no_matrix_of_distances():
    tracemalloc.start()
    least_distance_sums(np.random.default_rng(0).random((6000, 2)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000**2 * 8 / 20


@pytest.mark.parametrize("k", [3, 5])
def test_kmedoids_copes_with_duplicate_rows(k):
    which = np.arange(60) % 3
    labels = KMedoids(k, random_state=0).fit_predict(np.eye(3)[which])
    assert adjusted_rand_score(which, labels) == 1


@pytest.mark.parametrize("init", ["random", "d2", "k-means++"])
@pytest.mark.parametrize("evt", [GPDKMeans, GEVKMeans])
def test_kmeans_and_the_evt_methods_start_alike(digits, init, evt, monkeypatch):
    X, starts, iterate = digits[0], [], _kmeans.iterate
    monkeypatch.setattr(_kmeans, "iterate", lambda d, c, *a: starts.append(c) or iterate(d, c, *a))
    evt(10, init=init, random_state=4).fit(X)
    expected = KMeans(10, init=starts[0]).fit_predict(X)
    for baseline in (PairedKMeans, PlainLloyd):
        np.testing.assert_array_equal(baseline(10, init, random_state=4).fit_predict(X), expected)


@pytest.mark.parametrize("seed", range(3))
def test_elkans_bounds_leave_the_labels_of_kmeans_as_they_are(seed):
    X, _ = make_blobs(600, 120, centers=8, cluster_std=20, random_state=seed)
    fast, plain = (PairedKMeans(8, random_state=seed, algorithm=x) for x in ("auto", "lloyd"))
    np.testing.assert_array_equal(fast.fit_predict(X), plain.fit_predict(X))
    assert fast.n_iter_ == plain.n_iter_ > 5


def in_feature_space(X):
    values, vectors = np.linalg.eigh(rbf_kernel(X, gamma=1 / X.var(axis=0).sum()))
    return vectors * np.sqrt(values.clip(0))


@pytest.mark.parametrize("seed", range(3))
def test_exact_kernel_kmeans_is_scikit_learns_kmeans_in_feature_space(digits, seed, monkeypatch):
    monkeypatch.setattr(kernel_kmeans, "CHUNK_ROWS", 70)
    X = digits[0][:400]
    features = in_feature_space(X)
    start = KernelKMeans(10, max_iter=0, random_state=seed).fit_predict(X)
    means = np.array([features[start == cluster].mean(axis=0) for cluster in range(10)])
    expected = KMeans(10, init=means, tol=0).fit_predict(features)
    np.testing.assert_array_equal(KernelKMeans(10, random_state=seed).fit_predict(X), expected)
    assert (expected != start).any()


def test_exact_kernel_kmeans_ends_on_a_fixed_point_in_feature_space():
    X, _ = make_circles(200, noise=0.05, factor=0.3, random_state=0)
    labels = KernelKMeans(3, random_state=0).fit_predict(X)
    features = in_feature_space(X)
    means = [features[labels == cluster].mean(axis=0) for cluster in range(3)]
    np.testing.assert_array_equal(cdist(features, means).argmin(axis=1), labels)


def test_single_moves_free_kernel_kmeans_from_a_start_that_holds_it():
    X = np.random.default_rng(0).normal(size=(300, 400))
    kernel = rbf_kernel(X, gamma=1 / X.var(axis=0).sum())

    def merit(labels):
        return sum(
            kernel[np.ix_(labels == c, labels == c)].mean() * np.sum(labels == c) for c in range(15)
        )

    batch = KernelKMeans(15, random_state=0)
    stuck = batch.fit_predict(X)
    freed = KernelKMeans(15, random_state=0, single_moves=True).fit_predict(X)
    assert batch.n_iter_ == 1
    assert merit(freed) > merit(stuck)
    for row, cluster in product(np.flatnonzero(np.bincount(freed)[freed] > 1)[:10], range(15)):
        assert merit(np.where(np.arange(300) == row, cluster, freed)) <= merit(freed) + 1e-9


@pytest.mark.parametrize(("k", "ari"), [(2, 1), (3, 0)])
def test_labels_lose_their_order_after_the_first_split(k, ari):
    X, y = make_blobs(300, centers=k, cluster_std=0.1, random_state=0)
    labels = OutOfOrder(k, KMeans(k, random_state=0)).fit_predict(X)
    assert adjusted_rand_score(y, labels) == pytest.approx(ari, abs=0.03)
    assert len(set(labels)) == k


@pytest.mark.full
def test_nystroem_features_agree_with_the_exact_kernel(digits):
    def labels(seed, **settings):
        return KernelKMeans(10, random_state=seed, **settings).fit_predict(digits[0])

    assert np.mean([np.mean(labels(s) == labels(s, max_exact_rows=0)) for s in range(3)]) > 0.9


def test_dbscan_finds_what_kmeans_cannot_and_equals_scikit_learns():
    X, y = make_moons(600, noise=0.04, random_state=0)
    model = AutoDBSCAN(2)
    labels = model.fit_predict(np.vstack([X, X[:9]]))
    assert adjusted_rand_score(y, labels[:600]) > 0.7
    expected = DBSCAN(model.notes_["eps"], min_samples=4).fit_predict(np.vstack([X, X[:9]]))
    assert adjusted_rand_score(expected, labels) == 1
    assert model.notes_["noise_share"] == np.mean(labels == -1)


@pytest.mark.parametrize("width", [2, 8, 40])
@pytest.mark.parametrize("core_share", [0.05, 0.4, 0.9, "auto"])
@pytest.mark.parametrize("is_rounded", [False, True])
def test_dbscan_numbers_every_row_as_scikit_learn_does(width, core_share, is_rounded, monkeypatch):
    monkeypatch.setattr(dbscan, "BLOCK", 130)
    X, _ = make_blobs(700, width, centers=12, center_box=(-4, 4), random_state=0)
    X = X.round() if is_rounded else X
    model = AutoDBSCAN(12, min_samples=6, core_share=core_share)
    labels = model.fit_predict(X)
    np.testing.assert_array_equal(labels, DBSCAN(model.notes_["eps"], min_samples=6).fit_predict(X))


@pytest.mark.parametrize("X", [np.zeros((1, 2)), np.zeros((9, 30)), np.eye(3), np.eye(30)])
def test_dbscan_copes_with_equal_rows_and_equal_distances(X):
    assert AutoDBSCAN(1).fit_predict(X).tolist() == [0] * len(X)


def test_fcm_reports_merged_centres_and_leaves_the_global_generator():
    before = np.random.get_state()  # noqa: NPY002
    apart, y = make_blobs(300, centers=[[0, 0], [9, 0], [0, 9]], random_state=0)
    model = FuzzyCMeans(3, random_state=0)
    assert adjusted_rand_score(y, model.fit_predict(apart)) == 1
    assert model.notes_["merged_share"] == 0
    model.fit_predict(np.random.default_rng(0).normal(size=(300, 100)))
    assert model.notes_["merged_share"] == 1
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002


@pytest.mark.parametrize(("n_features", "full"), [(5, 1), (60, 0)])
def test_gmm_uses_full_covariances_where_the_rows_suffice(n_features, full):
    X, y = make_blobs(200, n_features, centers=2, random_state=0)
    model = GMM(2, random_state=0)
    assert adjusted_rand_score(y, model.fit_predict(X)) == 1
    assert model.notes_["full_covariance"] == full


def test_kernel_kmeans_from_labels_is_the_plain_algorithm(blobs, monkeypatch):
    monkeypatch.setattr(imitations, "KERNEL_BLOCK", 250)
    X = blobs[0] / 4
    kernel, labels = rbf_kernel(X), np.random.RandomState(0).randint(4, size=len(X))
    for _ in range(6):
        shares = np.eye(4)[labels] / np.bincount(labels)
        labels = (np.diag(shares.T @ kernel @ shares) - 2 * kernel @ shares).argmin(axis=1)
    found = imitations.KernelKMeansFromLabels(4, 6, 0.0, random_state=0).fit_predict(X)
    np.testing.assert_array_equal(found, labels)


@pytest.mark.parametrize(("n_rows", "size"), [(208, 7), (900, 30)])
def test_gev_in_blocks_has_as_many_on_any_number_of_rows(blobs, n_rows, size):
    assert imitations.gev_in_blocks(4, 30, 0).fit(blobs[0][:n_rows]).block_size == size


def test_a_peers_noise_takes_the_label_of_the_nearest_clustered_row():
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(0, 0.1, (40, 2)), rng.normal(9, 0.1, (40, 2)), [[-30, 0], [40, 9]]])
    model = HDBSCANWithoutNoise(min_cluster_size=15, copy=True)
    labels = model.fit_predict(X)
    assert model.labels_[-2:].tolist() == [-1, -1]
    assert labels[-2:].tolist() == [labels[0], labels[40]] != [labels[0]] * 2
    assert without_noise(X, np.full(len(X), -1)).tolist() == [-1] * len(X)


def test_more_starts_of_kmedoids_keep_the_least_sum_of_distances():
    X = np.random.default_rng(0).normal(size=(200, 2))
    costs = []
    for n_init in range(1, 7):
        model = KMedoids(8, random_state=0, n_init=n_init)
        labels = model.fit_predict(X)
        costs.append(np.linalg.norm(X - X[model.medoid_indices_[labels]], axis=1).sum())
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


def test_dbscans_core_share_is_the_share_of_core_rows():
    X = np.random.default_rng(0).normal(size=(400, 2))
    model = AutoDBSCAN(2, min_samples=7, core_share=0.3)
    model.fit_predict(X)
    reaches = np.sort(np.linalg.norm(X[:, None] - X, axis=2))[:, 6]
    assert np.mean(reaches <= model.notes_["eps"]) == pytest.approx(0.3, abs=0.01)
