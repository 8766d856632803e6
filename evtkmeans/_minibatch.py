"""`MiniBatchGPDKMeans`: GPD k-means on a stream."""

import math
from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.utils import gen_batches

from evtkmeans import _checks
from evtkmeans._base import CentreClusterer
from evtkmeans._frame import Matrix
from evtkmeans._in_memory import InMemory
from evtkmeans._iteration import refill_empty, unfitted, with_fallback
from evtkmeans._kmeans import GPDKMeans
from evtkmeans._model import open_rows
from evtkmeans._reservoir import Reservoir
from evtkmeans._seeding import random_stream

SAMPLE_ROWS_PER_CLUSTER = 10
LABELLING_ROWS = 8192


class MiniBatchGPDKMeans(CentreClusterer):
    """GPD k-means in memory that does not grow with the rows seen.

    The centres start from a full fit to a uniform sample of the rows, and go on as running means.
    After each batch the tails are refitted to the sample, so they follow the moving centres.
    The other parameters and attributes are those of `GPDKMeans`.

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

    Attributes
    ----------
    n_steps_ : int
        The batches seen.
    labels_, inertia_, objective_
        After `fit`, those of all rows. After `partial_fit`, those of the last batch.
    """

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
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster `X` from random batches of its rows. `y` is ignored."""
        self._check_parameters()
        X = self._validated(X, reset=True)
        n_rows = X.shape[0]
        _checks.check_enough_rows(n_rows, self.n_clusters)
        self._begin()
        self._reservoir.add(X)
        self._fit_sample()
        self.converged_ = n_rows <= self._reservoir.size and self._sample_fit_converged
        while not self.converged_ and self.n_steps_ * self.batch_size < self.max_iter * n_rows:
            shift = self._step(X[np.sort(self._stream.randint(n_rows, size=self.batch_size))])
            self.converged_ = shift <= self.tol
            if self.verbose:
                print(f"Step {self.n_steps_}: the relative squared shift is {shift:.6g}")
        self.n_iter_ = max(1, math.ceil(self.n_steps_ * self.batch_size / n_rows))
        self._label(X)
        self._warn_of(self.converged_, np.bincount(self.labels_), self.max_iter)
        return self

    def partial_fit(self, X: Any, y: Any = None) -> Self:
        """Learn from one batch of any size. `y` is ignored.

        The model is fitted once it has seen `n_clusters` rows. Until the sample is full it starts
        afresh each time the rows seen have doubled, so the clusters' numbers may still change.
        """
        self._check_parameters()
        begun = hasattr(self, "_reservoir")
        if not begun and self.__sklearn_is_fitted__():
            raise ValueError("A loaded model holds no sample of rows, so it cannot learn on.")
        if isinstance(X, list) and not X:
            return self
        X = self._validated(X, reset=not begun, min_rows=0)
        if X.shape[0] == 0:
            return self
        if not begun:
            self._begin()
        sample, fitted = self._reservoir, self.__sklearn_is_fitted__()
        if fitted and len(self.cluster_centers_) != self.n_clusters:
            raise ValueError("n_clusters cannot change between calls of partial_fit.")
        sample.add(X)
        if sample.seen < self.n_clusters:
            return self
        if self._started_from < sample.size and sample.seen >= min(
            2 * self._started_from, sample.size
        ):
            self._fit_sample()
        if sample.seen > self._started_from:
            self._step(X)
        else:
            self.n_steps_ += 1
        self._label(X)
        return self

    def _full_estimator(self) -> GPDKMeans:
        shared = {name: getattr(self, name) for name in ("alpha", "init", "n_init", "ties")}
        return GPDKMeans(self.n_clusters, **shared)

    def _check_parameters(self) -> None:
        self._full_estimator()._check_parameters()
        _checks.check_tol(self.tol)
        for name in ("batch_size", "sample_size", "max_iter"):
            _checks.check_count(name, getattr(self, name))

    def _begin(self) -> None:
        _checks.checked_init(self.init, self.n_clusters, self.n_features_in_)
        self._stream = random_stream(self.random_state)
        size = max(self.sample_size, SAMPLE_ROWS_PER_CLUSTER * self.n_clusters)
        self._reservoir, self._started_from, self.n_steps_ = Reservoir(size, self._stream), 0, 0

    def _fit_sample(self) -> None:
        rows, full = (
            self._reservoir.rows,
            self._full_estimator().set_params(random_state=self._stream),
        )
        fit = full._fit_in_memory(
            rows, _checks.checked_init(self.init, self.n_clusters, rows.shape[1])
        )
        self._adopt(fit.model)
        self._means, self._counts = fit.model.centres.astype(np.float64), fit.outcome.counts
        self._started_from, self._sample_fit_converged = rows.shape[0], fit.converged

    def _step(self, batch: Matrix) -> float:
        """Learn from a batch, and return the centres' squared shift over the mean variance."""
        model, k, before = self._model(), self.n_clusters, self._means.copy()
        with open_rows(batch, model.frame, k) as rows:
            sums, counts = rows.totals(model.rule.assign(rows, *model.inside(rows.frame)).labels, k)
            self._counts = self._counts + counts
            pull = sums - counts[:, None] * rows.frame.enter_centres(self._means)
            self._means = (
                self._means + pull * rows.frame.unit / np.maximum(self._counts, 1)[:, None]
            )
        self.n_steps_ += 1
        variance = self._follow_centres()
        shift = np.square((self._means - before) / model.frame.unit).sum()
        return float(shift * batch.shape[1] / (variance or 1.0))

    def _follow_centres(self) -> float:
        """Refit the tails, move any dead cluster to a far row, and return the sample's variance."""
        model, k = self._model(), self.n_clusters
        with open_rows(self._reservoir.rows, model.frame, k) as rows:
            few = not _checks.has_more_distinct_rows(rows.X, k)
            frame, data = rows.frame, InMemory(rows, model.rule, k, fit_no_tails=few)
            centres = frame.enter_centres(self._means)
            tails = with_fallback(data.fit_tails(centres, unfitted(k)), data.variance)
            counts = data.assign(centres, tails).counts
            if refill_empty(data, centres, counts):
                self._means[counts == 0] = centres[counts == 0] * frame.unit + frame.origin
                self._counts[counts == 0] = 1
                tails = with_fallback(data.fit_tails(centres, unfitted(k)), data.variance)
        self._adopt(
            replace(model, centres=frame.leave_centres(centres), tails=frame.leave_tails(tails))
        )
        return data.variance

    def _label(self, X: Matrix) -> None:
        model = self._model()
        self.labels_, self.inertia_, self.objective_ = np.empty(X.shape[0], np.int32), 0.0, 0.0
        for part in gen_batches(X.shape[0], LABELLING_ROWS):
            with open_rows(X[part], model.frame, self.n_clusters) as rows:
                centres, tails = model.inside(rows.frame)
                assigned = model.rule.assign(rows.steady(), centres, tails)
                outcome = model.rule.appraise(rows, centres, assigned)
            self.labels_[part] = outcome.labels
            self.inertia_ += outcome.inertia * model.frame.unit * model.frame.unit
            self.objective_ += outcome.objective
