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
from evtkmeans._command.arguments import APPLY_TO, MOST_KS
from evtkmeans._command.wild_rows import Selection, few
from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.errors import MAX_CELLS, InputError

SILHOUETTE_ROWS = 10_000
MOST_AUTO_K = 10
RISING_STEPS = 3
# Each method's estimator, and its usual starts.
METHODS: dict[str, tuple[Any, int]] = {
    "gpd": (GPDKMeans, 10),
    "gev": (GEVKMeans, 10),
    "covering": (CoveringClustering, 4),
}


@dataclass
class Choice:
    """The fit that was kept and, if there were several, each `k` with its score."""

    fitted: Any
    k: int
    scores: dict[int, float] = field(default_factory=dict)
    criterion: str = "Silhouette"


def estimator_for(arguments: Namespace) -> Any:
    kind, starts = METHODS[arguments.method]
    given = {name: getattr(arguments, name) for name in APPLY_TO}
    settings = {name: value for name, value in given.items() if value is not None}
    if arguments.reach == "none":
        settings["reach"] = None
    return kind(n_init=arguments.starts or starts, random_state=arguments.seed, **settings)


def best_fit(arguments: Namespace, X: Any, regular: Selection, notes: list[str]) -> Choice:
    """Fit one `k`, or choose among several by the `regular` rows."""
    estimator = estimator_for(arguments)
    ks = arguments.k
    _check_room(X, ks[-1] if ks else 2)
    if isinstance(estimator, CoveringClustering):  # It tells wild rows from a far group itself.
        choice = _by_own_score(estimator, X, ks, notes)
    else:
        X = X[regular]
        ks = ks or range(2, max(2, min(MOST_AUTO_K, X.shape[0] - 1)) + 1)
        _check_room(X, ks[-1])
        if len(ks) == 1:
            return Choice(_fitted(estimator, X, notes, n_clusters=ks[0]), ks[0])
        choice = _by_silhouette(estimator, X, ks, arguments.seed, notes)
    if ks and choice.scores:
        notes += _at_an_end(choice, ks, X.shape[0])
    return choice


def _at_an_end(choice: Choice, ks: range, n_rows: int) -> list[str]:
    """Warn if a better number may lie outside the range, and name a wider one."""
    first, last = ks[0], ks[-1]
    final = [choice.scores.get(k, np.nan) for k in range(last - RISING_STEPS, last + 1)]
    # Silhouettes are noisy, so in a long range the last but one is as good as the end.
    end = last - 1 if len(ks) > 2 * RISING_STEPS else last
    if (choice.k >= end or (np.diff(final) > 0).all()) and last < n_rows - 1:
        wider = f"{first}:{min(3 * last, first + MOST_KS - 1, n_rows - 1)}"
        return [f"Warning: the score is still high at k = {last}, the range's end. Try -k {wider}."]
    if choice.k == first > 2:
        wider = f"{max(2, last - MOST_KS + 1)}:{last}"
        return [f"Warning: the best is k = {first}, where the range starts. Try -k {wider}."]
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


def _by_own_score(estimator: Any, X: Any, ks: range | None, notes: list[str]) -> Choice:
    """The Silhouette favours round clusters, so the covering judges for itself."""
    if ks and len(ks) == 1:
        fitted = _fitted(estimator, X, notes, n_clusters=ks[0])
        return Choice(fitted, fitted.n_clusters_)
    limits = {"min_clusters": ks[0], "max_clusters": ks[-1]} if ks else {}
    fitted = _fitted(estimator, X, notes, n_clusters="auto", **limits)
    print(f"Best: k = {fitted.n_clusters_}", file=sys.stderr)
    if fitted.n_clusters_ == 1:
        notes.append("No clusters were found. To divide the rows all the same, give -k a number.")
    return Choice(fitted, fitted.n_clusters_, fitted.k_scores_, "Score")


def _by_silhouette(estimator: Any, X: Any, ks: range, seed: int, notes: list[str]) -> Choice:
    sample = sample_indices(X.shape[0], SILHOUETTE_ROWS, seed)
    scope = f" (of {len(sample):,} random rows)" if len(sample) < X.shape[0] else ""
    print(f"   k  Silhouette{scope}", file=sys.stderr)
    scores: dict[int, float] = {}
    best: Choice | None = None
    best_notes: list[str] = []
    for k in ks:
        its_notes: list[str] = []
        fitted = _fitted(estimator, X, its_notes, n_clusters=k)
        labels = fitted.labels_[sample]
        sizes = np.bincount(fitted.labels_, minlength=k)
        if not sizes.all():
            shown = "a cluster is empty"
        elif sizes.sum() - sizes.max() < few(sizes.sum()):
            shown = "only a few rows are set apart"
        elif not 1 < len(np.unique(labels)) < len(sample):
            shown = "undefined"
        else:
            scores[k] = float(silhouette_score(X[sample], labels))
            shown = f"{scores[k]:.4f}"
        print(f"{k:4}  {shown}", file=sys.stderr)
        if best is None or scores.get(k, -np.inf) > scores.get(best.k, -np.inf):
            best = Choice(fitted, k, scores)
            best_notes = its_notes
    assert best is not None
    print(f"Best: k = {best.k}", file=sys.stderr)
    notes += best_notes
    return best
