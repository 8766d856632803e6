"""Find the communities of a weighted graph: groups with more weight inside than chance gives."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from evtkmeans._covering.groups import between, edges_of, intersected, renumbered
from evtkmeans._kernels.communities import move_nodes


def modularity(graph: sparse.csr_array, groups: np.ndarray, resolution: float) -> float:
    """Return the modularity of the groups, times the graph's volume."""
    weights = between(graph, groups)
    volumes = weights.sum(axis=1)
    return float(weights.trace() - resolution * (volumes @ volumes) / (volumes.sum() or 1.0))


@dataclass(frozen=True)
class Louvain:
    """Louvain's method (Blondel et al., 2008). A higher resolution gives more communities."""

    resolution: float

    def run(self, graph: sparse.csr_array, rng: np.random.Generator) -> np.ndarray:
        """Move single nodes, then whole groups, and so on; and then single nodes again."""
        nodes = np.arange(graph.shape[0])
        groups = self._moved(graph, nodes, rng.permutation(len(nodes)), may_empty=True)
        if groups.max() + 1 == len(nodes):
            return groups
        coarse = self.run(between(graph, groups), rng)
        return self._moved(graph, coarse[groups], nodes, may_empty=True)

    def cores(self, graph: sparse.csr_array, n_runs: int, rng: np.random.Generator) -> np.ndarray:
        """Return the groups that none of several runs divides."""
        cores = np.zeros(graph.shape[0], np.int64)
        for _ in range(n_runs):
            cores = intersected(cores, self.run(graph, rng))
        return cores

    def from_cores(
        self, graph: sparse.csr_array, cores: np.ndarray, n_runs: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Return the best of several runs on the cores, which varies less than a run on nodes."""
        small = between(graph, cores)
        runs = [self.run(small, rng) for _ in range(n_runs)]
        best = max(runs, key=lambda groups: modularity(small, groups, self.resolution))
        return self.refined(graph, best[cores])

    def refined(self, graph: sparse.csr_array, groups: np.ndarray) -> np.ndarray:
        """Move single nodes while the modularity rises. No group is emptied."""
        return self._moved(graph, groups, np.arange(len(groups)), may_empty=False)

    def _moved(
        self, graph: sparse.csr_array, groups: np.ndarray, order: np.ndarray, may_empty: bool
    ) -> np.ndarray:
        groups = groups.copy()
        volumes = graph.sum(axis=1)
        penalty = self.resolution / (volumes.sum() or 1.0)
        move_nodes(*edges_of(graph), volumes, order, groups, penalty, may_empty)
        return renumbered(groups)


def at_least(
    wanted: int, graph: sparse.csr_array, resolution: float, rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """Raise the resolution until there are `wanted` communities. Return those, and it."""
    while True:
        groups = Louvain(resolution).run(graph, rng)
        if groups.max() + 1 >= min(wanted, graph.shape[0]):
            return groups, resolution
        resolution *= float(np.clip(wanted / (groups.max() + 1), 1.2, 3.0))
