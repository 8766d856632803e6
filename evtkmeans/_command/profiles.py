"""What sets each cluster apart, in the table's own units."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from evtkmeans._command.labelling import Labelled
from evtkmeans._data.matrices import dense
from evtkmeans._files.columns.recoding import Recoding
from evtkmeans._files.table import printable

LEAST_GAP = 0.25  # In standard deviations. With less, a profile lists noise.
PRINTED_CLUSTERS, PRINTED_TRAITS = 20, 3


class Trait(NamedTuple):
    """A column's figure in a cluster and overall, and how many standard deviations lie between."""

    name: str
    own: str
    overall: str
    gap: float


class Profile(NamedTuple):
    cluster: int
    size: int
    share: float
    traits: list[Trait]


def profiles_of(
    outcome: Labelled, recoding: Recoding, X: Any, recoded: Any, most: int, n_traits: int
) -> list[Profile]:
    """Describe the `most` largest clusters, from the rows before and after they were recoded."""
    labels, sizes = outcome.labels, outcome.sizes
    members = sparse.csr_array((1.0 / sizes[labels], (labels, np.arange(len(labels)))))
    means, (overall, spread) = dense(members @ recoded), moments(recoded)
    gaps = np.divide(means - overall, spread, out=np.zeros_like(means), where=spread > 0)
    units = outcome.features.spelling.get("units") or [""] * len(recoding.numbers)
    indicators = [(name, value) for name, own in recoding.categories.items() for value in own]
    for span in recoding.spans().values():  # Of a column's values, only the most typical is named.
        gaps[:, span] *= np.arange(span.stop - span.start) == gaps[:, span].argmax(axis=1)[:, None]

    def trait(cluster: int, column: int) -> Trait:
        pair, gap = (means[cluster, column], overall[column]), float(gaps[cluster, column])
        if column >= len(recoding.numbers):
            name = "{} is {}".format(*indicators[column - len(recoding.numbers)])
            return Trait(name, f"{pair[0]:.0%}", f"{pair[1]:.0%}", gap)
        name, scale = recoding.numbers[column], spread[column]
        if name in recoding.log:
            values = dense(X[:, [column]]).ravel()
            pair, name = (np.median(values[labels == cluster]), np.median(values)), f"median {name}"
            scale = min(filter(None, map(abs, pair)), default=1.0)
        return Trait(
            name, figure(pair[0], scale, units[column]), figure(pair[1], scale, units[column]), gap
        )

    profiles = []
    for cluster in sorted(np.argsort(-sizes, kind="stable")[: min(most, np.count_nonzero(sizes))]):
        ranked = np.argsort(-np.abs(gaps[cluster]), kind="stable")[:n_traits]
        traits = [trait(cluster, x) for x in ranked if abs(gaps[cluster, x]) >= LEAST_GAP]
        profiles.append(
            Profile(int(cluster), size := int(sizes[cluster]), size / len(labels), traits)
        )
    return profiles


def profile_lines(profiles: list[Profile], n_clusters: int) -> list[str]:
    lines = ["What sets each cluster apart, with the figure for all rows in brackets:"]
    shown = sorted(
        sorted(profiles, key=lambda one: -one.size)[:PRINTED_CLUSTERS], key=lambda one: one.cluster
    )
    for cluster, size, share, traits in shown:
        texts = [printable(f"{_label(x.name)} {x.own} ({x.overall})") for x in traits]
        rows = f"{size:,} row{'s' * (size != 1)}, {share:.0%}"
        shown_traits = "; ".join(texts[:PRINTED_TRAITS]) or "near the overall means"
        lines.append(f"  Cluster {cluster} ({rows}): {shown_traits}")
    return lines + [f"  These are the {len(shown)} largest."] * (n_clusters > PRINTED_CLUSTERS)


def _label(name: str) -> str:
    """Keep a name that ends in a number from running into the figure after it."""
    return f"column {name}:" if name[0].isdigit() else name + ":" * name[-1].isdigit()


def moments(X: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's mean and standard deviation."""
    means = np.asarray(X.mean(axis=0)).ravel()
    with np.errstate(all="ignore"):
        if not sparse.issparse(X):
            return means, X.std(axis=0)
        return means, np.sqrt(
            np.maximum(np.asarray(X.multiply(X).mean(axis=0)).ravel() - means**2, 0)
        )


def figure(value: float, scale: float, unit: str) -> str:
    """Write a value to the digits that tell among values `scale` apart."""
    value, scale = (100 * value, 100 * scale) if unit == "%" else (value, scale)
    if not (1e-6 < scale < 1e15 and abs(value) < 1e15):
        return f"{value:.4g} {unit}".strip()
    decimals = max(0, 2 - math.floor(math.log10(scale)))
    return f"{round(value, decimals) + 0.0:,.{decimals}f}{' ' * (unit != '%')}{unit}".strip()
