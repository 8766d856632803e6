"""Notice when a stream's batches stop looking like the rows that came before."""

import numpy as np

LEAST_ROWS = 200
LEAST_SHIFT = 0.25  # The share of the rows that fall into other clusters than they used to.
LEAST_GROWTH = 1.02  # Of the rows seen between two alarms, so that alarms cost little in all.


class Drift:
    """Compares the clusters' shares in the latest rows with those in the sample of all rows."""

    def __init__(self, n_clusters: int) -> None:
        self._recent, self._alarmed_at = np.zeros(n_clusters), 0

    def notices(self, batch_counts: np.ndarray, sample_counts: np.ndarray, seen: int) -> bool:
        """Take in a batch's counts, and tell whether they differ by far more than chance."""
        self._recent += batch_counts
        n_rows, k = self._recent.sum(), len(batch_counts)
        if n_rows < LEAST_ROWS:
            return False
        shift = 0.5 * np.abs(self._recent / n_rows - sample_counts / sample_counts.sum()).sum()
        # By chance alone the shift is at most some 0.4 times this.
        noise = np.sqrt(k / n_rows + k / sample_counts.sum())
        if shift <= noise and noise > LEAST_SHIFT and n_rows < sample_counts.sum():
            return False  # Too few rows to tell.
        self._recent[:] = 0.0
        if shift <= max(LEAST_SHIFT, noise) or seen < LEAST_GROWTH * self._alarmed_at:
            return False
        self._alarmed_at = seen
        return True
