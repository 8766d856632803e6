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

from evtkmeans._checks import is_lazy
from evtkmeans._frame import Matrix
from evtkmeans._laws import Law
from evtkmeans._model import Model, Rule
from evtkmeans._outliers import Gauge
from evtkmeans._weights import weighing


class Clusterer(ClusterMixin, BaseEstimator):
    """Checks rows, and applies a model to them. On Dask, each method returns a lazy array."""

    _gauge: Gauge | None = None

    def outlier_pvalues(self, X: Any) -> np.ndarray:
        """Return the chance that a regular row lies as far from the clusters as each of these.

        Of fresh rows that are like the training rows, about 1% have a value below 0.01.
        """
        check_is_fitted(self)
        if (gauge := self._current_gauge()) is None:
            raise ValueError("This model is from an earlier release. P-values need a new fit.")
        return self._apply(Gauge.pvalues, X, gauge)

    def _current_gauge(self) -> Gauge | None:
        return self._gauge

    def _model(self) -> Any:
        raise NotImplementedError

    def _apply(self, method: Callable[..., np.ndarray], X: Any, model: Any = None) -> np.ndarray:
        model = model or self._model()
        if is_lazy(X):
            from evtkmeans._distributed.arrays import map_rows

            return map_rows(method, model, self._validated_lazily(X, reset=False))
        return method(model, self._validated(X, reset=False))

    def _validated(self, X: Any, *, reset: bool, min_rows: int = 1) -> Matrix:
        if is_lazy(X):
            raise ValueError(
                "This would gather a whole Dask collection. Pass a sample or its chunks."
            )
        X = validate_data(
            self,
            X,
            reset=reset,
            accept_sparse="csr",
            dtype=[np.float64, np.float32],
            ensure_min_samples=min_rows,
        )
        if sparse.issparse(X) and not X.has_canonical_format:
            X = X.copy()
            X.sum_duplicates()
        if sparse.issparse(X) and X.indices.dtype != np.int32 and max(X.nnz, *X.shape) < 2**31:
            # From 1.10 on, scikit-learn's seeding refuses wider indices.
            X = type(X)((X.data, X.indices.astype(np.int32), X.indptr.astype(np.int32)), X.shape)
        return X

    def _validated_lazily(self, X: Any, *, reset: bool) -> Any:
        from evtkmeans._distributed.arrays import in_row_chunks

        chunked = in_row_chunks(X)
        empty = X._meta if hasattr(X, "columns") else np.empty((0, chunked.shape[1]))
        self._validated(empty, reset=reset, min_rows=0)
        return chunked

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class CentreClusterer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, Clusterer):
    """Applies one centre and one tail for each cluster."""

    n_clusters: int
    ties: str
    reach: float | None = None  # Defaults of the class serve pickles from before a parameter.

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> np.ndarray:
        """Cluster `X`, and return `labels_`."""
        return self.fit(X, sample_weight=sample_weight).labels_

    def fit_transform(self, X: Any, y: Any = None, sample_weight: Any = None) -> np.ndarray:
        """Cluster `X`, and return its distances to the centres."""
        return self.fit(X, sample_weight=sample_weight).transform(X)

    def predict(self, X: Any) -> np.ndarray:
        """Return the cluster most likely to cover each row."""
        return self._apply(Model.labels, X)

    def transform(self, X: Any) -> np.ndarray:
        """Return the Euclidean distance from each row to each centre."""
        return self._apply(Model.distances, X)

    def covering_probability(self, X: Any) -> np.ndarray:
        """Return the probability that each cluster covers each row, rows by clusters.

        A row's values do not sum to 1: several clusters may cover it, or none.
        """
        return self._apply(Model.probabilities, X)

    def score_samples(self, X: Any) -> np.ndarray:
        """Return each row's largest covering probability. For stray rows see `outlier_pvalues`."""
        return self._apply(Model.best_probabilities, X)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Return the weighted sum of `score_samples`. `y` is ignored."""
        scores = self.score_samples(X)
        counts, unit = weighing(sample_weight, len(scores), may_be_zero=True)
        return unit * float((scores if counts is None else scores * counts).sum(dtype=np.float64))

    def _model(self) -> Model:
        check_is_fitted(self, "cluster_centers_")
        return Model(self.cluster_centers_, self.tails_, self._rule(self._law), self._frame)

    def _rule(self, law: Law) -> Rule:
        return Rule(law, self.ties, None if self.reach is None else float(self.reach))

    def _adopt(self, model: Model) -> None:
        self.cluster_centers_, self.tails_ = model.centres, model.tails
        self._law, self._frame = model.rule.law, model.frame
        self._n_features_out = len(model.centres)

    def _warn_of(self, converged: bool, counts: np.ndarray, max_iter: int) -> None:
        if not converged:
            message = f"The centres still moved after max_iter={max_iter} iterations."
            if self.reach is None:
                message += " Remote clusters may be capturing rows: try reach=1.25."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
        if (found := np.count_nonzero(counts)) < self.n_clusters:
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
