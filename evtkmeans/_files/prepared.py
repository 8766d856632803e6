"""The one way from a table to the matrix that is clustered."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evtkmeans._files.columns.features import Features, choose_features
from evtkmeans._files.columns.long_format import check_not_long
from evtkmeans._files.columns.missing import resolve_missing
from evtkmeans._files.columns.missing_codes import blank_codes
from evtkmeans._files.columns.recoding import Recoding
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options
from evtkmeans._files.table import Table


@dataclass
class Prepared:
    """A table's usable rows, as they were read and as they are recoded."""

    table: Table
    features: Features
    bounds: np.ndarray | None  # Outside these, a number such as -999 stands for a missing one.
    kept: np.ndarray  # A mask of the table's rows.
    recoding: Recoding
    read: Any
    recoded: Any

    def places(self, is_named: np.ndarray) -> str:
        """Name some of the usable rows, as a user would count them."""
        return self.table.places(np.flatnonzero(self.kept)[is_named])


def prepare(table: Table, options: Options) -> Prepared:
    use = table.split_names(options.columns) if options.columns else None
    ignore = table.split_names(options.ignore)
    features = choose_features(table, use, ignore, options.decimal, categories=options.categories)
    if use is None:
        check_not_long(table, features)
    bounds = blank_codes(table, features, options)
    X, kept = resolve_missing(table, features, options.missing)
    if not X.shape[0]:
        raise InputError(f"it has 0 usable rows, too few for any cluster. {table.notes[-1]}")
    recoding = Recoding.chosen(table, features, X, options.log)
    recoded = recoding.apply(table, features, X, kept)
    return Prepared(table, features, bounds, kept, recoding, X, recoded)
