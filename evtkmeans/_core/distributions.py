"""The two distributions: which extremes each takes, how it is fitted, and its probabilities.

A cluster's *outsiders* are the rows that lie nearer to another centre. Its *tail* is the fitted
distribution of minus their distances. A *level* is a number that rises with the probability, but
does not round to 0 or 1.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Self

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
    """The weighted rows whose group is not `cluster`."""

    groups: np.ndarray
    cluster: int
    weights: np.ndarray
    n_outsiders: int  # The number of rows that they stand for.
    n_rows: int  # The number that all rows stand for.


class Extremes(NamedTuple):
    """A row of `values` for each cluster, of which the first `counts` are filled.

    A count of 0 says that no tail can be fitted. Any `weights` have a mean of 1 in each row.
    """

    values: np.ndarray
    counts: np.ndarray
    weights: np.ndarray | None = None

    @classmethod
    def of_one(cls, values: np.ndarray, weights: np.ndarray, tolerance: float) -> Self:
        count = len(values) if extremes.can_be_fitted(values, tolerance) else 0
        return cls(values[None], np.array([count], np.int64), weights[None])

    @classmethod
    def blank(cls, n_clusters: int, size: int) -> Self:
        return cls(np.empty((n_clusters, size)), np.empty(n_clusters, np.int64))


class Distribution(ABC):
    """A family of tails. A row of `tails` is (location, scale, shape), or NaN if not fitted.

    Squared distances count as equal if they differ by less than the share `resolution`.
    """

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
    ) -> Extremes:
        """Return the extremes among each row of squared distances, and set any threshold."""

    @abstractmethod
    def take_weighted_extremes(
        self, distances: np.ndarray, outsiders: Outsiders, resolution: float, tails: np.ndarray
    ) -> Extremes:
        """Do the same for one centre's squared distances from weighted rows."""

    @abstractmethod
    def solve(self, taken: Extremes, tails: np.ndarray) -> None:
        """Refit `tails` to the extremes."""

    @abstractmethod
    def depth(self, n_outsiders: int, n_rows: int) -> int:
        """Return how many of the nearest outsiders bear on the fit."""


class GPD(Distribution):
    """The generalised Pareto distribution, on peaks over threshold: the nearest outsiders."""

    has_threshold = True

    def __init__(self, alpha: float) -> None:
        self.alpha = alpha

    @staticmethod
    def probability(levels: np.ndarray) -> np.ndarray:
        return -np.expm1(-np.maximum(levels, 0.0)) + 0.0  # Adding zero turns -0.0 into 0.0.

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
    ) -> Extremes:
        taken = Extremes.blank(len(distances), int(self.alpha * len(groups)))
        space = np.empty((2, len(groups)), distances.dtype)
        extremes.peaks_over_threshold(
            distances,
            groups,
            first_cluster,
            resolution,
            taken.values,
            taken.counts,
            space,
            self.alpha,
            tails,
        )
        return taken

    def solve(self, taken: Extremes, tails: np.ndarray) -> None:
        gpd.solve_gpd_rows(*taken, tails)

    def depth(self, n_outsiders: int, n_rows: int) -> int:
        return int(self.alpha * n_outsiders) + 1

    def take_weighted_extremes(
        self, distances: np.ndarray, outsiders: Outsiders, resolution: float, tails: np.ndarray
    ) -> Extremes:
        groups, cluster, weights, n_outsiders, n_rows = outsiders
        loc = tails[0, 0]
        depth = self.depth(n_outsiders, n_rows)
        guess = np.inf if np.isnan(loc) else 1.1 * loc**2  # A little past the last threshold.
        radius, excesses, excess_weights = extremes.weighted_peaks(
            distances, groups, cluster, weights, depth, resolution, guess
        )
        tails[0, 0] = -radius
        return Extremes.of_one(excesses, excess_weights, resolution * radius)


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

    def take_extremes(
        self,
        distances: np.ndarray,
        groups: np.ndarray,
        first_cluster: int,
        resolution: float,
        tails: np.ndarray,
    ) -> Extremes:
        taken = Extremes.blank(len(distances), math.ceil(len(groups) / self.block_size))
        space = np.empty((2, len(groups)), distances.dtype)
        blocks = self.blocks(len(groups))
        extremes.block_maxima(
            distances, groups, first_cluster, resolution, taken.values, taken.counts, space, blocks
        )
        return taken

    def solve(self, taken: Extremes, tails: np.ndarray) -> None:
        gev.solve_gev_rows(*taken, tails)

    def depth(self, n_outsiders: int, n_rows: int) -> int:
        # Less than half a block is expected to have its nearest outsider farther out.
        share = 1.0 - min(1.0, 0.5 * self.block_size / n_rows) ** (1.0 / self.block_size)
        return min(n_outsiders, max(1, math.ceil(share * n_rows)))

    def take_weighted_extremes(
        self, distances: np.ndarray, outsiders: Outsiders, resolution: float, tails: np.ndarray
    ) -> Extremes:
        """Return minus each near distance, weighed by its chance of being a block's least."""
        groups, cluster, weights, n_outsiders, n_rows = outsiders
        is_outside = groups != cluster
        squared = distances[is_outside].astype(np.float64)
        order = np.argsort(squared)
        n_as_near = np.minimum(weights[is_outside][order].cumsum(), self.depth(n_outsiders, n_rows))
        is_used = np.diff(n_as_near, prepend=0.0) > 0
        share_farther = np.maximum(1.0 - n_as_near[is_used] / n_rows, 0.0)
        chances = -np.diff(share_farther**self.block_size, prepend=1.0)
        maxima = -np.sqrt(squared[order][is_used])
        if not len(maxima):
            return Extremes.of_one(maxima, chances, 0.0)
        return Extremes.of_one(maxima, chances / chances.mean(), -resolution * maxima[-1])
