"""Lay out the trials of outlier p-values."""

import pandas as pd

from experiments.tables.grid import Cell, Section, Table, number

TASKS = {"unseen": "An unseen class", "scattered": "Scattered outliers", "clump": "A clump"}
DETECTION_NOTE = (
    "An unseen class: each class is left out of the fit in turn, and is told from fresh rows of "
    "the others. Otherwise, 1% of the training rows are moved three times as far from the mean as "
    "is usual, each in its own direction or all in one, and are told from the other training rows. "
    "The peers have scikit-learn's defaults."
)


def outlier_sections(title: str, summary: pd.DataFrame, n_rows: int, seeds: int) -> list[Section]:
    def table(rows: pd.DataFrame, across: str, labels: dict[str, str], best: bool = False) -> Table:
        columns, lines = [*rows[across].unique()], []
        for names, part in rows.groupby([*labels], sort=False):
            means = part.set_index(across)["mean"].reindex(columns).round(2)
            figures = [Cell(number(x, ".2f"), bold=best and x == means.max()) for x in means]
            lines.append([*(Cell(TASKS.get(name, name)) for name in names), *figures])
        return Table([*labels.values(), *columns], lines, n_labels=len(labels))

    fresh, by_task = summary[summary.task == "fresh"], {"task": "Outliers", "dataset": "Data set"}
    note = (
        f"The share of fresh rows that is flagged, over the level: 1 is exact. Means of {seeds} "
        f"fits to at most {n_rows:,} rows."
    )
    return [
        Section(
            title, [table(fresh, "fact", {"dataset": "Data set", "algo": "Algorithm"})], [note]
        ),
        Section(
            "Detection: the area under the ROC curve",
            [table(summary[summary.fact == "auc"], "algo", by_task, best=True)],
            [DETECTION_NOTE],
        ),
        Section(
            "Detection: the share of the outliers with a p-value below 0.01",
            [table(summary[summary.fact == "flagged"], "algo", by_task)],
        ),
    ]
