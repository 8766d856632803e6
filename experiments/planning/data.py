"""Load a data set from its settings, hold it to its contract, and standardise it."""

import functools
import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.preprocessing import StandardScaler
from sklearn.utils import check_array

from datasets.dataset import Dataset, DataUnavailableError, labelled
from experiments.errors import UsageError, one_line
from experiments.planning.fingerprint import digest
from experiments.planning.targets import Settings, create


@dataclass
class Loaded:
    """A data set, and a digest of its contents."""

    raw: Dataset
    digest: str

    @functools.cached_property
    def X(self) -> np.ndarray:
        """The rows, as a rule with mean 0 and variance 1. A constant feature then becomes 0."""
        X = self.raw.X.astype(np.float64, order="C")
        X = StandardScaler(copy=False).fit_transform(X) if self.raw.standardise else X
        X.flags.writeable = False  # Every run of this process shares it.
        return X


def load(settings: Settings) -> Loaded:
    """Load a data set. The last one is kept, since runs come set by set."""
    return _load(json.dumps(settings))


@functools.lru_cache(maxsize=1)
def _load(text: str) -> Loaded:
    settings = json.loads(text)
    try:
        given = create(settings)
    except DataUnavailableError:
        raise
    except Exception as error:
        raise DataUnavailableError(one_line(error)) from error
    try:
        raw = _as_dataset(given)
    except (TypeError, ValueError) as error:
        reason = str(error).partition("\n")[0]
        raise UsageError(f"{settings['_target_']} gave no usable data set: {reason}") from error
    return Loaded(raw, digest(raw.X, raw.y, raw.n_clusters, raw.standardise, raw.scored))


def _as_dataset(given: Any) -> Dataset:
    if type(given).__module__ == f"evtkmeans_harness.{Dataset.__module__}":
        given = Dataset(**vars(given))  # The same class, imported under its installed name.
    own = isinstance(given, Dataset)
    if not own and not (isinstance(given, tuple | list) and len(given) == 2):
        raise TypeError(f"a loader returns (X, y) or a Dataset, not a {type(given).__name__}.")
    X, y = (given.X, given.y) if own else given
    X = check_array(X.toarray() if sparse.issparse(X) else X, allow_nd=True, input_name="X")
    X = X.reshape(len(X), -1)
    if own and given.n_clusters not in range(1, len(X) + 1):
        raise ValueError(f"n_clusters must lie between 1 and the {len(X)} rows.")
    if own and y is None:
        return replace(given, X=X)
    if y is None or np.shape(y) not in {(len(X),), (len(X), 1)}:
        raise ValueError(f"y must hold a class for each of the {len(X)} rows.")
    codes, classes = pd.factorize(np.asarray(y).ravel(), sort=True)
    if (codes < 0).any() or (classes.dtype.kind == "f" and (classes % 1).any()):
        raise ValueError("y must hold classes, but has gaps or fractions.")
    return replace(given, X=X, y=codes) if own else labelled(X, codes)


def forget() -> None:
    """Free the data set that is kept."""
    _load.cache_clear()
