"""`CoveringClustering`: parameters and scikit-learn's conventions."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from evtkmeans._base import Clusterer
from evtkmeans._covering.calibration import calibration_of
from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.ensemble import Ensemble
from evtkmeans._covering.projection import Projection
from evtkmeans._covering.voting import Covering, covers_of
from evtkmeans._data import validation
from evtkmeans._data.matrices import distinct_rows, is_lazy
from evtkmeans._data.sampling import gathered, random_generator, sample_indices
from evtkmeans._data.threads import threads_for

SAMPLE_ROWS = 12_000  # More show rarer clusters, and take longer.
SAMPLE_ROWS_PER_CLUSTER = 40
MOST_CLUSTERS = 2000


class CoveringClustering(Clusterer):
    """Clusters of any shape, from many small prototypes that cover rows by a Pareto distribution.

    Prototypes that cover the same rows belong together, and a row joins the cluster whose
    prototypes cover it most. They are learned from a sample, so time grows as the rows do.

    Parameters
    ----------
    n_clusters : int or "auto", default=8
        The number of clusters. "auto" takes that at which the data fall apart most clearly.
    min_clusters, max_clusters : int, default=2 and 50
        The range from which "auto" chooses.
    n_init : int, default=4
        The sets of prototypes. They differ in how finely they see the data.
    random_state : int, RandomState or None, default=None
        The source of randomness.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each row's cluster, equal to `predict(X)`. The largest is 0.
    n_clusters_ : int
        The number of clusters.

    Examples
    --------
    >>> from sklearn.datasets import make_circles
    >>> from evtkmeans import CoveringClustering
    >>> X, rings = make_circles((600, 300), noise=0.05, factor=0.4, random_state=0)
    >>> model = CoveringClustering("auto", random_state=0).fit(X)
    >>> model.n_clusters_, bool((model.labels_ == rings).all())
    (2, True)
    """

    _codebook_class = Codebook

    def __init__(
        self,
        n_clusters: int | str = 8,
        *,
        min_clusters: int = 2,
        max_clusters: int = 50,
        n_init: int = 4,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.min_clusters = min_clusters
        self.max_clusters = max_clusters
        self.n_init = n_init
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.
        y : None
            Ignored. It is there for pipelines.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        self._check_parameters()
        lazy, auto = is_lazy(X), self.n_clusters == "auto"
        given = int(self.min_clusters if auto else self.n_clusters)
        X = self._validated_lazily(X, reset=True) if lazy else self._validated(X, reset=True)
        validation.check_enough_rows(X.shape[0], 1 if auto else given)
        rng = random_generator(self.random_state)
        size = max(SAMPLE_ROWS, SAMPLE_ROWS_PER_CLUSTER * given)
        sample = gathered(X, sample_indices(X.shape[0], size, rng))
        projection, copies = Projection.of(sample, given, rng), distinct_rows(sample)
        with projection.rows(sample) as rows:
            ensemble = Ensemble(rows, copies, self.n_init, given, rng, self._codebook_class)
            self._k_scores = ensemble.k_scores(given, self.max_clusters) if auto else {}
            k = max(self._k_scores, key=self._k_scores.__getitem__, default=given)
            self._adopt(Covering(ensemble.codebooks, ensemble.best_partition(k), projection))
        self._calibration = calibration_of(sample, ensemble.isolated_pieces(k), rng)
        whole, codebooks = sample.shape[0] == X.shape[0], ensemble.codebooks
        self._ensemble, self._lazy_rows = ensemble, X if lazy else None
        self._covers = ensemble.covers if whole or lazy else covers_of(X, codebooks, projection)
        self.labels_ = self._labels_by(self._covering)
        if self.n_clusters_ < k and not auto:
            where = "X" if whole else f"a sample of {sample.shape[0]:,} rows"
            message = (
                f"Only {self.n_clusters_} distinct clusters were found for n_clusters={k}: "
                f"{where} has fewer distinct rows than that."
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Return the cluster whose prototypes cover each row most.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            Each row's cluster, from 0.
        """
        return self._apply(Covering.labels, X)

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return each cluster's share in the cover of each row.

        Parameters
        ----------
        X : {array-like, sparse matrix, Dask array} of shape (n_samples, n_features)
            The rows.

        Returns
        -------
        shares : ndarray of shape (n_samples, n_clusters)
            A row's shares sum to 1.
        """
        return self._apply(Covering.probabilities, X)

    def cut(self, k: int) -> np.ndarray:
        """Return the training rows' labels for another number of clusters, with no new fit.

        The model stays as it is. One from `load_model` holds no rows, and cannot be cut.

        Parameters
        ----------
        k : int
            The number of clusters.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            Each row's cluster, from 0.
        """
        model = self._model()
        validation.check_count("k", k)
        if not hasattr(self, "_lazy_rows"):
            raise ValueError("A loaded model holds no training rows, so it cannot be cut. Fit it.")
        if k > (most := self._ensemble.most_clusters):
            raise ValueError(f"This fit can be cut into at most {most} clusters, not {k}.")
        with threads_for(0):  # Holds BLAS at one thread, as in the fit.
            partition = self._ensemble.best_partition(k)
        return self._labels_by(Covering(model.codebooks, partition, model.projection))

    def _labels_by(self, covering: Covering) -> np.ndarray:
        if self._lazy_rows is None:
            return covering.partition.labels(self._covers)
        from evtkmeans._data.dask_arrays import map_rows

        return map_rows(Covering.labels, covering, self._lazy_rows)

    def _check_parameters(self) -> None:
        validation.check_count("n_clusters", self.n_clusters, ["auto"], MOST_CLUSTERS)
        validation.check_count("max_clusters", self.max_clusters, most=MOST_CLUSTERS)
        validation.check_count("min_clusters", self.min_clusters, most=self.max_clusters)
        validation.check_count("n_init", self.n_init)

    def _model(self) -> Covering:
        check_is_fitted(self)
        return self._covering

    def _adopt(self, covering: Covering) -> None:
        self._covering, self.n_clusters_ = covering, covering.partition.n_clusters
        self._fitted_parameters = self.get_params()

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_covering")
