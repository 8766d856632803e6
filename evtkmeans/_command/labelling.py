"""What a model says of a table's rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils import gen_batches

from evtkmeans._files.columns.features import Features
from evtkmeans._files.table import Table

ROWS_AT_ONCE = 50_000


@dataclass
class Labelled:
    """The arrays hold only the rows that are `kept`."""

    table: Table
    features: Features
    kept: np.ndarray  # A mask of the table's rows.
    estimator: Any
    labels: np.ndarray
    covering: np.ndarray
    level: float | None  # Of `--outliers`.
    pvalues: np.ndarray | None

    @property
    def sizes(self) -> np.ndarray:
        k = getattr(self.estimator, "n_clusters_", self.estimator.n_clusters)
        return np.bincount(self.labels, minlength=k)

    def summary(self) -> list[str]:
        sizes = ", ".join(f"{cluster}: {size}" for cluster, size in enumerate(self.sizes))
        lines = [*self.features.describe(), f"Cluster sizes: {sizes}"]
        if self.level and self.pvalues is not None:
            lines.append(
                f"Outliers at the level {self.level:g}: {np.sum(self.pvalues < self.level):,}. "
                f"Chance alone would give about {self.level * len(self.labels):,.1f}."
            )
        return lines


def labelled(
    table: Table, features: Features, kept: np.ndarray, estimator: Any, X: Any, level: float | None
) -> Labelled:
    """Label the kept rows `X`, which are as the estimator takes them."""
    if not kept.any():
        labels, nothing = np.empty(0, np.int32), np.empty(0)
        return Labelled(table, features, kept, estimator, labels, nothing, level, nothing)
    labels = estimator.predict(X)
    covering = _covering(estimator, X)
    pvalues = estimator.outlier_pvalues(X) if level else None
    return Labelled(table, features, kept, estimator, labels, covering, level, pvalues)


def _covering(estimator: Any, X: Any) -> np.ndarray:
    """Return each row's covering probability or, under prototypes, its cluster's share of them."""
    if hasattr(estimator, "score_samples"):
        return estimator.score_samples(X)
    parts = gen_batches(X.shape[0], ROWS_AT_ONCE)
    return np.concatenate([estimator.predict_proba(X[part]).max(axis=1) for part in parts])
