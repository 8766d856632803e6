"""Save and load a fitted model as versioned JSON. Loading checks every value, and runs no code."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from evtkmeans._core.distributions import GEV, GPD
from evtkmeans._core.model import Model, Rule
from evtkmeans._core.outliers import Calibration
from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.columns import UsedColumns
from evtkmeans._covering.estimator import CoveringClustering
from evtkmeans._covering.projection import Projection
from evtkmeans._covering.voting import Covering, Partition
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import dense
from evtkmeans._kmeans import GEVKMeans, GPDKMeans
from evtkmeans._minibatch import MiniBatchGPDKMeans
from evtkmeans._persistence.atomic import write_text

FORMAT = "evtkmeans-model"
FORMAT_VERSION = 4  # Earlier versions lack only keys that may be left out.
MAX_BYTES = 1 << 30
_ESTIMATORS = {
    kind.__name__: kind for kind in (GPDKMeans, GEVKMeans, MiniBatchGPDKMeans, CoveringClustering)
}
_SUMMARY = ("inertia_", "objective_", "n_iter_", "converged_")
Document = dict[str, Any]


def save_model(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a fitted model to a JSON file.

    The file keeps the centres, tails, scaling and column names. A centre of one row is that row.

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
    if type(estimator) not in _ESTIMATORS.values() or [*map(type, scalers)] not in (
        [],
        [StandardScaler],
    ):
        raise ValueError(
            "Only an evtkmeans estimator, alone or after a StandardScaler, can be saved."
        )
    fitted = estimator._model()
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
        **_parts_of(fitted),
        **_used_columns_of(estimator),
        "outliers": _calibration_parts(estimator._current_calibration()),
        "summary": {name: vars(estimator)[name] for name in _SUMMARY if name in vars(estimator)},
        "reading": reading or {},
    }
    lines = [
        f" {json.dumps(key)}: {json.dumps(value, default=_listed)}"
        for key, value in document.items()
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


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
        model, reading = _model_from(document), dict(document["reading"])
        for key in {"fill", "magnitudes"} & reading.keys():
            recoded = reading.get("recoding")
            width = len(recoded["numbers"]) if recoded else model.n_features_in_
            reading[key] = numbers(reading, key, (width,))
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
        covering = _covering_from(document)
        estimator._adopt(covering)
        width = estimator.n_features_in_ = covering.projection.n_features
        if document.get("used_columns") is not None:
            estimator._columns, estimator.n_features_in_ = _used_columns_from(document, width)
    else:
        family = (GEV if isinstance(estimator, GEVKMeans) else GPD)(**document["law"])
        estimator._adopt(_centres_from(document, estimator.n_clusters, estimator._rule(family)))
        width = estimator.n_features_in_ = estimator.cluster_centers_.shape[1]
    estimator._calibration = _calibration_from(document.get("outliers"), width)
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


def _parts_of(fitted: Model | Covering) -> Document:
    """Return the keys of the file that hold `fitted`."""
    if isinstance(fitted, Model):
        family = {name: value for name, value in vars(fitted.rule.family).items() if name[0] != "_"}
        coords = _coords_parts(fitted.coords)
        return {"centres": fitted.centres, "tails": fitted.tails, "law": family, "frame": coords}
    groups, n_clusters, nearest_only = fitted.partition
    return {
        "axes": fitted.projection.axes,
        "frame": _coords_parts(fitted.projection.coords),
        "draws": [
            vars(codebook) | {"clusters": groups[i]} for i, codebook in fitted.voters().items()
        ],
        "vote": {"n_clusters": n_clusters, "nearest_only": nearest_only},
    }


def _used_columns_of(estimator: Any) -> Document:
    if not isinstance(estimator, CoveringClustering) or estimator._columns is None:
        return {}
    return {"used_columns": {"of": estimator.n_features_in_, **vars(estimator._columns)}}


def _used_columns_from(document: Document, width: int) -> tuple[UsedColumns, int]:
    """Return the columns in use, which with one more are `width`, and the number of all."""
    saved = document["used_columns"]
    indices = numbers(saved, "indices", (width - 1,)) if width > 1 else np.empty(0)
    n_features = saved["of"]
    if type(n_features) is not int or (np.diff([-1, *indices, n_features]) < 1).any():
        raise ValueError("the columns in use must ascend, and lie among the features")
    return UsedColumns(indices.astype(np.int64)), n_features


def _centres_from(document: Document, k: int, rule: Rule) -> Model:
    """Read the centres and tails of `k` clusters."""
    coords = _coords_from(document["frame"])
    centres = numbers(document, "centres", (k, len(coords.origin))).astype(coords.origin.dtype)
    return Model(centres, _tails(document, k), rule, coords)


def _covering_from(document: Document) -> Covering:
    """Read the codebooks, and their votes."""
    coords, vote, codebooks, groups = _coords_from(document["frame"]), document["vote"], {}, {}
    width, k = len(coords.origin), vote["n_clusters"]
    axes = None if document["axes"] is None else numbers(document, "axes", (None, width))
    for index, saved in enumerate(document["draws"]):
        centres = numbers(saved, "centres", (None, width))
        codebooks[index] = Codebook(centres, _tails(saved, len(centres)))
        groups[index] = numbers(saved, "clusters", (len(centres),)).astype(np.int64)
    # The kernels index by these without a check.
    n_prototypes = sum(map(len, groups.values()))
    if type(k) is not int or not 0 < k <= n_prototypes <= np.iinfo(np.uint16).max * len(codebooks):
        raise ValueError("n_clusters must lie between 1 and the number of prototypes")
    if any(own.min() < 0 or own.max() >= k for own in groups.values()):
        raise ValueError(f"a prototype votes for none of the {k} clusters")
    return Covering(
        codebooks, Partition(groups, k, bool(vote["nearest_only"])), Projection(axes, coords)
    )


def _calibration_parts(calibration: Calibration | None) -> Document | None:
    """Return what the file holds for p-values."""
    if calibration is None:
        return None
    arrays = {name: value for name, value in vars(calibration).items() if name != "coords"}
    return {"frame": _coords_parts(calibration.coords), **arrays}


def _calibration_from(saved: Document | None, width: int) -> Calibration | None:
    """Read that back. Version 1 has none."""
    if saved is None:
        return None
    coords, centres = _coords_from(saved["frame"]), numbers(saved, "centres", (None, width))
    radii, tail = numbers(saved, "radii", (len(centres),)), numbers(saved, "tail", (3,))
    body = numbers(saved, "body", (None, 2))
    if len(coords.origin) != width or min(*radii, *tail) <= 0 or (np.diff(body[:, 0]) <= 0).any():
        raise ValueError("the distribution of the outliers is not valid")
    return Calibration(coords, centres, radii, body, tail)


def numbers(holder: Document, name: str, shape: tuple[int | None, ...]) -> np.ndarray:
    """Return finite numbers of this shape, in which None stands for any length but 0."""
    values = np.array(holder[name], dtype=object)
    wanted = tuple(size or found for size, found in zip(shape, values.shape, strict=False))
    fits = values.size and values.ndim == len(shape) and values.shape == wanted
    if not fits or not all(type(value) in {int, float} for value in values.flat):
        raise ValueError(f"{name} must be numbers of the shape {shape}".replace("None", "n"))
    if not np.isfinite(floats := values.astype(np.float64)).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return floats


def _tails(holder: Document, count: int) -> np.ndarray:
    tails = numbers(holder, "tails", (count, 3))
    if (tails[:, 1] <= 0).any() or (tails[:, 2] < -1).any():
        raise ValueError("a scale is not positive, or a shape is below -1")
    return tails


def _coords_parts(coords: Coordinates) -> Document:
    return {"dtype": coords.origin.dtype.name, **vars(coords)}


def _coords_from(saved: Document) -> Coordinates:
    dtype = {"float32": np.float32, "float64": np.float64}[saved["dtype"]]
    if (unit := float(numbers(saved, "unit", ()))) <= 0:
        raise ValueError("the unit is not positive")
    return Coordinates(numbers(saved, "origin", (None,)).astype(dtype), unit)
