"""A paper, against whose published scores ours are held."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

DEFAULT_TOLERANCE = 0.02

Figures = dict[str, dict[str, dict[str, float]]]  # By data set, algorithm and metric.


@dataclass(frozen=True)
class Paper:
    """`docs/extending.md` explains its config. With no arguments, this stands for no paper."""

    file: str = ""  # The name of its file of scores, by which it is known again.
    authors: str = ""
    title: str = ""
    seeds: int = 1
    tolerance: float | dict[str, float] | None = None  # For all metrics, or for some by name.
    proposed: list[str] = field(default_factory=list)
    scores: Figures = field(default_factory=dict)
    decimals: dict[str, int] = field(default_factory=dict)  # With which each metric is given.
    times: Figures = field(default_factory=dict)
    claims: str = ""  # As Markdown.

    def score(self, dataset: str, algo: str, metric: str) -> float:
        return self.scores.get(dataset, {}).get(algo, {}).get(metric, math.nan)

    def tolerance_of(self, metric: str) -> float | None:
        return self.tolerance.get(metric) if isinstance(self.tolerance, dict) else self.tolerance

    def least_difference(self, metric: str, published: float = 0.0) -> float:
        """Return how far a mean may lie from a published score, even if it has no spread."""
        given = self.tolerance_of(metric)
        return DEFAULT_TOLERANCE * scale_of(published) if given is None else given

    def as_recorded(self, datasets: Collection[str], algos: Collection[str]) -> "Paper":
        """Return as much as the tables of one sweep need."""

        def part_of(figures: Figures) -> Figures:
            return {
                dataset: {algo: own[algo] for algo in own if algo in algos}
                for dataset, own in figures.items()
                if dataset in datasets
            }

        return replace(self, scores=part_of(self.scores), times=part_of(self.times), claims="")

    def is_a_record_of(self, paper: "Paper") -> bool:
        """Tell whether this was judged as `paper` is."""
        has_only_its_file = not self.authors  # As in the runs of an earlier release.
        return self.file == paper.file and (has_only_its_file or self._rules == paper._rules)

    @property
    def _rules(self) -> tuple:
        return self.seeds, self.tolerance, self.proposed


def joined(records: Sequence[Paper]) -> Paper:
    """Join what several sweeps have recorded of one paper."""
    scores = _joined(record.scores for record in records)
    return replace(records[0], scores=scores, times=_joined(record.times for record in records))


def _joined(parts: Iterable[Figures]) -> Figures:
    whole: Figures = {}
    for part in parts:
        for dataset, by_algo in part.items():
            whole[dataset] = whole.get(dataset, {}) | by_algo
    return whole


def scale_of(score: float) -> float:
    """An allowance is absolute for scores up to 1, and relative for larger, finite ones."""
    return abs(score) if 1 < abs(score) < math.inf else 1.0
