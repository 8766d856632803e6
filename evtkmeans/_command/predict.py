"""`evtkmeans predict`."""

import math
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from scipy import sparse
from sklearn.pipeline import Pipeline

from evtkmeans._command.arguments import reading_options
from evtkmeans._command.foreign_rows import far_from_clusters, other_units
from evtkmeans._command.labelling import labelled
from evtkmeans._command.outputs import deliver
from evtkmeans._files.columns.features import Features, choose_features
from evtkmeans._files.columns.missing import resolve_missing
from evtkmeans._files.columns.missing_codes import blank_codes
from evtkmeans._files.columns.recoding import Recoding
from evtkmeans._files.errors import InputError, check_size
from evtkmeans._files.options import Options
from evtkmeans._files.reader import read_table
from evtkmeans._files.table import Table, listed
from evtkmeans._persistence.saved_models import damage_named, read_model

KEPT_OPTIONS = ("missing", "transpose")  # As the model was made, unless they are given.


def predict(arguments: Namespace) -> None:
    loaded, reading = read_model(arguments.model)
    *scalers, estimator = list(loaded) if isinstance(loaded, Pipeline) else [loaded]
    # The names are matched here, and the model then gets plain arrays.
    first_step = scalers[0] if scalers else estimator
    names = vars(first_step).pop("feature_names_in_", None)
    recoding = _recoding(arguments.model, reading, names, estimator.n_features_in_)
    is_named = names is not None and reading.get("has_header", True)
    known = [*recoding.numbers, *recoding.categories] if is_named else []
    as_before = {name: reading[name] for name in KEPT_OPTIONS if name in reading}
    options = reading_options(arguments, known_names=known, **as_before)
    options = replace(options, na_values=[*reading.get("na_values", []), *options.na_values])
    table = read_table(arguments.file, options)
    features = _matched(table, recoding, names is not None, reading, arguments.decimal)
    is_by_position = not (is_named and table.has_header)
    if is_by_position:
        order = "" if names is None else f", as {listed(recoding.numbers)}"
        table.notes.append(f"For lack of names, the columns were matched by position{order}.")
    blank_codes(table, features, options, reading.get("bounds"))
    X, kept = resolve_missing(table, features, options.missing, reading.get("fill"))
    units = other_units(features, X, reading.get("magnitudes"))
    X = recoding.apply(table, features, X, kept)
    if scalers and kept.any():
        if sparse.issparse(X) and scalers[0].with_mean:
            check_size(*X.shape)
            X = X.toarray()
        X = scalers[0].transform(X)
    level = arguments.outliers or reading.get("outliers")
    far = far_from_clusters(estimator, X) if kept.any() else ""
    doubts = _doubts(far, units, is_by_position, are_flagged=bool(level))
    deliver(labelled(table, features, kept, estimator, X, level), arguments, {}, doubts)


def _doubts(far: str, units: str, is_by_position: bool, are_flagged: bool) -> list[str]:
    """Refuse foreign rows if a mistake would explain them. Otherwise they may just be new."""
    signs = "; ".join(filter(None, [far, units]))
    if far and (units or is_by_position) and not are_flagged:
        order = "; its columns were matched by position, and may be in another order"
        raise InputError(
            f"its rows are unlike those of the fit: {signs}{order if is_by_position else ''}; to "
            "label them all the same, and flag the far ones, pass --outliers"
        )
    return [f"Warning: these rows are unlike those of the fit: {signs}."] if signs else []


def _recoding(path: Path, reading: dict[str, Any], names: Any, width: int) -> Recoding:
    """Return what the model was fitted to, and check the rest of `reading`."""
    with damage_named(path):
        if names is None:
            names = [f"column{index + 1}" for index in range(width)]
        recoding = Recoding(**reading.get("recoding", {"numbers": list(names)}))
        texts = [recoding.numbers, *recoding.categories.values()]
        texts += [reading.get("units", []), reading.get("na_values", [])]
        if not all(map(_is_list_of_text, texts)):
            raise ValueError("its columns, categories and units must be lists of text")
        Options.of_settings({name: reading.get(name) for name in KEPT_OPTIONS})
        knees = recoding.log.items()
        logs_fit = all(name in recoding.numbers and 0 < knee < math.inf for name, knee in knees)
        level_fits = 0 < (reading.get("outliers") or 0.5) < 1
        if not (logs_fit and level_fits and len(recoding.names()) == width):
            raise ValueError("its reading does not fit it")
        return recoding


def _is_list_of_text(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _matched(
    table: Table, recoding: Recoding, has_names: bool, reading: dict[str, Any], decimal: str | None
) -> Features:
    """Match by name or, where the model or the file has no names, by position."""
    use: list[str] | None
    names = recoding.numbers
    width = len(names)
    grouped = list(recoding.categories)
    had_header = reading.get("has_header", True)
    if grouped or (has_names and table.has_header == had_header):
        use = names
    elif table.sparse is not None:
        use = [str(index + 1) for index in range(width)]
    else:
        use = table.names if len(table.names) == width else None
    features = choose_features(table, use, (), decimal, reading, grouped)
    if len(features.names) != width or len(features.categories) != len(grouped):
        raise InputError(
            f"it has {len(features.names)} columns that match, but the model has "
            f"{width + len(grouped)}"
        )
    features.is_fixed = True
    features.left_out = dict.fromkeys(features.left_out, "not in the model")
    return features
