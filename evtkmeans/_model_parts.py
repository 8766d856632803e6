"""What a fit learned, as plain values for a model's file, and back with every value checked."""

from typing import Any

import numpy as np

from evtkmeans._covering.model import Ballot, Covering
from evtkmeans._covering.prototypes import Draw
from evtkmeans._covering.space import Space
from evtkmeans._frame import Frame
from evtkmeans._model import Model, Rule
from evtkmeans._outliers import Gauge

Document = dict[str, Any]


def parts_of(fitted: Model | Covering) -> Document:
    """Return the keys of the file that hold `fitted`."""
    if isinstance(fitted, Model):
        law = {name: value for name, value in vars(fitted.rule.law).items() if name[0] != "_"}
        frame = _frame_parts(fitted.frame)
        return {"centres": fitted.centres, "tails": fitted.tails, "law": law, "frame": frame}
    groups, n_clusters, nearest_only = fitted.ballot
    return {
        "axes": fitted.space.axes,
        "frame": _frame_parts(fitted.space.frame),
        "draws": [vars(draw) | {"clusters": groups[i]} for i, draw in fitted.voters().items()],
        "vote": {"n_clusters": n_clusters, "nearest_only": nearest_only},
    }


def model_from(document: Document, k: int, rule: Rule) -> Model:
    """Read the centres and tails of `k` clusters."""
    frame = _frame_from(document["frame"])
    centres = numbers(document, "centres", (k, len(frame.origin))).astype(frame.origin.dtype)
    return Model(centres, _tails(document, k), rule, frame)


def covering_from(document: Document) -> Covering:
    """Read the draws of prototypes, and their votes."""
    frame, vote, draws, groups = _frame_from(document["frame"]), document["vote"], {}, {}
    width, k = len(frame.origin), vote["n_clusters"]
    axes = None if document["axes"] is None else numbers(document, "axes", (None, width))
    for index, saved in enumerate(document["draws"]):
        centres = numbers(saved, "centres", (None, width))
        draws[index] = Draw(centres, _tails(saved, len(centres)))
        groups[index] = numbers(saved, "clusters", (len(centres),)).astype(np.int64)
    # The kernels index by these without a check.
    n_prototypes = sum(map(len, groups.values()))
    if type(k) is not int or not 0 < k <= n_prototypes <= np.iinfo(np.uint16).max * len(draws):
        raise ValueError("n_clusters must lie between 1 and the number of prototypes")
    if any(own.min() < 0 or own.max() >= k for own in groups.values()):
        raise ValueError(f"a prototype votes for none of the {k} clusters")
    return Covering(draws, Ballot(groups, k, bool(vote["nearest_only"])), Space(axes, frame))


def gauge_parts(gauge: Gauge | None) -> Document | None:
    """Return what the file holds for p-values."""
    return None if gauge is None else vars(gauge) | {"frame": _frame_parts(gauge.frame)}


def gauge_from(saved: Document | None, width: int) -> Gauge | None:
    """Read that back. Version 1 has none."""
    if saved is None:
        return None
    frame, centres = _frame_from(saved["frame"]), numbers(saved, "centres", (None, width))
    radii, tail = numbers(saved, "radii", (len(centres),)), numbers(saved, "tail", (3,))
    body = numbers(saved, "body", (None, 2))
    if len(frame.origin) != width or min(*radii, *tail) <= 0 or (np.diff(body[:, 0]) <= 0).any():
        raise ValueError("the law of the outliers is not valid")
    return Gauge(frame, centres, radii, body, tail)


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


def _frame_parts(frame: Frame) -> Document:
    return {"dtype": frame.origin.dtype.name, **vars(frame)}


def _frame_from(saved: Document) -> Frame:
    dtype = {"float32": np.float32, "float64": np.float64}[saved["dtype"]]
    if (unit := float(numbers(saved, "unit", ()))) <= 0:
        raise ValueError("the unit is not positive")
    return Frame(numbers(saved, "origin", (None,)).astype(dtype), unit)
