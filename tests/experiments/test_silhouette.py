import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs
from sklearn.metrics import silhouette_score
from threadpoolctl import threadpool_limits

from experiments.running import silhouette
from experiments.running.silhouette import silhouette_scores


def labellings_of(y):
    mixed = np.random.default_rng(0).integers(3, size=len(y))
    return [y, y * 7 - 1, np.append(y[:-1], 9), mixed, np.arange(len(y)) % 300]


@pytest.mark.parametrize("width", [2, 200])
@pytest.mark.parametrize(
    "kind", ["plain", "tight", "copies", "far", "huge", "tiny", "wild", "integers", "float32"]
)
def test_the_scores_are_scikit_learns(kind, width):
    X, y = make_blobs(800, width, centers=4, cluster_std=8, random_state=0)
    X = {
        "plain": X,
        "tight": X / 100 + 10 * (y // 2)[:, None],
        "copies": X[np.arange(800) % 5],
        "far": X + 1e9,
        "huge": X * 1e30,
        "tiny": X * 1e-30,
        "wild": np.vstack([np.full(width, 3e38), X[1:400], np.full(width, -1e12), X[401:]]),
        "integers": np.abs(X).astype(np.uint8),
        "float32": X.astype(np.float32),
    }[kind]
    distances, labellings = cdist(X, X), labellings_of(y)
    expected = [silhouette_score(distances, labels, metric="precomputed") for labels in labellings]
    np.testing.assert_allclose(silhouette_scores(X, labellings), expected, rtol=0, atol=1e-7)


def test_one_pass_gives_scikit_learns_silhouettes(blobs):
    X, y = np.vstack([blobs[0], blobs[0][:50]]), np.append(blobs[1], blobs[1][:50])
    labellings = [y, y * 7 - 1, np.append(y[:-1], 9), np.arange(len(X)) % 300]
    expected = [silhouette_score(X, labels) for labels in labellings]
    undefined = [np.zeros(len(X)), np.arange(len(X))]
    np.testing.assert_allclose(
        silhouette_scores(X, labellings + undefined), [*expected, np.nan, np.nan], atol=1e-8
    )


def test_one_label_or_one_for_each_row_has_no_score():
    scores = silhouette_scores(np.eye(4), [np.zeros(4), np.arange(4), np.arange(4) // 2])
    np.testing.assert_allclose(scores, [np.nan, np.nan, 0], atol=1e-12)


def test_neither_the_threads_nor_the_cap_on_memory_change_a_score(monkeypatch):
    X, y = make_blobs(3000, 3, centers=4, random_state=0)
    labellings = [y, np.arange(3000) % 1000]
    with threadpool_limits(1):
        expected = silhouette_scores(X, labellings)
    all_sums = 3000 * 1000 * 8
    monkeypatch.setattr(silhouette, "MOST_BYTES", all_sums / 6)
    tracemalloc.start()
    scores = silhouette_scores(X, labellings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(scores, expected, rtol=0, atol=1e-12)
    assert peak < all_sums
