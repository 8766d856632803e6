"""The method with one step changed, and a control. `make ablation` compares them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, stats
from sklearn.cluster import KMeans
from sklearn.preprocessing import normalize

from evtkmeans._internal_api import random_generator, seed_rows
from evtkmeans.reference import EVTKMeans


class EmpiricalTail(EVTKMeans):
    """The distribution of the extremes themselves, with straight lines between them."""

    def fit_tail(self, extremes: np.ndarray, threshold: float) -> Any:
        values, counts = np.unique(extremes, return_counts=True)
        return stats.rv_histogram((counts, np.append(threshold, values)), density=False)


class ExponentialTail(EVTKMeans):
    """A GPD whose shape is held at 0."""

    def fit_tail(self, extremes: np.ndarray, threshold: float) -> Any:
        return stats.expon(*stats.expon.fit(extremes, floc=threshold))


class WeibullTail(EVTKMeans):
    """A Weibull distribution that starts at the threshold."""

    def fit_tail(self, extremes: np.ndarray, threshold: float) -> Any:
        # `weibull_min.fit` finds the same maximum of the likelihood, in thirty times the time.
        excesses = extremes - threshold
        logs = np.log(excesses / excesses.max())

        def slope(shape: float) -> float:
            return 1 / shape + logs.mean() - np.average(logs, weights=np.exp(shape * logs))

        shape = optimize.brentq(slope, 1e-3, 1e12)
        scale = excesses.max() * np.mean(np.exp(shape * logs)) ** (1 / shape)
        return stats.weibull_min(shape, threshold, scale)


class ThresholdAlone(EVTKMeans):
    """Nothing is fitted. A row joins the cluster whose threshold it exceeds by the most."""

    def fit_tail(self, extremes: np.ndarray, threshold: float) -> Any:
        return stats.expon(threshold)  # Any distribution would do, if all clusters share it.


class OwnTail(EVTKMeans):
    """The tail of the distances of a cluster's own rows, and the chance of one farther out."""

    def select_extremes(self, values: np.ndarray, outside: np.ndarray) -> tuple[np.ndarray, float]:
        if outside.all():
            return np.empty(0), -np.inf
        return super().select_extremes(-values, ~outside)

    def log_odds(self, tail: Any, values: np.ndarray) -> np.ndarray:
        return -super().log_odds(tail, -values)


@dataclass
class UnitLengthKMeans:
    """k-means on rows scaled to unit length, from the rows at which the other variants start."""

    n_clusters: int
    init: str = "d2"
    random_state: int | None = None

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        first = seed_rows(X, self.n_clusters, self.init, random_generator(self.random_state))
        directions = normalize(X)
        return KMeans(self.n_clusters, init=directions[first]).fit_predict(directions)
