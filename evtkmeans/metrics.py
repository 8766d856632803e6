"""The one score of the paper that scikit-learn lacks."""

from collections.abc import Hashable, Iterable

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from evtkmeans._data.validation import check_unmasked

__all__ = ["clustering_accuracy"]


def clustering_accuracy(labels_true: Iterable[Hashable], labels_pred: Iterable[Hashable]) -> float:
    """Return the share of rows that agree under the best one-to-one match of clusters to classes.

    Parameters
    ----------
    labels_true, labels_pred : array-like of shape (n_samples,)
        The classes and the clusters, as any hashable values. Their numbers may differ.

    Returns
    -------
    accuracy : float
        From 0 to 1.

    Examples
    --------
    >>> clustering_accuracy(["cat", "cat", "dog", "dog"], [7, 7, 7, -1])
    0.75
    """
    classes, clusters = _codes(labels_true, "labels_true"), _codes(labels_pred, "labels_pred")
    if len(classes) != len(clusters):
        raise ValueError(
            f"labels_true has {len(classes)} labels, but labels_pred has {len(clusters)}."
        )
    table = contingency_matrix(classes, clusters)
    return float(table[linear_sum_assignment(table, maximize=True)].sum() / len(classes))


def _codes(labels: Iterable[Hashable], name: str) -> np.ndarray:
    check_unmasked(name, labels)
    are_integers = isinstance(labels, np.ndarray) and labels.dtype.kind in "iu"
    # Others are taken as objects, or NumPy would make one label of 1 and "1".
    values = np.asarray(labels, dtype=None if are_integers else object)
    if values.ndim != 1 or not values.size:
        raise ValueError(f"{name} must hold one label a row, got the shape {values.shape}.")
    if are_integers:
        return values
    codes: dict[Hashable, int] = {}
    # Every NaN is the same label, although no NaN equals another.
    keys = (np.nan if isinstance(v, float | np.floating) and v != v else v for v in values.tolist())
    return np.array([codes.setdefault(key, len(codes)) for key in keys])
