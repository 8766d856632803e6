"""Load a data set from its config, and standardise it."""

import functools
import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from hydra.errors import InstantiationException
from hydra.utils import instantiate
from sklearn.preprocessing import StandardScaler

from datasets.dataset import Dataset, DataUnavailableError
from experiments.fingerprint import digest


@dataclass
class Loaded:
    """A data set, and a digest of its contents."""

    raw: Dataset
    digest: str

    @functools.cached_property
    def X(self) -> np.ndarray:
        """The rows, each feature with mean 0 and variance 1. A constant feature becomes 0."""
        X = StandardScaler(copy=False).fit_transform(self.raw.X.astype(np.float64, order="C"))
        X.flags.writeable = False  # Every run of this process shares it.
        return X


def load(settings: dict[str, Any]) -> Loaded:
    """Load a data set. The last one is kept, since runs come set by set."""
    return _load(json.dumps(settings))


@functools.lru_cache(maxsize=1)
def _load(settings: str) -> Loaded:
    try:
        raw = instantiate(json.loads(settings), _convert_="all")
    except InstantiationException as error:
        if isinstance(error.__cause__, DataUnavailableError | ValueError | TypeError | OSError):
            raise DataUnavailableError(str(error.__cause__)) from error.__cause__
        raise
    return Loaded(raw, digest(raw.X, raw.y, raw.n_clusters))


def forget() -> None:
    """Free the data set that is kept."""
    _load.cache_clear()
