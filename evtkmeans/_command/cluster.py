"""`evtkmeans cluster`."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.pipeline import make_pipeline

from evtkmeans._command.arguments import reading_options
from evtkmeans._command.findings import findings_of
from evtkmeans._command.fitting import best_fit
from evtkmeans._command.foreign_rows import magnitudes_of
from evtkmeans._command.labelling import labelled
from evtkmeans._command.outputs import deliver
from evtkmeans._data.matrices import unit_rows
from evtkmeans._files.columns.far_rows import are_strays, without
from evtkmeans._files.columns.missing import typical_values
from evtkmeans._files.options import Options
from evtkmeans._files.prepared import Prepared, prepare
from evtkmeans._files.reader import read_table
from evtkmeans._files.scaling import guarded_scaler
from evtkmeans._persistence.saved_models import model_text


def cluster(arguments: Namespace) -> None:
    options = reading_options(arguments)
    table = read_table(arguments.file, options)
    rows = prepare(table, options)
    names = rows.recoding.names()

    is_cosine = arguments.metric == "cosine"
    scalers, scaled = [], rows.recoded
    if arguments.standardise and is_cosine:
        table.notes.append("The columns were not standardised, which would change the directions.")
    elif arguments.standardise:
        scalers = [guarded_scaler(rows)]
        scaled = scalers[0].transform(rows.recoded)
    measured = unit_rows(scaled) if is_cosine else scaled

    is_stray = are_strays(measured)
    if is_stray.any():
        table.notes.append(f"Labelled, but too far out to sway the fit: {rows.places(is_stray)}.")
    choice = best_fit(arguments, without(scaled, is_stray), table.notes)
    outcome = labelled(table, rows.features, rows.kept, choice.fitted, scaled, arguments.outliers)
    findings = findings_of(outcome, rows, measured, is_stray)

    extras: dict[Path, Callable[[Path], Any]] = {}
    if arguments.save:
        reading = _reading(rows, options, is_cosine) | {"outliers": outcome.level}
        text = model_text(make_pipeline(*scalers, choice.fitted), names, reading)
        extras[arguments.save] = lambda path: path.write_bytes(text.encode())
    if arguments.plot:
        from evtkmeans._command.picture import draw  # Matplotlib is slow to import.

        drawn = choice.fitted, measured, is_stray, names, bool(scalers)
        extras[arguments.plot] = lambda path: draw(*drawn, path)
    if arguments.report:
        from evtkmeans._command.report import page_of

        page = page_of(arguments, outcome, rows.recoding, measured, choice, findings)
        extras[arguments.report] = lambda path: path.write_bytes(page.encode(errors="replace"))
    deliver(outcome, arguments, extras, findings.lines())


def _reading(rows: Prepared, options: Options, is_cosine: bool) -> dict[str, Any]:
    """Return what `predict` must know in order to treat new rows alike."""
    table, features, recoding = rows.table, rows.features, rows.recoding
    reading = {"has_header": table.has_header, "missing": options.missing}
    if features.names:
        reading["fill"] = np.nan_to_num(typical_values(features.X[table.is_ordinary]))
    if features.sources and not is_cosine:
        reading["magnitudes"] = magnitudes_of(features.X[rows.kept])
    if options.transpose:
        reading["transpose"] = True
    if options.na_values:
        reading["na_values"] = options.na_values
    if rows.bounds is not None:
        reading["bounds"] = rows.bounds
    if not recoding.is_plain():
        reading["recoding"] = vars(recoding)
    return reading | features.spelling
