"""The fitted parts of a model as JSON values, and back. Reading checks every value.

The keys are those of the file format, so they stay when a name in the code changes:

    centres, tails     `cluster_centers_` and `tails_`, in scaled units.
    law                The distribution's settings.
    frame              The coordinates: the dtype, origin and unit in which distances are taken.
    axes, draws, vote  Of a covering: the projection, each codebook with its prototypes' clusters,
                       and the number of clusters.
    used_columns       Of a covering of sparse rows: the columns that its sample used.
    outliers           The centres, radii and distribution of scores behind `outlier_pvalues`.
"""

from typing import Any

import numpy as np

from evtkmeans._core.model import Model, Rule
from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.columns import UsedColumns
from evtkmeans._covering.projection import Projection
from evtkmeans._covering.voting import Covering, Partition
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._pvalues.calibration import Calibration

Document = dict[str, Any]


def centres_parts(model: Model) -> Document:
    """Return the keys of the file that hold a centre and a tail for each cluster."""
    attributes = vars(model.rule.family)
    return {
        "centres": model.centres,
        "tails": model.tails,
        "law": {name: value for name, value in attributes.items() if not name.startswith("_")},
        "frame": _coords_parts(model.coords),
    }


def centres_from(document: Document, k: int, rule: Rule) -> Model:
    coords = _coords_from(document["frame"])
    centres = numbers(document, "centres", (k, len(coords.origin))).astype(coords.origin.dtype)
    return Model(centres, _tails_from(document, k), rule, coords)


def covering_parts(covering: Covering) -> Document:
    """Return the keys of the file that hold the codebooks and their votes."""
    groups, n_clusters, nearest_only = covering.partition
    voters = covering.voters()
    return {
        "axes": covering.projection.axes,
        "frame": _coords_parts(covering.projection.coords),
        "draws": [vars(voters[index]) | {"clusters": groups[index]} for index in voters],
        "vote": {"n_clusters": n_clusters, "nearest_only": nearest_only},
    }


def covering_from(document: Document) -> Covering:
    coords = _coords_from(document["frame"])
    width = len(coords.origin)
    axes = None if document["axes"] is None else numbers(document, "axes", (None, width))
    codebooks, groups = {}, {}
    for index, saved in enumerate(document["draws"]):
        centres = numbers(saved, "centres", (None, width))
        codebooks[index] = Codebook(centres, _tails_from(saved, len(centres)))
        groups[index] = numbers(saved, "clusters", (len(centres),)).astype(np.int64)

    # The kernels index by these without a check.
    k = document["vote"]["n_clusters"]
    n_prototypes = sum(map(len, groups.values()))
    if type(k) is not int or not 0 < k <= n_prototypes <= np.iinfo(np.uint16).max * len(codebooks):
        raise ValueError("n_clusters must lie between 1 and the number of prototypes")
    if any(votes.min() < 0 or votes.max() >= k for votes in groups.values()):
        raise ValueError(f"a prototype votes for none of the {k} clusters")
    partition = Partition(groups, k, bool(document["vote"]["nearest_only"]))
    return Covering(codebooks, partition, Projection(axes, coords))


def used_columns_from(saved: Document, width: int) -> tuple[UsedColumns, int]:
    """Return the columns in use, which with one more are `width`, and the number of all."""
    indices = numbers(saved, "indices", (width - 1,)) if width > 1 else np.empty(0)
    n_features = saved["of"]
    if type(n_features) is not int or (np.diff([-1, *indices, n_features]) < 1).any():
        raise ValueError("the columns in use must ascend, and lie among the features")
    return UsedColumns(indices.astype(np.int64)), n_features


def calibration_parts(calibration: Calibration | None) -> Document | None:
    """Return what the file holds for p-values."""
    if calibration is None:
        return None
    arrays = {name: value for name, value in vars(calibration).items() if name != "coords"}
    return {"frame": _coords_parts(calibration.coords), **arrays}


def calibration_from(saved: Document | None, width: int) -> Calibration | None:
    if saved is None:  # Version 1 has no p-values.
        return None
    coords = _coords_from(saved["frame"])
    centres = numbers(saved, "centres", (None, width))
    radii = numbers(saved, "radii", (len(centres),))
    tail = numbers(saved, "tail", (3,))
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
    floats = values.astype(np.float64)
    if not np.isfinite(floats).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return floats


def _tails_from(holder: Document, count: int) -> np.ndarray:
    tails = numbers(holder, "tails", (count, 3))
    if (tails[:, 1] <= 0).any() or (tails[:, 2] < -1).any():
        raise ValueError("a scale is not positive, or a shape is below -1")
    return tails


def _coords_parts(coords: Coordinates) -> Document:
    return {"dtype": coords.origin.dtype.name, **vars(coords)}


def _coords_from(saved: Document) -> Coordinates:
    dtype = {"float32": np.float32, "float64": np.float64}[saved["dtype"]]
    unit = float(numbers(saved, "unit", ()))
    if unit <= 0:
        raise ValueError("the unit is not positive")
    return Coordinates(numbers(saved, "origin", (None,)).astype(dtype), unit)
