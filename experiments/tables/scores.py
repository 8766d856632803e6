"""Lay out the scores of a sweep."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import pandas as pd

from experiments import summary
from experiments.paired import paired_tests
from experiments.sweep import Sweep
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


class Scores:
    """The frames and the sections that follow from one sweep."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.cells = summary.cells(sweep)
        self.paired = paired_tests(sweep)
        self.judged = self.cells[self.cells.paper.notna()]
        self._metrics = [m for m in sweep.metrics if sweep.rows[m].notna().any()] or [
            *sweep.metrics
        ]

    @cached_property
    def _best(self) -> dict[tuple[str, str], float]:
        return self.cells.groupby(["dataset", "metric"])["mean"].max().round(3).to_dict()

    def measured_cell(self, cell: Any) -> Cell:
        if cell.failed:
            return Cell(f"{cell.failed} failed", tone="failed")
        spread = "" if math.isnan(cell.sd) else f" ± {cell.sd:.3f}"
        best = round(cell.mean, 3) == self._best[cell.dataset, cell.metric]
        return Cell(number(cell.mean) + spread, best and len(self.sweep.algos) > 1, cell.verdict)

    def by_set(
        self, frame: pd.DataFrame, show: Callable[[Any], Cell], side_by_side: int = 1
    ) -> list[Table]:
        """Return the paper's shape: algorithms down, and the metrics of each set across."""
        found = {(row.dataset, row.algo, row.metric): show(row) for row in frame.itertuples()}
        names, tables = list(dict.fromkeys(frame.dataset)), []
        for start in range(0, len(names), side_by_side):
            some = names[start : start + side_by_side]
            columns = [(dataset, metric) for dataset in some for metric in self._metrics]
            rows = [
                [Cell(label), *(found.get((d, algo, m), Cell("–")) for d, m in columns)]
                for algo, label in self.sweep.algos.items()
                if any((d, algo, m) in found for d, m in columns)
            ]
            header = ["Algorithm", *(self.sweep.metrics[metric] for _, metric in columns)]
            tables.append(Table(header, rows, [self.sweep.datasets[name] for name in some]))
        return tables

    def measured(self, side_by_side: int = 1) -> Section:
        tables = self.by_set(self.cells, self.measured_cell, side_by_side)
        return Section(
            self.sweep.title, tables, [SCORES_NOTE, *self.sweep.notes, *self.sweep.problems()]
        )

    def against_paper(self) -> Section:
        def show(cell: Any) -> Cell:
            reach = f" ({number(cell.min)} to {number(cell.max)})" if cell.seeds > 1 else ""
            text = f"{number(cell.mean)}{reach} vs {cell.paper:.4f}: {cell.verdict or 'failed'}"
            return Cell(text, tone=cell.verdict)

        notes = ["Our mean (our range over the seeds) vs the paper's figure.", VERDICT_NOTE]
        return Section("Against the paper", self.by_set(self.judged, show), notes)

    def verdicts(self) -> Section:
        labels = self.sweep.algos | {"evt": "The EVT methods", "all": "All"}
        rows = [
            [Cell(labels[algo], algo in {"evt", "all"}), *(Cell(str(count)) for count in counts)]
            for algo, *counts in summary.verdict_counts(self.cells).itertuples(index=False)
        ]
        header = ["Algorithm", *map(str.capitalize, summary.VERDICTS), "Cells"]
        return Section(
            "Verdicts", [Table(header, rows)] if len(self.judged) else [], [VERDICT_NOTE]
        )

    def differences(self) -> Section:
        def show(test: Any) -> Cell:
            low, mean, high = (number(x, "+.3f") for x in (test.low, test.difference, test.high))
            clear = test.outcome in {"better", "worse"}
            text = f"{mean} [{low}, {high}] p={test.p_holm:.3f}"
            return Cell(text, clear, test.outcome if clear else "")

        label, tested = self.sweep.algos, self.paired[["algo", "against"]].drop_duplicates()
        who = "; ".join(f"{label[a]} against {label[b]}" for a, b in tested.itertuples(index=False))
        return Section(
            "Paired differences", self.by_set(self.paired, show), [f"{who}.", PAIRED_NOTE]
        )

    def ranks(self) -> Section:
        if self.cells.dataset.nunique() < 2 or len(self.sweep.algos) < 2:
            return Section("Mean ranks", [])
        ranks = summary.mean_ranks(self.cells).set_index("algo")
        rows = [
            [Cell(self.sweep.algos[algo])]
            + [Cell(number(rank, ".2f"), rank == ranks[m].min()) for m, rank in row.items()]
            for algo, row in ranks.iterrows()
        ]
        table = Table(["Algorithm", *(self.sweep.metrics[metric] for metric in ranks)], rows)
        return Section(
            "Mean ranks", [table], ["Over the sets. 1 is the best; no score ranks last."]
        )

    def one_cell(self) -> Section:
        """Return the view for one algorithm on one set: a metric to a line."""
        header = ["Metric", "Mean ± sd", "Range", "Paper", "Verdict"][
            : 5 if len(self.judged) else 3
        ]
        rows = [
            [
                Cell(self.sweep.metrics[cell.metric]),
                self.measured_cell(cell),
                Cell(f"{number(cell.min)} to {number(cell.max)}"),
                Cell(number(cell.paper, ".4f")),
                Cell(cell.verdict, tone=cell.verdict),
            ][: len(header)]
            for cell in self.cells.itertuples()
            if cell.metric in self._metrics
        ]
        runs, first = self.sweep.rows, self.sweep.rows.iloc[0]
        title = f"{self.sweep.algos[first.algo]} on {self.sweep.datasets[first.dataset]}"
        return Section(f"{title}, {len(runs)} run{'s' * (len(runs) > 1)}", [Table(header, rows)])
