"""Recognise numbers that stand for a missing value, as -999 does.

Such a *code* is written like one, and lies outside the *bounds* of its column's real values.
"""

import re

import numpy as np

from evtkmeans._files.columns.features import Features
from evtkmeans._files.columns.missing import SKIP_OR_IMPUTE
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.options import NO_CODES, Options
from evtkmeans._files.table import Table, listed

MOST_CODES = 3  # At either end of a column, as 997, 998 and 999 are.
# How codes are written, and how often each kind must occur to be more than chance.
_KINDS = [
    (re.compile(r"(-9|-?99)9+(\.9+)?"), 1),
    (re.compile(r"-9(\.9+)?|-?(9+[789]|99\.9+|777+|888+)"), 2),
    (re.compile(r"-1|-\d{3,}"), 3),
]


def blank_codes(
    table: Table, features: Features, options: Options, bounds: np.ndarray | None = None
) -> np.ndarray | None:
    """Make gaps of the codes. Return each column's bounds, which a model gives for new rows."""
    if NO_CODES in options.na_values or not features.sources:
        return None
    rows = table.is_ordinary
    if bounds is None:
        bounds = np.zeros((len(features.names), 2))
        for place in features.scalars:
            bounds[place] = _bounds_of(features.X[rows, place])
    found = []
    for place in features.scalars:
        name, values = features.names[place], features.X[:, place]
        low, high = bounds[place]
        outside = values[((values < low) | (values > high)) & rows]
        codes = [value for value in np.unique(outside) if _least_count(value)]
        if not codes:
            continue
        is_code = np.isin(values, codes)
        if options.missing == "error":
            row = int(is_code.argmax())
            raise _refusal(table.place(row), name, values[row])
        values[is_code] = np.nan
        table.parsed[features.sources[place]].missing[is_code] = True
        found += [f"{_spelt(code)} in {name}" for code in codes]
    if found:
        table.notes.append(
            f"Taken as codes for a missing value: {listed(found, 8)} (see --na-values {NO_CODES})."
        )
    return bounds


def _refusal(place: str, name: str, code: float) -> InputError:
    return InputError(
        f"{place}, column {quoted(name)}: {_spelt(code)} looks like a code for a missing value; "
        f"{SKIP_OR_IMPUTE}; if it is a real value, pass --na-values {NO_CODES}"
    )


def _bounds_of(values: np.ndarray) -> tuple[float, float]:
    """Return the range of the values that are no codes, widened by their own spread."""
    levels = _plain_levels(values[~np.isnan(values)])
    if not len(levels):
        return 0.0, 0.0
    step = np.median(np.diff(levels)) if len(levels) > 1 else max(abs(levels[0]), 1.0)
    spread = np.ptp(np.quantile(levels, [0.1, 0.9]))
    margin = max(spread, 5 * step)
    low = levels[0] - margin
    if levels[0] >= 0:
        # A negative number then stands out, unless it continues a scale, as -1 does below 0, 1, 2.
        scale_continued = levels[0] - 3 * step
        low = max(low, np.clip(scale_continued, -9.0, 0.0))
    return low, levels[-1] + margin


def _plain_levels(values: np.ndarray) -> np.ndarray:
    """Return the distinct values, but for those at the ends that may be codes."""
    levels, counts = np.unique(values, return_counts=True)
    places = np.arange(len(levels))
    is_suspect = np.zeros(len(levels), bool)
    for place in {*places[:MOST_CODES], *places[-MOST_CODES:]}:
        is_suspect[place] = 0 < _least_count(levels[place]) <= counts[place]
    if is_suspect.all() or not is_suspect.any():
        return levels
    # A positive suspect is real among prices such as 19 and 29, or if most rows have one.
    ends_in_nine = [_spelt(value).endswith("9") for value in levels[~is_suspect][:20]]
    are_prices = np.mean(ends_in_nine) > 0.5
    are_most_rows = counts[is_suspect & (levels > 0)].sum() > len(values) / 2
    if are_prices or are_most_rows:
        is_suspect &= levels < 0
    return levels[~is_suspect]


def _least_count(value: float) -> int:
    """Return how often a value must occur to be a code, or 0 if it is not written like one."""
    text = _spelt(value)
    return next((count for pattern, count in _KINDS if pattern.fullmatch(text)), 0)


def _spelt(value: float) -> str:
    # Seven digits hide what float32 adds to -999.9.
    return f"{value:.0f}" if value % 1 == 0 else f"{value:.7g}"
