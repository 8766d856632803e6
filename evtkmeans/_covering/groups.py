"""Sums over groups of rows, or of a graph's nodes. Groups count from 0, and none is empty."""

import numpy as np
from scipy import sparse

Edges = tuple[np.ndarray, np.ndarray, np.ndarray]


def renumbered(groups: np.ndarray) -> np.ndarray:
    """Return the same groups, numbered from 0 with no number left out."""
    return np.unique(groups, return_inverse=True)[1].astype(np.int64)


def intersected(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the groups of the rows that are together in both groupings."""
    return renumbered(first * len(first) + second)


def means_of(points: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return _membership(groups).T @ points / np.bincount(groups)[:, None]


def between(graph: sparse.csr_array, groups: np.ndarray) -> sparse.csr_array:
    """Return the graph of the groups. Its diagonal holds the weight inside each."""
    members = _membership(groups)
    return sparse.csr_array(members.T @ (graph @ members))


def edges_of(graph: sparse.csr_array) -> Edges:
    """Return a graph as the kernels take it."""
    starts, ends = (x.astype(np.int32, copy=False) for x in (graph.indptr, graph.indices))
    return starts, ends, graph.data


def _membership(groups: np.ndarray) -> sparse.csr_array:
    starts = np.arange(len(groups) + 1, dtype=np.int32)
    return sparse.csr_array((np.ones(len(groups)), groups.astype(np.int32), starts))
