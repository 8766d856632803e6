"""Lay out Table 2."""

import pandas as pd

from experiments.summary import PAPER
from experiments.sweep import Sweep, csv_text
from experiments.tables import latex, markdown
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
}
RATIOS_NOTE = (
    "Ours, then the paper's in brackets. The hardware differs, so compare these ratios and not the "
    "seconds. k-means is Lloyd's algorithm in plain NumPy, with the same seeding, as in the paper."
)
TIMES_NOTE = (
    "Seconds: ours, then the paper's in brackets (Zheng et al., arXiv 2202.09784). Means over the "
    "seeds of whole fits, seeding included, one at a time, after compilation. MLE is the time in "
    "the solvers; taking the extremes counts as clustering."
)


def timing_frame(sweep: Sweep) -> pd.DataFrame:
    """Return our times and ratios, with the paper's in columns that start with `paper_`."""
    runs = sweep.rows.assign(total_s=sweep.rows.seconds, mle_total_s=sweep.rows.mle_seconds)
    runs["cluster_total_s"] = runs.total_s - runs.mle_total_s
    for part in ("mle", "cluster"):
        runs[f"{part}_per_iter_s"] = runs[f"{part}_total_s"] / runs.n_iter
    ours = runs.groupby(["dataset", "algo"], sort=False)[[*TIMES, "n_iter"]].mean()
    paper = pd.read_csv(PAPER / "table2.csv").replace({"algo": {"^kmeans": "lloyd"}}, regex=True)
    published = _with_ratios(paper.set_index(["dataset", "algo"])).add_prefix("paper_")
    return _with_ratios(ours).join(published).reset_index().round(6)


def _with_ratios(times: pd.DataFrame) -> pd.DataFrame:
    baselines = [
        (name, "lloyd++" if algo.endswith("++") else "lloyd") for name, algo in times.index
    ]
    base = times.reindex(baselines).set_axis(times.index)
    return times.assign(
        mle_share=times.mle_total_s / times.total_s,
        over_kmeans=times.total_s / base.total_s,
        over_kmeans_per_iter=(times.mle_per_iter_s + times.cluster_per_iter_s)
        / base.cluster_per_iter_s,
    )


def timing_sections(sweep: Sweep) -> list[Section]:
    frame = timing_frame(sweep)

    def table(part: pd.DataFrame, columns: dict[str, tuple[str, str, str]]) -> Table:
        rows = [
            [Cell(sweep.datasets[row.dataset]), Cell(sweep.algos[row.algo])]
            + [
                Cell(f"{number(row[name], ours)} ({number(row[f'paper_{name}'], theirs)})")
                for name, (_, ours, theirs) in columns.items()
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
    return [
        Section(sweep.title, [ratios], [RATIOS_NOTE]),
        Section("Times", [times], [TIMES_NOTE, *sweep.environments, *sweep.problems()]),
    ]


def timing_files(sweep: Sweep) -> dict[str, str]:
    """Return each file's name and contents."""
    sections = timing_sections(sweep)
    return {
        f"{sweep.name}.csv": csv_text(timing_frame(sweep)),
        f"{sweep.name}.md": markdown.document(sections),
        f"{sweep.name}.tex": latex.document(sections),
    }
