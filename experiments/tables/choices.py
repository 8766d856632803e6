"""Lay out the settings that `tune` chose."""

from typing import Any

from experiments.analysis.scores import Scores
from experiments.tables.grid import Cell, Section, Table

SETS_ACROSS = 2
ENDS_NOTE = (
    "A value that is marked lowest or highest lies at that end of its grid, so a better one may "
    "lie beyond it."
)


def chosen_settings(scores: Scores) -> Section:
    sweep, choices = scores.sweep, scores.choices
    found = {(choice.dataset, choice.algo): _cell(choice) for choice in choices.itertuples()}
    datasets = list(choices.dataset.unique())
    algos = [algo for algo in sweep.algos if algo in set(choices.algo)]
    tables = []
    for start in range(0, len(datasets), SETS_ACROSS):
        some = datasets[start : start + SETS_ACROSS]
        rows = [
            [Cell(sweep.algos[algo]), *(found.get((one, algo), Cell("–")) for one in some)]
            for algo in algos
        ]
        header = ["Algorithm", *(sweep.datasets[dataset] for dataset in some)]
        tables.append(Table(header, rows, n_labels=len(header)))
    return Section("Chosen settings", tables, [ENDS_NOTE] if choices.at_an_end.any() else [])


def _cell(choice: Any) -> Cell:
    return Cell(f"{choice.chosen} ({choice.at_an_end})" if choice.at_an_end else choice.chosen)
