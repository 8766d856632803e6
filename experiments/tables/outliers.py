"""Lay out the trials of outlier p-values."""

import pandas as pd

from experiments.analysis.numbers import number
from experiments.tables.grid import Cell, Section, Table

TASKS = {"unseen": "An unseen class", "scattered": "Scattered outliers", "clump": "A clump"}
DETECTION_NOTE = (
    "An unseen class: each class is left out of the fit in turn, and is told from fresh rows of "
    "the others. Otherwise, 1% of the training rows are moved three times as far from the mean as "
    "is usual, each in its own direction or all in one, and are told from the other training rows. "
    "The peers have scikit-learn's defaults."
)


def outlier_sections(title: str, summary: pd.DataFrame, n_rows: int, seeds: int) -> list[Section]:
    by_algo = {"dataset": "Data set", "algo": "Algorithm"}
    by_task = {"task": "Outliers", "dataset": "Data set"}
    calibration = _table(summary[summary.task == "fresh"], "fact", by_algo)
    areas = _table(summary[summary.fact == "auc"], "algo", by_task, mark_best=True)
    flagged = _table(summary[summary.fact == "flagged"], "algo", by_task)
    note = (
        f"The share of fresh rows that is flagged, over the level: 1 is exact. Means of {seeds} "
        f"fits to at most {n_rows:,} rows."
    )
    return [
        Section(title, [calibration], [note]),
        Section("Detection: the area under the ROC curve", [areas], [DETECTION_NOTE]),
        Section("Detection: the share of the outliers with a p-value below 0.01", [flagged]),
    ]


def _table(
    summary: pd.DataFrame, across: str, down: dict[str, str], mark_best: bool = False
) -> Table:
    """Lay out means with the column `across` as headings. `down` has the others' own headings."""
    columns = list(summary[across].unique())
    rows = []
    for names, part in summary.groupby(list(down), sort=False):
        means = part.set_index(across)["mean"].reindex(columns).round(2)
        row = [Cell(TASKS.get(name, name)) for name in names]
        row += [Cell(number(mean, ".2f"), bold=mark_best and mean == means.max()) for mean in means]
        rows.append(row)
    return Table([*down.values(), *columns], rows, n_labels=len(down))
