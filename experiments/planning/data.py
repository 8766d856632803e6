"""Load a data set from its settings, hold it to its contract, and standardise it."""

import functools
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.preprocessing import StandardScaler
from sklearn.utils import check_array

from datasets.dataset import Dataset, DataUnavailableError, Fault, labelled
from datasets.features.load import load_features
from experiments.errors import FAILURES, UsageError, one_line
from experiments.planning import needs
from experiments.planning.fingerprint import digest
from experiments.planning.targets import Settings, create, parameters, resolve, takes, texts_in

STANDARDISE = "standardise"  # Any data set's config may have it. A loader that takes it applies it.
# How many clusters are sought. The second name serves where the loader has a `k` of its own.
K, SOUGHT_K = "k", "sought_k"
DECIMALS_OF_A_MEAN = 5


@dataclass
class Loaded:
    """A data set, and a digest of its contents."""

    raw: Dataset
    digest: str

    @functools.cached_property
    def X(self) -> np.ndarray:
        """The rows, as a rule with mean 0 and variance 1. A constant feature then becomes 0."""
        X = self.raw.X.astype(np.float64, order="C")
        if self.raw.standardise:
            X = StandardScaler(copy=False).fit_transform(X)
        X.flags.writeable = False  # Every run of this process shares it.
        return X


_kept: dict[str, Loaded] = {}  # The last data set, since runs come set by set.


def load(settings: Settings) -> Loaded:
    if repr(settings) not in _kept:
        forget()
        _kept[repr(settings)] = _load(settings)
    return _kept[repr(settings)]


def forget() -> None:
    """Free the data set that is kept."""
    _kept.clear()


def _load(settings: Settings) -> Loaded:
    try:
        its_settings = of_the_loader(settings)
        given = create(its_settings)
    except DataUnavailableError:
        raise
    except FAILURES as error:
        if _is_about_a_named_file(error, settings):
            raise DataUnavailableError(one_line(error)) from error
        raise DataUnavailableError(Fault(f"its loader failed: {one_line(error)}")) from error
    try:
        raw = _as_dataset(given)
    except (TypeError, ValueError) as error:
        reason = str(error).partition("\n")[0]
        raise UsageError(f"{settings['_target_']} gave no usable data set: {reason}") from error
    if settings.get(STANDARDISE) is not None and STANDARDISE not in its_settings:
        raw = replace(raw, standardise=settings[STANDARDISE])
    for key in (K, SOUGHT_K):
        if settings.get(key) is not None and key not in its_settings:
            raw = _seeking(raw, settings[key])
    rows = _what_identifies(raw.X, settings)
    return Loaded(raw, digest(rows, raw.y, raw.n_clusters, raw.standardise, raw.scored))


def _seeking(raw: Dataset, k: Any) -> Dataset:
    if type(k) is not int or not 1 <= k <= len(raw.X):
        fault = Fault(f"k must be a whole number between 1 and the {len(raw.X)} rows, got {k!r}")
        raise DataUnavailableError(fault)
    return replace(raw, n_clusters=k)


def _what_identifies(X: np.ndarray, settings: Settings) -> np.ndarray:
    """Features that are learned in float64 differ between machines, but only in their last bits.

    Their rounded means do not, and still tell any two networks apart.
    """
    if resolve(settings["_target_"]) is load_features and needs.is_learned_in_float64(settings):
        return X.mean(axis=0).round(DECIMALS_OF_A_MEAN)
    return X


def _is_about_a_named_file(error: BaseException, settings: Settings) -> bool:
    """Tell absent data from whatever else a loader may not find, such as a program."""
    if not (isinstance(error, FileNotFoundError) and error.filename):
        return False
    missing = Path(error.filename).resolve()
    named = map(os.path.expanduser, texts_in(settings))
    return any(missing.is_relative_to(Path(path).resolve()) for path in named if path)


def with_k(settings: Settings, k: Any) -> Settings:
    """Have `k` clusters sought in the same data. A config with `k: null` asks to be given it."""
    has_its_own = takes(settings, K) and not (K in settings and settings[K] is None)
    return settings | {SOUGHT_K if has_its_own else K: k}


def of_the_loader(settings: Settings) -> Settings:
    """Return the settings without those that we apply, since the loader does not take them."""
    ours = {SOUGHT_K}
    if K in settings and not takes(settings, K):
        ours.add(K)
    if STANDARDISE in settings and STANDARDISE not in parameters(settings):
        ours.add(STANDARDISE)
    return {key: value for key, value in settings.items() if key not in ours}


def _as_dataset(given: Any) -> Dataset:
    if type(given).__module__ == f"evtkmeans_harness.{Dataset.__module__}":
        given = Dataset(**vars(given))  # The same class, imported under its installed name.
    if isinstance(given, Dataset):
        X = _checked_rows(given.X)
        if given.n_clusters not in range(1, len(X) + 1):
            raise ValueError(f"n_clusters must lie between 1 and the {len(X)} rows.")
        if given.standardise not in (True, False):
            raise ValueError("standardise must be True or False.")
        return Dataset(
            X,
            None if given.y is None else _class_codes(given.y, len(X)),
            int(given.n_clusters),
            _checked_notes(given.notes),
            bool(given.standardise),
            None if given.scored is None else _mask(given.scored, len(X)),
        )
    if isinstance(given, tuple | list) and len(given) == 2:
        X = _checked_rows(given[0])
        return labelled(X, _class_codes(given[1], len(X)))
    raise TypeError(f"a loader returns (X, y) or a Dataset, not a {type(given).__name__}.")


def _checked_rows(X: Any) -> np.ndarray:
    if sparse.issparse(X):
        X = X.toarray()
    X = check_array(X, allow_nd=True, input_name="X")
    return X.reshape(len(X), -1)


def _class_codes(y: Any, n_rows: int) -> np.ndarray:
    """Number the classes from 0."""
    if y is None or np.shape(y) not in {(n_rows,), (n_rows, 1)}:
        raise ValueError(f"y must hold a class for each of the {n_rows} rows.")
    codes, classes = pd.factorize(np.asarray(y).ravel(), sort=True)
    has_gaps = (codes < 0).any()
    has_fractions = classes.dtype.kind == "f" and (classes % 1).any()
    if has_gaps or has_fractions:
        raise ValueError("y must hold classes, but has gaps or fractions.")
    return codes


def _mask(scored: Any, n_rows: int) -> np.ndarray:
    """Ones and zeros would otherwise be taken for the numbers of rows."""
    mask = np.asarray(scored)
    if mask.shape not in {(n_rows,), (n_rows, 1)} or not np.isin(mask, [0, 1]).all():
        raise ValueError(f"scored must hold True or False for each of the {n_rows} rows.")
    if not mask.any():
        raise ValueError("scored leaves no row to be scored.")
    return mask.ravel().astype(bool)


def _checked_notes(notes: Any) -> dict[str, float]:
    try:
        return {str(name): float(value) for name, value in notes.items()}
    except (AttributeError, TypeError, ValueError) as error:
        raise ValueError("notes must be a dict of numbers.") from error
