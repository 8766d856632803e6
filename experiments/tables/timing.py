"""Lay out Table 2."""

import pandas as pd

from experiments.analysis.sweep import Sweep, protocol_notes
from experiments.tables.grid import Cell, Section, Table, number

TIMES = {
    "total_s": "Total",
    "mle_total_s": "MLE",
    "mle_per_iter_s": "MLE / iteration",
    "cluster_total_s": "Clustering",
    "cluster_per_iter_s": "Clustering / iteration",
}
RATIOS = {
    "mle_share": ("MLE's share", ".1%"),
    "over_kmeans": ("Total over k-means", ".2f"),
    "over_kmeans_per_iter": ("An iteration over k-means", ".2f"),
    "over_sklearn": ("Total over scikit-learn", ".2f"),
}
RATIOS_NOTE = (
    "Ours, then the paper's in brackets. The hardware differs, so compare these ratios and not the "
    "seconds. k-means is Lloyd's algorithm in plain NumPy, with the same seeding, as in the paper. "
    "scikit-learn's KMeans, which the paper does not time, has that seeding too."
)
TUNED_NOTE = (
    "† The block size was chosen with the labels. The rows of block_size=auto have the default."
)
TIMES_NOTE = (
    "Seconds: ours, then the paper's in brackets (Zheng et al., arXiv 2202.09784). Means over the "
    "seeds of whole fits, seeding included, one at a time, after compilation. MLE is the time in "
    "the solvers; taking the extremes counts as clustering."
)


def timing_sections(sweep: Sweep, frame: pd.DataFrame) -> list[Section]:
    marked = sweep.rows.reindex(columns=["dataset", "algo", "tuned"]).dropna()
    tuned = set(zip(marked.dataset, marked.algo, strict=True))

    def both(ours: str, theirs: str) -> Cell:
        return Cell(ours if theirs == "–" else f"{ours} ({theirs})")

    def table(part: pd.DataFrame, columns: dict[str, tuple[str, str, str]]) -> Table:
        rows = [
            [
                Cell(sweep.datasets[row.dataset]),
                Cell(sweep.algos[row.algo] + "†" * ((row.dataset, row.algo) in tuned)),
                *(
                    both(number(row[name], ours), number(row[f"paper_{name}"], theirs))
                    for name, (_, ours, theirs) in columns.items()
                ),
            ]
            for _, row in part.iterrows()
        ]
        titles = [title for title, _, _ in columns.values()]
        return Table(["Data set", "Algorithm", *titles], rows, n_labels=2)

    evt = frame[frame.mle_total_s > 0]
    ratios = table(evt, {name: (title, form, form) for name, (title, form) in RATIOS.items()})
    times = table(
        frame,
        {name: (title, ".5f" if "iter" in name else ".4f", ".3f") for name, title in TIMES.items()},
    )
    notes = [*protocol_notes(sweep.protocols), RATIOS_NOTE, *[TUNED_NOTE] * bool(tuned)]
    return [
        Section(sweep.title, [ratios], notes),
        Section("Times", [times], [TIMES_NOTE, *sweep.environments, *sweep.problems()]),
    ]
