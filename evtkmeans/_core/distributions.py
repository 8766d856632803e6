"""The two distributions: which extremes each takes, how it is fitted, and its probabilities.

A cluster's *outsiders* are the rows that lie nearer to another centre. Its *tail* is the fitted
distribution of minus their distances. A *level* is a number that rises with the probability, but
does not round to 0 or 1.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from evtkmeans._kernels import extremes, gev, gpd

# Each of Newton's steps takes a logarithm and an exponential of every block's maximum.
WORK_PER_BLOCK = 20
# Larger blocks have maxima that are more nearly GEV, but leave fewer of them to fit.
AUTO_BLOCK_SIZE = 10
AUTO_MIN_BLOCKS = 30


def block_size_for(n_rows: int, block_size: int | str) -> int:
    """Return the rows in a block, where `block_size` may be "auto"."""
    if block_size == "auto":
        return min(AUTO_BLOCK_SIZE, max(1, n_rows // AUTO_MIN_BLOCKS))
    return int(block_size)


class Outsiders(NamedTuple):
    """The rows whose group is not `cluster`, and their summed `weight` out of `n_rows`."""

    groups: np.ndarray
    cluster: int
    weights: np.ndarray
    weight: float
    n_rows: int
    resolution: float


class Distribution(ABC):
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

    def take_extremes(
        self,
        distances: np.ndarray,
        groups: np.ndarray,
        first_cluster: int,
        resolution: float,
        tails: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return a row of extremes for each row of squared distances, and how many each holds."""
        values = np.empty((len(distances), self._most_extremes(len(groups))))
        counts = np.empty(len(distances), np.int64)
        space = np.empty((2, len(groups)), distances.dtype)
        self._take(distances, groups, first_cluster, resolution, values, counts, space, tails=tails)
        return values, counts

    @abstractmethod
    def _most_extremes(self, n_rows: int) -> int: ...

    @abstractmethod
    def _take(self, *arguments: Any, tails: np.ndarray) -> None:
        """Call the kernel that fills in the extremes."""

    @abstractmethod
    def solve(self, values: np.ndarray, counts: np.ndarray, tails: np.ndarray) -> None:
        """Refit `tails` to what `take_extremes` gave."""

    @abstractmethod
    def depth(self, n_outsiders: int, n_rows: int) -> int:
        """Return how many of the nearest outsiders bear on the fit."""

    def fit_weighted(self, distances: np.ndarray, outsiders: Outsiders, tail: np.ndarray) -> None:
        """Refit `tail` to one centre's squared distances from weighted rows."""
        groups, cluster, weights, weight, n_rows, resolution = outsiders
        outside = groups != cluster
        squared, counts = distances[outside].astype(np.float64), weights[outside]
        order, depth = np.argsort(squared), self.depth(round(weight), n_rows)
        self.solve_counted(squared[order], counts[order], depth, n_rows, resolution, tail)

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


class GPD(Distribution):
    """The generalised Pareto distribution, on peaks over threshold: the nearest outsiders."""

    has_threshold = True

    def __init__(self, alpha: float) -> None:
        self.alpha = alpha

    @staticmethod
    def probability(levels: np.ndarray) -> np.ndarray:
        return -np.expm1(-np.maximum(levels, 0.0)) + 0.0

    @staticmethod
    def level(probabilities: np.ndarray) -> np.ndarray:
        return -np.log1p(-probabilities)

    def _most_extremes(self, n_rows: int) -> int:
        return int(self.alpha * n_rows)

    def _take(self, *arguments: Any, tails: np.ndarray) -> None:
        extremes.peaks_over_threshold(*arguments, self.alpha, tails)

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
        weights = counts[inside] * inside.sum() / (counts[inside].sum() or 1.0)
        self._solve(radius, radius - np.sqrt(squared[inside]), weights, resolution, tail)

    def fit_weighted(self, distances: np.ndarray, outsiders: Outsiders, tail: np.ndarray) -> None:
        depth, resolution = self.depth(round(outsiders.weight), 0), outsiders.resolution
        guess = np.inf if np.isnan(tail[0]) else 1.1 * tail[0] ** 2  # From the last threshold.
        radius, excesses, weights = extremes.weighted_peaks(
            distances, *outsiders[:3], depth, resolution, guess
        )
        self._solve(radius, excesses, weights, resolution, tail)

    @staticmethod
    def _solve(
        radius: float,
        excesses: np.ndarray,
        weights: np.ndarray,
        resolution: float,
        tail: np.ndarray,
    ) -> None:
        if extremes.can_be_fitted(excesses, resolution * radius):
            tail[:] = -radius, *gpd.solve_gpd(excesses, weights, *tail[1:])
        else:
            tail[:] = np.nan


class GEV(Distribution):
    """The generalised extreme value distribution, on block maxima: each one's nearest outsider."""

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

    def _most_extremes(self, n_rows: int) -> int:
        return -(-n_rows // self.block_size)

    def _take(self, *arguments: Any, tails: np.ndarray) -> None:
        extremes.block_maxima(*arguments, self.blocks(len(arguments[1])))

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
