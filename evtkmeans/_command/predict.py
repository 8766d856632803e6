"""`evtkmeans predict`."""

from argparse import Namespace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.pipeline import Pipeline, make_pipeline

from evtkmeans._command.arguments import reading_options
from evtkmeans._command.outputs import check_outputs, deliver
from evtkmeans._files.errors import InputError, check_size
from evtkmeans._files.features import Features, choose_features
from evtkmeans._files.gaps import resolve_gaps
from evtkmeans._files.reader import read_table
from evtkmeans._files.table import Table, listed
from evtkmeans._model_file import read_model


def predict(arguments: Namespace) -> None:
    check_outputs([arguments.file, arguments.model], arguments.output)
    loaded, reading = read_model(arguments.model)
    model = loaded if isinstance(loaded, Pipeline) else make_pipeline(loaded)
    # The names are matched here, and the model then gets plain arrays.
    names = vars(model[0]).pop("feature_names_in_", None)
    table = read_table(arguments.file, reading_options(arguments))
    features = _matched(table, names, reading, model[-1].n_features_in_, arguments.decimal)
    policy = arguments.missing or reading.get("missing", "error")
    X, kept = resolve_gaps(table, features, policy, reading.get("fill"))
    if sparse.issparse(X) and getattr(model[0], "with_mean", False):
        check_size(*X.shape)
        X = X.toarray()
    deliver(table, features, kept, model, X, arguments.output, {})


def _matched(
    table: Table, names: np.ndarray | None, reading: dict[str, Any], width: int, decimal: str | None
) -> Features:
    """Match by name or, where the model or the file has no names, by position."""
    use: list[str] | None
    if names is not None and table.has_header == reading.get("has_header", True):
        use = list(names)
    elif table.sparse is not None:
        use = [str(index + 1) for index in range(width)]
    else:
        use = table.names if len(table.names) == width else None
    features = choose_features(table, use, decimal=decimal, before=reading)
    if len(features.names) != width:
        raise InputError(
            f"it has {len(features.names)} columns that match, but the model has {width}"
        )
    if names is None or not (table.has_header and reading.get("has_header", True)):
        order = "" if names is None else f", as {listed(list(names))}"
        table.notes.append(f"For lack of names, the columns were matched by position{order}.")
    features.left_out = dict.fromkeys(features.left_out, "not in the model")
    return features
