"""Find the communities of a weighted graph: groups with more weight inside than chance gives."""

import numpy as np
from scipy import sparse

from evtkmeans._kernels.communities import move_nodes


def communities(
    graph: sparse.csr_array, resolution: float, n_runs: int, rng: np.random.Generator
) -> np.ndarray:
    """Run Louvain's method several times, and once more on the groups that no run parts."""
    cores = np.zeros(graph.shape[0], np.int64)
    for _ in range(n_runs):
        cores = _renumbered(cores * len(cores) + _louvain(graph, resolution, rng))
    small = between(graph, cores)
    runs = [_louvain(small, resolution, rng) for _ in range(n_runs)]
    best = max(runs, key=lambda groups: of(small, groups, resolution))
    return moved(graph, best[cores], resolution)


def of(graph: sparse.csr_array, groups: np.ndarray, resolution: float) -> float:
    """Return the modularity of the groups, times the graph's volume."""
    volumes = (weights := between(graph, groups)).sum(axis=1)
    return float(weights.trace() - resolution * (volumes @ volumes) / (volumes.sum() or 1.0))


def moved(graph: sparse.csr_array, groups: np.ndarray, resolution: float) -> np.ndarray:
    """Move single nodes while the modularity rises. No group is emptied."""
    return _moved(graph, groups.copy(), resolution, np.arange(len(groups)), may_empty=False)


def between(graph: sparse.csr_array, groups: np.ndarray) -> sparse.csr_array:
    """Return the graph of the groups."""
    members = sparse.csr_array((np.ones(len(groups)), groups, np.arange(len(groups) + 1)))
    return sparse.csr_array(members.T @ (graph @ members))


def _louvain(graph: sparse.csr_array, resolution: float, rng: np.random.Generator) -> np.ndarray:
    n_nodes = graph.shape[0]
    groups = _moved(graph, np.arange(n_nodes), resolution, rng.permutation(n_nodes), True)
    if groups.max() + 1 == n_nodes:
        return groups
    coarse = _louvain(between(graph, groups), resolution, rng)
    return _moved(graph, coarse[groups], resolution, np.arange(n_nodes), True)


def _moved(
    graph: sparse.csr_array,
    groups: np.ndarray,
    resolution: float,
    order: np.ndarray,
    may_empty: bool,
) -> np.ndarray:
    volumes = graph.sum(axis=1)
    edges = graph.indptr.astype(np.int64), graph.indices.astype(np.int64), graph.data
    move_nodes(*edges, volumes, order, groups, resolution / (volumes.sum() or 1.0), may_empty)
    return _renumbered(groups)


def _renumbered(groups: np.ndarray) -> np.ndarray:
    return np.unique(groups, return_inverse=True)[1].astype(np.int64)
