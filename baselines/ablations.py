"""`CoveringClustering` with something simpler in the place of its extreme value distribution."""

import numpy as np

from evtkmeans import CoveringClustering
from evtkmeans._internal_api import Codebook, Cover, with_codebook


def exponential_tail(n_clusters: int, random_state: int | None = None) -> CoveringClustering:
    """Hold every tail's shape at 0."""

    class Exponential(Codebook):
        @staticmethod
        def solve(excesses: np.ndarray, counts: np.ndarray, tails: np.ndarray) -> None:
            for own, count, tail in zip(excesses, counts, tails, strict=True):
                tail[1] = own[:count].mean() if count else np.nan  # The scale.
                tail[2] = 0.0  # The shape.

    return with_codebook(CoveringClustering(n_clusters, random_state=random_state), Exponential)


def gaussian_kernel(
    n_clusters: int, width: float, random_state: int | None = None
) -> CoveringClustering:
    """Share a row among its nearest prototypes, by a kernel of `width` times the local radius."""

    class Gaussian(Codebook):
        def likeliest(self, distances: np.ndarray, nearest: np.ndarray, out: Cover) -> None:
            count = min(out.shares.shape[1], len(distances))
            rows = np.arange(len(nearest))
            beyond = np.maximum(distances - distances[nearest, rows], 0.0).T
            beyond[rows, nearest] = -1.0  # The nearest comes first, also among ties.
            chosen = np.argpartition(beyond, [0, count - 1], axis=1)[:, :count]
            gaps = np.maximum(np.take_along_axis(beyond, chosen, axis=1), 0.0)
            out.prototypes[:] = nearest[:, None]
            out.prototypes[:, :count] = chosen
            out.shares[:, :count] = np.exp(-0.5 * gaps / (width * self.tails[nearest, :1]) ** 2)

    return with_codebook(CoveringClustering(n_clusters, random_state=random_state), Gaussian)
