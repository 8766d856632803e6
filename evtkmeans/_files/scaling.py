"""Standardise a table's columns, without letting a few rows or noise outweigh the rest."""

import math
import re
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.preprocessing import StandardScaler

from evtkmeans._data.matrices import dense
from evtkmeans._files.columns.far_rows import are_far, without
from evtkmeans._files.columns.features import Features
from evtkmeans._files.errors import InputError
from evtkmeans._files.prepared import Prepared
from evtkmeans._files.table import listed

RARE = 0.2  # Of the rows. Standardising sets the two values of a rarer flag over 2.5 apart.
LEAST_COMPONENTS = 3  # Fewer columns without names can be uncorrelated by chance.
TESTED_COMPONENTS = 10
MOST_CORRELATION = 0.1  # Between principal components, as a share of what chance gives.
_COMPONENT = re.compile(r"(?i)(?:x_)?(?:pca?|svd|lsi)[ _.-]?(\d{1,4})")


def plain_scaler(rows: Prepared) -> StandardScaler:
    """Give each column a variance of 1. The indicators of a column of categories share that."""
    return _fitted(rows, rows.recoded)


def guarded_scaler(rows: Prepared) -> StandardScaler:
    """Standardise, but not where that would blur the clusters, and note each exception."""
    features, notes = rows.features, rows.table.notes
    is_far = are_far(rows.recoded)
    if is_far.any():
        notes.append(f"Left out of the scaling, as far from all others: {rows.places(is_far)}.")
    X = without(rows.recoded, is_far)
    scaler = _fitted(rows, X)

    # A rare value is set no farther from the others than one that half of the rows have.
    for span in rows.recoding.spans().values():
        scaler.scale_[span] = np.maximum(scaler.scale_[span], math.sqrt(0.5))
    half_ranges = _rare_flags(X, scaler, features.scalars)
    for place, half_range in half_ranges.items():
        scaler.scale_[place] = half_range
    if half_ranges:
        names = listed([features.names[place] for place in half_ranges], 5)
        notes.append(f"In {names}, the rare one of two values weighs no more than a common one.")

    # Standardised, the last components, which are mostly noise, would count as much as the first.
    components = _named_components(features, scaler) or _uncorrelated_components(rows)
    if components:
        scaler.scale_[components] = scaler.scale_[components[0]]
        names = listed([features.names[place] for place in components], 3)
        notes.append(f"As principal components, {names} keep their proportions.")

    scaler.scale_[features.coordinates] = 1.0
    scaler.mean_[features.coordinates] = 0.0
    return scaler


def _fitted(rows: Prepared, X: Any) -> StandardScaler:
    # Sparse rows are not centred, which would make them dense and would change no distance.
    scaler = StandardScaler(with_mean=not sparse.issparse(X))
    with np.errstate(all="ignore"):
        scaler.fit(X)
    if not np.isfinite(scaler.var_).all():
        raise InputError("a column's values are too large to standardise; see --no-standardise")
    for span in rows.recoding.spans().values():
        scaler.scale_[span] = np.sqrt(scaler.var_[span].sum()) or 1.0
    return scaler


def _rare_flags(X: Any, scaler: StandardScaler, places: list[int]) -> dict[int, float]:
    """Return the columns of two values of which one is rare, each with half of its range."""
    low, high = dense(X.min(axis=0)).ravel(), dense(X.max(axis=0)).ravel()
    below, above = scaler.mean_ - low, high - scaler.mean_
    # No other column has so large a variance for its mean and its range.
    has_two_values = np.isclose(scaler.var_, below * above, rtol=1e-9, atol=0.0) & (high > low)
    is_flag = has_two_values & (np.minimum(below, above) < RARE * (high - low))
    return {place: (high[place] - low[place]) / 2 for place in places if is_flag[place]}


def _named_components(features: Features, scaler: StandardScaler) -> list[int]:
    """Return columns such as PC1, PC2 and so on, in that order, if their variance falls."""
    names = {place: _COMPONENT.fullmatch(features.names[place]) for place in features.scalars}
    place_of = {int(found[1]): place for place, found in names.items() if found}
    # They are numbered from 1, though one of them, often the first, may have been dropped.
    if len(place_of) < 2 or max(place_of) > len(place_of) + 1:
        return []
    places = [place_of[number] for number in sorted(place_of)]
    return places if scaler.var_[places[0]] > scaler.var_[places[-1]] else []


def _uncorrelated_components(rows: Prepared) -> list[int]:
    """Return all columns, if their variance falls and they are centred and uncorrelated."""
    X, places = rows.recoded, rows.features.scalars
    if sparse.issparse(X) or len(places) < LEAST_COMPONENTS:
        return []
    leading = X[:, places[:TESTED_COMPONENTS]]
    with np.errstate(all="ignore"):
        spreads = leading.std(axis=0)
        correlations = np.corrcoef(leading, rowvar=False) - np.eye(len(spreads))
    by_chance = 1 / math.sqrt(len(X))
    are_uncorrelated = np.abs(correlations).max() < MOST_CORRELATION * by_chance
    are_centred = (np.abs(leading.mean(axis=0)) < by_chance * spreads).all()
    are_falling = (np.diff(spreads) < 0).all()
    return places if are_uncorrelated and are_centred and are_falling else []
