"""Say which options would suit the data better, as a command that can be pasted."""

import os
import re
import shlex
from argparse import Namespace
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from evtkmeans._command.arguments import APPLY_TO
from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.columns.features import Features
from evtkmeans._files.options import flag
from evtkmeans._files.table import listed

METHOD_OPTIONS = ["--method", "--starts", *map(flag, APPLY_TO)]
MOST_CORRELATION = 0.05  # Between principal components, after rounding or the loss of some rows.
_COMPONENT = re.compile(r"(?i)(x_)?(pca?|pco|comp(onent)?|svd|lsi)[ _.-]?\d+")


class Alternative(NamedTuple):
    reason: str
    command: str


def alternatives(
    arguments: Namespace, features: Features, X: Any, is_weak: bool
) -> list[Alternative]:
    """`X` holds the rows' numbers as they were read."""
    is_covering = arguments.method == "covering"
    is_cosine = arguments.metric == "cosine"
    if arguments.standardise and not is_cosine and _are_components(features, X):
        reason = (
            "The columns look like principal components. Standardising makes the last, which "
            "are mostly noise, count as much as the first. To keep their scales:"
        )
        return [Alternative(reason, _command(arguments, ["--no-standardise"]))]
    if features.vectors:
        return _for_vectors(arguments, features)
    if is_weak and not is_covering:
        reason = "The covering method follows clusters that are not round, and may do better:"
        return [Alternative(reason, _command(arguments, ["--method", "covering"], METHOD_OPTIONS))]
    if is_weak and arguments.k:
        reason = "Another number of clusters may do better. To have it chosen:"
        return [Alternative(reason, _command(arguments, ["-k", "auto"], ["-k"]))]
    return []


def _for_vectors(arguments: Namespace, features: Features) -> list[Alternative]:
    others = [*(features.names[place] for place in features.scalars), *features.categories]
    added = [word for name in others for word in _option("--ignore", name)]
    reason = f"Vectors such as {listed([*features.vectors], 1)} are usually grouped best"
    if others:
        reason += f" alone, without {listed(others, 3)}, and"
    if arguments.metric == "cosine":
        command = _command(arguments, added)
        return [Alternative(f"{reason} by their directions:", command)] if others else []
    command = _command(
        arguments, ["--method", "covering", "--metric", "cosine", *added], METHOD_OPTIONS
    )
    return [Alternative(f"{reason} by their nearest neighbours and directions:", command)]


def _are_components(features: Features, X: Any) -> bool:
    """Recognise columns of falling variance that are named as components, or are uncorrelated."""
    if sparse.issparse(X) or features.vectors or min(X.shape) < 2:
        return False
    is_named = [bool(_COMPONENT.fullmatch(name)) for name in features.names]
    if sum(is_named) > 1:
        spreads = X[:, is_named].std(axis=0)
        return bool(spreads[0] > spreads[-1])
    spreads = X.std(axis=0)
    if X.shape[1] < 4 or not (np.diff(spreads) < 0).all() or not spreads[-1] > 0:
        return False
    leading = X[sample_indices(len(X), 50_000, 0), :50]
    correlations = np.corrcoef(leading, rowvar=False) - np.eye(leading.shape[1])
    return bool(np.abs(correlations).max() < MOST_CORRELATION)


def _option(name: str, value: str) -> list[str]:
    return [f"{name}={value}"] if value.startswith("-") else [name, value]


def _command(arguments: Namespace, added: list[str], dropped: Collection[str] = ()) -> str:
    """Return the command that was run, with other options. Those `dropped` each take a value."""
    kept = ["evtkmeans"]
    words = iter(arguments.words)
    for word in words:
        name = word.partition("=")[0] if word.startswith("--") else word[:2]
        if word in dropped:
            next(words, None)
        elif name not in dropped:
            kept.append(word)
    end = kept.index("--") if "--" in kept else len(kept)
    kept[end:end] = added
    return _for_windows(kept) if os.name == "nt" else shlex.join(kept)


def _for_windows(words: list[str]) -> str:
    """Quote every word but plain ones. What its shells expand even then is replaced by a `?`."""
    safe = [re.sub(r'["%$`!\r\n]', "?", word) for word in words]
    return " ".join(word if re.fullmatch(r"[\w.:=/\\-]+", word) else f'"{word}"' for word in safe)
