"""Fit the tails from two rounds of histograms: one finds where each tail ends, one resolves it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform

from evtkmeans._core.distributions import Distribution, Outsiders
from evtkmeans._data.rows import Rows
from evtkmeans._data.weights import part_of
from evtkmeans._kernels import histograms
from evtkmeans._kernels.histograms import COARSE_BINS, COARSE_SHIFT, FINE_BINS
from evtkmeans._kernels.sums import NO_CLUSTER


class Coarse(NamedTuple):
    """Each cluster's counts in the coarse bins, and the range of its squared distances."""

    counts: np.ndarray
    least: np.ndarray
    largest: np.ndarray


def first_coarse_bins(centres: np.ndarray, variance: float) -> np.ndarray:
    """Start each cluster's bins halfway to the next centre, since no outsider is nearer."""
    gaps = squareform(pdist(centres, "sqeuclidean"))
    least = gaps.min(axis=1, where=gaps > 1e-20 * variance, initial=gaps.max() or variance or 1.0)
    return (least / 4.0).view(np.int64) >> COARSE_SHIFT


def _scan(rows: Rows, centres: np.ndarray, add: Callable[..., None], *arguments: Any) -> None:
    groups = np.empty(rows.n_rows, np.int32)

    def visit(span: slice, chunk: np.ndarray) -> None:
        add(chunk, groups[span], part_of(rows.weights, span), *arguments)

    rows.scan(centres, visit, groups)


def coarse_of(rows: Rows, centres: np.ndarray, first_bins: np.ndarray) -> Coarse:
    k = len(centres)
    coarse = Coarse(np.zeros((k, COARSE_BINS)), np.full(k, np.inf), np.zeros(k))
    _scan(rows, centres, histograms.add_coarse, first_bins, *coarse)
    return coarse


def merge_coarse(parts: list[Coarse]) -> Coarse:
    counts, least, largest = zip(*parts, strict=True)
    return Coarse(np.sum(counts, axis=0), np.min(least, axis=0), np.max(largest, axis=0))


def fine_edges(coarse: Coarse, first_bins: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """Return each cluster's least distance, and the ends of the coarse bin that holds its depth."""
    index = (coarse.counts.cumsum(axis=1) >= depths[:, None]).argmax(axis=1)
    low = ((first_bins + index) << COARSE_SHIFT).view(np.float64)
    high = ((first_bins + index + 1) << COARSE_SHIFT).view(np.float64)
    high = np.where(index < COARSE_BINS - 1, high, np.nextafter(coarse.largest, np.inf))
    return np.column_stack([coarse.least, np.where(index > 0, low, 0.0), high])


def fine_of(rows: Rows, centres: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Return the fine bins' counts and sums."""
    fine = np.zeros((2, len(centres), FINE_BINS))
    _scan(rows, centres, histograms.add_fine, edges, *fine)
    return fine


def solve(
    family: Distribution,
    fine: np.ndarray,
    n_outsiders: list[int],
    n_rows: int,
    resolution: float,
    start: np.ndarray,
) -> np.ndarray:
    """Fit each distribution to its bins, as to weighted rows at the means of their values."""
    tails = start.copy()
    for cluster, (counts, sums) in enumerate(zip(*fine, strict=True)):
        used = counts > 0
        groups = np.full(used.sum(), NO_CLUSTER, np.int32)
        outsiders = Outsiders(groups, cluster, counts[used], n_outsiders[cluster], n_rows)
        means, tail = sums[used] / counts[used], tails[cluster : cluster + 1]
        family.solve(family.take_weighted_extremes(means, outsiders, resolution, tail), tail)
    return tails
