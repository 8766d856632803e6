"""Choose the rows from which the centres start."""

from typing import Any

import numpy as np
from sklearn.cluster import kmeans_plusplus
from sklearn.utils import check_random_state

from evtkmeans._checks import SEEDINGS, is_lazy


def random_stream(random_state: object) -> np.random.RandomState:
    """Do as scikit-learn's `check_random_state`, but leave the global generator alone."""
    return np.random.RandomState() if random_state is None else check_random_state(random_state)


def seed_rows(
    X: Any,
    n_clusters: int,
    seeding: str,
    stream: np.random.RandomState,
    norms: np.ndarray | None = None,
) -> np.ndarray:
    """Return the indices of the starting rows. `norms` are the rows' squared lengths, if known."""
    if seeding not in SEEDINGS:
        raise ValueError(f"The seeding must be one of {SEEDINGS}, got {seeding!r}.")
    if seeding == "random":
        return stream.choice(X.shape[0], n_clusters, replace=False)
    candidates = 1 if seeding == "d2" else None
    return kmeans_plusplus(
        X, n_clusters, x_squared_norms=norms, random_state=stream, n_local_trials=candidates
    )[1]


def sample_of(X: Any, size: int, stream: np.random.RandomState) -> Any:
    """Return at most `size` random rows, in order and in memory."""
    rng = np.random.default_rng(stream.randint(2**31 - 1))
    wanted = np.sort(rng.choice(X.shape[0], min(X.shape[0], size), replace=False))
    if not is_lazy(X):
        return X if len(wanted) == X.shape[0] else X[wanted]
    from evtkmeans._distributed.arrays import take_rows

    return take_rows(X, wanted)
