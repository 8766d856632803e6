"""Find the rows that are the sums of other rows.

Sums are the evidence. A label such as "Total" only lowers the bar, since a firm may bear that name.
"""

import math

import numpy as np
import pyarrow.compute as pc

from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import Table

MOST_COLUMNS = 12
MOST_LEVELS = 5
MOST_CANDIDATES = 20
# A row is a total if an ordinary one would come as near to the sums with less than this chance.
# Higher limits find more rounded totals, and leave more ordinary rows unlabelled.
LABELLED = 0.3  # For a row that is named like a total.
AT_AN_END = 0.01  # For the first or the last row of the table.
ALONE = 1e-7  # For any other row.
_WORDS = (
    r"(?i)(?:^|\PL)(?:(?:sub|sous|grand)?-?tota(?:l|le|les|ls|al)|sum|suma|summa|soma|somme|somma"
    r"|\pL*summe|\pL*gesamt\pL*|overall|razem|ogółem|celkem|spolu|összesen|yhteensä|toplam|ukupno"
    r"|i alt|totalt|jumlah|итого|всего|разом|σύνολο|mean|average|mittelwert|durchschnitt|moyenne"
    r"|promedio|среднее)(?:$|\PL)|合计|总计|小计|合計|総計|小計|합계|소계|المجموع"
)
# A total's label is a short name, or a phrase that starts with such a word. A sentence is neither.
_NAME = r"^\s*(?:[^\s?!]+(?:\s+|$)){1,4}$"
_PHRASE = r"^\s*(?:[^\s?!]+(?:\s+|$)){1,8}$"


def mark_totals(table: Table, decimal: str | None) -> None:
    """Set `table.totals`, and say what was found."""
    numeric = sorted((x for x in table.parsed if x.is_numeric()), key=lambda x: x.missing.sum())
    columns = [
        x.by_mark[decimal or x.evidence() or table.likely_decimal] for x in numeric[:MOST_COLUMNS]
    ]
    if not columns or table.n_rows < 3:
        return
    X = np.array(columns)
    rows = np.arange(table.n_rows)  # Those that are not known to be totals.
    labelled = _labelled(table)
    steps = np.array([_step(column) for column in X])
    with np.errstate(all="ignore"):
        for _ in range(MOST_LEVELS):
            if len(rows) < 3:
                break
            remaining = X if len(rows) == table.n_rows else X[:, rows]
            found = _one_level(remaining, steps, labelled[rows])
            if not len(found):
                break
            rows = np.delete(rows, found)
    if len(rows) < table.n_rows:
        table.totals = np.setdiff1d(np.arange(table.n_rows), rows)
        places = table.places(table.totals)
        table.notes.append(
            f"Left unlabelled as totals of other rows: {places} (see --keep-totals)."
        )
    doubtful = [row for row in rows[labelled[rows]][:MOST_CANDIDATES] if _stands_out(X, row, rows)]
    if doubtful and labelled[rows].sum() <= max(1, len(rows) // 10):
        table.notes.append(
            f"Warning: {table.place(doubtful[0])} is named like a total, but is not the sum of "
            "other rows, so it was clustered."
        )


def _stands_out(X: np.ndarray, row: int, rows: np.ndarray) -> bool:
    """Tell whether a row is at an end of the table, or is the largest in some column."""
    return row in (rows[0], rows[-1]) or bool((X[:, row] >= np.fmax.reduce(X[:, rows], 1)).any())


def _labelled(table: Table) -> np.ndarray:
    labelled = np.zeros(table.n_rows, bool)
    for column, parsed in list(zip(table.columns, table.parsed, strict=True))[:3]:
        if is_text(column) and np.isnan(parsed.by_mark["."]).any():
            has_word = pc.match_substring_regex(column, _WORDS)
            if pc.any(has_word).as_py():
                starts_so = pc.match_substring_regex(column, rf"^\PL*(?:{_WORDS})")
                is_name = pc.match_substring_regex(column, _NAME)
                is_phrase = pc.and_(starts_so, pc.match_substring_regex(column, _PHRASE))
                is_label = pc.and_(has_word, pc.or_(is_name, is_phrase))
                labelled |= is_label.fill_null(False).to_numpy()
    if 2 * labelled.sum() > table.n_rows:  # Then the word is part of the rows' ordinary names.
        labelled[:] = False
    return labelled


def _step(column: np.ndarray) -> float:
    """Return the power of ten to which the values were rounded."""
    values = column[:: max(1, len(column) // 500)]
    values = values[np.abs(values) < 1e15]
    for digits in range(10):
        if np.allclose(values, values.round(digits), rtol=1e-13, atol=0.0):
            return 10.0**-digits
    return 1e-10 * np.abs(values).max()


def _one_level(X: np.ndarray, steps: np.ndarray, labelled: np.ndarray) -> np.ndarray:
    """Return the totals of blocks above them, or of blocks below, or of the whole table."""
    sums = _Sums(X, steps, labelled)
    found = sums.closing_blocks()
    if len(found):
        return found
    from_the_end = _Sums(X[:, ::-1], steps, labelled[::-1]).closing_blocks()
    if len(from_the_end):
        return len(labelled) - 1 - from_the_end
    return sums.of_all_others()


class _Sums:
    """`X` has a row for each column of the table, and `steps` say how each was rounded."""

    def __init__(self, X: np.ndarray, steps: np.ndarray, labelled: np.ndarray) -> None:
        self.X = X
        self.steps = steps
        self.labelled = labelled
        self.n = X.shape[1]
        self.before = np.zeros((len(X), self.n + 1))  # The sums of the rows before each.
        np.cumsum(np.where(np.isnan(X), 0.0, X), axis=1, out=self.before[:, 1:])
        self.sample = X[:, :: max(1, self.n // 1000)]
        self.usual = np.array(
            [np.median(x[~np.isnan(x)]) if np.isfinite(x).any() else 0 for x in self.sample]
        )

    def closing_blocks(self) -> np.ndarray:
        """Return the rows that are each the sum of those since the last such row."""
        found: list[int] = []
        start = 0
        while (row := self._next_total(start, bool(found))) is not None:
            found.append(row)
            start = row + 1
        last = self.n - 1  # A careless grand total adds up the other totals too.
        if found and start <= last and self._is_sum(last, self.before[:, last], last):
            found.append(last)
        return np.array(found, int)

    def _next_total(self, start: int, follows_one: bool) -> int | None:
        first = start + 2
        # The total of a single row repeats it, which alone says little.
        may_repeat = first <= self.n and (follows_one or self.labelled[start + 1])
        if may_repeat and np.array_equal(self.X[:, start], self.X[:, start + 1], equal_nan=True):
            return start + 1
        width, tried = 64, 0  # Ever wider spans are searched, since a total tends to come soon.
        while first < self.n and tried < MOST_CANDIDATES:
            span = slice(first, min(first + width, self.n))
            sums = self.before[:, span] - self.before[:, start, None]
            lengths = np.arange(span.start, span.stop) - start
            for place in self._matches(span, sums, lengths)[:MOST_CANDIDATES]:
                tried += 1
                if self._is_sum(first + place, sums[:, place], int(lengths[place])):
                    return int(first + place)
            first = span.stop
            width = min(8 * width, 1 << 16)
        return None

    def of_all_others(self) -> np.ndarray:
        """Return the rows that are the sum of all others, or are labelled as their mean."""
        others = self.X[:, ~self.labelled]
        count = others.shape[1]
        sums = np.nansum(others, axis=1)
        means = sums / np.isfinite(others).sum(axis=1)
        rests = sums[:, None] - self.X
        named = np.flatnonzero(self.labelled)[-MOST_CANDIDATES:]
        found = [x for x in named if self._is_sum(x, sums, count) or self._is_sum(x, means, 1)]
        candidates = self._matches(slice(None), rests, np.array([count]))[:MOST_CANDIDATES]
        found += [row for row in candidates if self._is_sum(row, rests[:, row], count - 1)]
        return np.unique(found).astype(int)

    def _is_sum(self, row: int, sums: np.ndarray, length: int) -> bool:
        if self.labelled[row]:
            return self._chance(row, sums, length) < (LABELLED if length > 1 else LABELLED / 10)
        is_of_all = length == self.n - 1 and row in {0, self.n - 1}
        return length > 3 and self._chance(row, sums, length) < (AT_AN_END if is_of_all else ALONE)

    def _slack(self, sums: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Return how far rounding may take a total from the sum of its rounded parts."""
        steps = np.minimum(0.5 * lengths + 0.5, 1.2 * np.sqrt(lengths))
        return self.steps[:, None] * steps + 1e-9 * np.abs(sums)

    def _matches(self, span: slice, sums: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Return the places at which half the filled cells are sums. Others may hold rates."""
        values = self.X[:, span]
        agreeing = ((np.abs(values - sums) <= self._slack(sums, lengths)) & (sums != 0)).sum(axis=0)
        filled = (np.abs(values) > 0).sum(axis=0)
        return np.flatnonzero((agreeing > 0) & ((2 * agreeing >= filled) | self.labelled[span]))

    def _chance(self, row: int, sums: np.ndarray, length: int) -> float:
        """Estimate the chance that an ordinary row comes as near to these sums."""
        values = self.X[:, row]
        errors = np.abs(values - sums)
        agrees = (errors <= self._slack(sums[:, None], np.array([length]))[:, 0]) & (sums != 0)
        if agrees.sum() == 1 and not self.labelled[row]:
            agrees &= errors < self.steps / 2
        spans = np.maximum(np.abs(sums - self.usual), np.abs(sums) / 2)
        chances = (2 * errors + self.steps) / (2 * spans + self.steps)
        shares = ((self.sample == values[:, None]).sum(axis=1) - 1) / self.sample.shape[1]
        return math.prod(np.clip(np.maximum(chances, shares), 0.0, 1.0)[agrees])
