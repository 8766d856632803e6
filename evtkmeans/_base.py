"""What every fitted estimator can do."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from evtkmeans._core.distributions import Distribution
from evtkmeans._core.model import Model, Rule
from evtkmeans._data.matrices import Matrix, is_lazy
from evtkmeans._data.validation import check_unmasked
from evtkmeans._data.weights import checked_weights
from evtkmeans._pickles import renamed
from evtkmeans._pvalues.calibration import Calibration


class Clusterer(ClusterMixin, BaseEstimator):
    """Checks rows, and applies a model to them. On Dask, each method returns a lazy array."""

    _calibration: Calibration | Callable[[], Calibration] | None = None
    _fitted_parameters: dict[str, Any]  # A fitted model keeps the settings of its fit.

    def outlier_pvalues(self, X: Any) -> np.ndarray:
        """Return the chance that a regular row lies as far from the clusters as each of these.

        Of fresh rows that are like the training rows, about 1% have a value below 0.01.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        pvalues : ndarray of shape (n_samples,)
            Values above 0 and at most 1. A small one marks an outlier.
        """
        check_is_fitted(self)
        calibration = self._current_calibration()
        if calibration is None:
            raise ValueError("This model is from an earlier release. P-values need a new fit.")
        return self._apply(Calibration.pvalues, X, calibration)

    def _current_calibration(self) -> Calibration | None:
        calibration = self._calibration
        if callable(calibration):
            calibration = self._calibration = calibration()
        return calibration

    def _model(self) -> Any:
        raise NotImplementedError

    def _apply(self, method: Callable[..., np.ndarray], X: Any, model: Any = None) -> np.ndarray:
        model = model or self._model()
        if is_lazy(X):
            from evtkmeans._data.dask_arrays import map_rows

            return map_rows(method, model, self._validated_lazily(X, reset=False))
        return method(model, self._validated(X, reset=False))

    def _validated(self, X: Any, *, reset: bool, **checks: Any) -> Matrix:
        """`checks` are further arguments for scikit-learn's `check_array`."""
        if is_lazy(X):
            raise ValueError(
                "This would gather a whole Dask collection. Pass a sample or its chunks."
            )
        check_unmasked("X", X)
        X = validate_data(
            self,
            X,
            reset=reset,
            accept_sparse="csr",
            dtype=[np.float64, np.float32],
            **checks,
        )
        if sparse.issparse(X) and not X.has_canonical_format:
            X = X.copy()
            X.sum_duplicates()
        if sparse.issparse(X) and X.indices.dtype != np.int32 and max(X.nnz, *X.shape) < 2**31:
            # From 1.10 on, scikit-learn's seeding refuses wider indices.
            X = type(X)((X.data, X.indices.astype(np.int32), X.indptr.astype(np.int32)), X.shape)
        return X

    def _validated_lazily(self, X: Any, *, reset: bool) -> Any:
        from evtkmeans._data.dask_arrays import in_row_chunks

        chunked = in_row_chunks(X)
        empty = X._meta if hasattr(X, "columns") else np.empty((0, chunked.shape[1]))
        self._validated(empty, reset=reset, ensure_min_samples=0)
        return chunked

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A fitted pickle without its parameters is also one with the old names of attributes.
        is_old = "n_features_in_" in state and "_fitted_parameters" not in state
        super().__setstate__(renamed(type(self), state) if is_old else state)
        if is_old and self.__sklearn_is_fitted__():
            self._fitted_parameters = self.get_params()

    def __getstate__(self) -> dict[str, Any]:
        if callable(self._calibration):  # It holds training rows, which a pickle must not.
            self._current_calibration()
        # A lazy Dask array, such as the labels, would bring all the training rows along.
        return {name: x for name, x in super().__getstate__().items() if not is_lazy(x)}

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class CentreClusterer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, Clusterer):
    """Applies one centre and one tail for each cluster."""

    n_clusters: int
    ties: str
    reach: float | None = None  # A pickle from before this parameter has the paper's rule.

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> np.ndarray:
        """Cluster the rows, and return their labels.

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
        labels : ndarray of shape (n_samples,)
            Each row's cluster, from 0.
        """
        return self.fit(X, sample_weight=sample_weight).labels_

    def fit_transform(self, X: Any, y: Any = None, sample_weight: Any = None) -> np.ndarray:
        """Cluster the rows, and return their distances to the centres.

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
        distances : ndarray of shape (n_samples, n_clusters)
            Euclidean distances.
        """
        return self.fit(X, sample_weight=sample_weight).transform(X)

    def predict(self, X: Any) -> np.ndarray:
        """Return the cluster most likely to cover each row.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            Each row's cluster, from 0.
        """
        return self._apply(Model.labels, X)

    def transform(self, X: Any) -> np.ndarray:
        """Return the distance from each row to each centre.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        distances : ndarray of shape (n_samples, n_clusters)
            Euclidean distances.
        """
        return self._apply(Model.distances, X)

    def covering_probability(self, X: Any) -> np.ndarray:
        """Return the probability that each cluster covers each row.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        probabilities : ndarray of shape (n_samples, n_clusters)
            A row's values do not sum to 1: several clusters may cover it, or none. That of a
            cluster beyond `reach` is 0.
        """
        return self._apply(Model.probabilities, X)

    def score_samples(self, X: Any) -> np.ndarray:
        """Return each row's largest covering probability.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        scores : ndarray of shape (n_samples,)
            From 0 to 1. Many regular rows have 0, so for outliers see `outlier_pvalues`.
        """
        return self._apply(Model.best_probabilities, X)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Return the weighted sum of `score_samples`.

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
        score : float
            Minus the objective. It is no guide to the number of clusters.
        """
        scores = self.score_samples(X)
        counts, unit = checked_weights(sample_weight, len(scores), may_be_zero=True)
        if counts is not None:
            scores = scores * counts
        return unit * float(scores.sum(dtype=np.float64))

    def _model(self) -> Model:
        check_is_fitted(self, "cluster_centers_")
        rule = Rule(self._family, self._fitted_parameters["ties"], self._fitted_parameters["reach"])
        return Model(self.cluster_centers_, self.tails_, rule, self._coords)

    def _rule(self, family: Distribution) -> Rule:
        return Rule(family, self.ties, self.reach)

    def _adopt(self, model: Model) -> None:
        self.cluster_centers_ = model.centres
        self.tails_ = model.tails
        self._family = model.rule.family
        self._coords = model.coords
        self._n_features_out = len(model.centres)
        self._fitted_parameters = self.get_params()

    def _warn_of(self, converged: bool, counts: np.ndarray, n_iter: int, max_iter: int) -> None:
        if not converged:
            after = f"max_iter={max_iter}" if n_iter >= max_iter else str(n_iter)
            message = f"The centres still moved after {after} iterations."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
        found = np.count_nonzero(counts)
        if found < self.n_clusters:
            message = (
                f"Only {found} distinct clusters were found for n_clusters={self.n_clusters}: X "
                "has fewer distinct rows than that, or one cluster lost all its rows to others."
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=3)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "cluster_centers_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
