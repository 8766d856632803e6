"""Recognise numbers that stand for a missing value, as -999 does."""

import re

import numpy as np

from evtkmeans._files.columns.features import Features
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.options import NO_CODES, Options
from evtkmeans._files.table import Table, listed

Codes = dict[str, list[float]]  # Those of each column that has any.

MOST_CODES = 3  # At either end of a column, as 997, 998 and 999 are.
LEAST_LEVELS = 3  # Fewer other values do not show what is usual.
LEAST_REPEATS = 3  # Of a negative number that is no usual code, such as -1 or -200.
_USUAL_CODE = re.compile(r"-9|-?(9+[789]|99+\.9+|777+|888+)")
_SURE_CODE = re.compile(r"(-9|-?99)9+(\.9+)?")  # Any other can occur once by chance.


def blank_codes(table: Table, features: Features, options: Options, known: Codes) -> Codes:
    """Make gaps of the codes that the columns show, and of those `known`. Return them all."""
    if NO_CODES in options.na_values or not features.sources:
        return {}
    codes = {}
    for place in features.scalars:
        name, values = features.names[place], features.X[:, place]
        own = sorted({*known.get(name, []), *_codes_among(np.delete(values, table.totals))})
        is_code = np.isin(values, own)
        if is_code.any():
            row = int(is_code.argmax())
            if options.missing == "error":
                raise _refusal(table.place(row), name, values[row])
            values[is_code] = np.nan
            table.parsed[features.sources[place]].missing[is_code] = True
            codes[name] = own
    if codes:
        found = [f"{_spelt(code)} in {name}" for name, own in codes.items() for code in own]
        table.notes.append(
            f"Taken as codes for a missing value: {listed(found, 8)} (see --na-values {NO_CODES})."
        )
    return codes


def _refusal(place: str, name: str, code: float) -> InputError:
    return InputError(
        f"{place}, column {quoted(name)}: {_spelt(code)} looks like a code for a missing value; "
        "pass --missing skip to leave such rows unlabelled, or --missing impute to fill them in; "
        f"if it is a real value, pass --na-values {NO_CODES}"
    )


def _codes_among(values: np.ndarray) -> list[float]:
    """Return the values at a column's ends that are written like codes, and lie apart."""
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(levels) <= LEAST_LEVELS:
        return []
    at_the_ends = {*range(MOST_CODES), *range(len(levels) - MOST_CODES, len(levels))}
    count_of = {float(levels[place]): counts[place] for place in at_the_ends}
    usual = [value for value in count_of if _USUAL_CODE.fullmatch(_spelt(value))]
    suspects = [x for x in usual if count_of[x] > 1 or _SURE_CODE.fullmatch(_spelt(x))]
    least = min(count_of.keys() - usual, default=0.0)
    if least < 0 and least % 1 == 0 and count_of[least] >= LEAST_REPEATS:
        suspects.append(least)
    if not suspects or len(levels) - len(suspects) < LEAST_LEVELS:
        return []

    others = np.setdiff1d(levels, suspects)
    low, high = np.quantile(others, [0.1, 0.9])
    step = np.median(np.diff(others))

    def lies_apart(value: float) -> bool:
        gap = max(others[0] - value, value - others[-1])
        if value < 0 <= others[0]:
            return gap > 3 * step
        widths = 0.5 if value in usual and count_of[value] > 1 else 2.0
        return gap > max(widths * (high - low), 5 * step)

    return [*filter(lies_apart, suspects)]


def _spelt(value: float) -> str:
    # Seven digits hide what float32 adds to -999.9.
    return f"{value:.0f}" if value % 1 == 0 else f"{value:.7g}"
