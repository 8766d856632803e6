"""Each algorithm inside `CoveringClustering`, against a library or a case worked by hand."""

from itertools import product

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn import cluster, mixture
from sklearn.datasets import make_blobs, make_moons
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score, silhouette_samples
from sklearn.neighbors import NearestNeighbors

from evtkmeans._core.model import open_rows
from evtkmeans._covering.bunches import bunches_of
from evtkmeans._covering.community_search import Communities
from evtkmeans._covering.convex_search import ConvexSearch, Ward
from evtkmeans._covering.cuts import Cuts
from evtkmeans._covering.graph import Graph
from evtkmeans._covering.judge import heaping, judged, silhouette
from evtkmeans._covering.merging import density_between, merged
from evtkmeans._covering.mixture import Mixture
from evtkmeans._covering.modularity import Louvain, at_least, modularity
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.projection import Projection
from evtkmeans._covering.tuning import Tuning
from evtkmeans._data.coordinates import Coordinates

X, CLASSES = make_blobs(450, centers=[(0, 0), (9, 0), (0, 9)], random_state=0)


def neighbours_of(points):
    with open_rows(points, Coordinates(np.zeros(points.shape[1])), 2) as rows:
        return Neighbours(rows)


def ring_of_cliques(count, size):
    weights = np.kron(np.eye(count), 1 - np.eye(size))
    firsts = np.arange(count) * size
    weights[firsts, np.roll(firsts, 1) + 1] = 1
    return sparse.csr_array(np.maximum(weights, weights.T)), np.repeat(range(count), size)


def same(first, second):
    return adjusted_rand_score(first, second) == 1


def test_the_neighbours_are_the_nearest():
    ours = neighbours_of(X)
    distances, indices = NearestNeighbors().fit(X).kneighbors(n_neighbors=ours.indices.shape[1])
    np.testing.assert_array_equal(ours.indices, indices)
    np.testing.assert_allclose(ours.distances, distances, atol=1e-6)
    graph = ours.graph(10).toarray()
    np.testing.assert_allclose(graph, graph.T)
    assert graph.sum() == pytest.approx(len(X))


def test_the_projection_keeps_what_principal_components_keep():
    rng = np.random.RandomState(0)
    wide = rng.normal(size=(300, 200)) * 0.9 ** np.arange(200)
    with Projection.of(wide, 2, rng).rows(wide) as rows:
        ours = cdist(rows.X, rows.X)
    theirs = PCA(Tuning.least_axes, svd_solver="full").fit_transform(wide)
    theirs = cdist(theirs, theirs)
    np.testing.assert_allclose(ours / ours.max(), theirs / theirs.max(), atol=2e-3)


def test_louvain_reaches_the_highest_modularity_of_a_small_graph():
    graph, cliques = ring_of_cliques(2, 4)
    found = Louvain(1.0).run(graph, np.random.default_rng(0))
    every = (np.array([0, *rest]) for rest in product([0, 1], repeat=7))
    assert same(found, cliques)
    assert modularity(graph, found, 1.0) == max(modularity(graph, one, 1.0) for one in every)
    assert modularity(graph, found, 1.0) / graph.sum() == pytest.approx(12 / 14 - 1 / 2)


def test_the_resolution_rises_until_there_are_enough_communities():
    graph, cliques = ring_of_cliques(30, 5)
    rng = np.random.default_rng(0)
    assert Louvain(0.5).run(graph, rng).max() + 1 < 30  # The known limit of modularity.
    assert same(at_least(30, graph, 0.5, rng)[0], cliques)


def test_the_paris_linkage_joins_the_pair_with_most_weight_for_its_volumes():
    weights = np.random.default_rng(0).random((12, 12))
    weights = np.triu(weights, 1) + np.triu(weights, 1).T
    graph = Graph(sparse.csr_array(weights), Tuning.prior_cut, gaps=np.ones((12, 12)))
    groups = np.arange(12)
    for k in range(11, 1, -1):
        members = np.eye(12)[groups][:, np.unique(groups)]
        between = members.T @ weights @ members
        affinity = np.triu(between / np.outer(between.sum(axis=1), between.sum(axis=1)), 1)
        kept, joined = np.unique(groups)[[*np.unravel_index(affinity.argmax(), affinity.shape)]]
        groups[groups == joined] = kept
        assert same(graph.branches(k), groups)


def test_the_normalised_cut_of_cliques_is_their_share_of_outside_edges():
    weights, cliques = ring_of_cliques(5, 6)
    graph = Graph(weights, Tuning.prior_cut, gaps=np.ones(weights.shape))
    assert all(same(cut, cliques) for cut in graph.cuts(5))
    np.testing.assert_allclose(graph.ncuts(cliques, prior=0.0), 2 / 32)


@pytest.mark.parametrize("k", [2, 3, 7])
def test_wards_method_is_scikit_learns(k):
    ours = Ward(X, np.arange(len(X))).labels(k)
    assert same(ours, cluster.AgglomerativeClustering(k).fit_predict(X))


def test_kmeans_ends_where_scikit_learns_would_stay():
    ours = ConvexSearch(neighbours_of(X), Ward(X, np.arange(len(X))), seed=0).propose(5)[0]
    assert same(ours.labels, cluster.KMeans(5, init=ours.centres, n_init=1).fit_predict(X))


def test_the_mixture_is_scikit_learns():
    rng = np.random.default_rng(0)
    cross = np.vstack([rng.normal((0, 0), (5, 0.5), (600, 2)), rng.normal(2, (0.5, 5), (600, 2))])
    start = (np.abs(cross[:, 1]) > np.abs(cross[:, 0] - 2)).astype(int)
    ours = Mixture(cross, start, 2, Tuning.most_steps).labels(cross)
    theirs = mixture.GaussianMixture(2, n_init=3, tol=1e-5, random_state=0).fit_predict(cross)
    assert adjusted_rand_score(ours, theirs) > 0.95


def test_a_valley_lies_between_blobs_and_not_between_the_halves_of_one():
    cloud = np.random.default_rng(0).normal(size=(2000, 3))
    width = Tuning.valley_width
    assert (
        density_between(cloud[cloud[:, 0] < 0], cloud[cloud[:, 0] >= 0], width)
        > Tuning.least_density
    )
    assert density_between(cloud, cloud + np.array([4, 0, 0]), width) < Tuning.least_density


def test_pieces_merge_until_only_valleys_lie_between_them():
    points, classes = make_blobs(3000, centers=[(0, 0), (9, 0), (0, 9)], random_state=0)
    halves = 2 * classes + (points[:, 0] > 9 * (classes == 1))
    assert same(merged(points, halves, np.ones((6, 6)), 1, None, Tuning()), classes)


def test_the_silhouette_is_scikit_learns_with_root_mean_square_distances():
    ratios = np.sqrt(1 - silhouette_samples(X, CLASSES, metric="sqeuclidean"))
    assert silhouette(X, CLASSES) == pytest.approx(np.mean(1 - ratios))


def test_the_judge_finds_no_cut_between_blobs_and_that_of_chance_in_shuffled_labels():
    neighbours = neighbours_of(X)
    true = judged(neighbours, CLASSES)
    shuffled = judged(neighbours, np.random.default_rng(0).permutation(CLASSES))
    assert (true.cut, true.balance) == pytest.approx((0, 1), abs=1e-9)
    assert shuffled.cut == pytest.approx(1, abs=0.1)
    assert true.merit > shuffled.merit


@pytest.mark.parametrize("name", ["communities", "cuts", "kmeans"])
def test_each_proposer_alone_finds_and_counts_blobs(name):
    neighbours, ward = neighbours_of(X), Ward(X, np.arange(len(X)))
    proposer = {
        "communities": Communities(neighbours, n_runs=2, seed=0),
        "cuts": Cuts(neighbours, count=10, k=2, seed=0),
        "kmeans": ConvexSearch(neighbours, ward, seed=0),
    }[name]
    assert same(proposer.propose(3)[0].labels, CLASSES)
    assert next(iter(proposer.suggest(range(2, 20)))).k == 3


def test_the_cuts_follow_shapes_that_are_not_convex():
    moons, classes = make_moons(600, noise=0.05, random_state=0)
    assert same(Cuts(neighbours_of(moons), count=10, k=2, seed=0).propose(2)[0].labels, classes)


def test_a_small_cluster_costs_its_cut_for_each_doubling_of_the_heap():
    ncuts = np.array([0.25] + [0.1] * 19)
    assert heaping(np.full(20, 300), ncuts) == 0
    assert heaping(np.array([18, 1200, *[266] * 17, 260]), ncuts) == pytest.approx(0.5)
    assert heaping(np.array([18, 1200]), np.zeros(2)) == 0


def test_the_judge_holds_a_heap_against_a_partition_that_chips_off_a_group():
    x, y = X.T
    labels = np.where(CLASSES == 2, 1, 0)
    labels[np.argsort(x + y)[:20]] = 2
    verdict = judged(neighbours_of(X), labels)
    assert verdict.splinters == 0  # Twenty rows hold their own neighbours.
    assert verdict.merit < verdict._replace(heaping=0).merit - 0.1


def test_bunches_share_no_row_and_stay_in_their_cluster():
    labels = CLASSES.copy()
    labels[:2] = 3
    bunches = bunches_of(neighbours_of(X), labels, np.full(len(X), 3))
    rows = np.concatenate(bunches)
    assert len(set(rows)) == len(rows) > 0.95 * len(X)
    assert {(*labels[bunch],) for bunch in bunches} == {(0, 0, 0), (1, 1, 1), (2, 2, 2), (3, 3)}
