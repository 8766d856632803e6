"""Propose round and elliptical clusters. These suit blobs, above all where they overlap."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import ward

from evtkmeans._core.model import open_rows
from evtkmeans._core.seeding import seeds
from evtkmeans._covering.groups import means_of
from evtkmeans._covering.mixture import Mixture
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.proposer import Candidate, Suggestion, steepest_rises
from evtkmeans._covering.tuning import CHANCE_GAP
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.rows import Rows
from evtkmeans._kernels.graphs import cut_tree


class Ward:
    """Ward's method, on the means of small pieces. From its clusters, k-means finds far groups."""

    def __init__(self, points: np.ndarray, pieces: np.ndarray) -> None:
        self._pieces = pieces
        merges = ward(means_of(points, pieces)) if pieces.any() else np.empty((0, 4))
        self._tree = np.ascontiguousarray(merges[:, :2], np.int64)
        # At index k, the cost of the merge that leaves k clusters.
        self._heights = np.append(np.inf, merges[::-1, 2]) + 1e-300

    @property
    def most_clusters(self) -> int:
        return len(self._heights)

    def labels(self, k: int) -> np.ndarray:
        return cut_tree(self._tree, k)[self._pieces]

    def shortlist(self, ks: range) -> list[int]:
        """Return a few of `ks` at which the tree has its widest gaps."""
        # Among a few pieces for each cluster, wide gaps come by chance.
        closeness = 1 / np.append(1.0, self._heights[: len(self._heights) // 2 + 2])
        return steepest_rises(closeness, ks)

    def gap(self, k: int) -> float:
        """Return by how much, beyond chance, merging two of `k` costs more than two of `k + 1`."""
        if not 1 < k < len(self._heights):
            return 0.0
        rise = math.log(self._heights[k - 1] / self._heights[k])
        return max(rise * math.sqrt(k) - CHANCE_GAP, 0.0)


class ConvexSearch:
    """k-means from Ward's clusters and from k-means++, and a Gaussian mixture from the better."""

    def __init__(self, neighbours: Neighbours, ward: Ward, seed: int) -> None:
        self._neighbours = neighbours
        self._points = neighbours.points
        self._ward = ward
        self._seed = seed

    def propose(self, k: int) -> list[Candidate]:
        tuning = self._neighbours.tuning
        rng = np.random.RandomState(self._seed)
        with self._rows(k) as rows:
            starts = []
            if k <= self._ward.most_clusters:
                starts.append(means_of(self._points, self._ward.labels(k)))
            starts.append(rows.take(seeds(rows, k, "k-means++", rng)))
            fits = [_kmeans(rows, start, tuning.most_steps) for start in starts]
        best = min(fits, key=lambda fit: fit.inertia)
        candidates = [Candidate(best.labels, tuning.convex_advantage, best.centres, is_convex=True)]
        if k * self._points.shape[1] <= tuning.most_mixture_size:
            some = rng.permutation(len(self._points))[: tuning.mixture_rows]
            mixture = Mixture(self._points[some], best.labels[some], k, tuning.most_steps)
            labels = mixture.labels(self._points)
            candidates.append(Candidate(labels, tuning.convex_advantage, is_convex=True))
        return candidates

    def suggest(self, ks: range) -> Iterator[Suggestion]:
        for k in self._ward.shortlist(ks):
            start = means_of(self._points, self._ward.labels(k))
            with self._rows(k) as rows:
                labels = _kmeans(rows, start, self._neighbours.tuning.most_steps).labels
            yield Suggestion(k, labels)

    def _rows(self, k: int) -> AbstractContextManager[Rows]:
        return open_rows(self._points, Coordinates(np.zeros(self._points.shape[1])), k)


class _Fit(NamedTuple):
    labels: np.ndarray
    centres: np.ndarray
    inertia: float


def _kmeans(rows: Rows, start: np.ndarray, steps: int) -> _Fit:
    centres = lloyd(rows, start, steps, least=len(start))
    labels = rows.nearest(centres)
    return _Fit(labels.astype(np.int64), centres, rows.sum(rows.residuals(centres, labels)))


def lloyd(rows: Rows, centres: np.ndarray, steps: int, least: int) -> np.ndarray:
    """Move centres to their rows' means. Those left empty go, as long as `least` remain."""
    last_usable = centres
    last_labels = np.empty(0, np.int32)
    for _ in range(steps):
        labels = rows.nearest(centres)
        totals, masses = rows.totals(labels, len(centres))
        if np.count_nonzero(masses) < least:
            return last_usable
        if np.array_equal(labels, last_labels):
            break
        last_usable, last_labels = centres, labels
        centres = totals[masses > 0] / masses[masses > 0, None]
    return centres
