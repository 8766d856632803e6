"""The two laws: which extremes each takes, how it is fitted, and its probabilities."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from evtkmeans._kernels import extremes, gev, gpd

# Each of Newton's steps takes a logarithm and an exponential of every block's maximum.
WORK_PER_BLOCK = 20


class Law(ABC):
    """A family of tails. A row of `tails` is (location, scale, shape), or NaN if not fitted."""

    has_threshold: ClassVar[bool]

    def solver_work(self, n_distances: int) -> int:
        """Return what solving adds to a pass over so many distances, counted in distances."""
        return 0

    @staticmethod
    @abstractmethod
    def probability(levels: np.ndarray) -> np.ndarray:
        """Turn levels into covering probabilities."""

    @staticmethod
    @abstractmethod
    def level(probabilities: np.ndarray) -> np.ndarray:
        """Turn covering probabilities into levels."""

    @abstractmethod
    def take_extremes(
        self,
        distances: np.ndarray,
        groups: np.ndarray,
        first_cluster: int,
        resolution: float,
        tails: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a row of extremes for each row of squared distances, and how many each holds."""

    @abstractmethod
    def solve(self, values: np.ndarray, counts: np.ndarray, tails: np.ndarray) -> None:
        """Refit `tails` to what `take_extremes` gave."""

    @abstractmethod
    def depth(self, n_outsiders: int, n_rows: int) -> int:
        """Return how many of the nearest outsiders bear on the fit."""

    def solve_counted(
        self,
        squared: np.ndarray,
        counts: np.ndarray,
        depth: int,
        n_rows: int,
        resolution: float,
        tail: np.ndarray,
    ) -> None:
        """Refit `tail` to the outsiders' ascending squared distances, each with its count."""
        within = np.diff(np.minimum(counts.cumsum(), depth), prepend=0.0)
        if (used := within > 0).any():
            self._solve_nearest(squared[used], within[used], n_rows, resolution, tail)
        else:
            tail[:] = np.nan

    @abstractmethod
    def _solve_nearest(
        self,
        squared: np.ndarray,
        counts: np.ndarray,
        n_rows: int,
        resolution: float,
        tail: np.ndarray,
    ) -> None:
        """Refit `tail` to the `depth` nearest of them."""


class GPD(Law):
    """The generalised Pareto distribution, on the nearest `alpha` share of the outsiders."""

    has_threshold = True

    def __init__(self, alpha: float) -> None:
        self.alpha = alpha

    @staticmethod
    def probability(levels: np.ndarray) -> np.ndarray:
        return -np.expm1(-np.maximum(levels, 0.0)) + 0.0

    @staticmethod
    def level(probabilities: np.ndarray) -> np.ndarray:
        return -np.log1p(-probabilities)

    def take_extremes(
        self,
        distances: np.ndarray,
        groups: np.ndarray,
        first_cluster: int,
        resolution: float,
        tails: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        values = np.empty((len(distances), int(self.alpha * len(groups))))
        counts, space = (
            np.empty(len(distances), np.int64),
            np.empty((2, len(groups)), distances.dtype),
        )
        extremes.take_excesses(
            distances, groups, first_cluster, self.alpha, resolution, values, counts, tails, space
        )
        return values, counts

    def solve(self, values: np.ndarray, counts: np.ndarray, tails: np.ndarray) -> None:
        gpd.solve_gpd_rows(values, counts, tails)

    def depth(self, n_outsiders: int, n_rows: int) -> int:
        return int(self.alpha * n_outsiders) + 1

    def _solve_nearest(
        self,
        squared: np.ndarray,
        counts: np.ndarray,
        n_rows: int,
        resolution: float,
        tail: np.ndarray,
    ) -> None:
        radius, inside = math.sqrt(squared[-1]), squared < squared[-1] * (1.0 - resolution)
        excesses, weights = radius - np.sqrt(squared[inside]), counts[inside]
        if extremes.can_be_fitted(excesses, resolution * radius):
            tail[:] = -radius, *gpd.solve_gpd(excesses, weights / weights.mean(), *tail[1:])
        else:
            tail[:] = np.nan


class GEV(Law):
    """The generalised extreme value distribution, on the nearest outsider of each block."""

    has_threshold = False

    def __init__(self, block_size: int, seed: int) -> None:
        self.block_size, self.seed = block_size, seed
        self._blocks = np.empty(0, np.uint32)

    def __reduce__(self) -> tuple[type, tuple[int, int]]:
        return GEV, (self.block_size, self.seed)  # The blocks can be dealt again.

    def solver_work(self, n_distances: int) -> int:
        return WORK_PER_BLOCK * n_distances // self.block_size

    def blocks(self, n_rows: int) -> np.ndarray:
        """Return each row's block, dealt in a random order that the seed fixes."""
        if len(self._blocks) != n_rows:
            order = np.random.RandomState(self.seed).permutation(n_rows)
            self._blocks = (order // self.block_size).astype(np.uint32)
        return self._blocks

    @staticmethod
    def probability(levels: np.ndarray) -> np.ndarray:
        return np.exp(-np.exp(-np.maximum(levels, -20.0)))

    @staticmethod
    def level(probabilities: np.ndarray) -> np.ndarray:
        return -np.log(-np.log(probabilities))

    def take_extremes(
        self,
        distances: np.ndarray,
        groups: np.ndarray,
        first_cluster: int,
        resolution: float,
        tails: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        values = np.empty((len(distances), -(-len(groups) // self.block_size)))
        counts, space = (
            np.empty(len(distances), np.int64),
            np.empty((2, len(groups)), distances.dtype),
        )
        extremes.take_block_maxima(
            distances,
            groups,
            first_cluster,
            self.blocks(len(groups)),
            resolution,
            values,
            counts,
            space,
        )
        return values, counts

    def solve(self, values: np.ndarray, counts: np.ndarray, tails: np.ndarray) -> None:
        gev.solve_gev_rows(values, counts, tails)

    def depth(self, n_outsiders: int, n_rows: int) -> int:
        # Less than half a block is expected to have its nearest outsider farther out.
        share = 1.0 - min(1.0, 0.5 * self.block_size / n_rows) ** (1.0 / self.block_size)
        return min(n_outsiders, max(1, math.ceil(share * n_rows)))

    def _solve_nearest(
        self,
        squared: np.ndarray,
        counts: np.ndarray,
        n_rows: int,
        resolution: float,
        tail: np.ndarray,
    ) -> None:
        # Each distance weighs its chance of being the least of a block that is dealt at random.
        missed = np.maximum(1.0 - np.append(0, np.cumsum(counts)) / n_rows, 0.0) ** self.block_size
        maxima, weights = -np.sqrt(squared), -np.diff(missed)
        found = False
        if extremes.can_be_fitted(maxima, -resolution * maxima[-1]):
            tail[:], found = gev.solve_gev(maxima, weights / weights.mean(), tuple(tail))
        if not found:
            tail[:] = np.nan
