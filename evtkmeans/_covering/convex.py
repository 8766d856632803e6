"""Group prototypes into round or elliptical clusters, for data in which clusters overlap."""

import numpy as np
from scipy.special import logsumexp

from evtkmeans._core.model import open_rows
from evtkmeans._covering.codebook import lloyd
from evtkmeans._data.coordinates import Coordinates

MOST_FEATURES = 50
_MOST_STEPS = 30
_LAST_GAIN = 1e-4
_POOLED_ROWS = 2.0  # Each covariance borrows this many rows from the pooled one.


def convex_groups(
    points: np.ndarray, weights: np.ndarray, starts: np.ndarray, other: np.ndarray
) -> list[np.ndarray]:
    """Return the groups of k-means from `starts`, and a mixture's from those or from `other`."""
    k, n_features = starts.shape
    with open_rows(points, Coordinates(np.zeros(n_features)), k, weights) as rows:
        round_groups = rows.nearest(lloyd(rows, starts, _MOST_STEPS, k))
    if n_features > MOST_FEATURES or k * n_features > 10 * MOST_FEATURES:
        return [round_groups]  # Full covariances would be too many to estimate.
    fits = [_gaussian_groups(points, weights, groups, k) for groups in (round_groups, other)]
    return [round_groups, max(fits, key=lambda fit: fit[0])[1]]


def _gaussian_groups(
    points: np.ndarray, weights: np.ndarray, groups: np.ndarray, k: int
) -> tuple[float, np.ndarray]:
    """Run EM from `groups`, and return the mean log-likelihood and the new groups.

    scikit-learn's `GaussianMixture` takes no weights.
    """
    spread = points.var(axis=0)
    floor = np.diag(1e-6 * spread + 1e-12 * (spread.max() or 1.0))
    responsibilities, likelihood = np.eye(k)[:, groups], -np.inf
    for _ in range(_MOST_STEPS):
        responsibilities *= weights
        masses = responsibilities.sum(axis=1) + 1e-9
        offsets = points - (responsibilities @ points / masses[:, None])[:, None]
        scatters = (offsets * responsibilities[..., None]).mT @ offsets
        pooled = _POOLED_ROWS * scatters.sum(axis=0) / masses.sum()
        covariances = (scatters + pooled) / (masses + _POOLED_ROWS)[:, None, None] + floor
        roots = np.linalg.cholesky(covariances)
        whitened = offsets @ np.linalg.inv(roots).mT
        heights = np.log(masses) - np.log(np.linalg.diagonal(roots)).sum(axis=1)
        logs = heights[:, None] - 0.5 * np.einsum("knd,knd->kn", whitened, whitened)
        totals = logsumexp(logs, axis=0)
        responsibilities = np.exp(logs - totals)
        before, likelihood = likelihood, float(np.average(totals, weights=weights))
        if likelihood - before < _LAST_GAIN:
            break
    return likelihood, logs.argmax(axis=0)
