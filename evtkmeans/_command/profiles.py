"""What sets each cluster apart, in the table's own units."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from evtkmeans._command.labelling import Labelled
from evtkmeans._command.words import Texts
from evtkmeans._data.matrices import dense
from evtkmeans._files.columns.far_rows import without
from evtkmeans._files.prepared import Prepared

LEAST_GAP = 0.25  # In standard deviations. With less, a profile lists noise.
MOST_PROFILES = 200
MOST_TRAITS = 6
# A terminal gets less than the report.
PRINTED_CLUSTERS = 20
PRINTED_TRAITS = 3
PRINTED_CHARACTERS = 100


class Trait(NamedTuple):
    """A column's value in a cluster and overall, and how many standard deviations lie between."""

    name: str
    own: str
    overall: str
    gap: float


class Profile(NamedTuple):
    cluster: int
    size: int
    share: float
    traits: list[Trait]
    words: list[str]
    examples: list[str]


class Comparison:
    """Each cluster's mean in each recoded column, beside that of all labelled rows."""

    def __init__(self, outcome: Labelled, prepared: Prepared, is_stray: np.ndarray) -> None:
        recoding, recoded = prepared.recoding, prepared.recoded
        self._labels = outcome.labels
        self._recoding = recoding
        self._X = prepared.read
        self._units = outcome.features.spelling.get("units") or [""] * len(recoding.numbers)
        self._indicators = [(name, x) for name, own in recoding.categories.items() for x in own]
        self._medians: dict[int, tuple[np.ndarray, float]] = {}
        self.sizes = outcome.sizes
        rows = np.arange(len(self._labels))
        shape = len(self.sizes), len(rows)
        members = sparse.csr_array((1.0 / self.sizes[self._labels], (self._labels, rows)), shape)
        self.means = dense(members @ recoded)
        self.overall = np.asarray(recoded.mean(axis=0)).ravel()
        # The spreads only rank and round the means. One stray would make all gaps look small.
        _, self._spread = moments(without(recoded, is_stray))
        self.means[self.sizes == 0] = self.overall
        self.gaps = np.zeros_like(self.means)
        np.divide(self.means - self.overall, self._spread, out=self.gaps, where=self._spread > 0)
        # A vector's coordinates mean nothing one by one.
        self.columns = np.array([*outcome.features.scalars, *self._indicator_columns()], int)

    def _indicator_columns(self) -> range:
        return range(len(self._recoding.numbers), self.means.shape[1])

    def traits(self, cluster: int) -> list[Trait]:
        """Return what sets a cluster apart most. Of categories, only the most typical is named."""
        gaps = self.gaps[cluster].copy()
        for span in self._recoding.spans().values():
            most_typical = span.start + gaps[span].argmax()
            gaps[span] = 0.0
            gaps[most_typical] = self.gaps[cluster, most_typical]
        ranked = self.columns[np.argsort(-np.abs(gaps[self.columns]), kind="stable")[:MOST_TRAITS]]
        return [self.trait(cluster, column) for column in ranked if abs(gaps[column]) >= LEAST_GAP]

    def trait(self, cluster: int, column: int) -> Trait:
        own, overall = self.means[cluster, column], self.overall[column]
        gap = float(self.gaps[cluster, column])
        if column in self._indicator_columns():
            name, value = self._indicators[column - len(self._recoding.numbers)]
            return Trait(f"{name} is {value}", f"{own:.0%}", f"{overall:.0%}", gap)
        name = self._recoding.numbers[column]
        scale = self._spread[column]
        unit = self._units[column]
        if name in self._recoding.log:
            medians, overall = self._medians_of(column)
            name, own = f"median {name}", medians[cluster]
            scale = min((abs(value) for value in (own, overall) if value), default=1.0)
        return Trait(name, written(own, scale, unit), written(overall, scale, unit), gap)

    def _medians_of(self, column: int) -> tuple[np.ndarray, float]:
        if column not in self._medians:
            values = dense(self._X[:, [column]]).ravel()
            groups = np.split(values[np.argsort(self._labels)], np.cumsum(self.sizes)[:-1])
            medians = np.array([np.median(own) if len(own) else np.nan for own in groups])
            self._medians[column] = medians, float(np.median(values))
        return self._medians[column]


def profiles_of(comparison: Comparison, texts: Texts | None) -> list[Profile]:
    """Describe the largest clusters, in the order of their numbers."""
    sizes = comparison.sizes
    largest = np.argsort(-sizes, kind="stable")[: min(MOST_PROFILES, np.count_nonzero(sizes))]
    profiles = []
    for cluster in sorted(largest.tolist()):
        size = int(sizes[cluster])
        traits = comparison.traits(cluster)
        words = texts.telling_words(cluster) if texts else []
        examples = texts.typical_rows(cluster) if texts else []
        profiles.append(Profile(cluster, size, size / sizes.sum(), traits, words, examples))
    return profiles


def profile_lines(
    profiles: list[Profile], comparison: Comparison, texts: Texts | None
) -> list[str]:
    has_columns = len(comparison.columns) > 0
    lines = []
    if has_columns:
        lines.append("What sets each cluster apart, with the value for all rows in brackets:")
    if texts:
        lines.append(f"Telling words and typical rows, from {texts.name}:")
    if not lines:
        return []
    largest = sorted(profiles, key=lambda profile: -profile.size)[:PRINTED_CLUSTERS]
    for profile in sorted(largest, key=lambda profile: profile.cluster):
        parts = [", ".join(profile.words) or "no word beats chance"] if texts else []
        parts += [
            f"{_label(x.name)} {x.own} ({x.overall})" for x in profile.traits[:PRINTED_TRAITS]
        ]
        if has_columns and not parts:
            parts = ["near the overall means"]
        rows = "1 row" if profile.size == 1 else f"{profile.size:,} rows"
        heading = f"  Cluster {profile.cluster} ({rows}, {profile.share:.0%}):"
        lines.append(f"{heading} {'; '.join(parts)}".rstrip())
        lines += [f"    - {_one_line(text)}" for text in profile.examples]
    if len(profiles) > PRINTED_CLUSTERS:
        lines.append(f"  These are the {PRINTED_CLUSTERS} largest. For more, pass --report.")
    return lines


def _one_line(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= PRINTED_CHARACTERS else text[: PRINTED_CHARACTERS - 3] + "..."


def _label(name: str) -> str:
    """Keep a name that ends in a number from running into the value after it."""
    if name[0].isdigit():
        return f"column {name}:"
    return f"{name}:" if name[-1].isdigit() else name


def moments(X: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's mean and standard deviation."""
    means = np.asarray(X.mean(axis=0)).ravel()
    with np.errstate(all="ignore"):
        if not sparse.issparse(X):
            return means, X.std(axis=0)
        mean_squares = np.asarray(X.multiply(X).mean(axis=0)).ravel()
        return means, np.sqrt(np.maximum(mean_squares - means**2, 0))


def written(value: float, scale: float, unit: str) -> str:
    """Write a value to the digits that tell among values `scale` apart."""
    if unit == "%":
        value, scale = 100 * value, 100 * scale
    if not (1e-6 < scale < 1e15 and abs(value) < 1e15):
        return f"{value:.4g} {unit}".strip()
    decimals = max(0, 2 - math.floor(math.log10(scale)))
    number = f"{round(value, decimals) + 0.0:,.{decimals}f}"  # Adding 0 drops the sign of -0.
    return f"{number}%" if unit == "%" else f"{number} {unit}".strip()
