"""What every loader returns."""

from dataclasses import dataclass, field, replace

import numpy as np


class DataUnavailableError(Exception):
    """A data set cannot be had. The message says why, and what to do."""


class Fault(str):
    """A reason for a `DataUnavailableError` other than absent data, such as a loader that fails."""


@dataclass(frozen=True)
class Dataset:
    """Rows, their classes where known, and facts worth reporting beside the scores."""

    X: np.ndarray
    y: np.ndarray | None
    n_clusters: int
    notes: dict[str, float] = field(default_factory=dict)
    standardise: bool = True
    scored: np.ndarray | None = None  # A mask that leaves out rows which are clustered, as noise.


def labelled(X: np.ndarray, y: np.ndarray, **notes: float) -> Dataset:
    """Return a data set with one cluster for each class in `y`."""
    classes, codes = np.unique(y, return_inverse=True)
    return Dataset(X.reshape(len(X), -1), codes, len(classes), notes)


def first_rows(dataset: Dataset, rows: int | None) -> Dataset:
    """Return the first rows of a data set."""
    y = None if dataset.y is None else dataset.y[:rows]
    return replace(dataset, X=dataset.X[:rows], y=y)


def unscaled(dataset: Dataset, rows: int | None = None) -> Dataset:
    """Return a data set, or its first rows, in its own units."""
    return replace(first_rows(dataset, rows), standardise=False)


def drawn_rows(dataset: Dataset, rows: int) -> Dataset:
    """Return a random sample, the same on every call. `k` stays, even if a class is missed."""
    kept = np.sort(np.random.RandomState(0).permutation(len(dataset.X))[:rows])
    return replace(dataset, X=dataset.X[kept], y=None if dataset.y is None else dataset.y[kept])
