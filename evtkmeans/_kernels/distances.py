"""Squared distances from rows to centres, stored as clusters by rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from evtkmeans._kernels.compiler import allocating, helper, kernel, reduction
from evtkmeans._kernels.vectors import BLOCK, PANEL_BYTES, multiply_panel

TILE = 384  # The most rows that are measured at once. Threads share the rows out by tiles.
_TILE_BYTES = 1 << 17


def distance_function(
    centres: np.ndarray, centre_norms: np.ndarray, resolution: float
) -> Callable[..., None]:
    """Return `measure(X, norms, out, column, groups)`, which sums in the dtype of the centres.

    It fills `out` from `column` on and, unless it is empty, `groups` with the nearest centres.
    One side of the products must be turned into panels: whichever is the less work.
    """
    (k, width), dtype = centres.shape, centres.dtype
    lanes = PANEL_BYTES // dtype.itemsize
    n_panels = max(4, min(TILE // lanes, _TILE_BYTES // (PANEL_BYTES * width)))
    tile, is_wide = n_panels * lanes, width >= max(2 * k, 2 * lanes)
    if is_wide:
        turned = np.zeros((-(-k // lanes), width, lanes), dtype)
        _turn(centres, turned)

    def measure(X: np.ndarray, norms: np.ndarray, out: np.ndarray, *place: Any) -> None:
        shared = X, norms, centre_norms, resolution, np.empty(tile, out.dtype), out, *place
        if is_wide:
            _wide_distances(turned, np.empty((tile + BLOCK, len(turned) * lanes), dtype), *shared)
        else:
            space = np.zeros((n_panels, width, lanes), dtype), np.empty((BLOCK, tile), dtype)
            _narrow_distances(centres, *space, *shared)

    return measure


def spares_work(n_moved: int, k: int, width: int, dtype: np.dtype) -> bool:
    """Tell whether measuring some centres saves more than seeking the nearest anew costs."""
    lanes = PANEL_BYTES // dtype.itemsize
    return (-(-k // lanes) - -(-n_moved // lanes)) * lanes * width > 16 * k


@reduction
def dense_norms(X: np.ndarray, out: np.ndarray) -> None:
    """Write each row's squared length."""
    for i in range(X.shape[0]):
        total = 0.0
        for f in range(X.shape[1]):
            total += np.float64(X[i, f]) ** 2
        out[i] = total


@helper
def _claim(
    distances: np.ndarray, cluster: int, resolution: float, best: np.ndarray, groups: np.ndarray
) -> None:
    """Hand a cluster the rows to which it is the nearest so far."""
    margin = distances.dtype.type(1.0 - resolution)
    for i in range(groups.size):
        distance, record, holder = distances[i], best[i], groups[i]
        closer = (distance < record) | (cluster == 0)
        # Without `abs` this becomes a masked store, which is slow on AMD's processors.
        best[i] = abs(distance * margin if closer else record)
        groups[i] = cluster if closer else holder


@helper
def _store(
    products: np.ndarray,
    norms: np.ndarray,
    centre_norm: float,
    cluster: int,
    resolution: float,
    out: np.ndarray,
    best: np.ndarray,
    groups: np.ndarray,
) -> None:
    """Turn a centre's dot products into distances, and hand it the rows to which it is nearest."""
    zero = out.dtype.type(0)
    for i in range(norms.size):
        out[i] = max(norms[i] + centre_norm - (products[i] + products[i]), zero)
    _claim(out, cluster, resolution, best, groups)


@kernel
def find_nearest(
    distances: np.ndarray, column: int, resolution: float, best: np.ndarray, groups: np.ndarray
) -> None:
    """Write the nearest centres of the rows whose distances start at `column`."""
    for j in range(distances.shape[0]):
        _claim(distances[j, column:], j, resolution, best, groups)


@kernel
def _turn(rows: np.ndarray, panels: np.ndarray) -> None:
    panel = lane = np.uint64(0)
    for i in range(rows.shape[0]):
        for f in range(rows.shape[1]):
            panels[panel, f, lane] = rows[i, f]
        lane += np.uint64(1)
        if lane == np.uint64(panels.shape[2]):
            panel, lane = panel + np.uint64(1), np.uint64(0)


@kernel
def _narrow_distances(
    centres: np.ndarray,
    panels: np.ndarray,
    products: np.ndarray,
    X: np.ndarray,
    norms: np.ndarray,
    centre_norms: np.ndarray,
    resolution: float,
    best: np.ndarray,
    out: np.ndarray,
    column: int,
    groups: np.ndarray,
) -> None:
    for start in range(0, norms.size, best.size):
        tile = slice(start, start + best.size)
        own_norms, own_groups = norms[tile], groups[tile]
        _turn(X[tile], panels)
        for j in range(centre_norms.size):
            for panel in range(-(-own_norms.size // panels.shape[2]) if j % BLOCK == 0 else 0):
                multiply_panel(centres, j, panels, panel, products, 0)
            own = out[j, column + start :]
            _store(
                products[j % BLOCK],
                own_norms,
                centre_norms[j],
                j,
                resolution,
                own,
                best,
                own_groups,
            )


@kernel
def _wide_distances(
    panels: np.ndarray,
    products: np.ndarray,
    X: np.ndarray,
    norms: np.ndarray,
    centre_norms: np.ndarray,
    resolution: float,
    best: np.ndarray,
    out: np.ndarray,
    column: int,
    groups: np.ndarray,
) -> None:
    for start in range(0, norms.size, best.size):
        tile = slice(start, start + best.size)
        own_norms, own_groups = norms[tile], groups[tile]
        for panel in range(panels.shape[0]):
            for i in range(0, own_norms.size, BLOCK):
                multiply_panel(X, start + i, panels, panel, products, i)
        for j in range(centre_norms.size):
            own = out[j, column + start :]
            _store(products[:, j], own_norms, centre_norms[j], j, resolution, own, best, own_groups)


@allocating
def sparse_distances(
    data: np.ndarray,
    indices: np.ndarray,
    indptr: np.ndarray,
    norms: np.ndarray,
    centres_by_feature: np.ndarray,
    centre_norms: np.ndarray,
    out: np.ndarray,
    column: int,
    groups: np.ndarray,
    resolution: float,
) -> None:
    """Do what a `distance_function` does, for CSR rows."""
    n_clusters = centre_norms.size
    products, dots, best = np.empty((n_clusters, TILE)), np.empty(n_clusters), np.empty(TILE)
    for start in range(0, norms.size, TILE):
        stop = min(start + TILE, norms.size)
        for i in range(start, stop):
            dots[:] = 0.0
            for entry in range(indptr[i], indptr[i + 1]):
                value, weights = data[entry], centres_by_feature[indices[entry]]
                for j in range(n_clusters):
                    dots[j] += value * weights[j]
            for j in range(n_clusters):
                products[j, i - start] = dots[j]
        own_norms, own_groups = norms[start:stop], groups[start:stop]
        for j in range(n_clusters):
            own = out[j, column + start :]
            _store(products[j], own_norms, centre_norms[j], j, resolution, own, best, own_groups)


@reduction
def dense_residuals(
    X: np.ndarray, centres: np.ndarray, labels: np.ndarray, out: np.ndarray
) -> None:
    """Write each row's squared distance to its own centre, from differences and so exactly."""
    for i in range(X.shape[0]):
        centre, total = centres[labels[i]], 0.0
        for f in range(X.shape[1]):
            total += (X[i, f] - centre[f]) ** 2
        out[i] = total


@kernel
def sparse_residuals(
    data: np.ndarray,
    indices: np.ndarray,
    indptr: np.ndarray,
    centres: np.ndarray,
    centre_norms: np.ndarray,
    labels: np.ndarray,
    out: np.ndarray,
) -> None:
    """Do what `dense_residuals` does, for CSR rows."""
    for i in range(labels.size):
        centre, stored, unstored = centres[labels[i]], 0.0, centre_norms[labels[i]]
        for entry in range(indptr[i], indptr[i + 1]):
            coordinate = centre[indices[entry]]
            stored += (data[entry] - coordinate) ** 2
            unstored -= coordinate**2
        out[i] = stored + (unstored if unstored > 1e-14 * centre_norms[labels[i]] else 0.0)
