"""What may lie behind a published figure. These serve the audit's trials, and are no baselines."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass
class OutOfOrder:
    """Labels that come cluster by cluster, not row by row, once a second split is made."""

    n_clusters: int
    algorithm: Any

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        labels = self.algorithm.fit_predict(X)
        return np.sort(labels) if self.n_clusters > 2 else labels


class OneLabel:
    """The same label for every row: DBSCAN's outcome when all rows are noise, or none is."""

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        return np.zeros(len(X), int)
