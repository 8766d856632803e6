"""Notice when the rows given to `predict` are unlike those to which its model was fitted."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse, stats

from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.columns.features import Features
from evtkmeans._files.table import listed

SAMPLE_ROWS = 10_000
OTHER_UNIT = 20.0  # Values so many times larger or smaller are hardly other rows of the same kind.
LEAST_ROWS = 10  # Fewer may all be that small or large by chance.
FAR = 0.01  # A row with a lower p-value lies far from all clusters.
MOST_FAR_SHARE = 0.25  # Of new rows. With more, they are unlike those of the fit.
MOST_CHANCE = 1e-3  # That so many would be far, which a single row of a few can be.


def magnitudes_of(X: np.ndarray) -> np.ndarray:
    """Return each column's median absolute value, zeros aside, or 0 if it has too few others."""
    sizes = np.abs(X[sample_indices(len(X), SAMPLE_ROWS, 0)])
    filled = (column[column > 0] for column in sizes.T)
    return np.array([np.median(own) if len(own) >= LEAST_ROWS else 0.0 for own in filled])


def other_units(features: Features, X: Any, before: np.ndarray | None) -> str:
    """Name any columns whose values are of another size than `before`, in a model's own rows."""
    if before is None or sparse.issparse(X):
        return ""
    now = magnitudes_of(X)
    smaller, larger = np.minimum(now, before), np.maximum(now, before)
    changed = np.flatnonzero((smaller > 0) & (larger > OTHER_UNIT * smaller))
    if not len(changed):
        return ""
    names = list(dict.fromkeys(features.titles[place] for place in changed))
    first = changed[0]
    return (
        f"the unit of {listed(names, 5)} may have changed, since a typical value of {names[0]} is "
        f"{now[first]:.3g}, and was {before[first]:.3g}"
    )


def far_from_clusters(estimator: Any, X: Any) -> str:
    """Say so if many of the rows `X`, as the estimator takes them, lie far from its clusters."""
    sample = X[sample_indices(X.shape[0], SAMPLE_ROWS, 0)]
    n_rows, n_far = sample.shape[0], 0
    with suppress(ValueError):  # A model of the first release has no p-values.
        n_far = np.sum(estimator.outlier_pvalues(sample) < FAR)
    chance_of_so_many = stats.binom.sf(n_far - 1, n_rows, FAR)
    if n_far <= MOST_FAR_SHARE * n_rows or chance_of_so_many > MOST_CHANCE:
        return ""
    return f"{n_far / n_rows:.0%} lie far from all clusters, against {FAR:.0%} by chance"
