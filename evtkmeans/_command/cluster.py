"""`evtkmeans cluster`."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.pipeline import make_pipeline

from evtkmeans._command.arguments import reading_options
from evtkmeans._command.doubts import magnitudes_of
from evtkmeans._command.findings import findings_of
from evtkmeans._command.fitting import best_fit
from evtkmeans._command.labelling import Labelled, labelled
from evtkmeans._command.outputs import deliver
from evtkmeans._command.wild_rows import ALL, regular_rows
from evtkmeans._data.matrices import unit_rows
from evtkmeans._files.columns.missing import typical_values
from evtkmeans._files.columns.recoding import Recoding
from evtkmeans._files.options import Options
from evtkmeans._files.prepared import prepare
from evtkmeans._files.reader import read_table
from evtkmeans._persistence.saved_models import model_text


def cluster(arguments: Namespace) -> None:
    options = reading_options(arguments)
    table = read_table(arguments.file, options)
    rows = prepare(table, options)
    recoding = rows.recoding
    is_cosine = arguments.metric == "cosine"
    is_choosing = not arguments.k or len(arguments.k) > 1
    regular = regular_rows(rows, arguments.standardise) if is_choosing and not is_cosine else ALL
    scalers, scaled = [], rows.recoded
    if arguments.standardise and is_cosine:
        table.notes.append("The columns were not standardised, which would change the directions.")
    elif arguments.standardise:
        scalers = [rows.scaler(regular)]
        scaled = scalers[0].transform(rows.recoded)

    choice = best_fit(arguments, scaled, regular, table.notes)
    outcome = labelled(table, rows.features, rows.kept, choice.fitted, scaled, arguments.outliers)
    if is_cosine:
        scaled = unit_rows(scaled)
    findings = findings_of(arguments, outcome, rows, scaled, regular)

    extras: dict[Path, Callable[[Path], Any]] = {}
    if arguments.save:
        reading = _reading(outcome, recoding, options, is_cosine)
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


def _reading(
    outcome: Labelled, recoding: Recoding, options: Options, is_cosine: bool
) -> dict[str, Any]:
    """Return what `predict` must know in order to treat new rows alike."""
    table, features = outcome.table, outcome.features
    reading = {"has_header": table.has_header, "missing": options.missing}
    if features.names:
        reading["fill"] = np.nan_to_num(typical_values(features.X[table.is_ordinary]))
    if features.sources and not is_cosine:
        reading["magnitudes"] = magnitudes_of(features.X[outcome.kept])
    if options.transpose:
        reading["transpose"] = True
    if options.na_values:
        reading["na_values"] = options.na_values
    if not recoding.is_plain():
        reading["recoding"] = vars(recoding)
    return reading | features.spelling | {"outliers": outcome.level}
