"""`CoveringClustering`: parameters and scikit-learn's conventions."""

import warnings
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from evtkmeans._base import Clusterer
from evtkmeans._covering.calibration import calibration_of
from evtkmeans._covering.choice import choose
from evtkmeans._covering.codebook import Codebook, Cover
from evtkmeans._covering.projection import Projection
from evtkmeans._covering.sample import Sample
from evtkmeans._covering.voting import Covering, covers_of
from evtkmeans._data import validation
from evtkmeans._data.matrices import Matrix, distinct_rows, is_lazy, unit_rows
from evtkmeans._data.sampling import gathered, random_generator, sample_indices
from evtkmeans._data.threads import threads_for

SAMPLE_ROWS = 12_000  # More show rarer clusters, and take longer.
SAMPLE_ROWS_PER_CLUSTER = 40
MOST_SAMPLE_ROWS = 60_000  # Any of them may be a prototype, whose index has 16 bits.
MOST_CLUSTERS = 2000


class CoveringClustering(Clusterer):
    """Clusters of any shape, also in embeddings and images, with their number given or chosen.

    Many small prototypes each cover the rows around them by a generalised Pareto distribution.
    Prototypes that cover the same rows belong together, and a row joins the cluster whose
    prototypes cover it most. They are learned from a sample, so time grows as the rows do.

    Parameters
    ----------
    n_clusters : int or "auto", default=8
        The number of clusters. "auto" chooses it from the data.
    min_clusters : int, default=2
        The least that "auto" may choose. With 1, it can answer that there are no clusters.
    max_clusters : int or None, default=None
        The most that "auto" may choose. None leaves only the limit of 2,000.
    metric : {"euclidean", "cosine"}, default="euclidean"
        With "cosine", only a row's direction counts: each is scaled to unit length.
    n_init : int, default=4
        The sets of prototypes, or the searches for communities, that are combined.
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
    metric = "euclidean"  # For pickles from before that parameter.

    def __init__(
        self,
        n_clusters: int | str = 8,
        *,
        min_clusters: int = 2,
        max_clusters: int | None = None,
        metric: str = "euclidean",
        n_init: int = 4,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.min_clusters = min_clusters
        self.max_clusters = max_clusters
        self.metric = metric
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
        least = int(self.min_clusters if auto else self.n_clusters)
        ks = range(least, (self.max_clusters or MOST_CLUSTERS) + 1 if auto else least + 1)
        X = self._validated_lazily(X, reset=True) if lazy else self._validated(X, reset=True)
        validation.check_enough_rows(X.shape[0], 1 if auto else least)
        rng = random_generator(self.random_state)
        size = max(SAMPLE_ROWS, SAMPLE_ROWS_PER_CLUSTER * least)
        taken = gathered(X, sample_indices(X.shape[0], min(size, MOST_SAMPLE_ROWS), rng))
        projection, whole = Projection.of(taken, least, rng), taken.shape[0] == X.shape[0]
        with projection.rows(taken) as rows:
            sample = Sample(rows, distinct_rows(taken), rng)
            structure, k, self._k_scores = choose(
                sample, ks, self.n_init, rng, self._codebook_class
            )
            self._adopt(Covering(structure.codebooks, structure.best_partition(k), projection))
        self._calibration = calibration_of(taken, structure.isolated_pieces(k), rng)
        self._ensemble, self._lazy_rows = structure, X if lazy else None
        self._covers: Mapping[int, Cover] = structure.covers
        if not lazy and (sample.is_spread or not whole):
            self._covers = covers_of(X, structure.codebooks, projection)
        self.labels_ = self._labels_by(self._covering)
        if self.n_clusters_ < k and not auto:
            where = "X" if whole else f"a sample of {taken.shape[0]:,} rows"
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
        most = MOST_CLUSTERS if self.max_clusters is None else self.max_clusters
        validation.check_count("max_clusters", most, most=MOST_CLUSTERS)
        validation.check_count("min_clusters", self.min_clusters, most=most)
        validation.check_choice("metric", self.metric, ["euclidean", "cosine"])
        validation.check_count("n_init", self.n_init)

    def _validated(self, X: Any, *, reset: bool, min_rows: int = 1) -> Matrix:
        X = super()._validated(X, reset=reset, min_rows=min_rows)
        return unit_rows(X) if self._is_cosine(reset) else X

    def _validated_lazily(self, X: Any, *, reset: bool) -> Any:
        X = super()._validated_lazily(X, reset=reset)
        return X.map_blocks(unit_rows, meta=X._meta) if self._is_cosine(reset) else X

    def _is_cosine(self, is_fitting: bool) -> bool:
        return (self.metric if is_fitting else self._fitted_parameters["metric"]) == "cosine"

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        is_of_rows = () if "_lazy_rows" in state else ("_ensemble", "_covers")
        return {name: value for name, value in state.items() if name not in is_of_rows}

    def _model(self) -> Covering:
        check_is_fitted(self)
        return self._covering

    def _adopt(self, covering: Covering) -> None:
        self._covering, self.n_clusters_ = covering, covering.partition.n_clusters
        self._fitted_parameters = self.get_params()

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_covering")
