"""Turn a table's features into those that are clustered: logarithms, and indicators."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from scipy import sparse, stats

from evtkmeans._data.matrices import dense
from evtkmeans._files.columns.features import Features
from evtkmeans._files.errors import check_size, quoted
from evtkmeans._files.table import Table, distinct, folded, listed

SKEWED = 1.0  # With less, `--log` would also bend columns that are nearly symmetric.
SAMPLE_ROWS = 50_000


@dataclass(frozen=True)
class Recoding:
    """What `--log` and `--categories` chose, which a saved model keeps."""

    numbers: list[str]
    log: dict[str, float] = field(default_factory=dict)  # Below this, a column stays linear.
    categories: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def chosen(cls, table: Table, features: Features, X: Any, log: bool) -> Self:
        """Choose for the rows `X`."""
        logged = _skewed_columns(X, features) if log else {}
        if log:
            found = f"Logarithms were taken of {listed([*logged])}."
            table.notes.append(found if logged else "No column is skewed, so --log did nothing.")
        return cls(
            features.names, logged, {n: own.values for n, own in features.categories.items()}
        )

    def is_plain(self) -> bool:
        return not (self.log or self.categories)

    def names(self) -> list[str]:
        """Return the names of the columns that are clustered."""
        numbers = [f"log({name})" if name in self.log else name for name in self.numbers]
        pairs = [f"{name}={value}" for name, own in self.categories.items() for value in own]
        return distinct([*numbers, *pairs])

    def titles(self, features: Features) -> list[str]:
        """Return the name of the table's column behind each column that is clustered."""
        indicators = [name for name, values in self.categories.items() for _ in values]
        return [*features.titles, *indicators]

    def spans(self) -> dict[str, slice]:
        """Return where each column's indicators stand."""
        ends = np.cumsum([len(self.numbers), *map(len, self.categories.values())])
        return dict(zip(self.categories, map(slice, ends[:-1], ends[1:]), strict=True))

    def apply(self, table: Table, features: Features, X: Any, kept: np.ndarray) -> Any:
        """Recode the rows `X`, which are those of the table in the mask `kept`."""
        if self.is_plain():
            return X
        if sparse.issparse(X):
            knees = np.array([self.log.get(name, np.nan) for name in self.numbers])[X.indices]
            data = np.where(np.isnan(knees), X.data, _signed_log(X.data, knees))
            return sparse.csr_array((data, X.indices, X.indptr), X.shape)
        width = len(self.names())
        check_size(len(X), width)
        recoded = np.zeros((len(X), width))
        recoded[:, : X.shape[1]] = X
        for place, name in enumerate(self.numbers):
            if name in self.log:
                recoded[:, place] = _signed_log(X[:, place], self.log[name])
        for name, span in self.spans().items():
            known = {folded(value): place for place, value in enumerate(self.categories[name])}
            values, codes = features.categories[name]
            places = np.array([known.get(folded(value), -1) for value in values])
            own = places[codes[kept[table.is_ordinary]]]
            recoded[:, span] = own[:, None] == np.arange(len(self.categories[name]))
            if (own < 0).any():
                unseen = listed([quoted(values[place]) for place in np.flatnonzero(places < 0)], 5)
                table.notes.append(
                    f"In {quoted(name)}, the model never saw {unseen}. Such a value counts as none "
                    f"of the known ones; rows with one: {np.sum(own < 0):,}."
                )
        return recoded


def _skewed_columns(X: Any, features: Features) -> dict[str, float]:
    """Return the columns with a long tail that a logarithm shortens, each with its knee.

    The *knee* is the size below which the logarithm leaves a column linear.
    """
    sample = X[:: max(1, X.shape[0] // SAMPLE_ROWS)]
    if sparse.issparse(sample):
        sample = sample.tocsc()
    found = {}
    for place in sorted({*range(X.shape[1])} - {*features.coordinates}):
        values = dense(sample[:, [place]]).ravel()
        if len(values) >= 30:  # One extreme value is an outlier, not a tail.
            values = np.sort(values)[1:-1]
        if len(np.unique(values)) < 5:
            continue
        # A plain logarithm would fail on 0, or on a new row's negative value.
        knee = np.quantile(np.abs(values[values != 0]), 0.05) / (10 if values.min() > 0 else 1)
        with np.errstate(all="ignore"):
            before, after = _skewness(values), _skewness(_signed_log(values, knee))
        if before > SKEWED and after < 0.8 * before:
            found[features.names[place]] = float(knee)
    return found


def _skewness(values: np.ndarray) -> float:
    return abs(stats.skew(values / np.abs(values).max()))  # Scaled, so that no cube overflows.


def _signed_log(values: np.ndarray, knee: Any) -> np.ndarray:
    return np.sign(values) * np.log1p(np.abs(values) / knee)
