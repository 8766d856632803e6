"""`MiniBatchGPDKMeans`: GPD k-means on a stream."""

import math
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from evtkmeans._base import CentreClusterer
from evtkmeans._core.in_memory import InMemory
from evtkmeans._core.iteration import Fit, refill_empty, unfitted, with_fallback
from evtkmeans._core.model import Model, open_rows, work_of
from evtkmeans._data import validation
from evtkmeans._data.copies import has_more_distinct_rows
from evtkmeans._data.matrices import Matrix, Weights
from evtkmeans._data.rows import rows_in
from evtkmeans._data.sampling import random_generator
from evtkmeans._data.weights import SampleWeights, checked_weights, rows_at, total_of
from evtkmeans._kmeans import GPDKMeans
from evtkmeans._pvalues.calibration import Calibration, calibrated
from evtkmeans._streaming import Drift, Reservoir

SAMPLE_ROWS_PER_CLUSTER = 10
RESTART_STARTS = 3
ROWS_PER_TEST_ROW = 5  # Of the sample, one row in so many is held back to judge a fresh fit.


class _Step(NamedTuple):
    """What one batch did."""

    shift: float  # The centres' squared shift.
    sample: InMemory
    error: float  # The mean of the sample's `_errors`.


class MiniBatchGPDKMeans(CentreClusterer):
    """GPD k-means in memory that does not grow with the rows seen.

    The centres start from a full fit to a uniform sample of the rows, and go on as running means.
    After each batch the tails are refitted to the sample, so they follow the moving centres.
    When the sample's distances from the centres rise, a fresh fit to it takes over if it is better,
    and each cluster keeps its number. The other parameters and attributes are those of `GPDKMeans`.

    Parameters
    ----------
    batch_size : int, default=1024
        The rows that `fit` draws for each step.
    sample_size : int, default=4096
        The rows that are kept for the tails, and at least ten for each cluster.
    max_iter : int, default=100
        The most passes of `fit` over the data.
    tol : float, default=1e-2
        `fit` stops when a step's squared shift is below this share of the mean feature variance.
    reach : float or None, default=1.25
        A row may join only a centre at most this many times as far as its nearest. That limit is
        ours. None is the rule of Zheng et al., which has none, and 1 is k-means.

        .. versionchanged:: 2.0
           The default was None.

    Attributes
    ----------
    n_steps_ : int
        The batches seen.
    n_iter_ : int
        The passes of `fit` over the data. A stream is one pass.
    converged_ : bool
        Whether the last step moved the centres by less than `tol`.
    labels_, inertia_, objective_
        After `fit`, those of all rows. After `partial_fit`, those of the last batch.
    """

    _drift: Drift | None = None

    n_steps_: int

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        alpha: float = 0.2,
        batch_size: int = 1024,
        sample_size: int = 4096,
        init: Any = "k-means++",
        n_init: int | str = 1,
        max_iter: int = 100,
        tol: float = 1e-2,
        ties: str = "nearest",
        reach: float | None = 1.25,
        random_state: Any = None,
        verbose: int = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.batch_size = batch_size
        self.sample_size = sample_size
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.ties = ties
        self.reach = reach
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster the rows from random batches of them, drawn by their weights.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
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
        X = self._validated(X, reset=True)
        weighting = checked_weights(sample_weight, X.shape[0])
        kept, weights = weighting.present(X)
        validation.check_enough_rows(kept.shape[0], self.n_clusters, weighted=kept is not X)
        n_rows = round(total_of(weights, kept.shape[0]))
        ends = None if weights is None else weights.cumsum()
        self._begin()
        self._reservoir.add(kept, weights, weighting.unit)
        self._fit_sample(self.init)
        self.converged_ = n_rows <= self._reservoir.size and self._sample_fit_converged
        variance = 0.0
        while not self.converged_ and self.n_steps_ * self.batch_size < self.max_iter * n_rows:
            places: np.ndarray = np.sort(self._rng.randint(n_rows, size=self.batch_size))
            if ends is not None:  # Fractions of a place reach the rows that weigh less than 1.
                places = places + np.random.default_rng(self.n_steps_).random(len(places))
            step = self._step(kept[rows_at(places, ends)], None, weighting.unit)
            variance = variance or step.sample.variance or 1.0  # The sample stays as it is.
            shift = step.shift * X.shape[1] / variance
            self.converged_ = shift <= self.tol
            if self.verbose:
                print(f"Step {self.n_steps_}: the relative squared shift is {shift:.6g}")
        self.n_iter_ = max(1, math.ceil(self.n_steps_ * self.batch_size / n_rows))
        self._label(X, weighting)
        counts = np.bincount(self.labels_, weighting.counts)
        self._warn_of(self.converged_, counts, self.n_iter_, self.max_iter)
        return self

    def partial_fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Learn from one batch of any size.

        The model is fitted once it has seen `n_clusters` rows. Until the sample is full, it is
        fitted again each time the rows seen have doubled.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            The rows.
        y : None
            Ignored. It is there for pipelines.
        sample_weight : array-like of shape (n_samples,), default=None
            A row of a whole weight counts as so many rows, and others in proportion.

        Returns
        -------
        self : object
            The estimator.
        """
        self._check_parameters()
        begun = hasattr(self, "_reservoir")
        if not begun and self.__sklearn_is_fitted__():
            raise ValueError("A loaded model holds no sample of rows, so it cannot learn on.")
        if isinstance(X, list) and not X:
            return self
        X = self._validated(X, reset=not begun, ensure_min_samples=0)
        weighting = checked_weights(sample_weight, X.shape[0], may_be_zero=True)
        kept, weights = weighting.present(X)
        if kept.shape[0] == 0:
            return self
        if not begun:
            self._begin()
        if self.__sklearn_is_fitted__() and len(self.cluster_centers_) != self.n_clusters:
            raise ValueError("n_clusters cannot change between calls of partial_fit.")
        self._fitted_parameters = self.get_params()
        sample = self._reservoir
        sample.add(kept, weights, weighting.unit)
        if sample.seen < self.n_clusters:
            return self
        if not self._started_from:
            self._fit_sample(self.init)
        known_centres = self.cluster_centers_
        next_start = min(2 * self._started_from, sample.size)
        if self._started_from < sample.size and sample.seen >= next_start:
            self._restart_if_better(known_centres)
            self._fit_sample(self.cluster_centers_)
        if sample.seen > self._started_from:
            step = self._step(kept, weights, weighting.unit)
            self.converged_ = step.shift * X.shape[1] <= self.tol * step.sample.variance
            if self._drift and self._drift.notices(step.error):
                self._restart_if_better(known_centres)
        else:
            self.n_steps_ += 1
            self.converged_ = self._sample_fit_converged
        self.n_iter_ = getattr(self, "n_iter_", 1)
        self._label(X, weighting)
        return self

    def _full_estimator(self) -> GPDKMeans:
        shared = {
            name: getattr(self, name) for name in ("alpha", "init", "n_init", "ties", "reach")
        }
        return GPDKMeans(self.n_clusters, **shared)

    def _check_parameters(self) -> None:
        self._full_estimator()._check_parameters()
        validation.check_tol(self.tol)
        for name in ("batch_size", "sample_size", "max_iter"):
            validation.check_count(name, getattr(self, name))

    def _begin(self) -> None:
        validation.checked_init(self.init, self.n_clusters, self.n_features_in_)
        self._rng = random_generator(self.random_state)
        size = max(self.sample_size, SAMPLE_ROWS_PER_CLUSTER * self.n_clusters)
        self._reservoir = Reservoir(size, self._rng)
        self._started_from = 0  # The rows that had been seen at the last full fit to the sample.
        self.n_steps_ = 0
        self._drift = Drift()

    def _current_calibration(self) -> Calibration | None:
        if self._drift is None:  # Loaded from a file, or pickled before there were p-values.
            return super()._current_calibration()
        centres = self._coords.enter_centres(self.cluster_centers_)
        masses = self._counts / self._reservoir.unit
        return calibrated(self._reservoir.rows, self._coords, centres, masses)

    def _fit_sample(self, init: Any) -> None:
        sample = self._reservoir
        full = self._full_estimator().set_params(init=init, random_state=self._rng)
        fit = full._fit_in_memory(sample.rows)
        self._start_from(fit)
        self._started_from = min(sample.seen, sample.size)
        self._sample_fit_converged = fit.converged
        self._watch_anew()

    def _start_from(self, fit: Fit, order: np.ndarray | slice = slice(None)) -> None:
        model, sample = fit.model, self._reservoir
        self._adopt(replace(model, centres=model.centres[order], tails=model.tails[order]))
        self._means = self.cluster_centers_.astype(np.float64)
        share = min(1.0, sample.seen / sample.rows.shape[0])
        self._counts = fit.outcome.counts[order] * sample.unit * share

    def _restart_if_better(self, known_centres: np.ndarray) -> None:
        """Running means cannot leave clusters that are merged or split, but a new start can.

        Its clusters take the numbers of `known_centres`, by which the earlier rows were labelled.
        """
        X = self._reservoir.rows
        # On its own rows, a new fit would win by chance wherever each cluster has few.
        test, train = np.split(self._rng.permutation(X.shape[0]), [X.shape[0] // ROWS_PER_TEST_ROW])
        if len(test) and len(train) >= self.n_clusters:
            full = self._full_estimator()
            full.set_params(init="k-means++", n_init=RESTART_STARTS, random_state=self._rng)
            fit = full._fit_in_memory(X[train])
            gains = _errors(X[test], self._model()) - _errors(X[test], fit.model)
            gains /= self._coords.unit  # So that no square overflows.
            if gains.mean() > gains.std() / math.sqrt(len(gains)):  # By over its standard error.
                self._start_from(fit, _matched(known_centres, fit.model))
        self._watch_anew()

    def _watch_anew(self) -> None:
        if self._drift:
            self._drift.least_error = float(_errors(self._reservoir.rows, self._model()).mean())

    def _step(self, batch: Matrix, weights: Weights, unit: float) -> _Step:
        """Move the running means by one batch, and have the tails follow."""
        model = self._model()
        k = self.n_clusters
        before = self._means.copy()
        with open_rows(self._reservoir.rows, model.coords, k) as sample:
            rows = rows_in(model.coords, batch, sample.threads.for_work(work_of(batch, k)), weights)
            labels = model.rule.assign(rows, *model.inside(rows.coords))
            sums, counts = rows.totals(labels, k)
            self._counts = self._counts + unit * counts
            pull = (sums - counts[:, None] * rows.coords.enter_centres(self._means)) * unit
            masses = np.where(self._counts > 0, self._counts, 1.0)[:, None]
            self._means = self._means + pull * rows.coords.unit / masses
            has_tails = has_more_distinct_rows(sample.X, k)
            data = InMemory(sample, model.rule, k, sample if has_tails else None)
            self._follow_centres(model, data)
            distances = data.nearest_distances(data.coords.enter_centres(self._means))
        self.n_steps_ += 1
        shift = float(np.square((self._means - before) / model.coords.unit).sum())
        return _Step(shift, data, float(distances.mean()) * model.coords.unit)

    def _follow_centres(self, model: Model, data: InMemory) -> None:
        """Refit the tails to the sample, and revive dead clusters."""
        k, coords = self.n_clusters, data.coords
        centres = coords.enter_centres(self._means)
        tails = with_fallback(data.fit_tails(centres, unfitted(k)), data)
        counts = np.bincount(data.labels(centres, tails), minlength=k)
        if refill_empty(data, centres, counts):
            self._means[counts == 0] = centres[counts == 0] * coords.unit + coords.origin
            self._counts[counts == 0] = self._reservoir.unit
            tails = with_fallback(data.fit_tails(centres, unfitted(k)), data)
        self._adopt(
            replace(model, centres=coords.leave_centres(centres), tails=coords.leave_tails(tails))
        )

    def _label(self, X: Matrix, weighting: SampleWeights) -> None:
        model = self._model()
        outcome = model.evaluate(X, weighting.counts)
        self.labels_ = outcome.labels
        self.inertia_ = outcome.inertia * model.coords.unit * model.coords.unit * weighting.unit
        self.objective_ = outcome.objective * weighting.unit


def _errors(X: Matrix, model: Model) -> np.ndarray:
    """Return each row's distance from the nearest centre. Outliers would sway a mean of squares."""
    return model.distances(X).min(axis=1).astype(np.float64)


def _matched(known_centres: np.ndarray, model: Model) -> np.ndarray:
    """Return the model's cluster for each known centre."""
    coords = model.coords
    distances = cdist(coords.enter_centres(known_centres), coords.enter_centres(model.centres))
    # By the roots, one long move costs less than a chain of short ones, which would renumber many.
    return linear_sum_assignment(np.sqrt(distances))[1]
