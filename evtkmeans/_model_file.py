"""Save and load a fitted model as versioned JSON. Loading runs no code from the file."""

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
from evtkmeans._covering.estimator import CoveringClustering
from evtkmeans._kmeans import GEVKMeans, GPDKMeans
from evtkmeans._laws import GEV, GPD
from evtkmeans._minibatch import MiniBatchGPDKMeans
from evtkmeans._model_parts import (
    covering_from,
    gauge_from,
    gauge_parts,
    model_from,
    numbers,
    parts_of,
)

FORMAT = "evtkmeans-model"
FORMAT_VERSION = 2  # Version 1 lacks only keys that may be left out.
MAX_BYTES = 1 << 30
_ESTIMATORS = {
    kind.__name__: kind for kind in (GPDKMeans, GEVKMeans, MiniBatchGPDKMeans, CoveringClustering)
}
_SUMMARY = ("inertia_", "objective_", "n_iter_", "converged_")


def save_model(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a fitted estimator, or a pipeline of a `StandardScaler` and one, to `path`.

    The file keeps the centres, tails, scaling and column names. A centre of one row is that row.
    """
    write_text(Path(path), model_text(model))


def load_model(path: str | os.PathLike[str]) -> Any:
    """Return the estimator saved at `path`, behind its `StandardScaler` if it has one."""
    return read_model(Path(path))[0]


def model_text(
    model: Any, columns: list[str] | None = None, reading: dict[str, Any] | None = None
) -> str:
    """Return the file's contents. `reading` is what the command must know of the training file."""
    steps = [step for _, step in model.steps] if isinstance(model, Pipeline) else [model]
    *scalers, estimator = steps
    if type(estimator) not in _ESTIMATORS.values() or [*map(type, scalers)] not in (
        [],
        [StandardScaler],
    ):
        raise ValueError(
            "Only an evtkmeans estimator, alone or after a StandardScaler, can be saved."
        )
    fitted = estimator._model()
    parameters = estimator.get_params()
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
        **parts_of(fitted),
        "outliers": gauge_parts(estimator._current_gauge()),
        "summary": {name: vars(estimator)[name] for name in _SUMMARY if name in vars(estimator)},
        "reading": reading or {},
    }
    lines = [
        f" {json.dumps(key)}: {json.dumps(value, default=_listed)}"
        for key, value in document.items()
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _listed(value: Any) -> Any:
    return np.asarray(value).tolist()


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
        model, reading = _model_from(document), dict(document["reading"])
        if "fill" in reading:
            recoded = reading.get("recoding")
            width = len(recoded["numbers"]) if recoded else model.n_features_in_
            reading["fill"] = numbers(reading, "fill", (width,))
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
    steps, width = [estimator], estimator.n_features_in_
    if (scaling := document["scaling"]) is not None:
        steps.insert(0, _scaler_from(scaling, width))
    if (columns := document["columns"]) is not None:
        names = {name for name in columns if isinstance(name, str)}
        if not isinstance(columns, list) or not len(names) == len(columns) == width:
            raise ValueError(f"columns must be {width} different names")
        steps[0].feature_names_in_ = np.array(columns, object)
    return make_pipeline(*steps) if len(steps) > 1 else estimator


def _estimator_from(document: dict[str, Any]) -> Any:
    estimator = _ESTIMATORS[document["estimator"]](**document["parameters"])
    estimator._check_parameters()
    if isinstance(estimator, CoveringClustering):
        estimator._adopt(covering := covering_from(document))
        estimator.n_features_in_ = covering.space.n_features
    else:
        law = (GEV if isinstance(estimator, GEVKMeans) else GPD)(**document["law"])
        estimator._adopt(model_from(document, estimator.n_clusters, estimator._rule(law)))
        estimator.n_features_in_ = estimator.cluster_centers_.shape[1]
    estimator._gauge = gauge_from(document.get("outliers"), estimator.n_features_in_)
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
