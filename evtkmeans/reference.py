"""The paper's Algorithms 1 and 2 in plain NumPy and SciPy, to be read and to be changed.

Equations are numbered as in Zheng et al., arXiv 2202.09784. `docs/method.md` gives the reason for
each choice that the paper leaves open.
"""

import warnings
from typing import Any, Self

import numpy as np
from scipy import special, stats
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted, validate_data

from evtkmeans._core.distributions import GEV, block_size_for
from evtkmeans._core.seeding import starting_centres
from evtkmeans._data import validation
from evtkmeans._data.copies import has_more_distinct_rows
from evtkmeans._data.sampling import random_generator
from evtkmeans._kernels.extremes import can_be_fitted
from evtkmeans._kernels.gev import solve_gev
from evtkmeans.tails import fit_gpd

__all__ = ["EVTKMeans"]

# Distances that differ by less than this share are equal, so that rounding decides nothing.
ROUNDING = 2.0**-35


class EVTKMeans(ClusterMixin, BaseEstimator):
    """EVT k-means, with each step as a method that a subclass can replace.

    The steps are `select_extremes`, `fit_tail`, `log_odds`, `assign` and `update_centres`. As they
    stand, they are the paper's rule, and give the labels of `GPDKMeans(reach=None)` or
    `GEVKMeans(reach=None)` on dense rows in float64. They can differ where a likelihood has two
    peaks, since those start each fit from the last one.

    .. versionadded:: 1.0

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    family : {"gpd", "gev"}, default="gpd"
        Peaks over threshold (Algorithm 2), or block maxima (Algorithm 1).
    alpha, block_size, init, ties, max_iter, tol, random_state
        As in `GPDKMeans` and `GEVKMeans`. A seed gives the same start here as there.

    Attributes
    ----------
    cluster_centers_, labels_, n_iter_, converged_
        As in `GPDKMeans`.
    distributions_ : list
        Each cluster's tail, as `fit_tail` returned it.
    thresholds_ : ndarray of shape (n_clusters,)
        Each cluster's threshold, as `select_extremes` returned it, for minus the distance. All
        are `-inf` if the clusters share one tail. During a fit, a step can read the current ones.

        .. versionadded:: 1.1
    notes_ : dict
        `"fallback_share"` is the share of the iterations that were k-means, for want of a tail.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        family: str = "gpd",
        *,
        alpha: float = 0.2,
        block_size: int | str = "auto",
        init: Any = "k-means++",
        ties: str = "nearest",
        max_iter: int = 300,
        tol: float = 1e-4,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.family = family
        self.alpha = alpha
        self.block_size = block_size
        self.init = init
        self.ties = ties
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state

    def select_extremes(self, values: np.ndarray, outside: np.ndarray) -> tuple[np.ndarray, float]:
        """Return one cluster's extremes, and the threshold that they exceed (Eqs. 10 and 11).

        `values` holds minus each row's distance from the centre (Eq. 6), and `outside` is true
        for the rows that lie nearer to another centre. Block maxima have the threshold `-inf`.
        """
        outsiders = values[outside]
        if self.family == "gev":
            maxima = np.full(self._blocks.max() + 1, -np.inf)
            np.maximum.at(maxima, self._blocks[outside], outsiders)
            return maxima[maxima > -np.inf], -np.inf
        threshold = np.sort(outsiders)[::-1][int(self.alpha * len(outsiders))]
        return outsiders[outsiders > threshold + ROUNDING * abs(threshold)], threshold

    def fit_tail(self, extremes: np.ndarray, threshold: float) -> Any:
        """Return a frozen SciPy distribution, fitted by maximum likelihood (Eqs. 12 to 15).

        It is given at least five distinct extremes. None says that there is no fit.
        """
        if self.family == "gev":
            (loc, scale, shape), has_peak = solve_gev(extremes, None, (np.nan, np.nan, np.nan))
            return stats.genextreme(-shape, loc, scale) if has_peak else None
        loc, scale, shape = fit_gpd(extremes, threshold)
        return stats.genpareto(shape, loc, scale)

    def log_odds(self, tail: Any, values: np.ndarray) -> np.ndarray:
        """Return `log(P / (1 - P))`, where `P` is the covering probability (Eqs. 7 and 8).

        That orders the clusters as `P` does, and tells them apart where `P` rounds to 0 or 1.
        """
        # A threshold or an end point often lies exactly on a row.
        margin = ROUNDING * np.abs(values)
        low, high = tail.support()
        if not low < high:
            raise ValueError("fit_tail gave a distribution whose parameters are not valid.")
        inside = (low + margin < values) & (values < high - margin)
        log_odds = np.where(values <= low + margin, -np.inf, np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            log_odds[inside] = tail.logcdf(values[inside]) - tail.logsf(values[inside])
        return log_odds

    def assign(self, distances: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
        """Return the cluster that is most likely to cover each row (Eq. 9).

        Both arguments have a row for each row of the data, and a column for each cluster.
        `self.thresholds_` holds the clusters' thresholds.
        """
        is_best = log_odds >= log_odds.max(axis=1, keepdims=True) - ROUNDING
        if self.ties == "first":
            return is_best.argmax(axis=1)
        return _nearest(np.where(is_best, distances, np.inf))

    def update_centres(
        self, X: np.ndarray, labels: np.ndarray, probabilities: np.ndarray
    ) -> np.ndarray:
        """Return the new centres, each the mean of its cluster's rows (Eq. 20).

        `probabilities` holds `P`, rows by clusters. The centre of an empty cluster is ignored.
        """
        members = labels == np.arange(self.n_clusters)[:, None]
        return members @ X / np.maximum(members.sum(axis=1, keepdims=True), 1)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Repeat the steps on the rows of `X` until the centres settle, and return the model."""
        self._check_parameters()
        validation.check_unmasked("X", X)
        given = validate_data(self, X, dtype=[np.float64, np.float32])
        validation.check_enough_rows(len(given), self.n_clusters)
        rng = random_generator(self.random_state)
        centres = starting_centres(given, self.n_clusters, self.init, rng)
        if self.family == "gev":
            block_size = block_size_for(len(given), self.block_size)
            self._blocks = GEV(block_size, rng.randint(2**31 - 1)).blocks(len(given))
        X = given.astype(np.float64, copy=False)
        self._origin = X.mean(axis=0)
        self._variance = X.var(axis=0).sum()
        # With a centre for every distinct row, the nearest centre is the one right answer.
        self._needs_tails = has_more_distinct_rows(X, self.n_clusters)
        centred = X - self._origin

        seen: set[bytes] = set()
        n_fallbacks = 0
        self.n_iter_, self.converged_ = 0, False
        while not self.converged_ and self.n_iter_ < self.max_iter:
            distances = _euclidean(centred, centres - self._origin)
            tails = self._fit_tails(distances)
            if tails is None:
                n_fallbacks += 1
            log_odds = self._all_log_odds(distances, tails or self._equal_tails())
            labels = self.assign(distances, log_odds)
            previous = centres
            centres = self.update_centres(X, labels, special.expit(log_odds))
            centres, refilled = self._refill_empty(X, labels, centres, previous)
            shift = np.square(centres - previous).sum()
            settled = not refilled and shift <= self.tol * self._variance / X.shape[1]
            self.converged_ = bool(settled or labels.tobytes() in seen)  # It can cycle.
            seen.add(labels.tobytes())
            self.n_iter_ += 1

        self.cluster_centers_ = centres
        self.notes_ = {"fallback_share": n_fallbacks / self.n_iter_}
        distances = _euclidean(centred, centres - self._origin)
        tails = self._fit_tails(distances)
        self.distributions_ = tails or self._equal_tails()
        self.labels_ = self.assign(distances, self._all_log_odds(distances, self.distributions_))
        if not tails and self.n_clusters > 1:
            message = "A cluster has no tail, or too few extremes, so all share one, as in k-means."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        if not self.converged_:
            message = f"The centres still moved after max_iter={self.max_iter} iterations."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Return the cluster that `assign` gives each row of `X`."""
        distances = self._distances(X)
        return self.assign(distances, self._all_log_odds(distances, self.distributions_))

    def covering_probability(self, X: Any) -> np.ndarray:
        """Return the probability that each cluster covers each row of `X` (Eqs. 7 and 8)."""
        return special.expit(self._all_log_odds(self._distances(X), self.distributions_))

    def _distances(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        validation.check_unmasked("X", X)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        return _euclidean(X - self._origin, self.cluster_centers_ - self._origin)

    def _fit_tails(self, distances: np.ndarray) -> list[Any] | None:
        """Return each cluster's tail, or None unless all can be fitted."""
        groups = _nearest(distances)
        self.thresholds_ = np.full(self.n_clusters, -np.inf)
        if not self._needs_tails or groups.min() == groups.max():  # That group has no outsiders.
            return None
        tails, thresholds = [], []
        for cluster, values in enumerate(-distances.T):
            extremes, threshold = self.select_extremes(values, groups != cluster)
            extremes = np.ascontiguousarray(extremes, np.float64)
            if not can_be_fitted(extremes, ROUNDING * np.abs(extremes).max(initial=0.0)):
                return None
            tails.append(self.fit_tail(extremes, threshold))
            thresholds.append(threshold)
        if any(tail is None for tail in tails):
            return None
        self.thresholds_ = np.array(thresholds)
        return tails

    def _equal_tails(self) -> list[Any]:
        """Return the same tail for every cluster, so that the nearest centre wins."""
        spread = np.sqrt(self._variance) or 1.0
        distribution = stats.gumbel_r if self.family == "gev" else stats.expon
        return [distribution(-2 * spread, spread / 2)] * self.n_clusters

    def _all_log_odds(self, distances: np.ndarray, tails: list[Any]) -> np.ndarray:
        return np.array([self.log_odds(tail, -distances[:, j]) for j, tail in enumerate(tails)]).T

    def _refill_empty(
        self, X: np.ndarray, labels: np.ndarray, centres: Any, previous: np.ndarray
    ) -> tuple[np.ndarray, bool]:
        """Move the empty clusters' centres to the farthest rows, and tell whether any moved."""
        centres = np.array(centres, np.float64)
        if centres.shape != previous.shape or not np.isfinite(centres[np.unique(labels)]).all():
            raise ValueError(f"update_centres must give finite centres of shape {previous.shape}.")
        empty = np.setdiff1d(np.arange(self.n_clusters), labels)
        if len(empty) == 0:
            return centres, False
        squared = np.square(X - centres[labels]).sum(axis=1)
        rounded = np.rint(squared / (squared.max() or 1.0) / (2 * ROUNDING))
        farthest = np.argsort(-rounded, kind="stable")[: len(empty)]
        farthest = farthest[squared[farthest] > 1e-24 * self._variance]  # Not just by rounding.
        centres[empty] = previous[empty]
        centres[empty[: len(farthest)]] = X[farthest]
        return centres, len(farthest) > 0

    def _check_parameters(self) -> None:
        validation.check_count("n_clusters", self.n_clusters)
        validation.check_choice("family", self.family, ["gpd", "gev"])
        validation.check_alpha(self.alpha)
        validation.check_count("block_size", self.block_size, ["auto"])
        validation.check_choice("ties", self.ties, ["nearest", "first"])
        validation.check_count("max_iter", self.max_iter)
        validation.check_tol(self.tol)


def _euclidean(X: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Return the distances, rows by centres. Dot products need both to lie near the origin."""
    squared = np.vecdot(centres, centres)[:, None] - 2 * centres @ X.T + np.vecdot(X, X)
    return np.sqrt(np.maximum(squared, 0.0)).T


def _nearest(distances: np.ndarray) -> np.ndarray:
    """Return each row's nearest centre, and the first of those that tie."""
    return (distances <= distances.min(axis=1, keepdims=True) * (1 + ROUNDING)).argmax(axis=1)
