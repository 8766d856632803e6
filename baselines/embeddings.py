"""What people cluster embeddings with. These libraries belong to the `bench` extra."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.decomposition import PCA
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import normalize

from baselines.noise import without_noise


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
            labels = self.algorithm.fit_predict(umap.fit_transform(X.astype(np.float32)))
        self.notes_ = getattr(self.algorithm, "notes_", {})
        return labels


@dataclass
class Leiden:
    """Leiden's communities as scanpy finds them by default.

    The graph is of each row's nearest on the leading principal axes, with UMAP's weights, and the
    search goes on until it finds no better partition. As there, a row is its own first neighbour.
    """

    n_neighbours: int = 15
    n_axes: int = 50
    random_state: int | None = None

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        import igraph
        import leidenalg
        from umap.umap_ import fuzzy_simplicial_set

        if X.shape[1] > self.n_axes:
            X = PCA(min(self.n_axes, len(X)), random_state=self.random_state).fit_transform(X)
        distances, indices = NearestNeighbors(n_neighbors=self.n_neighbours).fit(X).kneighbors(X)
        known = {"knn_indices": indices, "knn_dists": distances}
        weights = fuzzy_simplicial_set(X, self.n_neighbours, None, None, **known)[0].tocoo()
        partition = leidenalg.find_partition(
            igraph.Graph(len(X), np.column_stack([weights.row, weights.col]), directed=True),
            leidenalg.RBConfigurationVertexPartition,
            weights=weights.data.astype(np.float64),
            n_iterations=-1,
            seed=self.random_state,
        )
        return np.array(partition.membership)


@dataclass
class Evoc:
    """EVōC, whose noise rows take the label of their nearest clustered row."""

    random_state: int | None = None

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        from evoc import EVoC

        labels = EVoC(random_state=self.random_state).fit_predict(X.astype(np.float32))
        self.notes_ = {"noise_share": np.mean(labels < 0)}
        return without_noise(normalize(X), labels)  # It measures by the cosine.
