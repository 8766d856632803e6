"""Score stored labels. A new metric needs no new run."""

import math
import pkgutil
from collections.abc import Sequence
from typing import Any

import numpy as np

from experiments import data
from experiments.fingerprint import code_digest, digest, harness_digest
from experiments.runs import Run
from experiments.store import Store


def score(
    metric: dict[str, Any], run: Run, labellings: Sequence[np.ndarray], store: Store
) -> list[float]:
    """Score labellings of the data set of `run`, computing only what the store lacks."""
    options = {key: metric[key] for key in metric.keys() - {"label", "internal", "_target_"}}
    code = code_digest(metric["_target_"]), harness_digest()
    keys = [digest(run.data_digest, metric["_target_"], options, code, x) for x in labellings]
    scores = {key: store.load_score(key) for key in keys}
    lacking = {key: x for key, x in zip(keys, labellings, strict=True) if scores[key] is None}
    if lacking:
        function, loaded = pkgutil.resolve_name(metric["_target_"]), data.load(run.dataset)
        if metric.get("internal"):
            values = function(loaded.X, list(lacking.values()), **options)
        elif loaded.raw.y is None:
            values = [math.nan] * len(lacking)
        else:
            values = [function(loaded.raw.y, labels, **options) for labels in lacking.values()]
        for key, value in zip(lacking, values, strict=True):
            store.save_score(key, value)
            scores[key] = value
    return [float(scores[key]) for key in keys]  # type: ignore[arg-type]
