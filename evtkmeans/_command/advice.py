"""Say when a grouping is not to be trusted, and which options the data call for."""

import warnings
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score, silhouette_score

from evtkmeans._command.labelling import Labelled
from evtkmeans._command.profiles import Comparison
from evtkmeans._command.wild_rows import Selection
from evtkmeans._data.matrices import dense
from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.columns.recoding import Recoding, skewed_columns
from evtkmeans._files.table import listed

SAMPLE_ROWS = 4000
SAMPLE_ROWS_PER_CLUSTER = 10
SILHOUETTE_ROWS = 2000
CHECKED_ROWS = 50_000
OTHER_SEEDS = 2
MOST_AXES = 50
# Each limit below trades missed warnings against needless ones.
LEAST_AGREEMENT = 0.8
LEAST_SILHOUETTE = 0.1  # For round clusters.
LEAST_LEAD = 0.05  # Of their Silhouette, over that of rows without clusters.
MOST_NCUT = 0.5  # For a covering, over the normalised cut of rows without clusters.
VERY_SKEWED = 1.5
RARE = 0.2  # Of the rows. Standardising sets the two values of a rarer flag over 2.5 apart.
LEAST_OVERLAP = 0.9  # Between a cluster and the rows of a flag, for the two to be the same.


class Stability(NamedTuple):
    """How clear the clusters are, beside evenly spread rows, and how well other seeds agree."""

    measure: str
    ours: float
    structureless: float
    is_weak: bool
    agreement: float

    def warnings(self) -> list[str]:
        weak = (
            f"Warning: the grouping is weak. Its {self.measure} is {self.ours:.2f}, against "
            f"{self.structureless:.2f} for rows without any clusters."
        )
        unsteady = (
            "Warning: the grouping does not hold from seed to seed. Other seeds agree with it to "
            f"{self.agreement:.2f}, where 1 is wholly. Try another -k."
        )
        lines = [weak] if self.is_weak else []
        if self.agreement < LEAST_AGREEMENT:
            lines.append(unsteady)
        return lines


def stability_of(outcome: Labelled, X: Any, regular: Selection, seed: int) -> Stability | None:
    """Fit again, to a sample and to rows that spread as far but evenly."""
    k = len(outcome.sizes)
    rng = np.random.default_rng(seed)
    rows = np.arange(X.shape[0])[regular]
    some = rows[sample_indices(len(rows), max(SAMPLE_ROWS, SAMPLE_ROWS_PER_CLUSTER * k), seed)]
    X, labels = X[some], outcome.labels[some]
    few = sample_indices(len(some), max(SILHOUETTE_ROWS, 2 * k), seed)
    if not 1 < len(np.unique(labels[few])) < len(labels[few]):
        return None

    def refitted(rows: Any, offset: int) -> Any:
        settings = {"n_clusters": k, "random_state": (seed + offset) % 2**32}
        return clone(outcome.estimator).set_params(**settings).fit(rows)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        others = [refitted(X, offset) for offset in range(1, OTHER_SEEDS + 1)]
        agreement = float(np.mean([adjusted_rand_score(labels, one.labels_) for one in others]))
        if not hasattr(outcome.estimator, "inertia_"):
            ours = others[0]._relative_cut()
            theirs = refitted(_even(X, rng), 0)._relative_cut()
            return Stability("normalised cut", ours, theirs, ours > MOST_NCUT * theirs, agreement)
        even = _even(X[few], rng)
        ours = float(silhouette_score(X[few], labels[few]))
        theirs = float(silhouette_score(even, refitted(even, 0).labels_))
    is_weak = ours < max(theirs + LEAST_LEAD, LEAST_SILHOUETTE)
    return Stability("Silhouette", ours, theirs, is_weak, agreement)


def _even(X: Any, rng: np.random.Generator) -> np.ndarray:
    """Return uniform rows with the variance that `X` has along each of its leading axes."""
    count = min(MOST_AXES, min(X.shape) - 1)
    if X.shape[1] <= MOST_AXES or count < 1:
        spreads = np.linalg.svd(dense(X) - dense(X).mean(axis=0), compute_uv=False)
    else:
        spreads = PCA(count, random_state=0).fit(X).singular_values_
    return rng.random((X.shape[0], len(spreads))) * spreads / spreads.max()


def rare_flags(outcome: Labelled, recoding: Recoding, comparison: Comparison, X: Any) -> list[str]:
    """Name the clusters that are the rows with one rare value, and are alike in nothing else."""
    titles = recoding.titles(outcome.features)
    sizes, columns = comparison.sizes, comparison.columns
    if len(set(titles)) < 2 or not len(columns):
        return []
    lines = []
    for cluster in np.flatnonzero((sizes > 1) & (sizes <= RARE * sizes.sum())):
        gaps = np.abs(comparison.gaps[cluster])
        column = columns[gaps[columns].argmax()]
        # By chance, a small cluster's means lie some way from the overall ones.
        others = gaps[np.not_equal(titles, titles[column])]
        if others.max() > 0.5 + 3 / np.sqrt(sizes[cluster]):
            continue
        values = dense(X[:, [column]]).ravel()
        is_member = outcome.labels == cluster
        is_flagged = values == np.median(values[is_member])
        overlap = np.sum(is_flagged & is_member) / np.sum(is_flagged | is_member)
        if overlap >= LEAST_OVERLAP and len(np.unique(values)) == 2:
            name = titles[column]
            lines.append(
                f"Warning: cluster {cluster} is only the {sizes[cluster]:,} rows with the rare "
                f"value of the yes-or-no column {name}. To group them by the other columns, "
                "leave that one out with --ignore."
            )
    return lines


def suggestions(outcome: Labelled, arguments: Namespace, X: Any, scaled: Any) -> list[str]:
    """`X` holds the rows' numbers as they were read, and `scaled` what was clustered."""
    features = outcome.features
    lines = []
    if features.unused_categories:
        lines.append(f"To use {listed(features.unused_categories, 5)} too, pass --categories.")
    if not sparse.issparse(X) and not arguments.log:
        skewed = skewed_columns(X, features, VERY_SKEWED)
        if skewed:
            lines.append(f"A few large values dominate {listed([*skewed], 5)}. Try --log.")
    if not arguments.outliers:
        taken = sample_indices(scaled.shape[0], CHECKED_ROWS, arguments.seed)
        count = np.sum(outcome.estimator.outlier_pvalues(scaled[taken]) < 0.01 / len(taken))
        if count:
            found = f"at least {count:,}" if len(taken) < scaled.shape[0] else f"{count:,}"
            lines.append(f"Rows far from all clusters: {found}. To flag them, pass --outliers.")
    return lines
