"""All that follows from the scores of a sweep, computed once."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis import summary
from experiments.analysis.choices import choices, with_tuned_labels
from experiments.analysis.numbers import number, readable_form
from experiments.analysis.overall import overall_tests
from experiments.analysis.paired import paired_tests
from experiments.analysis.paths import without_folders
from experiments.analysis.sweep import Sweep
from experiments.analysis.upgrade import DEFAULT_BLOCKS


class Scores:
    """The frames from which a sweep's files, report and terminal output are laid out."""

    def __init__(self, whole: Sweep) -> None:
        whole = without_folders(with_tuned_labels(whole))
        self.aside = whole.of_algos(whole.aside)
        self.sweep = sweep = whole.compared()
        self.cells = summary.cells(sweep)
        self.paired = paired_tests(sweep)
        self.judged = self.cells[self.cells.paper.notna()]
        self.verdicts = summary.verdict_counts(self.cells, sweep)
        self.diagnostics = summary.diagnostics(sweep)
        self.networks = summary.by_network(sweep, self.cells)
        self.choices = choices(sweep)
        # The cells whose block size saw the labels in `make block-sizes`, and not by `tune`.
        by_tune = [algo for algo, facts in sweep.tuning.items() if facts.get("saw_labels")]
        self.favoured = self.cells[self.cells.tuned & ~self.cells.algo.isin(by_tune)]
        ranked = self._without_favoured()
        self.unranked = [algo for algo in self.favoured.algo.unique() if algo not in {*ranked.algo}]
        self.ranks = summary.mean_ranks(ranked, sweep)
        defined = [metric for metric in sweep.metrics if sweep.rows[metric].notna().any()]
        self.metrics = defined or list(sweep.metrics)
        finite = self.cells[np.isfinite(self.cells["mean"].astype(float))]
        self._sizes = finite["mean"].abs().groupby([finite.dataset, finite.metric]).max().to_dict()
        self.is_best = self._best()
        if sweep.fitted or len(sweep.algos) < 2:
            self.is_best = pd.Series(False, index=self.cells.index)
        if sweep.fitted:  # Such scores cannot say which algorithm is better.
            self.overall = overall_tests(self.cells[:0], sweep)
            self.paired = self.paired[:0]
            self.ranks = self.ranks[:0]
        else:
            self.overall = overall_tests(ranked, sweep)

    def form(self, cell: Any, usual: str = ".3f") -> str:
        """Return the format of the numbers in a cell's column, which is its data set and metric."""
        size = self._sizes.get((cell.dataset, cell.metric), 0.0)
        return self.sweep.formats.get(cell.metric) or readable_form(size, usual)

    def published_form(self, cell: Any) -> str:
        as_published = f",.{self.sweep.paper.decimals.get(cell.metric, 3)}f"
        return self.form(cell, usual=as_published)

    def _best(self) -> pd.Series:
        """Tell which cells are the best of their column, or look the same as the best."""
        cells = self.cells
        columns = [cells.dataset, cells.metric]
        merits = summary.merit(cells, "mean", self.sweep)
        tops = cells["mean"].where(merits == merits.groupby(columns).transform("max"))
        best_means = tops.groupby(columns).transform("first")
        is_best = []
        for cell, best in zip(cells.itertuples(), best_means, strict=True):
            form = self.form(cell)
            is_best.append(pd.notna(best) and number(cell.mean, form) == number(best, form))
        return pd.Series(is_best, cells.index, dtype=bool)

    def _without_favoured(self) -> pd.DataFrame:
        """Return the cells to rank. The labels must not have chosen one algorithm's setting alone.

        So a favoured cell yields to that of the default block size, which stands aside. An
        algorithm that has no such cell is left out.
        """
        if self.favoured.empty:
            return self.cells
        aside = summary.cells(self.aside)
        aside["algo"] = [algo.replace(f" {DEFAULT_BLOCKS}", "") for algo in aside.algo]
        cells = self.cells.set_index(summary.CELL)
        favoured = self.favoured.set_index(summary.CELL).index
        defaults = aside.drop_duplicates(summary.CELL).set_index(summary.CELL).reindex(favoured)
        lacking = defaults[defaults.failed.isna()].index.unique("algo")
        ranked = pd.concat([cells.drop(favoured), defaults]).loc[cells.index].reset_index()
        return ranked[~ranked.algo.isin(lacking)].infer_objects()


def curve_points(sweep: Sweep, along: str, panels: dict[str, dict[str, float]]) -> pd.DataFrame:
    """Return the means as curves. A panel gives a value to some names in the column `along`."""
    cells = summary.cells(sweep)
    parts = [
        cells[cells[along] == name].assign(panel=panel, value=value)
        for panel, values in panels.items()
        for name, value in values.items()
    ]
    columns = ["panel", "algo", "value", "metric", "mean", "sd", "seeds"]
    if along == "algo":
        columns.remove("algo")
    return pd.concat(parts)[columns]
