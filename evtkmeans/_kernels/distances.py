"""Squared distances from rows to centres, stored as clusters by rows.

The dot products need one side, the rows or the centres, to be turned into *panels*. A panel holds a
cache line's worth of them, feature by feature. Each product is summed in the order of the features,
so it has the same bits whichever side was turned. The rows are taken in tiles that stay in the
cache.
"""

import math
from collections.abc import Callable

import numpy as np

from evtkmeans._kernels.compiler import allocating, helper, kernel, reduction
from evtkmeans._kernels.vectors import BLOCK, PANEL_BYTES, multiply_panel, prefetch

TILE = 384  # The most rows that are measured at once. Threads share the rows out by tiles.
_TILE_BYTES = 1 << 17


def lanes_of(dtype: np.dtype) -> int:
    """Return the rows in a panel."""
    return PANEL_BYTES // dtype.itemsize


def as_panels(rows: np.ndarray) -> np.ndarray:
    """Return the rows turned into panels, of which the last is padded with zeros."""
    lanes = lanes_of(rows.dtype)
    panels = _blank_panels(math.ceil(len(rows) / lanes), rows.shape[1], rows.dtype)
    _turn(rows, panels)
    return panels


def _blank_panels(count: int, width: int, dtype: np.dtype) -> np.ndarray:
    """Return zeros that start at a cache line, since a load across two is slower."""
    lanes = lanes_of(dtype)
    space = np.zeros((count * width + 1) * lanes, dtype)
    first = -space.ctypes.data % PANEL_BYTES // dtype.itemsize
    return space[first : first + count * width * lanes].reshape(count, width, lanes)


def distance_function(
    centres: np.ndarray, centre_norms: np.ndarray, resolution: float, has_panels: bool = False
) -> Callable[..., None]:
    """Return `measure(X, norms, out, column, groups)`, which sums in the dtype of the centres.

    It fills `out` from `column` on and, unless it is empty, `groups` with the nearest centres.
    With `has_panels`, `X` is given as panels. Otherwise that side is turned which is the less work.
    """
    k, width = centres.shape
    dtype = centres.dtype
    lanes = lanes_of(dtype)
    n_panels = max(4, min(TILE // lanes, _TILE_BYTES // (PANEL_BYTES * width)))
    tile = n_panels * lanes
    turns_centres = not has_panels and width >= max(2 * k, 2 * lanes)
    centre_panels = as_panels(centres) if turns_centres else None

    def measure(
        X: np.ndarray, norms: np.ndarray, out: np.ndarray, column: int, groups: np.ndarray
    ) -> None:
        best = np.empty(tile, out.dtype)
        shared = norms, centre_norms, resolution, best, out, column, groups
        if centre_panels is not None:
            products = np.empty((tile + BLOCK, len(centre_panels) * lanes), dtype)
            _wide_distances(centre_panels, np.empty((BLOCK, width), dtype), products, X, *shared)
        elif has_panels:
            _distances_of_panels(centres, X, np.empty((BLOCK, tile), dtype), *shared)
        else:
            space = _blank_panels(n_panels, width, dtype)
            _narrow_distances(centres, space, np.empty((BLOCK, tile), dtype), X, *shared)

    return measure


def spares_work(n_moved: int, k: int, width: int, step: int) -> bool:
    """Tell whether measuring some centres saves more than seeking the nearest anew costs.

    Centres are measured `step` at a time.
    """
    n_spared = (math.ceil(k / step) - math.ceil(n_moved / step)) * step
    return n_spared * width > 16 * k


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
def _distances_of_panels(
    centres: np.ndarray,
    panels: np.ndarray,
    products: np.ndarray,
    norms: np.ndarray,
    centre_norms: np.ndarray,
    resolution: float,
    best: np.ndarray,
    out: np.ndarray,
    column: int,
    groups: np.ndarray,
) -> None:
    """Measure rows that are in panels, from a block of centres at a time."""
    lanes = panels.shape[2]
    for start in range(0, norms.size, best.size):
        tile = slice(start, start + best.size)
        tile_norms, tile_groups, tile_panels = norms[tile], groups[tile], panels[start // lanes :]
        for j in range(centre_norms.size):
            if j % BLOCK == 0:
                for panel in range((tile_norms.size + lanes - 1) // lanes):
                    # The places for these distances arrive from memory during the products.
                    for ahead in range(j, min(j + BLOCK, centre_norms.size)):
                        prefetch(out, ahead * out.shape[1] + column + start + panel * lanes)
                    multiply_panel(centres, j, tile_panels, panel, products, 0)
            dots, target = products[j % BLOCK], out[j, column + start :]
            _store(dots, tile_norms, centre_norms[j], j, resolution, target, best, tile_groups)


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
    """Turn each tile of the rows into panels, and measure those."""
    for start in range(0, norms.size, best.size):
        tile = slice(start, start + best.size)
        _turn(X[tile], panels)
        _distances_of_panels(
            centres,
            panels,
            products,
            norms[tile],
            centre_norms,
            resolution,
            best,
            out,
            column + start,
            groups[tile],
        )


@kernel
def _wide_distances(
    panels: np.ndarray,
    block: np.ndarray,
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
    """Measure a block of rows at a time, from centres that are in panels."""
    for start in range(0, norms.size, best.size):
        tile = slice(start, start + best.size)
        tile_norms, tile_groups = norms[tile], groups[tile]
        for first in range(0, tile_norms.size, BLOCK):
            rows = X[start + first : start + first + BLOCK]
            if rows.itemsize == block.itemsize:
                for panel in range(panels.shape[0]):
                    multiply_panel(rows, 0, panels, panel, products, first)
                continue
            # Widening whole rows is far quicker than widening each value where it is used.
            for i in range(rows.shape[0]):
                for f in range(rows.shape[1]):
                    block[i, f] = rows[i, f]
            for panel in range(panels.shape[0]):
                multiply_panel(block[: rows.shape[0]], 0, panels, panel, products, first)
        for j in range(centre_norms.size):
            dots, target = products[:, j], out[j, column + start :]
            _store(dots, tile_norms, centre_norms[j], j, resolution, target, best, tile_groups)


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
