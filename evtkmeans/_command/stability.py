"""Measure whether a grouping is clear, and whether it holds from seed to seed."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score, silhouette_score

from evtkmeans._data.matrices import dense
from evtkmeans._data.sampling import sample_indices

SAMPLE_ROWS = 4000
SAMPLE_ROWS_PER_CLUSTER = 10
SILHOUETTE_ROWS = 2000
OTHER_SEEDS = 2
MOST_AXES = 50
# Each limit below trades missed warnings against needless ones.
LEAST_AGREEMENT = 0.8
LEAST_SILHOUETTE = 0.1  # For round clusters.
LEAST_LEAD = 0.05  # Of their Silhouette, over that of rows without clusters.
MOST_NCUT = 0.5  # For a covering, over the normalised cut of rows without clusters.


class Stability(NamedTuple):
    """How clear the clusters are, beside evenly spread rows, and how well other seeds agree."""

    measure: str
    ours: float
    structureless: float
    is_weak: bool
    agreement: float

    def warnings(self) -> list[str]:
        weak = (
            f"Warning: the grouping is weak. Its {self.measure} is {self.ours:.2f}, against "
            f"{self.structureless:.2f} for rows without any clusters."
        )
        unsteady = (
            "Warning: the grouping does not hold from seed to seed. Other seeds agree with it to "
            f"{self.agreement:.2f}, where 1 is wholly."
        )
        lines = [weak] if self.is_weak else []
        if self.agreement < LEAST_AGREEMENT:
            lines.append(unsteady)
        return lines


def stability_of(estimator: Any, X: Any, k: int) -> Stability | None:
    """Fit again, to a sample of the rows `X` of the fit, and to rows that spread evenly."""
    seed = estimator.random_state
    rng = np.random.default_rng(seed)
    some = sample_indices(X.shape[0], max(SAMPLE_ROWS, SAMPLE_ROWS_PER_CLUSTER * k), seed)
    X, labels = X[some], estimator.labels_[some]
    few = sample_indices(len(some), max(SILHOUETTE_ROWS, 2 * k), seed)
    if not 1 < len(np.unique(labels[few])) < len(labels[few]):
        return None

    def refitted(rows: Any, offset: int) -> Any:
        settings = {"n_clusters": k, "random_state": (seed + offset) % 2**32}
        return clone(estimator).set_params(**settings).fit(rows)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        others = [refitted(X, offset) for offset in range(1, OTHER_SEEDS + 1)]
        agreement = float(np.mean([adjusted_rand_score(labels, one.labels_) for one in others]))
        if not hasattr(estimator, "inertia_"):
            ours = others[0]._relative_cut()
            theirs = refitted(_even(X, rng), 0)._relative_cut()
            return Stability("normalised cut", ours, theirs, ours > MOST_NCUT * theirs, agreement)
        even = _even(X[few], rng)
        ours = float(silhouette_score(X[few], labels[few]))
        theirs = float(silhouette_score(even, refitted(even, 0).labels_))
    is_weak = ours < max(theirs + LEAST_LEAD, LEAST_SILHOUETTE)
    return Stability("Silhouette", ours, theirs, is_weak, agreement)


def _even(X: Any, rng: np.random.Generator) -> np.ndarray:
    """Return uniform rows with the variance that `X` has along each of its leading axes."""
    count = min(MOST_AXES, min(X.shape) - 1)
    if X.shape[1] <= MOST_AXES or count < 1:
        spreads = np.linalg.svd(dense(X) - dense(X).mean(axis=0), compute_uv=False)
    else:
        spreads = PCA(count, random_state=0).fit(X).singular_values_
    return rng.random((X.shape[0], len(spreads))) * spreads / spreads.max()
