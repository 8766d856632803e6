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
    named_alike = table.has_header == reading.get("has_header", True)
    if names is not None and named_alike:
        features = choose_features(table, list(names), decimal=decimal)
        if len(features.names) != width:
            raise InputError(f"it lacks some of the model's columns, {listed(list(names))}")
    else:
        every = [str(index + 1) for index in range(width)] if table.sparse is not None else None
        features = choose_features(
            table,
            table.names if len(table.names) == width and not every else every,
            decimal=decimal,
        )
        if len(features.names) != width:
            raise InputError(
                f"without names its columns are matched by position, but it has "
                f"{len(features.names)} numeric ones and the model has {width}"
            )
        table.notes.append(
            "The model or the file has no names, so columns were matched by position."
        )
    features.left_out = dict.fromkeys(features.left_out, "not in the model")
    return features
