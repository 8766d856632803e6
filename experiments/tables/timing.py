"""Lay out Table 2."""

from typing import NamedTuple

import pandas as pd

from experiments.analysis.numbers import number
from experiments.analysis.sweep import Sweep, in_words, protocol_notes
from experiments.analysis.times import is_kmeans
from experiments.tables.grid import Cell, Section, Table


class Column(NamedTuple):
    """A heading, and the formats of our value and of the paper's."""

    heading: str
    our_format: str
    paper_format: str


TIMES = {
    "total_s": Column("Total", ".4f", ".3f"),
    "mle_total_s": Column("MLE", ".4f", ".3f"),
    "mle_per_iter_s": Column("MLE / iteration", ".5f", ".3f"),
    "cluster_total_s": Column("Clustering", ".4f", ".3f"),
    "cluster_per_iter_s": Column("Clustering / iteration", ".5f", ".3f"),
}
RATIOS = {
    "mle_share": Column("MLE's share", ".1%", ".1%"),
    "over_kmeans": Column("Total over k-means", ".2f", ".2f"),
    "over_kmeans_per_iter": Column("An iteration over k-means", ".2f", ".2f"),
    "over_sklearn": Column("Total over scikit-learn", ".2f", ".2f"),
}
RATIOS_NOTE = (
    "k-means is Lloyd's algorithm in plain NumPy. It has the same seeding as the algorithm that it "
    "is compared with, and so has scikit-learn's KMeans."
)
TUNED_NOTE = "† The block size was chosen with the labels. The block size auto is the default."
TIMES_NOTE = (
    "Seconds, as means over the seeds of whole fits, seeding included, one at a time, after "
    "compilation. MLE is the time in the solvers; taking the extremes counts as clustering."
)


def timing_sections(sweep: Sweep, frame: pd.DataFrame) -> list[Section]:
    marked = sweep.rows.reindex(columns=["dataset", "algo", "tuned"]).dropna()
    tuned = set(zip(marked.dataset, marked.algo, strict=True))
    ratios = _table(sweep, frame[~is_kmeans(frame.algo)], RATIOS, tuned)
    times = _table(sweep, frame, TIMES, tuned)
    published = []
    if frame.filter(like="paper_").notna().any(axis=None):
        published.append(
            f"The numbers in brackets are from {sweep.paper.authors}, whose hardware differs. So "
            "compare the ratios, and not the seconds."
        )
    notes = [*protocol_notes(sweep.protocols), *published, RATIOS_NOTE]
    if frame.mle_total_s.isna().any():
        notes.append("A dash for the MLE means that the algorithm does not report that time.")
    if tuned:
        notes.append(TUNED_NOTE)
    of_the_times = [TIMES_NOTE, *published, *map(in_words, sweep.environments), *sweep.problems()]
    return [Section(sweep.title, [ratios], notes), Section("Times", [times], of_the_times)]


def _table(
    sweep: Sweep, frame: pd.DataFrame, columns: dict[str, Column], tuned: set[tuple[str, str]]
) -> Table:
    rows = []
    for _, times in frame.iterrows():
        label = sweep.algos[times.algo]
        if (times.dataset, times.algo) in tuned:
            label += "†"
        row = [Cell(sweep.datasets[times.dataset]), Cell(label)]
        for name, column in columns.items():
            text = number(times[name], column.our_format)
            published = times[f"paper_{name}"]
            if pd.notna(published):
                text += f" ({number(published, column.paper_format)})"
            row.append(Cell(text))
        rows.append(row)
    headings = [column.heading for column in columns.values()]
    return Table(["Data set", "Algorithm", *headings], rows, n_labels=2)
