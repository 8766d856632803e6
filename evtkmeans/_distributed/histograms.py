"""Fit the tails from two rounds of histograms: one finds where each tail ends, one resolves it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform

from evtkmeans._core.distributions import Distribution
from evtkmeans._data.rows import Rows
from evtkmeans._kernels import histograms
from evtkmeans._kernels.histograms import COARSE_BINS, COARSE_SHIFT, FINE_BINS


class Coarse(NamedTuple):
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
        add(chunk, groups[span], None if rows.weights is None else rows.weights[span], *arguments)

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
    low, high = (((index + first_bins + end) << COARSE_SHIFT).view(np.float64) for end in (0, 1))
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
    depths: np.ndarray,
    n_rows: int,
    resolution: float,
    start: np.ndarray,
) -> np.ndarray:
    """Fit each distribution to its bins, each standing at the mean of its values."""
    tails = start.copy()
    for counts, sums, depth, tail in zip(*fine, depths, tails, strict=True):
        used = counts > 0
        family.solve_counted(
            sums[used] / counts[used], counts[used], depth, n_rows, resolution, tail
        )
    return tails
