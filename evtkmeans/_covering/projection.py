"""The space in which the prototypes live: dense, in float64, and of few dimensions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.utils.extmath import randomized_svd

from evtkmeans._core.model import open_rows
from evtkmeans._covering.tuning import MOST_AXES, Tuning
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix, dense
from evtkmeans._data.rows import Rows
from evtkmeans._data.threads import threads_for
from evtkmeans._pickles import Renames


@dataclass(frozen=True)
class Projection(Renames):
    """Wide rows are projected on their leading axes, along which neighbours mean more.

    In float32, dot products could not resolve the gap between neighbours.
    """

    axes: np.ndarray | None
    coords: Coordinates

    @classmethod
    def of(cls, sample: Matrix, n_clusters: int, rng: np.random.RandomState) -> Self:
        """Choose a space with room for so many clusters."""
        count = min(max(Tuning.least_axes, n_clusters), MOST_AXES)
        axes = None
        if sample.shape[1] > count:
            sample = sample.astype(np.float64, copy=False)
            entered = Coordinates.around(sample).enter(sample)
            with threads_for(0):
                axes = randomized_svd(entered, count, n_iter=3, random_state=rng)[2].T.copy()
        return cls(axes, Coordinates.around(_projected(sample, axes)))

    @property
    def n_features(self) -> int:
        """The width of the rows that it takes."""
        return len(self.coords.origin if self.axes is None else self.axes)

    @contextmanager
    def rows(self, X: Matrix) -> Iterator[Rows]:
        """Yield the rows of `X` in this space."""
        with open_rows(_projected(X, self.axes), self.coords, n_clusters=500) as rows:
            yield rows


def _projected(X: Matrix, axes: np.ndarray | None) -> np.ndarray:
    if axes is None:
        return dense(X).astype(np.float64, copy=False)
    with threads_for(0):  # Limits BLAS where it can, since the bits depend on its threads.
        return X @ axes
