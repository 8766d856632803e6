"""Lay out the scores of a sweep."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from experiments.analysis.scores import Scores
from experiments.analysis.summary import VERDICTS
from experiments.tables.grid import Cell, Section, Table, number

SCORES_NOTE = (
    "Mean ± standard deviation over the seeds, with the best mean of each column in bold. "
    "A dash is an undefined score. An algorithm that takes no seed runs once."
)
VERDICT_NOTE = (
    "Published figures are from Zheng et al., arXiv 2202.09784. Ours matches when it is within the "
    "larger of 0.02 and two standard errors of a difference of two ten-seed means."
)
PAIRED_NOTE = (
    "Mean of the differences seed by seed, from the same starts, with its 95% t interval. p is "
    "from a two-sided Wilcoxon test, Holm-corrected over the comparisons of one set and one "
    "metric. Bold marks p < 0.05."
)


def measured_cell(scores: Scores, cell: Any) -> Cell:
    if cell.failed:
        return Cell(f"{cell.failed} failed", tone="failed")
    spread = "" if math.isnan(cell.sd) else f" ± {cell.sd:.3f}"
    return Cell(number(cell.mean) + spread, scores.is_best[cell.Index], cell.verdict)


def by_set(
    scores: Scores, frame: pd.DataFrame, show: Callable[[Any], Cell], side_by_side: int = 1
) -> list[Table]:
    """Return the paper's shape: algorithms down, and the metrics of each set across."""
    found = {(row.dataset, row.algo, row.metric): show(row) for row in frame.itertuples()}
    names, tables = list(dict.fromkeys(frame.dataset)), []
    for start in range(0, len(names), side_by_side):
        some = names[start : start + side_by_side]
        columns = [(dataset, metric) for dataset in some for metric in scores.metrics]
        rows = [
            [Cell(label), *(found.get((d, algo, m), Cell("–")) for d, m in columns)]
            for algo, label in scores.sweep.algos.items()
            if any((d, algo, m) in found for d, m in columns)
        ]
        header = ["Algorithm", *(scores.sweep.metrics[metric] for _, metric in columns)]
        tables.append(Table(header, rows, [scores.sweep.datasets[name] for name in some]))
    return tables


def measured(scores: Scores, side_by_side: int = 1) -> Section:
    tables = by_set(scores, scores.cells, lambda cell: measured_cell(scores, cell), side_by_side)
    return Section(
        scores.sweep.title, tables, [SCORES_NOTE, *scores.sweep.notes, *scores.sweep.problems()]
    )


def against_paper(scores: Scores) -> Section:
    def show(cell: Any) -> Cell:
        reach = f" ({number(cell.min)} to {number(cell.max)})" if cell.seeds > 1 else ""
        text = f"{number(cell.mean)}{reach} vs {cell.paper:.4f}: {cell.verdict or 'failed'}"
        return Cell(text, tone=cell.verdict)

    notes = ["Our mean (our range over the seeds) vs the paper's figure.", VERDICT_NOTE]
    return Section("Against the paper", by_set(scores, scores.judged, show), notes)


def verdicts(scores: Scores) -> Section:
    labels = scores.sweep.algos | {"evt": "The EVT methods", "all": "All"}
    rows = [
        [Cell(labels[algo], algo in {"evt", "all"}), *(Cell(str(count)) for count in counts)]
        for algo, *counts in scores.verdicts.itertuples(index=False)
    ]
    header = ["Algorithm", *map(str.capitalize, VERDICTS), "Cells"]
    return Section("Verdicts", [Table(header, rows)] if len(scores.judged) else [], [VERDICT_NOTE])


def differences(scores: Scores) -> Section:
    def show(test: Any) -> Cell:
        low, mean, high = (number(x, "+.3f") for x in (test.low, test.difference, test.high))
        clear = test.outcome in {"better", "worse"}
        text = f"{mean} [{low}, {high}] p={test.p_holm:.3f}" if test.pairs > 1 else mean
        return Cell(text, clear, test.outcome if clear else "")

    label, tested = scores.sweep.algos, scores.paired[["algo", "against"]].drop_duplicates()
    who = "; ".join(f"{label[a]} against {label[b]}" for a, b in tested.itertuples(index=False))
    return Section(
        "Paired differences", by_set(scores, scores.paired, show), [f"{who}.", PAIRED_NOTE]
    )


def ranks(scores: Scores) -> Section:
    if scores.cells.dataset.nunique() < 2 or len(scores.sweep.algos) < 2:
        return Section("Mean ranks", [])
    mean = scores.ranks.set_index("algo")
    rows = [
        [Cell(scores.sweep.algos[algo])]
        + [Cell(number(rank, ".2f"), rank == mean[m].min()) for m, rank in row.items()]
        for algo, row in mean.iterrows()
    ]
    table = Table(["Algorithm", *(scores.sweep.metrics[metric] for metric in mean)], rows)
    return Section("Mean ranks", [table], ["Over the sets. 1 is the best; no score ranks last."])


def one_cell(scores: Scores) -> Section:
    """Return the view for one algorithm on one set: a metric to a line."""
    header = ["Metric", "Mean ± sd", "Range", "Paper", "Verdict"][: 5 if len(scores.judged) else 3]
    rows = [
        [
            Cell(scores.sweep.metrics[cell.metric]),
            measured_cell(scores, cell),
            Cell(f"{number(cell.min)} to {number(cell.max)}"),
            Cell(number(cell.paper, ".4f")),
            Cell(cell.verdict, tone=cell.verdict),
        ][: len(header)]
        for cell in scores.cells.itertuples()
        if cell.metric in scores.metrics
    ]
    runs, first = scores.sweep.rows, scores.sweep.rows.iloc[0]
    title = f"{scores.sweep.algos[first.algo]} on {scores.sweep.datasets[first.dataset]}"
    return Section(f"{title}, {len(runs)} run{'s' * (len(runs) > 1)}", [Table(header, rows)])
