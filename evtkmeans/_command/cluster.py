"""`evtkmeans cluster`."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from evtkmeans._command.arguments import reading_options
from evtkmeans._command.doubts import magnitudes_of
from evtkmeans._command.findings import Stages, findings_of
from evtkmeans._command.fitting import best_fit
from evtkmeans._command.labelling import Labelled, labelled
from evtkmeans._command.outputs import deliver
from evtkmeans._data.matrices import unit_rows
from evtkmeans._files.columns.features import choose_features
from evtkmeans._files.columns.missing import resolve_missing, typical_values
from evtkmeans._files.columns.recoding import Recoding
from evtkmeans._files.errors import InputError
from evtkmeans._files.reader import read_table
from evtkmeans._files.table import find_columns
from evtkmeans._persistence.saved_models import model_text


def cluster(arguments: Namespace) -> None:
    table = read_table(arguments.file, reading_options(arguments))
    use = arguments.columns and _names(arguments.columns, table.names)
    ignore = _names(arguments.ignore, table.names)
    features = choose_features(
        table, use, ignore, arguments.decimal, categories=arguments.categories
    )
    X, kept = resolve_missing(table, features, arguments.missing or "error")
    if not X.shape[0]:
        raise InputError(f"it has 0 usable rows, too few for any cluster. {table.notes[-1]}")
    recoding = Recoding.chosen(table, features, X, arguments.log)
    recoded = recoding.apply(table, features, X, kept)
    is_cosine = arguments.metric == "cosine"
    scalers, scaled = [], recoded
    if arguments.standardise and is_cosine:
        table.notes.append("The columns were not standardised, which would change the directions.")
    elif arguments.standardise:
        scalers = [_scaler_for(recoded, recoding, features.elements)]
        scaled = scalers[0].transform(recoded)

    choice = best_fit(arguments, scaled, table.notes)
    outcome = labelled(table, features, kept, choice.fitted, scaled, arguments.outliers)
    if is_cosine:
        scaled = unit_rows(scaled)
    ignored = [] if table.sparse is not None else find_columns(ignore, table.names)
    findings = findings_of(arguments, outcome, recoding, Stages(X, recoded, scaled), ignored)

    extras: dict[Path, Callable[[Path], Any]] = {}
    if arguments.save:
        reading = _reading(outcome, recoding, arguments)
        text = model_text(make_pipeline(*scalers, choice.fitted), recoding.names(), reading)
        extras[arguments.save] = lambda path: path.write_bytes(text.encode())
    if arguments.plot:
        from evtkmeans._command.picture import draw  # Matplotlib is slow to import.

        drawn = choice.fitted, scaled, recoding.names(), bool(scalers)
        extras[arguments.plot] = lambda path: draw(*drawn, path)
    if arguments.report:
        from evtkmeans._command.report import page_of

        page = page_of(arguments, outcome, recoding, scaled, choice, findings)
        extras[arguments.report] = lambda path: path.write_bytes(page.encode(errors="replace"))
    deliver(outcome, arguments.output, extras, findings.lines())


def _names(given: list[str], titles: list[str]) -> list[str]:
    """Split lists at their commas, unless the whole is a column's name."""
    whole = {title.casefold() for title in titles}
    names = []
    for text in given:
        names += [text] if text.casefold() in whole else text.split(",")
    return names


def _scaler_for(X: Any, recoding: Recoding, elements: list[int]) -> StandardScaler:
    # Sparse rows are not centred, which would make them dense and would change no distance.
    scaler = StandardScaler(with_mean=not sparse.issparse(X))
    with np.errstate(all="ignore"):
        if not np.isfinite(scaler.fit(X).var_).all():
            raise InputError("a column's values are too large to standardise; see --no-standardise")
    # A column of categories weighs as one column, and a rare value no more than a common one.
    for span in recoding.spans().values():
        scaler.scale_[span] = np.sqrt(scaler.var_[span].sum()) or 1.0
    scaler.scale_[elements] = 1.0  # A vector's elements keep their own scale and origin.
    scaler.mean_[elements] = 0.0
    return scaler


def _reading(outcome: Labelled, recoding: Recoding, arguments: Namespace) -> dict[str, Any]:
    """Return what `predict` must know in order to treat new rows alike."""
    table, features = outcome.table, outcome.features
    reading = {"has_header": table.has_header, "missing": arguments.missing or "error"}
    if features.names:
        reading["fill"] = np.nan_to_num(typical_values(features.X[table.is_ordinary]))
    if features.sources and arguments.metric != "cosine":
        reading["magnitudes"] = magnitudes_of(features.X[outcome.kept])
    if arguments.na_values:
        reading["na_values"] = arguments.na_values
    if not recoding.is_plain():
        reading["recoding"] = vars(recoding)
    return reading | features.spelling | {"outliers": outcome.level}
