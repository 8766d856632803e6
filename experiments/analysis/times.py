"""The times of Table 2, and their ratios."""

import pandas as pd

from experiments.analysis.sweep import Sweep

TIMES = ["total_s", "mle_total_s", "mle_per_iter_s", "cluster_total_s", "cluster_per_iter_s"]


def is_kmeans(algos: pd.Series) -> pd.Series:
    """Tell which names are those of the baselines to which the times are compared."""
    return algos.str.fullmatch(r"(lloyd|kmeans)(\+\+)?( .*)?")


def timing_frame(sweep: Sweep) -> pd.DataFrame:
    """Return our times and ratios, with the paper's in columns that start with `paper_`."""
    runs = sweep.rows[sweep.rows.status == "ok"].fillna({"n_iter": 1})
    # Only an algorithm that reports its time in the solvers has one, but k-means has no solver.
    mle = runs.reindex(columns=["mle_seconds"]).mle_seconds.mask(is_kmeans(runs.algo), 0.0)
    runs = runs.assign(total_s=runs.seconds, mle_total_s=mle)
    runs["cluster_total_s"] = runs.total_s - runs.mle_total_s
    runs["per_iter_s"] = runs.total_s / runs.n_iter
    for part in ("mle", "cluster"):
        runs[f"{part}_per_iter_s"] = runs[f"{part}_total_s"] / runs.n_iter
    published = [
        {"dataset": dataset, "algo": algo} | times
        for dataset, own in sweep.paper.times.items()
        for algo, times in own.items()
    ]
    paper = pd.DataFrame(published, columns=["dataset", "algo", *TIMES])
    paper = paper.set_index(["dataset", "algo"]).astype(float)
    paper["per_iter_s"] = paper.mle_per_iter_s + paper.cluster_per_iter_s
    ours = runs.groupby(["dataset", "algo"], sort=False)[[*paper, "n_iter"]].mean()
    return _with_ratios(ours).join(_with_ratios(paper).add_prefix("paper_")).reset_index().round(6)


def _with_ratios(times: pd.DataFrame) -> pd.DataFrame:
    def baseline(name: str) -> pd.DataFrame:
        """Return for each row the times of `name` on the same set, with the same seeding."""
        alike = [(dataset, f"{name}++" if "++" in algo else name) for dataset, algo in times.index]
        return times.reindex(alike).set_axis(times.index)

    return times.drop(columns="per_iter_s").assign(
        mle_share=times.mle_total_s / times.total_s,
        over_kmeans=times.total_s / baseline("lloyd").total_s,
        over_kmeans_per_iter=times.per_iter_s / baseline("lloyd").cluster_per_iter_s,
        over_sklearn=times.total_s / baseline("kmeans").total_s,
    )
