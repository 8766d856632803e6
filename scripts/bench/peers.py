"""The implementations that are compared. Each fits from given centres and counts its iterations."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.cluster import KMeans

from evtkmeans import GEVKMeans, GPDKMeans
from evtkmeans._internal_api import allowed_threads
from tests import plain


class Work(NamedTuple):
    n_iter: int
    mle_seconds: float = 0.0
    labels: Any = None


def _estimator(kind: Any, X: np.ndarray, start: np.ndarray, max_iter: int) -> Work:
    model = kind(len(start), init=start, max_iter=max_iter, random_state=0).fit(X)
    return Work(model.n_iter_, getattr(model, "_mle_seconds", 0.0), model.labels_)


def _intelex(X: np.ndarray, start: np.ndarray, max_iter: int) -> Work:
    from sklearnex.cluster import KMeans as Accelerated

    # It has a pool of its own, which reads no limit from the environment.
    return _estimator(partial(Accelerated, n_jobs=allowed_threads()), X, start, max_iter)


def _faiss(X: np.ndarray, start: np.ndarray, max_iter: int) -> Work:
    import faiss

    whole = {"max_points_per_centroid": len(X), "min_points_per_centroid": 1}
    model = faiss.Kmeans(X.shape[1], len(start), niter=max_iter, **whole)
    model.train(X, init_centroids=start)
    return Work(len(model.iteration_stats))


def plain_iteration(X: np.ndarray, start: np.ndarray) -> Work:
    """One iteration of GPD k-means on SciPy's `fit`. More would take minutes."""
    labels, _ = plain.assign(X, start, plain.scipy_gpd, alpha=0.2)
    for cluster in np.unique(labels):
        X[labels == cluster].mean(axis=0)
    return Work(1)


PEERS: dict[str, Callable[[np.ndarray, np.ndarray, int], Work]] = {
    "sklearn": partial(_estimator, KMeans),
    "gpd": partial(_estimator, GPDKMeans),
    "gev": partial(_estimator, GEVKMeans),
    "sampled": partial(_estimator, partial(GPDKMeans, reach=1.5, max_tail_rows=20_000)),
    "faiss": _faiss,
    "intelex": _intelex,
}
