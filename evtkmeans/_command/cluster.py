"""`evtkmeans cluster`."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import clone
from sklearn.metrics import silhouette_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from evtkmeans import GEVKMeans, GPDKMeans
from evtkmeans._command.arguments import reading_options
from evtkmeans._command.outputs import check_outputs, deliver
from evtkmeans._files.errors import MAX_CELLS, InputError
from evtkmeans._files.features import choose_features
from evtkmeans._files.gaps import resolve_gaps, typical_values
from evtkmeans._files.reader import read_table
from evtkmeans._model_file import model_text

SILHOUETTE_ROWS = 10_000
IMAGE_SUFFIXES = (".png", ".pdf", ".svg")


def cluster(arguments: Namespace) -> None:
    estimator = _estimator(arguments)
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
    _check_room(X, arguments.k[-1])

    # Sparse rows are not centred, which would make them dense and would change no distance.
    scalers = [StandardScaler(with_mean=not sparse.issparse(X))] if arguments.standardise else []
    scaled = _scaled(scalers[0], X) if scalers else X
    fitted = _best_fit(estimator, scaled, arguments.k, table.notes)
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


def _estimator(arguments: Namespace) -> GPDKMeans | GEVKMeans:
    is_gpd = arguments.method == "gpd"
    kind = GPDKMeans if is_gpd else GEVKMeans
    own, other = ("alpha", "block_size") if is_gpd else ("block_size", "alpha")
    if getattr(arguments, other) is not None:
        raise ValueError(
            f"--{other.replace('_', '-')} does not apply to --method {arguments.method}"
        )
    estimator = kind(n_init=arguments.starts, random_state=arguments.seed)
    if (value := getattr(arguments, own)) is not None:
        estimator.set_params(**{own: value})
    estimator._check_parameters()
    return estimator


def _names(given: list[str], titles: list[str]) -> list[str]:
    """Split lists at their commas, unless the whole is a column's name."""
    whole = {title.casefold() for title in titles}
    return [n for text in given for n in ([text] if text.casefold() in whole else text.split(","))]


def _check_room(X: Any, k: int) -> None:
    if X.shape[0] < k:
        raise InputError(f"it has {X.shape[0]} usable rows, too few for {k} clusters")
    if k * X.shape[1] > MAX_CELLS // 5:
        raise InputError(
            f"{k} centres of {X.shape[1]:,} columns are over the limit of {MAX_CELLS // 5:,} values"
        )


def _scaled(scaler: StandardScaler, X: Any) -> Any:
    with np.errstate(all="ignore"):
        if not np.isfinite(scaler.fit(X).var_).all():
            raise InputError("a column's values are too large to standardise; see --no-standardise")
    return scaler.transform(X)


def _best_fit(estimator: Any, X: Any, ks: range, notes: list[str]) -> Any:
    """Fit each k and, if there are several, keep that with the best Silhouette."""
    best, best_score, its_warnings = None, -np.inf, []
    sample = np.random.default_rng(estimator.random_state).permutation(X.shape[0])[:SILHOUETTE_ROWS]
    if len(ks) > 1:
        scope = f" (of {len(sample):,} random rows)" if len(sample) < X.shape[0] else ""
        print(f"   k  Silhouette{scope}", file=sys.stderr)
    for k in ks:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fitted = clone(estimator).set_params(n_clusters=k).fit(X)
        score, labels = -2.0, fitted.labels_[sample]
        if len(ks) > 1:
            defined = 1 < len(np.unique(labels)) < len(sample)
            score = silhouette_score(X[sample], labels) if defined else score
            print(f"{k:4}  {f'{score:.4f}' if defined else 'undefined'}", file=sys.stderr)
        if score > best_score:
            best, best_score, its_warnings = fitted, score, caught
    if len(ks) > 1:
        print(f"Best: k = {best.n_clusters}", file=sys.stderr)  # type: ignore[union-attr]
    notes += [f"Warning: {warning.message}" for warning in its_warnings]
    return best
