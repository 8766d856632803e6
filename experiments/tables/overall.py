"""Lay out the tests across data sets."""

from typing import Any

from experiments.analysis.numbers import number, p_value
from experiments.analysis.overall import LEAST_SETS, TOO_FEW_SETS, critical_difference
from experiments.analysis.scores import Scores
from experiments.tables.grid import Cell, Section, Table
from experiments.tables.scores import ranking_notes

FRIEDMAN_NOTE = (
    "Each data set counts once, by its mean over the seeds, and only if every algorithm ran on it. "
    "Friedman's test asks whether the algorithms' ranks differ at all. Two mean ranks differ, by "
    "Nemenyi's test at 0.05, if they lie at least the critical difference apart. Both take the "
    "sets to be independent, which two versions of one set are not."
)
PAIRWISE_NOTE = (
    "The data sets on which the first algorithm has the better, the same and the worse mean, "
    "however small the gap. p is from a two-sided Wilcoxon test over the sets, Holm-corrected "
    "over the pairs of one metric. * marks p < 0.05."
)


def friedman(scores: Scores) -> Section:
    rows = []
    for test in scores.overall.friedman.itertuples():
        n_sets, n_algos = scores.overall.ranks[test.metric].shape
        difference = critical_difference(n_sets, n_algos)
        texts = str(n_sets), number(test.statistic, ".2f"), p_value(test.p), f"{difference:.2f}"
        rows.append([Cell(scores.sweep.metrics[test.metric]), *map(Cell, texts)])
    header = ["Metric", "Data sets", "Friedman's statistic", "p", "Critical difference"]
    return Section("Across the data sets", [Table(header, rows)] if rows else [], [FRIEDMAN_NOTE])


def pairwise(scores: Scores) -> Section:
    tests = scores.overall.pairwise
    labels = scores.sweep.algos
    metrics = list(scores.overall.ranks)
    rows = []
    for (algo, against), own in tests.groupby(["algo", "against"], sort=False):
        cells = {test.metric: _record(test) for test in own.itertuples()}
        name = Cell(f"{labels[algo]} against {labels[against]}")
        rows.append([name, *(cells[metric] for metric in metrics)])
    header = ["Pair", *(scores.sweep.metrics[metric] for metric in metrics)]
    notes = [PAIRWISE_NOTE]
    if (tests.outcome == TOO_FEW_SETS).any():
        notes.append(
            f"No p is shown, because with so many pairs p < 0.05 takes {tests.sets_needed.max()} "
            "data sets or more. Add sets, or test fewer pairs: against= names the baselines."
        )
    notes += ranking_notes(scores)
    return Section("Wins, ties and losses", [Table(header, rows)] if rows else [], notes)


def why_untested(scores: Scores) -> list[str]:
    """Return why several algorithms on several sets have no ranks, or no test of their ranks."""
    n_sets = scores.cells.dataset.nunique()
    if scores.overall.ranks or scores.sweep.fitted or min(n_sets, len(scores.sweep.algos)) < 2:
        return []
    if len(scores.ranks) < 2:
        return ranking_notes(scores)
    return [f"A test across data sets needs {LEAST_SETS} on which every algorithm has run."]


def _record(test: Any) -> Cell:
    is_clear = test.outcome in {"better", "worse"}
    text = f"{test.wins} / {test.ties} / {test.losses}"
    if test.outcome != TOO_FEW_SETS:
        text += f", p={test.p_holm:.3f}"
    return Cell(f"{text}*", tone=test.outcome) if is_clear else Cell(text)
