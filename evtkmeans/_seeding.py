"""Choose the rows from which the centres start."""

from typing import Any

import numpy as np
from sklearn.cluster import kmeans_plusplus
from sklearn.utils import check_random_state

from evtkmeans._frame import Weights
from evtkmeans._weights import copies_of

SEEDINGS = ("k-means++", "d2", "random")


def random_stream(random_state: object) -> np.random.RandomState:
    """Do as scikit-learn's `check_random_state`, but draw only a seed from the global generator."""
    stream = check_random_state(random_state)
    return np.random.RandomState(stream.randint(2**31 - 1)) if random_state is None else stream


def seed_rows(
    X: Any,
    n_clusters: int,
    seeding: str,
    stream: np.random.RandomState,
    norms: np.ndarray | None = None,
    weights: Weights = None,
) -> np.ndarray:
    """Return the indices of the starting rows. `norms` are the rows' squared lengths, if known."""
    if seeding not in SEEDINGS:
        raise ValueError(f"The seeding must be one of {SEEDINGS}, got {seeding!r}.")
    if seeding != "random":
        settings = {"sample_weight": weights, "n_local_trials": 1 if seeding == "d2" else None}
        return kmeans_plusplus(
            X, n_clusters, x_squared_norms=norms, random_state=stream, **settings
        )[1]
    if weights is None:
        return stream.choice(X.shape[0], n_clusters, replace=False)
    if (copies := copies_of(weights)) is not None:
        return stream.choice(copies, n_clusters, replace=False)
    return stream.choice(X.shape[0], n_clusters, replace=False, p=weights / weights.sum())
