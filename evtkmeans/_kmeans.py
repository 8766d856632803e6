"""`GPDKMeans` and `GEVKMeans`: parameters, starts and warnings around the iteration."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import Any, Self

import numpy as np
from sklearn.utils import assert_all_finite

from evtkmeans._base import CentreClusterer
from evtkmeans._core.distributions import GEV, GPD, Distribution, block_size_for
from evtkmeans._core.in_memory import InMemory
from evtkmeans._core.iteration import Fit, Passes, Stopping, iterate
from evtkmeans._core.model import Model, Outcome, open_rows
from evtkmeans._core.seeding import start_in
from evtkmeans._core.tail_fitting import TailFitter
from evtkmeans._data import validation
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.copies import has_more_distinct_rows, with_copies_merged
from evtkmeans._data.matrices import Matrix, Weights, is_lazy
from evtkmeans._data.rows import Rows, rows_in
from evtkmeans._data.sampling import (
    gathered,
    random_generator,
    sample_indices,
    spread_sample,
    weighted_sample,
)
from evtkmeans._data.weights import SampleWeights, checked_weights, part_of, total_of
from evtkmeans._pvalues.calibration import SAMPLE_ROWS, deferred

# On Dask, the coordinates and the starts are chosen from a sample.
SEEDING_ROWS = 2000
SEEDING_ROWS_PER_CLUSTER = 20
AUTO_ROWS_PER_CLUSTER = 256  # As in faiss. A centre is then placed to a sixteenth of its spread.
LEAST_CALIBRATION_ROWS = 30  # For each cluster. With a smaller sample, all rows serve.


class _EVTKMeans(CentreClusterer):
    init: Any
    n_init: int | str
    max_iter: int
    tol: float
    random_state: Any
    verbose: int
    max_tail_rows: int | None = None
    max_samples: int | str | None = None
    copy_x: bool = True
    algorithm: str = "lloyd"

    def _make_family(self, n_rows: int, rng: np.random.RandomState | None) -> Distribution:
        raise NotImplementedError

    def _solver_work(self, n_rows: int) -> int:
        # Asked before the start is drawn, so it must take nothing from `rng`.
        n_rows = min(n_rows, self.max_tail_rows or n_rows)
        return self._make_family(n_rows, None).solver_work(n_rows * self.n_clusters)

    def _check_parameters(self) -> None:
        validation.check_count("n_clusters", self.n_clusters)
        validation.check_count("n_init", self.n_init, ["auto"])
        validation.check_count("max_iter", self.max_iter)
        validation.check_tol(self.tol)
        if self.max_tail_rows is not None:
            validation.check_count("max_tail_rows", self.max_tail_rows)
        if self.max_samples is not None:
            validation.check_count("max_samples", self.max_samples, ["auto"])
            if self._sample_size() < self.n_clusters:
                raise ValueError(
                    f"max_samples={self.max_samples} is too few rows for "
                    f"n_clusters={self.n_clusters}."
                )
        validation.check_reach(self.reach)
        validation.check_choice("ties", self.ties, ["nearest", "first"])
        validation.check_choice("algorithm", self.algorithm, ["lloyd", "elkan"])
        if not isinstance(self.copy_x, bool | np.bool_):
            raise ValueError(f"copy_x must be True or False, got {self.copy_x!r}.")

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster the rows.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.
        y : None
            Ignored. It is there for pipelines.
        sample_weight : array-like of shape (n_samples,), default=None
            A row of a whole weight counts as so many rows, and others in proportion.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        self._check_parameters()
        if is_lazy(X):
            X = self._validated_lazily(X, reset=True)
        else:
            # With a sample, the one pass over all rows also finds any that are not finite.
            X = self._validated(X, reset=True, ensure_all_finite=self.max_samples is None)
        weighting = checked_weights(sample_weight, X.shape[0])
        n_rows = X.shape[0] if weighting.counts is None else int(np.count_nonzero(weighting.counts))
        validation.check_enough_rows(n_rows, self.n_clusters, weighted=n_rows < X.shape[0])

        kept, weights = self._rows_to_fit(X, weighting, n_rows)
        is_sample = n_rows > self._sample_size()
        if is_lazy(kept):
            best = self._fit_on_dask(kept, weights)
        else:
            best = self._fit_in_memory(kept, weights, is_sample)
        model, coords = best.model, best.model.coords
        outcome = best.outcome if kept is X else _evaluated(model, X, weighting.counts)

        # A few rows for each cluster lie almost on its centre, and say nothing of fresh ones.
        if is_sample and kept.shape[0] < LEAST_CALIBRATION_ROWS * self.n_clusters:
            kept, weights, masses = X, weighting.counts, outcome.counts
        else:
            masses = best.outcome.counts
        sample = gathered(kept, spread_sample(weights, kept.shape[0], SAMPLE_ROWS))
        if sample is X:  # The caller may change it before the calibration is made.
            sample = sample.copy()
        self._calibration = deferred(sample, coords, coords.enter_centres(model.centres), masses)
        self._adopt(model)
        self.labels_ = outcome.labels
        self.inertia_ = outcome.inertia * coords.unit * coords.unit * weighting.unit
        self.objective_ = outcome.objective * weighting.unit
        self.n_iter_, self.converged_ = best.n_iter, best.converged
        self._warn_of(best.converged, outcome.counts, best.n_iter, self.max_iter)
        return self

    def _sample_size(self) -> float:
        if self.max_samples == "auto":
            return AUTO_ROWS_PER_CLUSTER * self.n_clusters
        return np.inf if self.max_samples is None else int(self.max_samples)

    def _rows_to_fit(self, X: Any, weighting: SampleWeights, n_rows: int) -> tuple[Any, Weights]:
        """Return a sample, or all `n_rows` rows that have weight, with their counts."""
        if n_rows > self._sample_size():
            rng = random_generator(self.random_state)
            size = int(self._sample_size())
            indices, weights = weighted_sample(weighting.counts, X.shape[0], size, rng)
            kept = gathered(X, indices)
        elif is_lazy(X):
            return X, weighting.counts
        else:
            kept, weights = weighting.present(X)
        if self.max_samples is not None:
            assert_all_finite(kept, input_name="X")
        return kept, weights

    def _fit_in_memory(self, X: Matrix, weights: Weights = None, is_sample: bool = False) -> Fit:
        rng = random_generator(self.random_state)
        k = self.n_clusters
        solver_work = self._solver_work(X.shape[0])
        with open_rows(X, Coordinates.around(X), k, weights, solver_work) as rows:
            rows.expect_many_passes()
            first_start = self._start(X, rows, rng)
            tail_indices, family = self._plan_tails(weights, rows.n_rows, rng)
            distinct, copies = rows, None
            if family.has_threshold:  # To a threshold, a weight is as good as copies.
                distinct, copies = with_copies_merged(rows)
            if not has_more_distinct_rows(X, k):
                tail_rows = None  # Each row can have a centre, so the nearest is the right answer.
            elif tail_indices is None:
                tail_rows = distinct
            else:
                tail_rows = rows_in(rows.coords, X[tail_indices], rows.threads)
            data = InMemory(distinct, self._rule(family), k, tail_rows)
            other_starts = (self._start(X, rows, rng) for _ in range(self._n_starts() - 1))
            best = self._best_fit(data, chain([first_start], other_starts), is_sample)
        self._mle_seconds = data.fitter.mle_seconds if data.fitter else 0.0
        if copies is None:
            return best
        return replace(best, outcome=best.outcome._replace(labels=best.outcome.labels[copies]))

    def _fit_on_dask(self, X: Any, weights: Weights) -> Fit:
        from evtkmeans._distributed.passes import OnDask

        rng = random_generator(self.random_state)
        k = self.n_clusters
        size = max(SEEDING_ROWS, SEEDING_ROWS_PER_CLUSTER * k)
        if weights is None:
            indices = sample_indices(X.shape[0], size, rng)
        else:
            present = np.flatnonzero(weights)
            indices = present[sample_indices(len(present), size, rng)]
        sample = gathered(X, indices)
        coords = Coordinates.around(sample)
        with open_rows(sample, coords, k, part_of(weights, indices)) as rows:
            starts = [self._start(sample, rows, rng) for _ in range(self._n_starts())]

        tail_indices, family = self._plan_tails(weights, X.shape[0], rng)
        data = OnDask(X, weights, coords, self._rule(family))
        if tail_indices is None:
            return self._best_fit(data, starts)
        solver_work = self._solver_work(len(tail_indices))
        with open_rows(gathered(X, tail_indices), coords, k, more_work=solver_work) as tail_rows:
            data.fitter = TailFitter(tail_rows, family, k)
            return self._best_fit(data, starts)

    def _plan_tails(
        self, weights: Weights, n_rows: int, rng: np.random.RandomState
    ) -> tuple[np.ndarray | None, Distribution]:
        """Return the rows to which the tails are fitted, or None for all, and their family."""
        total = total_of(weights, n_rows)
        if self.max_tail_rows is None or total <= self.max_tail_rows:
            return None, self._make_family(round(total), rng)
        indices = spread_sample(weights, n_rows, self.max_tail_rows)
        return indices, self._make_family(len(indices), rng)

    def _start(self, X: Matrix, rows: Rows, rng: np.random.RandomState) -> np.ndarray:
        return start_in(rows, X, self.n_clusters, self.init, rng)

    def _n_starts(self) -> int:
        if not isinstance(self.init, str) and not callable(self.init):
            return 1
        if self.n_init == "auto":
            return 10 if callable(self.init) or self.init == "random" else 1
        return int(self.n_init)

    def _best_fit(self, data: Passes, starts: Iterable[np.ndarray], is_sample: bool = False) -> Fit:
        stopping = Stopping(self.max_iter, self.tol, self.verbose, is_sample)
        fits = (iterate(data, start, stopping) for start in starts)
        best = next(fits)
        for fit in fits:
            # Two starts can reach one clustering; rounding must not choose between them.
            if fit.outcome.inertia < best.outcome.inertia * (1.0 - data.coords.resolution):
                best = fit
        return best


def _evaluated(model: Model, X: Any, weights: Weights) -> Outcome:
    if is_lazy(X):
        from evtkmeans._distributed.passes import evaluated

        return evaluated(model, X, weights)
    return model.evaluate(X, weights)


class GPDKMeans(_EVTKMeans):
    """k-means in which each cluster covers rows by a generalised Pareto distribution.

    Each cluster fits a GPD to its distances from the nearest rows of the other clusters (peaks
    over threshold), and each row joins the cluster that is most likely to cover it.

    That is the rule of Zheng et al., which `reach=None` gives. Under it, a remote cluster can
    capture rows. So the default is a rule of ours, in which only the nearby clusters compete.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    alpha : float, default=0.2
        The share of the other clusters' rows, nearest first, to which a tail is fitted.
    init : {"k-means++", "d2", "random"}, callable or array of shape (n_clusters, n_features)
        scikit-learn's greedy k-means++ (the default), k-means++ with one candidate a step,
        rows drawn uniformly, `init(X, n_clusters, random_state)`, or the centres themselves.
    n_init : int or "auto", default=1
        The number of starts, of which that with the lowest inertia is kept. "auto" means 10 for
        `init="random"` or a callable, and otherwise 1. Given centres are one start.
    max_iter : int, default=300
        The most iterations of one start.
    tol : float, default=1e-4
        Stop when the centres' squared shift is below this share of the mean feature variance.
    ties : {"nearest", "first"}, default="nearest"
        Among clusters of equal probability, take the nearest centre or the lowest index.
    reach : float or None, default=1.25
        A row may join only a centre at most this many times as far as its nearest. None is the
        paper's rule, which has no such limit, and 1 is k-means.

        .. versionchanged:: 2.0
           The default was None. Pass that for the labels of earlier releases.
    max_tail_rows : int or None, default=None
        Fit the distributions to a sample of this many rows, which saves time and memory with many
        clusters. None is the exact method.
    max_samples : int, "auto" or None, default=None
        Fit to a random sample of this many rows, and then label every row in one pass. "auto"
        means 256 for each cluster. A cluster too rare for the sample is missed. None uses all rows.

        .. versionadded:: 1.0
    random_state : int, RandomState or None, default=None
        The source of randomness. None draws a seed from NumPy's global generator.
    verbose : int, default=0
        Print a line for each iteration if not 0.
    copy_x, algorithm
        Accepted as `KMeans` takes them. They change nothing, and `X` is never written to.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centres, in the dtype of the data.
    labels_ : ndarray of shape (n_samples,)
        Each row's cluster, equal to `predict(X)`.
    tails_ : ndarray of shape (n_clusters, 3)
        Each cluster's location, scale and shape, for the distribution of minus the distance.
    inertia_ : float
        The sum of the rows' squared distances to their own centres.
    objective_ : float
        Minus the sum of the rows' largest covering probabilities.
    n_iter_ : int
        The iterations of the start that was kept.
    converged_ : bool
        Whether the centres of that start settled.

    Examples
    --------
    >>> from evtkmeans import GPDKMeans
    >>> X = [[0.0], [0.1], [0.2], [9.0], [9.1], [9.2]]
    >>> GPDKMeans(2, init=[[1.0], [8.0]]).fit_predict(X).tolist()
    [0, 0, 0, 1, 1, 1]
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        alpha: float = 0.2,
        init: Any = "k-means++",
        n_init: int | str = 1,
        max_iter: int = 300,
        tol: float = 1e-4,
        ties: str = "nearest",
        reach: float | None = 1.25,
        max_tail_rows: int | None = None,
        max_samples: int | str | None = None,
        random_state: Any = None,
        verbose: int = 0,
        copy_x: bool = True,
        algorithm: str = "lloyd",
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.ties = ties
        self.reach = reach
        self.max_tail_rows = max_tail_rows
        self.max_samples = max_samples
        self.random_state = random_state
        self.verbose = verbose
        self.copy_x = copy_x
        self.algorithm = algorithm

    def _check_parameters(self) -> None:
        super()._check_parameters()
        validation.check_alpha(self.alpha)

    def _make_family(self, n_rows: int, rng: np.random.RandomState | None) -> Distribution:
        return GPD(float(self.alpha))


class GEVKMeans(_EVTKMeans):
    """k-means in which each cluster covers rows by a generalised extreme value distribution.

    The rows are dealt into blocks once, and each cluster fits a GEV to its distances from the
    nearest row of another cluster in each block (block maxima). The other parameters and the
    attributes are those of `GPDKMeans`.

    `reach=None` gives the rule of Zheng et al. The default is a rule of ours, in which only the
    nearby clusters compete for a row.

    Parameters
    ----------
    block_size : int or "auto", default="auto"
        The rows in a block. "auto" means 10, or fewer where that would leave under 30 blocks.
    reach : float or None, default=1.1
        A row may join only a centre at most this many times as far as its nearest. None is the
        paper's rule, which has no such limit, and 1 is k-means.

        .. versionchanged:: 2.0
           The default was None. Pass that for the labels of earlier releases.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        block_size: int | str = "auto",
        init: Any = "k-means++",
        n_init: int | str = 1,
        max_iter: int = 300,
        tol: float = 1e-4,
        ties: str = "nearest",
        reach: float | None = 1.1,
        max_tail_rows: int | None = None,
        max_samples: int | str | None = None,
        random_state: Any = None,
        verbose: int = 0,
        copy_x: bool = True,
        algorithm: str = "lloyd",
    ) -> None:
        self.n_clusters = n_clusters
        self.block_size = block_size
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.ties = ties
        self.reach = reach
        self.max_tail_rows = max_tail_rows
        self.max_samples = max_samples
        self.random_state = random_state
        self.verbose = verbose
        self.copy_x = copy_x
        self.algorithm = algorithm

    def _check_parameters(self) -> None:
        super()._check_parameters()
        validation.check_count("block_size", self.block_size, ["auto"])

    def _make_family(self, n_rows: int, rng: np.random.RandomState | None) -> Distribution:
        size = block_size_for(n_rows, self.block_size)
        return GEV(size, int(rng.randint(2**31 - 1)) if rng else 0)


def solver_seconds(estimator: Any) -> float | None:
    """Return the time that a fit spent in maximum likelihood, if the estimator recorded it."""
    return getattr(estimator, "_mle_seconds", None)
