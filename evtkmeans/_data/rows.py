"""Dense and sparse rows behind one interface, so that nothing else needs to tell them apart."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy import sparse

from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix, Weights
from evtkmeans._data.threads import Threads
from evtkmeans._data.weights import part_of
from evtkmeans._kernels import distances, sums

CHUNK_BYTES = 1 << 21
MOST_PANEL_BYTES = 1 << 24  # Of a second copy of the rows, which makes each pass over them quicker.
_NO_GROUPS = np.empty(0, np.int32)
# By the bytes in a float. Below this, no sum in a squared distance overflows.
_LARGEST_NORM = {4: np.finfo(np.float32).max / 8, 8: np.finfo(np.float64).max / 8}


class DistanceFunction(Protocol):
    """Measures from a fixed set of centres."""

    def __call__(self, span: slice, out: np.ndarray, column: int, groups: np.ndarray = ...) -> None:
        """Write the rows' squared distances from `column` on, and their groups if asked.

        `span` starts at a whole tile.
        """


class Rows(ABC):
    """Rows in `coords`, with their weights, if any, and the threads that work on them."""

    dtype: np.dtype  # That of the distances.
    _panels: np.ndarray | None = None

    def __init__(self, X: Matrix, coords: Coordinates, threads: Threads, weights: Weights) -> None:
        self.X = X
        self.coords = coords
        self.threads = threads
        self.weights = weights
        self.n_rows, self.n_features = X.shape
        self.norms = self._squared_lengths()
        self._check_range(self.norms)

    @abstractmethod
    def _squared_lengths(self) -> np.ndarray: ...

    @abstractmethod
    def distance_function(self, centres: np.ndarray) -> DistanceFunction:
        """Prepare to measure from `centres`."""

    @abstractmethod
    def residuals(self, centres: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Return each row's squared distance to its own centre."""

    @abstractmethod
    def move(
        self, old: np.ndarray, new: np.ndarray, totals: np.ndarray, counts: np.ndarray
    ) -> None:
        """Update the clusters' totals and counts from one labelling to the next."""

    @abstractmethod
    def take(self, indices: np.ndarray) -> np.ndarray:
        """Return a few rows, dense and in float64."""

    def expect_many_passes(self) -> None:  # noqa: B027
        """Do any work that pays only if the rows are measured again and again."""

    def in_float64(self) -> "Rows":
        """Return these rows, measured with sums in float64, as for any answer to the caller."""
        return self

    def totals(self, labels: np.ndarray, n_clusters: int) -> tuple[np.ndarray, np.ndarray]:
        """Return each cluster's weighted sum, and its weight."""
        totals = np.zeros((n_clusters, self.n_features))
        counts = np.zeros(n_clusters, np.int64)
        self.move(np.full(self.n_rows, sums.NO_CLUSTER, np.int32), labels, totals, counts)
        masses = counts if self.weights is None else self.masses(labels, n_clusters)
        return totals, masses

    def masses(self, labels: np.ndarray, n_clusters: int) -> np.ndarray:
        """Return each cluster's weight."""
        return np.bincount(labels, self.weights, n_clusters)

    def subset(self, indices: np.ndarray) -> "Rows":
        """Return some of these rows."""
        weights = part_of(self.weights, indices)
        return type(self)(self.X[indices], self.coords, self.threads, weights)

    def nearest(self, centres: np.ndarray) -> np.ndarray:
        """Return the index of each row's nearest centre."""
        groups = np.empty(self.n_rows, np.int32)
        self.scan(centres, groups=groups)
        return groups

    def sum(self, values: np.ndarray) -> float:
        """Return the weighted sum of a value for each row."""
        return float((values if self.weights is None else values * self.weights).sum(dtype=float))

    def moments(self) -> tuple[np.ndarray, float, float]:
        """Return the weighted sums of the rows and of their squared lengths, and the weight."""
        totals, masses = self.totals(np.zeros(self.n_rows, np.int32), 1)
        return totals[0], self.sum(self.norms), float(masses[0])

    def share_out(self, task: Callable[[slice], None], threads: Threads | None = None) -> None:
        """Call `task` on each thread's share of the rows, which starts at a whole tile."""

        def on_tiles(first: int, last: int) -> None:
            task(slice(first * distances.TILE, min(last * distances.TILE, self.n_rows)))

        (threads or self.threads).split(on_tiles, math.ceil(self.n_rows / distances.TILE))

    def measure(
        self, centres: np.ndarray, out: np.ndarray, groups: np.ndarray = _NO_GROUPS
    ) -> None:
        """Fill `out`, clusters by rows, with squared distances, and `groups` if given."""
        measure_rows = self.distance_function(centres)
        self.share_out(lambda span: measure_rows(span, out, span.start, groups[span]))

    def measure_again(
        self, centres: np.ndarray, moved: np.ndarray, out: np.ndarray, groups: np.ndarray
    ) -> None:
        """Do as `measure`, where `out` is up to date but for the `moved` centres."""
        if not len(moved):
            return
        step = distances.lanes_of(self.dtype) if self._panels is None else distances.BLOCK
        if not distances.spares_work(len(moved), len(centres), self.n_features, step):
            self.measure(centres, out, groups)
            return

        def update(span: slice, chunk: np.ndarray) -> None:
            out[moved, span] = chunk
            space = np.empty(span.stop - span.start, out.dtype)
            distances.find_nearest(out, span.start, self.coords.resolution, space, groups[span])

        self.scan(centres[moved], update)

    def scan(
        self,
        centres: np.ndarray,
        visit: Callable[[slice, np.ndarray], None] | None = None,
        groups: np.ndarray = _NO_GROUPS,
    ) -> None:
        """Measure a chunk of rows at a time, and show `visit` the rows and their distances."""
        measure_rows = self.distance_function(centres)
        k = len(centres)
        step = _rows_per_chunk(k)

        def scan_share(share: slice) -> None:
            space = np.empty(k * min(step, share.stop - share.start), self.dtype)
            for start in range(share.start, share.stop, step):
                size = min(step, share.stop - start)
                span = slice(start, start + size)
                chunk = space[: k * size].reshape(k, size)
                measure_rows(span, chunk, 0, groups[span])
                if visit:
                    visit(span, chunk)

        self.share_out(scan_share)

    def _norms_of(self, centres: np.ndarray) -> np.ndarray:
        norms = np.einsum("kd,kd->k", centres, centres, dtype=np.float64)
        self._check_range(norms)
        return norms.astype(self.dtype)

    def _check_range(self, norms: np.ndarray) -> None:
        if not norms.max(initial=0.0) < _LARGEST_NORM[self.dtype.itemsize]:
            raise ValueError(
                f"Some values lie so far from the rest that their squares overflow {self.dtype}."
            )


class DenseRows(Rows):
    """Rows of a NumPy array, measured in their own dtype."""

    def __init__(
        self, X: np.ndarray, coords: Coordinates, threads: Threads, weights: Weights
    ) -> None:
        self.dtype = self._product_dtype = X.dtype
        super().__init__(_read_only(X), coords, threads, weights)

    def _squared_lengths(self) -> np.ndarray:
        norms = np.empty(self.n_rows, self.dtype)
        self.share_out(lambda span: distances.dense_norms(self.X[span], norms[span]))
        return norms

    def distance_function(self, centres: np.ndarray) -> DistanceFunction:
        with np.errstate(over="ignore"):
            rounded = centres.astype(self.dtype, order="C")
        summed = _read_only(rounded.astype(self._product_dtype, copy=False))
        panels, lanes = self._panels, distances.lanes_of(self.dtype)
        measure_rows = distances.distance_function(
            summed, self._norms_of(rounded), self.coords.resolution, has_panels=panels is not None
        )

        def measure(
            span: slice, out: np.ndarray, column: int, groups: np.ndarray = _NO_GROUPS
        ) -> None:
            rows = self.X[span] if panels is None else panels[span.start // lanes :]
            measure_rows(rows, self.norms[span], out, column, groups)

        return measure

    def expect_many_passes(self) -> None:
        if self.X.nbytes <= MOST_PANEL_BYTES:
            self._panels = distances.as_panels(self.X)

    def in_float64(self) -> Rows:
        if self._product_dtype == np.float64:
            return self
        twin = copy.copy(self)
        twin._product_dtype = np.dtype(np.float64)
        twin._panels = None
        return twin

    def residuals(self, centres: np.ndarray, labels: np.ndarray) -> np.ndarray:
        out = np.empty(self.n_rows)
        self.share_out(
            lambda span: distances.dense_residuals(self.X[span], centres, labels[span], out[span])
        )
        return out

    def move(
        self, old: np.ndarray, new: np.ndarray, totals: np.ndarray, counts: np.ndarray
    ) -> None:
        sums.move_dense(self.X, self.weights, old, new, totals, counts)

    def take(self, indices: np.ndarray) -> np.ndarray:
        return self.X[indices].astype(np.float64)


class SparseRows(Rows):
    """Rows of a CSR matrix. They cannot be centred, so they are measured in float64."""

    dtype = np.dtype(np.float64)

    def __init__(self, X: Matrix, coords: Coordinates, threads: Threads, weights: Weights) -> None:
        self._data, self._indices, self._indptr = map(_read_only, (X.data, X.indices, X.indptr))
        super().__init__(X, coords, threads, weights)

    def _squared_lengths(self) -> np.ndarray:
        return self.residuals(np.zeros((1, self.n_features)), np.zeros(self.n_rows, np.int32))

    def distance_function(self, centres: np.ndarray) -> DistanceFunction:
        by_feature = np.ascontiguousarray(centres.T)
        centre_norms = self._norms_of(centres)
        resolution = self.coords.resolution

        def measure(
            span: slice, out: np.ndarray, column: int, groups: np.ndarray = _NO_GROUPS
        ) -> None:
            rows = self._data, self._indices, self._indptr[span.start : span.stop + 1]
            distances.sparse_distances(
                *rows, self.norms[span], by_feature, centre_norms, out, column, groups, resolution
            )

        return measure

    def residuals(self, centres: np.ndarray, labels: np.ndarray) -> np.ndarray:
        out = np.empty(self.n_rows)
        rows = self._data, self._indices, self._indptr
        distances.sparse_residuals(*rows, centres, self._norms_of(centres), labels, out)
        return out

    def move(
        self, old: np.ndarray, new: np.ndarray, totals: np.ndarray, counts: np.ndarray
    ) -> None:
        rows = self._data, self._indices, self._indptr
        sums.move_sparse(*rows, self.weights, old, new, totals, counts)

    def take(self, indices: np.ndarray) -> np.ndarray:
        return self.X[indices].toarray().astype(np.float64)


def rows_in(coords: Coordinates, X: Matrix, threads: Threads, weights: Weights = None) -> Rows:
    """Put validated data into `coords`, or the nearest coordinates that suit it."""
    coords = coords.suited_to(X)
    with np.errstate(over="ignore"):
        entered = coords.enter(X)
    kind = SparseRows if sparse.issparse(X) else DenseRows
    return kind(entered, coords, threads, weights)


def _rows_per_chunk(values_per_row: int) -> int:
    return max(1, CHUNK_BYTES // (8 * values_per_row * distances.TILE)) * distances.TILE


def _read_only(array: np.ndarray) -> np.ndarray:
    # Guards the caller's data, and spares a second compilation for arrays that are read-only.
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
