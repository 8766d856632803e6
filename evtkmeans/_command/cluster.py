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
from evtkmeans._command.fitting import best_fit, estimator_for
from evtkmeans._command.outputs import check_outputs, deliver
from evtkmeans._files.errors import InputError
from evtkmeans._files.features import choose_features
from evtkmeans._files.gaps import resolve_gaps, typical_values
from evtkmeans._files.reader import read_table
from evtkmeans._model_file import model_text

IMAGE_SUFFIXES = (".png", ".pdf", ".svg")


def cluster(arguments: Namespace) -> None:
    estimator = estimator_for(arguments)
    check_outputs([arguments.file], arguments.output, arguments.save, arguments.plot)
    if arguments.plot and arguments.plot.suffix.lower() not in IMAGE_SUFFIXES:
        raise ValueError(f"the name after --plot must end in {', '.join(IMAGE_SUFFIXES)}")
    table, policy = (
        read_table(arguments.file, reading_options(arguments)),
        arguments.missing or "error",
    )
    use = arguments.columns and _names(arguments.columns, table.names)
    features = choose_features(table, use, _names(arguments.ignore, table.names), arguments.decimal)
    X, kept = resolve_gaps(table, features, policy)
    if not X.shape[0]:
        raise InputError("it has 0 usable rows, too few for any cluster")

    # Sparse rows are not centred, which would make them dense and would change no distance.
    scalers = [StandardScaler(with_mean=not sparse.issparse(X))] if arguments.standardise else []
    scaled = _scaled(scalers[0], X) if scalers else X
    fitted = best_fit(estimator, scaled, arguments.k, table.notes).fitted
    model, extras = make_pipeline(*scalers, fitted), dict[Path, Callable[[Path], Any]]()
    if arguments.save:
        fill = np.nan_to_num(typical_values(features.X))
        reading = {
            "has_header": table.has_header,
            "missing": policy,
            "fill": fill,
        } | features.spelling
        text = model_text(model, features.names, reading)
        extras[arguments.save] = lambda path: path.write_bytes(text.encode())
    if arguments.plot:
        from evtkmeans._command.picture import draw  # Matplotlib is slow to import.

        extras[arguments.plot] = lambda path: draw(
            fitted, scaled, features.names, bool(scalers), path
        )
    deliver(table, features, kept, model, X, arguments.output, extras)


def _names(given: list[str], titles: list[str]) -> list[str]:
    """Split lists at their commas, unless the whole is a column's name."""
    whole = {title.casefold() for title in titles}
    return [n for text in given for n in ([text] if text.casefold() in whole else text.split(","))]


def _scaled(scaler: StandardScaler, X: Any) -> Any:
    with np.errstate(all="ignore"):
        if not np.isfinite(scaler.fit(X).var_).all():
            raise InputError("a column's values are too large to standardise; see --no-standardise")
    return scaler.transform(X)
