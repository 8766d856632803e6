"""A Gaussian mixture with full covariances, which starts from given groups.

scikit-learn's `GaussianMixture` fails on a group of a few rows.
"""

import numpy as np
from scipy.special import logsumexp
from sklearn.utils import gen_batches

_ROWS_AT_ONCE = 2000
_LAST_GAIN = 1e-4  # In the mean log-likelihood.
_POOLED_ROWS = 2.0  # Each covariance borrows this many rows from the pooled one, to be invertible.


class Mixture:
    """Fitted by expectation maximisation."""

    def __init__(self, points: np.ndarray, groups: np.ndarray, k: int, most_steps: int) -> None:
        responsibilities = np.eye(k)[:, groups]
        likelihood = -np.inf
        for _ in range(most_steps):
            self._maximise(points, responsibilities)
            logs = self._log_densities(points)
            totals = logsumexp(logs, axis=0)
            responsibilities = np.exp(logs - totals)
            before, likelihood = likelihood, totals.mean()
            if likelihood - before < _LAST_GAIN:
                break

    def labels(self, points: np.ndarray) -> np.ndarray:
        """Return the likeliest component of each point."""
        parts = gen_batches(len(points), _ROWS_AT_ONCE)
        return np.concatenate([self._log_densities(points[part]).argmax(axis=0) for part in parts])

    def _maximise(self, points: np.ndarray, responsibilities: np.ndarray) -> None:
        spread = points.var(axis=0)
        floor = np.diag(1e-6 * spread + 1e-12 * (spread.max() or 1.0))
        masses = responsibilities.sum(axis=1) + 1e-9
        self._means = responsibilities @ points / masses[:, None]
        offsets = points - self._means[:, None]
        scatters = (offsets * responsibilities[..., None]).mT @ offsets
        pooled = _POOLED_ROWS * scatters.sum(axis=0) / masses.sum()
        covariances = (scatters + pooled) / (masses + _POOLED_ROWS)[:, None, None] + floor
        roots = np.linalg.cholesky(covariances)
        self._whitening = np.linalg.inv(roots).mT
        self._heights = np.log(masses) - np.log(np.linalg.diagonal(roots)).sum(axis=1)

    def _log_densities(self, points: np.ndarray) -> np.ndarray:
        """Return components by points, but for a constant."""
        whitened = (points - self._means[:, None]) @ self._whitening
        return self._heights[:, None] - 0.5 * np.einsum("knd,knd->kn", whitened, whitened)
