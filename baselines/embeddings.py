"""What people cluster embeddings with. These libraries belong to the `bench` extra."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.decomposition import PCA
from sklearn.neighbors import kneighbors_graph


@dataclass
class AfterUMAP:
    """UMAP with the settings that are usual before clustering, and then `algorithm`."""

    algorithm: Any
    n_axes: int = 5
    random_state: int | None = None  # A seed holds UMAP to one thread.

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        from umap import UMAP

        with warnings.catch_warnings(action="ignore"):  # Of its seed, and of its next release.
            umap = UMAP(n_components=self.n_axes, min_dist=0.0, random_state=self.random_state)
            return self.algorithm.fit_predict(umap.fit_transform(X.astype(np.float32)))


@dataclass
class Leiden:
    """The communities of greatest modularity in the graph of nearest neighbours."""

    n_neighbours: int = 15
    n_axes: int = 50
    random_state: int | None = None

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        import igraph
        import leidenalg

        axes = PCA(min(self.n_axes, *X.shape), random_state=self.random_state).fit_transform(X)
        edges = np.column_stack(kneighbors_graph(axes, self.n_neighbours).nonzero())
        graph, kind = igraph.Graph(len(X), edges).simplify(), leidenalg.ModularityVertexPartition
        return np.array(leidenalg.find_partition(graph, kind, seed=self.random_state).membership)


@dataclass
class Evoc:
    """EVōC, which takes writable rows in float32."""

    random_state: int | None = None

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        from evoc import EVoC

        return EVoC(random_state=self.random_state).fit_predict(X.astype(np.float32))
