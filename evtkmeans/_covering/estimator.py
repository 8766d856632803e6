"""`CoveringClustering`: parameters and scikit-learn's conventions."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from evtkmeans._base import Clusterer
from evtkmeans._covering.calibration import calibration_of
from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.columns import UsedColumns
from evtkmeans._covering.levels import k_scores
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.pool import Pool
from evtkmeans._covering.projection import Projection
from evtkmeans._covering.sample import originals
from evtkmeans._covering.sample_prototypes import SamplePrototypes
from evtkmeans._covering.tuning import SAMPLE_ROWS, Tuning
from evtkmeans._covering.voting import Covering, Covers, Partition, covers_of
from evtkmeans._data import validation
from evtkmeans._data.copies import distinct_rows
from evtkmeans._data.matrices import Matrix, is_lazy, unit_rows
from evtkmeans._data.sampling import gathered, random_generator, sample_indices
from evtkmeans._data.threads import threads_for
from evtkmeans._pickles import Retired, renamed

MOST_SAMPLE_ROWS = 60_000  # Any of them may be a prototype, whose index has 16 bits.
MOST_CLUSTERS = 2000


class CoveringClustering(Clusterer):
    """Clusters of any shape in tables, embeddings and images, with their number given or chosen.

    Graph communities, graph cuts, k-means and a mixture each propose clusters for a sample of
    the rows, and one judge takes the best. No extreme value distribution has a part in that. The
    means of small groups of rows then serve as prototypes, each of which covers the rows around it
    by a generalised Pareto distribution. A row joins the cluster whose prototypes cover it most.

    Parameters
    ----------
    n_clusters : int or "auto", default=8
        The number of clusters. "auto" chooses it from the data.
    min_clusters : int, default=1
        The least that "auto" may choose. An answer of 1 says that there are no clusters.

        .. versionchanged:: 2.0
           The default was 2.
    max_clusters : int or None, default=None
        The most that "auto" may choose. None leaves only the limit of 2,000.
    resolution : float, default=1.0
        Has "auto" find about so many times as many clusters as it does at 1. It takes a good
        number within a factor of 1.4 of that. More never gives fewer.

        .. versionadded:: 1.0
        .. versionchanged:: 1.1
           It multiplies the number of clusters.
    metric : {"euclidean", "cosine"}, default="euclidean"
        With "cosine", only a row's direction counts: each is scaled to unit length.
    n_init : int, default=4
        The searches for communities that are combined.
    random_state : int, RandomState or None, default=None
        The source of randomness.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each row's cluster, equal to `predict(X)`. The largest is 0.
    n_clusters_ : int
        The number of clusters.
    k_scores_ : dict of int to float
        The numbers of clusters that "auto" weighed, each with its score. The highest was chosen,
        and one within about 0.5 of it is nearly as good. One that a clean gap picked is put 1
        above the others. It is empty if `n_clusters` was given.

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
    # Defaults of the class serve the pickles that lack these attributes.
    metric = "euclidean"
    resolution = 1.0
    _columns: UsedColumns | None = None

    def __init__(
        self,
        n_clusters: int | str = 8,
        *,
        min_clusters: int = 1,
        max_clusters: int | None = None,
        resolution: float = 1.0,
        metric: str = "euclidean",
        n_init: int = 4,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.min_clusters = min_clusters
        self.max_clusters = max_clusters
        self.resolution = resolution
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
        lazy = is_lazy(X)
        ks = self._allowed_ks()
        X = self._validated_lazily(X, reset=True) if lazy else self._validated(X, reset=True)
        validation.check_enough_rows(X.shape[0], 1 if self.n_clusters == "auto" else ks.start)
        rng = random_generator(self.random_state)
        enough = (Tuning.most_neighbours + 1) * ks.start  # For a row's neighbours to be its kin.
        size = min(max(SAMPLE_ROWS, enough), MOST_SAMPLE_ROWS)
        sample = gathered(X, sample_indices(X.shape[0], size, rng))
        self._columns = UsedColumns.of(sample)
        if self._columns is not None:
            X, sample = self._columns.narrowed(X), self._columns.narrowed(sample)

        prototypes = self._learn(sample, ks, rng)
        self._prototypes = prototypes
        self._covers: Covers = prototypes.covers
        self._lazy_rows = X if lazy else None
        if not lazy and sample.shape[0] < X.shape[0]:
            self._covers = covers_of(X, {0: prototypes.codebooks[0]}, self._covering.projection)
            self.labels_ = self._covering.labels(X)
        else:
            self.labels_ = self._labels_by(self._covering.partition)
        if self.n_clusters != "auto":
            where = "X" if size >= X.shape[0] else f"a sample of {size:,} rows"
            self._warn_if_too_few(prototypes.covers, ks.start, where)
        return self

    def _warn_if_too_few(self, covers: Covers, wanted: int, where: str) -> None:
        found = len(np.unique(self._covering.partition.labels(covers)))
        if found < wanted:
            message = (
                f"Only {found} distinct clusters were found for n_clusters={wanted}: "
                f"{where} has fewer distinct rows than that."
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=3)

    def _allowed_ks(self) -> range:
        if self.n_clusters == "auto":
            return range(self.min_clusters, (self.max_clusters or MOST_CLUSTERS) + 1)
        return range(int(self.n_clusters), int(self.n_clusters) + 1)

    def _learn(self, sample: Matrix, ks: range, rng: np.random.RandomState) -> SamplePrototypes:
        """Cluster the sample, and adopt the model that labels rows as it is labelled."""
        projection = Projection.of(sample, ks.start, rng)
        with projection.rows(sample) as rows:
            distinct, copies = originals(rows, ks.start, rng)
            is_auto = self.n_clusters == "auto"
            neighbours = Neighbours(distinct)
            least_size = neighbours.tuning.least_size
            if distinct.n_rows >= least_size * ks.start:  # Otherwise each row may be needed.
                neighbours.tame_wild_rows(least_size if is_auto else 2)
            pool = Pool(neighbours, ks.start, self.n_init, rng.randint(2**31 - 1))
            self.k_scores_ = k_scores(pool, ks, self.resolution) if is_auto else {}
            k = max(self.k_scores_, key=self.k_scores_.__getitem__, default=ks.start)
            k = min(k, distinct.n_rows)
            prototypes = SamplePrototypes(pool, k, rows, self._codebook_class)
            self._adopt(prototypes.own_covering(projection))
            exact_copies = distinct_rows(rows.X)  # `copies` misses those that were jittered.
        parts = prototypes.parts()[copies]
        isolated_pieces = pool.cuts[-1].isolated_pieces(k)[copies]
        self._calibration = calibration_of(sample, exact_copies, parts, isolated_pieces, rng)
        return prototypes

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

        The model stays as it is. A cut needs the sample of rows that the fit kept. A model from
        `load_model` lacks that, as do a pickle of a fit to Dask and some pickles of release 0.1.

        Parameters
        ----------
        k : int
            The number of clusters.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            Each row's cluster, from 0. After a fit to Dask, it is a lazy array.
        """
        check_is_fitted(self)
        validation.check_count("k", k)
        k = int(k)  # A narrow NumPy integer would overflow in the sizes of batches.
        if k == self.n_clusters_ and hasattr(self, "labels_"):
            return self.labels_.copy()
        if not hasattr(self, "_prototypes"):
            raise ValueError(
                "This model was stored without its sample of the training rows, so it cannot be "
                "cut. Fit it again."
            )
        most = self._prototypes.most_clusters
        if k > most:
            raise ValueError(f"This fit can be cut into at most {most} clusters, not {k}.")
        with threads_for(0):  # Limits BLAS as the fit does.
            partition = self._prototypes.best_partition(k)
        return self._labels_by(partition)

    def _labels_by(self, partition: Partition) -> np.ndarray:
        if self._lazy_rows is None:
            return partition.labels(self._covers)
        from evtkmeans._data.dask_arrays import map_rows

        covering = Covering(self._prototypes.codebooks, partition, self._covering.projection)
        return map_rows(Covering.labels, covering, self._lazy_rows)

    def _check_parameters(self) -> None:
        validation.check_count("n_clusters", self.n_clusters, ["auto"], MOST_CLUSTERS)
        most = MOST_CLUSTERS if self.max_clusters is None else self.max_clusters
        validation.check_count("max_clusters", most, most=MOST_CLUSTERS)
        validation.check_count("min_clusters", self.min_clusters, most=most)
        validation.check_positive("resolution", self.resolution)
        validation.check_choice("metric", self.metric, ["euclidean", "cosine"])
        validation.check_count("n_init", self.n_init)

    def _validated(self, X: Any, *, reset: bool, **checks: Any) -> Matrix:
        X = super()._validated(X, reset=reset, **checks)
        return unit_rows(X) if self._is_cosine(reset) else X

    def _validated_lazily(self, X: Any, *, reset: bool) -> Any:
        X = super()._validated_lazily(X, reset=reset)
        return X.map_blocks(unit_rows, meta=X._meta) if self._is_cosine(reset) else X

    def _is_cosine(self, is_fitting: bool) -> bool:
        metric = self.metric if is_fitting else self._fitted_parameters["metric"]
        return metric == "cosine"

    def _apply(self, method: Callable[..., np.ndarray], X: Any, model: Any = None) -> np.ndarray:
        if self._columns is not None:
            method = partial(_on_used_columns, method, self._columns)
        return super()._apply(method, X, model)

    def _relative_cut(self) -> float:
        """Return the weight of the edges between a new fit's clusters, over what chance gives."""
        return self._prototypes.relative_cut()

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state if "resolution" in state else renamed(type(self), state))
        if isinstance(vars(self).get("_prototypes"), Retired):  # It kept no sample to cut.
            del self._prototypes, self._covers

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        if "_lazy_rows" in state:
            return state
        # The rows were Dask's and are left behind, so nothing is left to cut.
        return {name: x for name, x in state.items() if name not in {"_prototypes", "_covers"}}

    def _model(self) -> Covering:
        check_is_fitted(self)
        return self._covering

    def _adopt(self, covering: Covering) -> None:
        self._covering = covering
        self.n_clusters_ = covering.partition.n_clusters
        self._fitted_parameters = self.get_params()

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_covering")


def with_codebook(estimator: CoveringClustering, kind: type[Codebook]) -> CoveringClustering:
    """Have an estimator label its rows by other tails, for an ablation."""
    estimator._codebook_class = kind
    return estimator


def _on_used_columns(
    method: Callable[..., np.ndarray], columns: UsedColumns, model: Any, X: Matrix
) -> np.ndarray:
    return method(model, columns.narrowed(X))
