"""The one way from a table to the matrix that is clustered."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.preprocessing import StandardScaler

from evtkmeans._files.columns.features import Features, choose_features
from evtkmeans._files.columns.missing import resolve_missing
from evtkmeans._files.columns.recoding import Recoding
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options
from evtkmeans._files.table import Table


@dataclass
class Prepared:
    """A table's usable rows, as they were read and as they are recoded."""

    table: Table
    features: Features
    kept: np.ndarray  # A mask of the table's rows.
    recoding: Recoding
    read: Any
    recoded: Any

    def scaler(self, rows: Any = slice(None), scales_vectors: bool = False) -> StandardScaler:
        """Return what standardises the recoded columns, by the values of these rows."""
        # Sparse rows are not centred, which would make them dense and would change no distance.
        scaler = StandardScaler(with_mean=not sparse.issparse(self.recoded))
        with np.errstate(all="ignore"):
            if not np.isfinite(scaler.fit(self.recoded[rows]).var_).all():
                message = "a column's values are too large to standardise; see --no-standardise"
                raise InputError(message)
        # A column of categories weighs as one column, and a rare value no more than a common one.
        for span in self.recoding.spans().values():
            scaler.scale_[span] = np.sqrt(scaler.var_[span].sum()) or 1.0
        if not scales_vectors:
            scaler.scale_[self.features.coordinates] = 1.0
            scaler.mean_[self.features.coordinates] = 0.0
        return scaler


def prepare(table: Table, options: Options) -> Prepared:
    use = table.split_names(options.columns) if options.columns else None
    ignore = table.split_names(options.ignore)
    features = choose_features(table, use, ignore, options.decimal, categories=options.categories)
    X, kept = resolve_missing(table, features, options.missing)
    if not X.shape[0]:
        raise InputError(f"it has 0 usable rows, too few for any cluster. {table.notes[-1]}")
    recoding = Recoding.chosen(table, features, X, options.log)
    return Prepared(table, features, kept, recoding, X, recoding.apply(table, features, X, kept))
