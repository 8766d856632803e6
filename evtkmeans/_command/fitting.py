"""Fit the estimator that the options ask for, and choose `k` if they leave that open."""

import sys
import warnings
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.metrics import silhouette_score

from evtkmeans import CoveringClustering, GEVKMeans, GPDKMeans
from evtkmeans._command.arguments import APPLY_TO
from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.columns.far_rows import few
from evtkmeans._files.errors import MAX_CELLS, InputError

SILHOUETTE_ROWS = 10_000
# `auto` tries each k up to the first of these, and more while the score stays near the best.
USUAL_AUTO_K = 10
MOST_AUTO_K = 50
NEAR_THE_BEST = 0.9
# Each method's estimator, and its usual starts.
METHODS: dict[str, tuple[Any, int]] = {
    "gpd": (GPDKMeans, 10),
    "gev": (GEVKMeans, 10),
    "covering": (CoveringClustering, 4),
}


class Choice(NamedTuple):
    """The fit and, if its `k` was chosen, the score of each that was tried."""

    fitted: Any
    k: int
    scores: dict[int, float]


def _estimator_for(arguments: Namespace) -> Any:
    kind, starts = METHODS[arguments.method]
    given = {name: getattr(arguments, name) for name in APPLY_TO}
    settings = {name: value for name, value in given.items() if value is not None}
    if arguments.reach == "none":
        settings["reach"] = None
    return kind(n_init=arguments.starts or starts, random_state=arguments.seed, **settings)


def best_fit(arguments: Namespace, X: Any, notes: list[str]) -> Choice:
    """Fit one `k`. One that was chosen is fitted just as if it had been given."""
    estimator = _estimator_for(arguments)
    ks = arguments.k
    _check_room(X, ks[-1] if ks else 2)
    scores: dict[int, float] = {}
    if ks and len(ks) == 1:
        k = ks[0]
    else:
        choose = _by_own_score if arguments.method == "covering" else _by_silhouette
        k, scores = choose(estimator, X, ks)
        print(f"Best: k = {k}", file=sys.stderr)
        notes += _remarks_on(k, ks, scores, X.shape[0])
    fitted = _fitted(estimator, X, notes, n_clusters=k)
    return Choice(fitted, getattr(fitted, "n_clusters_", k), scores)


def _remarks_on(k: int, ks: range | None, scores: dict[int, float], n_rows: int) -> list[str]:
    if k == 1:
        return ["No clusters were found. To divide the rows all the same, give -k a number."]
    if not scores:
        return []
    # Under `auto`, the covering can weigh more than the Silhouette's search does.
    first, last = (ks[0], ks[-1]) if ks else (2, max(MOST_AUTO_K, *scores))
    if k == first > 2 or k == last < n_rows - 1:
        return [f"Warning: k = {k} is at an end of its range, so a better one may lie beyond it."]
    return []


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
        warnings.simplefilter("ignore", ResourceWarning)  # Of whatever is collected meanwhile.
        fitted = clone(estimator).set_params(**settings).fit(X)
    notes += [f"Warning: {warning.message}" for warning in caught]
    return fitted


def _by_own_score(estimator: Any, X: Any, ks: range | None) -> tuple[int, dict[int, float]]:
    """The Silhouette favours round clusters, so the covering judges for itself."""
    limits = {"min_clusters": ks[0], "max_clusters": ks[-1]} if ks else {}
    fitted = _fitted(estimator, X, [], n_clusters="auto", **limits)
    return fitted.n_clusters_, fitted.k_scores_


def _by_silhouette(estimator: Any, X: Any, ks: range | None) -> tuple[int, dict[int, float]]:
    sample = sample_indices(X.shape[0], SILHOUETTE_ROWS, estimator.random_state)
    scope = f" (of {len(sample):,} random rows)" if len(sample) < X.shape[0] else ""
    print(f"   k  Silhouette{scope}", file=sys.stderr)
    scores: dict[int, float] = {}
    tried = ks or range(2, max(2, min(MOST_AUTO_K, X.shape[0] - 1)) + 1)
    for k in tried:
        _check_room(X, k)
        labels = _fitted(estimator, X, [], n_clusters=k).labels_
        flaw = _flaw_of(labels, k, sample)
        if not flaw:
            scores[k] = float(silhouette_score(X[sample], labels[sample]))
        print(f"{k:4}  {flaw or format(scores[k], '.4f')}", file=sys.stderr)
        if not ks and k >= USUAL_AUTO_K and not _is_near_the_best(scores, k):
            break
    return max(scores, key=scores.__getitem__, default=tried[0]), scores


def _flaw_of(labels: np.ndarray, k: int, sample: np.ndarray) -> str:
    """Say why a fit is passed over, if it is."""
    sizes = np.bincount(labels, minlength=k)
    if not sizes.all():
        return "a cluster is empty"
    if len(labels) - sizes.max() <= few(len(labels)):
        return "only a few rows are set apart"
    return "" if 1 < len(np.unique(labels[sample])) < len(sample) else "undefined"


def _is_near_the_best(scores: dict[int, float], k: int) -> bool:
    """Go by the last two scores, since one fit can be unlucky."""
    latest = [scores[recent] for recent in (k - 1, k) if recent in scores]
    return bool(latest) and max(latest) >= NEAR_THE_BEST * max(scores.values())
