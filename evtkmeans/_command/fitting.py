"""Fit the estimator that the options ask for, and choose `k` if they leave that open."""

import sys
import warnings
from argparse import Namespace
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.metrics import silhouette_score

from evtkmeans import CoveringClustering, GEVKMeans, GPDKMeans
from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.errors import MAX_CELLS, InputError

SILHOUETTE_ROWS = 10_000
MOST_AUTO_K = 10
# Each method's estimator, its usual starts, and the options that apply to it.
METHODS: dict[str, tuple[Any, int, set[str]]] = {
    "gpd": (GPDKMeans, 10, {"alpha", "reach"}),
    "gev": (GEVKMeans, 10, {"block_size", "reach"}),
    "covering": (CoveringClustering, 4, set()),
}


@dataclass
class Choice:
    """The fit that was kept and, if there were several, each `k` with its score."""

    fitted: Any
    k: int
    scores: dict[int, float] = field(default_factory=dict)
    criterion: str = "Silhouette"


def estimator_for(arguments: Namespace) -> Any:
    """Return the estimator, with its settings checked."""
    kind, starts, own = METHODS[arguments.method]
    estimator = kind(n_init=arguments.starts or starts, random_state=arguments.seed)
    for name in sorted({name for *_, names in METHODS.values() for name in names}):
        if (value := getattr(arguments, name)) is not None:
            if name not in own:
                option = name.replace("_", "-")
                raise ValueError(f"--{option} does not apply to --method {arguments.method}")
            estimator.set_params(**{name: value})
    estimator._check_parameters()
    return estimator


def best_fit(estimator: Any, X: Any, ks: range | None, notes: list[str]) -> Choice:
    """Fit one `k`, or choose among several. None stands for the method's usual range."""
    covers = isinstance(estimator, CoveringClustering)
    if ks is None:
        most = estimator.max_clusters if covers else MOST_AUTO_K
        ks = range(2, max(2, min(most, X.shape[0] - 1)) + 1)
    _check_room(X, ks[-1])
    if covers:
        return _by_own_score(estimator, X, ks, notes)
    if len(ks) > 1:
        return _by_silhouette(estimator, X, ks, notes)
    return Choice(_fitted(estimator, X, notes, n_clusters=ks[0]), ks[0])


def _check_room(X: Any, k: int) -> None:
    if X.shape[0] < k:
        raise InputError(f"it has {X.shape[0]} usable rows, too few for {k} clusters")
    if k * X.shape[1] > MAX_CELLS // 5:
        raise InputError(
            f"{k} centres of {X.shape[1]:,} columns are over the limit of {MAX_CELLS // 5:,} values"
        )


def _fitted(estimator: Any, X: Any, notes: list[str], **settings: Any) -> Any:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fitted = clone(estimator).set_params(**settings).fit(X)
    notes += [f"Warning: {warning.message}".replace("reach=", "--reach ") for warning in caught]
    return fitted


def _by_own_score(estimator: Any, X: Any, ks: range, notes: list[str]) -> Choice:
    """The Silhouette favours round clusters, so the covering judges for itself."""
    if len(ks) == 1:
        fitted = _fitted(estimator, X, notes, n_clusters=ks[0])
        return Choice(fitted, fitted.n_clusters_)
    fitted = _fitted(
        estimator, X, notes, n_clusters="auto", min_clusters=ks[0], max_clusters=ks[-1]
    )
    print(f"Best: k = {fitted.n_clusters_}", file=sys.stderr)
    return Choice(fitted, fitted.n_clusters_, fitted._k_scores, "Score")


def _by_silhouette(estimator: Any, X: Any, ks: range, notes: list[str]) -> Choice:
    sample = sample_indices(X.shape[0], SILHOUETTE_ROWS, estimator.random_state)
    scope = f" (of {len(sample):,} random rows)" if len(sample) < X.shape[0] else ""
    print(f"   k  Silhouette{scope}", file=sys.stderr)
    best, scores, its_notes = None, dict[int, float](), list[str]()
    for k in ks:
        own_notes = list[str]()
        fitted = _fitted(estimator, X, own_notes, n_clusters=k)
        if 1 < len(np.unique(labels := fitted.labels_[sample])) < len(sample):
            scores[k] = float(silhouette_score(X[sample], labels))
        print(f"{k:4}  {f'{scores[k]:.4f}' if k in scores else 'undefined'}", file=sys.stderr)
        if best is None or scores.get(k, -2.0) > scores.get(best.k, -2.0):
            best, its_notes = Choice(fitted, k, scores), own_notes
    assert best is not None
    print(f"Best: k = {best.k}", file=sys.stderr)
    notes += its_notes
    return best
