"""The sample from which a fit learns, and what is measured of it before anything is clustered."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.spatial.distance import pdist

from evtkmeans._data.rows import Rows
from evtkmeans._kernels.communities import nearest_neighbours

PROBES, PROBE_NEIGHBOURS = 400, 10
# Groups are remote if their means lie this many times their largest radius apart. With less, a gap
# need not be wider than a group. Fewer rows than the second are outliers, and no group.
REMOTE_RADII, LEAST_REMOTE_ROWS = 4.5, 3
MOST_REMOTE_GROUPS = 24
LEAST_LEVELS, LEAST_PEAK = 4, 3.0  # Fewer or flatter levels are categories, and were not rounded.
_BATCH = 64


class Sample:
    """`copies` gives equal rows one number."""

    def __init__(self, rows: Rows, copies: np.ndarray, rng: np.random.RandomState) -> None:
        self.rows, self.copies = rows, copies
        self.remote = _remote_groups(rows.X)
        self.is_spread = False
        if len(rounded := self._rounded_columns()):
            X, (columns, steps) = rows.X.copy(), rounded.T
            X[:, columns.astype(int)] += steps * rng.uniform(-0.5, 0.5, (len(X), len(steps)))
            self.rows, self.is_spread = type(rows)(X, rows.coords, rows.threads, None), True
            del self.distinct, self._probed

    @cached_property
    def distinct(self) -> np.ndarray:
        """The index of the first of each set of equal rows."""
        return np.unique(self.copies, return_index=True)[1]

    @property
    def local_dimension(self) -> float:
        """How many directions the rows spread in, among their neighbours (Levina and Bickel)."""
        distances = self._probed[np.isfinite(self._probed[:, -1]) & (self._probed[:, 0] > 0)]
        if not len(distances):
            return 0.0
        return 1.0 / max(
            float(np.median(np.log(distances[:, -1:] / distances[:, :-1]).mean(1))), 1e-9
        )

    @cached_property
    def _probed(self) -> np.ndarray:
        some = np.linspace(0, len(self.distinct) - 1, min(PROBES, len(self.distinct))).astype(int)
        return self.neighbours(PROBE_NEIGHBOURS, some)[1]

    def neighbours(self, count: int, of: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Return the distinct rows' nearest others, and their distances: infinity where too few."""
        is_whole = len(self.distinct) == self.rows.n_rows
        rows = self.rows if is_whole else self.rows.subset(self.distinct)
        of, remote = np.arange(rows.n_rows) if of is None else of, self.remote[self.distinct]
        found, squared = np.repeat(of[:, None], count, axis=1), np.full((len(of), count), np.inf)

        def keep(part: slice, distances: np.ndarray) -> None:
            nearest_neighbours(distances, of[part], found[part], squared[part])

        visit_distances(rows, remote, rows.take(of), remote[of], keep)
        return found, np.sqrt(squared)

    def starts(self, count: int, rng: np.random.RandomState) -> np.ndarray:
        """Draw `count` rows that differ, and one of each remote group that they miss."""
        order = rng.permutation(self.rows.n_rows)
        starts = order[np.sort(np.unique(self.copies[order], return_index=True)[1])[:count]]
        groups, firsts = np.unique(self.remote, return_index=True)
        return np.append(starts, firsts[~np.isin(groups, self.remote[starts])])

    def _rounded_columns(self) -> np.ndarray:
        """Return the columns whose even steps would pass for gaps, each with its step."""
        reach, found = np.median(self._probed[:, -1]), []
        for column, values in enumerate(self.rows.X.T):
            if len(np.unique(values[:200])) > 100:
                continue
            levels, counts = np.unique(values, return_counts=True)
            if len(levels) < LEAST_LEVELS or counts.max() < LEAST_PEAK * counts.min():
                continue
            multiples = (steps := np.diff(levels)) / steps.min()
            is_even = np.allclose(multiples, multiples.round(), atol=1e-2, rtol=0.0)
            if is_even and steps.min() > reach and np.mean(multiples < 1.5) >= 0.5:
                found.append((column, steps.min()))
        return np.array(found)


def visit_distances(
    rows: Rows,
    remote: np.ndarray,
    centres: np.ndarray,
    of_centres: np.ndarray,
    visit: Callable[[slice, np.ndarray], None],
) -> None:
    """Show `visit` batches of squared distances, centres by rows: NaN between remote groups."""

    def visit_share(first: int, last: int) -> None:
        space = np.empty((_BATCH, rows.n_rows))
        for part in (slice(_BATCH * index, _BATCH * (index + 1)) for index in range(first, last)):
            distances = space[: len(centres[part])]
            rows.distance_function(centres[part])(0, rows.n_rows, distances, 0)
            if remote.any():
                np.putmask(distances, of_centres[part, None] != remote, np.nan)
            visit(part, distances)

    rows.threads.split(visit_share, math.ceil(len(centres) / _BATCH))


def _remote_groups(X: np.ndarray) -> np.ndarray:
    """Number groups that lie farther apart than any is wide, by farthest-first traversal.

    Each outlier, and each row of data without such groups, is given the number of the nearest.
    """
    norms = np.einsum("nd,nd->n", X, X)
    groups, best = np.zeros(len(X), np.int64), np.zeros(len(X), np.int64)
    least = norms - 2.0 * X @ X[0] + norms[0]
    for count in range(2, MOST_REMOTE_GROUPS + 1):
        if (gap := least[farthest := least.argmax()]) <= 1e-12 * norms.max():
            break
        squared = norms - 2.0 * X @ X[farthest] + norms[farthest]
        groups[squared < least], least = count - 1, np.minimum(least, squared)
        is_group = np.bincount(groups) >= LEAST_REMOTE_ROWS
        if gap < 4.0 * least.max() or is_group.sum() < 2:
            continue
        means = np.array([X[groups == group].mean(axis=0) for group in range(count)])
        radius = np.linalg.norm(X - means[groups], axis=1).max()
        if pdist(means).min() > REMOTE_RADII * radius > 0:
            gaps = np.linalg.norm(means[:, None] - means[is_group], axis=2)
            best = gaps.argmin(axis=1)[groups]
    return best
