"""Squared distances from rows to centres, stored as clusters by rows."""

import numpy as np

from evtkmeans._kernels.compiler import kernel, reduction

# Rows in one matrix product: this many, or a quarter for wide data, which keeps the product on
# OpenBLAS's path for small matrices. All products of a model have one shape, a multiple of the
# register blocks, so that BLAS treats a row alike however many rows come with it.
TILE = 384


@reduction
def dense_norms(X: np.ndarray, out: np.ndarray) -> None:
    """Write each row's squared length."""
    for i in range(X.shape[0]):
        total = 0.0
        for f in range(X.shape[1]):
            total += np.float64(X[i, f]) ** 2
        out[i] = total


@kernel
def _store_tile(
    products: np.ndarray, norms: np.ndarray, centre_norms: np.ndarray, out: np.ndarray, column: int
) -> None:
    zero = out.dtype.type(0)
    for j in range(products.shape[0]):
        source, target = products[j], out[j, column : column + norms.size]
        centre_norm = centre_norms[j]
        for i in range(norms.size):
            target[i] = max(norms[i] + centre_norm - (source[i] + source[i]), zero)


@kernel
def _find_nearest(
    distances: np.ndarray, column: int, resolution: float, best: np.ndarray, groups: np.ndarray
) -> None:
    margin = distances.dtype.type(1.0 - resolution)
    for i in range(groups.size):
        best[i], groups[i] = np.inf, 0
    for j in range(distances.shape[0]):
        row = distances[j, column : column + groups.size]
        for i in range(groups.size):
            distance, record, holder = row[i], best[i], groups[i]
            closer = distance < record
            best[i] = distance * margin if closer else record
            groups[i] = j if closer else holder


@kernel
def dense_distances(
    X: np.ndarray,
    norms: np.ndarray,
    centres: np.ndarray,
    centre_norms: np.ndarray,
    out: np.ndarray,
    column: int,
    groups: np.ndarray,
    resolution: float,
) -> None:
    """Fill `out` from `column` on and, unless it is empty, `groups` with the nearest centres."""
    tile = TILE if centres.size <= 1024 else TILE // 4
    products, best = np.empty((centres.shape[0], tile), X.dtype), np.empty(tile, out.dtype)
    for start in range(0, X.shape[0], tile):
        stop = min(start + tile, X.shape[0])
        if stop - start == tile:
            np.dot(centres, X[start:stop].T, products)
        else:
            np.dot(centres, _padded(X[start:stop], tile).T, products)
        _store_tile(products, norms[start:stop], centre_norms, out, column + start)
        if groups.size:
            _find_nearest(out, column + start, resolution, best, groups[start:stop])


@kernel
def _padded(X: np.ndarray, n_rows: int) -> np.ndarray:
    tile = np.empty((n_rows, X.shape[1]), X.dtype)
    for i in range(n_rows):
        source = X[min(i, X.shape[0] - 1)]
        for f in range(source.size):
            tile[i, f] = source[f]
    return tile


@kernel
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
    """Do what `dense_distances` does, for CSR rows."""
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
        _store_tile(products, norms[start:stop], centre_norms, out, column + start)
        if groups.size:
            _find_nearest(out, column + start, resolution, best, groups[start:stop])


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
