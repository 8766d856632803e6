"""Save and load a fitted model as versioned JSON. Loading checks every value, and runs no code.

Besides the keys that `fitted_parts` describes, a file has these:

    format, version        `FORMAT` and `FORMAT_VERSION`.
    estimator, parameters  The class's name and its parameters.
    columns, scaling       The feature names, and the scaler's `mean` and `scale`, or null.
    summary                The attributes in `_SUMMARY`.
    reading                From the command: how the file was read and recoded, how to treat its
                           gaps, its columns' sizes and bounds, and the level of `--outliers`.

Earlier versions lack only keys that may be left out. Version 2 added `outliers`; version 3,
`metric`; version 4, `used_columns`, `resolution` and `max_samples`; version 5, `transpose` under
`reading`; and version 6, `bounds` there.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from evtkmeans._atomic import write_text
from evtkmeans._core.distributions import GEV, GPD
from evtkmeans._covering.estimator import CoveringClustering
from evtkmeans._data.matrices import dense
from evtkmeans._kmeans import GEVKMeans, GPDKMeans
from evtkmeans._minibatch import MiniBatchGPDKMeans
from evtkmeans._persistence import fitted_parts
from evtkmeans._persistence.fitted_parts import Document, numbers

FORMAT = "evtkmeans-model"
FORMAT_VERSION = 6
MAX_BYTES = 1 << 30
_ESTIMATORS = {
    kind.__name__: kind for kind in (GPDKMeans, GEVKMeans, MiniBatchGPDKMeans, CoveringClustering)
}
_SUMMARY = ("inertia_", "objective_", "n_iter_", "converged_")


def save_model(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a fitted model to a JSON file.

    The file keeps the centres or prototypes, the tails, the scaling and the column names.

    It can reveal rows. Centres and prototypes are means, and that of a single row, or of its
    copies, is that row. An array given as `init` is kept. The prototypes of a `CoveringClustering`
    that was fitted before release 2.0 can be training rows, so fit it again before you share it.

    Parameters
    ----------
    model : estimator or Pipeline
        One of our estimators, alone or after a `StandardScaler`.
    path : str or path-like
        The file. It is replaced whole, or not at all.
    """
    write_text(Path(path), model_text(model))


def load_model(path: str | os.PathLike[str]) -> Any:
    """Read a model that `save_model` or `evtkmeans cluster --save` wrote. This runs no code.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    model : estimator or Pipeline
        The estimator, behind its `StandardScaler` if it has one. It has no `labels_`.
    """
    return read_model(Path(path))[0]


def model_text(
    model: Any, columns: list[str] | None = None, reading: dict[str, Any] | None = None
) -> str:
    """Return the file's contents. `reading` is what the command must know of the training file."""
    steps = [step for _, step in model.steps] if isinstance(model, Pipeline) else [model]
    *scalers, estimator = steps
    is_scaling_plain = [type(scaler) for scaler in scalers] in ([], [StandardScaler])
    if type(estimator) not in _ESTIMATORS.values() or not is_scaling_plain:
        raise ValueError(
            "Only an evtkmeans estimator, alone or after a StandardScaler, can be saved."
        )
    fitted = _fitted_parts_of(estimator)
    parameters = dict(estimator._fitted_parameters)
    if isinstance(parameters["random_state"], np.random.RandomState):
        parameters["random_state"] = None
    if callable(parameters.get("init")):
        del parameters["init"]  # A file holds no code.
    document = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "estimator": type(estimator).__name__,
        "parameters": parameters,
        "columns": columns or getattr(steps[0], "feature_names_in_", None),
        "scaling": _scaling_of(scalers[0]) if scalers else None,
        **fitted,
        "outliers": fitted_parts.calibration_parts(estimator._current_calibration()),
        "summary": {name: vars(estimator)[name] for name in _SUMMARY if name in vars(estimator)},
        "reading": reading or {},
    }
    lines = [
        f" {json.dumps(key)}: {json.dumps(value, default=_listed)}"
        for key, value in document.items()
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _fitted_parts_of(estimator: Any) -> Document:
    if not isinstance(estimator, CoveringClustering):
        return fitted_parts.centres_parts(estimator._model())
    parts = fitted_parts.covering_parts(estimator._model())
    if estimator._columns is not None:
        parts["used_columns"] = {"of": estimator.n_features_in_, **vars(estimator._columns)}
    return parts


def _listed(value: Any) -> Any:
    return np.asarray(dense(value)).tolist()


def _scaling_of(scaler: StandardScaler) -> dict[str, Any]:
    return {
        "mean": scaler.mean_ if scaler.with_mean else None,
        "scale": scaler.scale_ if scaler.with_std else None,
    }


def read_model(path: Path) -> tuple[Any, dict[str, Any]]:
    """Return the model, and what was saved as `reading`."""
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is over {MAX_BYTES >> 30} GiB, too large for a model.")
    try:
        document = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged or is not a model: it is not valid JSON.") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f"{path} is not an evtkmeans model.")
    version = document.get("version")
    if type(version) is int and version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this "
            "release reads. Upgrade evtkmeans."
        )
    with damage_named(path):
        if type(version) is not int or version < 1:
            raise ValueError(f"its version is {version!r}")
        model = _model_from(document)
        reading = dict(document["reading"])
        if version < 6:  # The command then took no number for a code unless it was told to.
            reading["na_values"] = reading.get("na_values", []) + ["none"]  # noqa: RUF005
        for key in {"fill", "magnitudes", "bounds"} & reading.keys():
            recoded = reading.get("recoding")
            width = len(recoded["numbers"]) if recoded else model.n_features_in_
            reading[key] = numbers(reading, key, (width, 2) if key == "bounds" else (width,))
        return model, reading


@contextmanager
def damage_named(path: Path) -> Iterator[None]:
    """Report what goes wrong in reading a model's values as damage to its file."""
    try:
        yield
    except KeyError as error:
        raise ValueError(f"{path} is damaged: {error} is missing or unknown.") from error
    except (ValueError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError(f"{path} is damaged: {str(error).rstrip('.')}.") from error


def _model_from(document: dict[str, Any]) -> Any:
    estimator = _estimator_from(document)
    width = estimator.n_features_in_
    scaling, columns = document["scaling"], document["columns"]
    steps = [estimator]
    if scaling is not None:
        steps.insert(0, _scaler_from(scaling, width))
    if columns is not None:
        names = {name for name in columns if isinstance(name, str)}
        if not isinstance(columns, list) or not len(names) == len(columns) == width:
            raise ValueError(f"columns must be {width} different names")
        steps[0].feature_names_in_ = np.array(columns, object)
    return make_pipeline(*steps) if len(steps) > 1 else estimator


def _estimator_from(document: dict[str, Any]) -> Any:
    kind, parameters = _ESTIMATORS[document["estimator"]], document["parameters"]
    if kind is not CoveringClustering:
        parameters = {"reach": None} | parameters  # A file from before it has the paper's rule.
    estimator = kind(**parameters)
    estimator._check_parameters()
    if isinstance(estimator, CoveringClustering):
        covering = fitted_parts.covering_from(document)
        estimator._adopt(covering)
        width = estimator.n_features_in_ = covering.projection.n_features
        if document.get("used_columns") is not None:
            used = fitted_parts.used_columns_from(document["used_columns"], width)
            estimator._columns, estimator.n_features_in_ = used
    else:
        family = GEV if isinstance(estimator, GEVKMeans) else GPD
        rule = estimator._rule(family(**document["law"]))
        estimator._adopt(fitted_parts.centres_from(document, estimator.n_clusters, rule))
        width = estimator.n_features_in_ = estimator.cluster_centers_.shape[1]
    estimator._calibration = fitted_parts.calibration_from(document.get("outliers"), width)
    for name in document["summary"].keys() & _SUMMARY:
        setattr(estimator, name, document["summary"][name])
    return estimator


def _scaler_from(scaling: dict[str, Any], width: int) -> StandardScaler:
    mean, scale = (
        None if scaling[name] is None else numbers(scaling, name, (width,))
        for name in ("mean", "scale")
    )
    if scale is not None and (scale <= 0).any():
        raise ValueError("a scale is not positive")
    scaler = StandardScaler(with_mean=mean is not None, with_std=scale is not None)
    scaler.mean_, scaler.scale_, scaler.n_features_in_ = mean, scale, width
    scaler.var_ = None if scale is None else scale**2
    return scaler
