"""Means over the seeds, and their verdicts against the paper."""

import functools
import math
from pathlib import Path

import pandas as pd

from experiments.analysis.sweep import DECIMALS, Sweep

PAPER = Path(__file__).parents[1] / "paper"
PAPER_SEEDS = 10
LEAST_TOLERANCE = 0.02
VERDICTS = ["matches", "above", "below", "undefined"]
CELL = ["dataset", "algo", "metric"]


@functools.cache
def published_scores() -> dict[tuple[str, str, str], float]:
    """Return Table 1 of Zheng et al. (arXiv 2202.09784), by data set, algorithm and metric."""
    table = pd.read_csv(PAPER / "table1.csv").melt(["dataset", "algo"], var_name="metric")
    return table.set_index(CELL).value.to_dict()


def tolerance(sd: float) -> float:
    """Return two standard errors of a difference of two ten-seed means, or 0.02 if that is more.

    The paper gives no spread, so ours stands for both.
    """
    return max(LEAST_TOLERANCE, 0.0 if math.isnan(sd) else 2.0 * sd * math.sqrt(2.0 / PAPER_SEEDS))


def verdict(mean: float, sd: float, paper: float) -> str:
    """Say where our mean lies against the published one."""
    if math.isnan(paper):
        return ""
    if math.isnan(mean):
        return "undefined"
    if abs(mean - paper) <= tolerance(sd) + 1e-12:
        return "matches"
    return "above" if mean > paper else "below"


def cells(sweep: Sweep) -> pd.DataFrame:
    """Return a row for each data set, algorithm and metric. `seeds` counts the defined scores."""
    rows = []
    for (dataset, algo), runs in sweep.rows.groupby(["dataset", "algo"], sort=False):
        for metric in sweep.metrics:
            scores = runs[metric].dropna().astype(float)
            mean, sd = scores.mean(), scores.std()
            paper = published_scores().get((dataset, algo, metric), math.nan)
            failed = int((runs.status != "ok").sum())
            judged = "" if failed else verdict(mean, sd, paper)
            spread = sd, len(scores), scores.min(), scores.max()
            rows.append((dataset, algo, metric, mean, *spread, paper, mean - paper, judged, failed))
    columns = ["mean", "sd", "seeds", "min", "max", "paper", "difference", "verdict", "failed"]
    return pd.DataFrame(rows, columns=CELL + columns).round(DECIMALS)


def verdict_counts(table: pd.DataFrame) -> pd.DataFrame:
    """Count the verdicts for each algorithm, for the EVT methods together, and in all."""
    judged = table[table.verdict != ""]
    groups = dict(iter(judged.groupby("algo", sort=False)))
    groups |= {"evt": judged[judged.algo.str.match("gpd_|gev_")], "all": judged}
    rows = [
        (name, *(int((part.verdict == word).sum()) for word in VERDICTS), len(part))
        for name, part in groups.items()
    ]
    return pd.DataFrame(rows, columns=["algo", *VERDICTS, "cells"])


def merit(table: pd.DataFrame, column: str, sweep: Sweep) -> pd.Series:
    """Return a column with the sign that makes more of it better."""
    return table[column].mask(table.metric.isin(sweep.lower_is_better), -table[column])


def mean_ranks(table: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    """Rank the algorithms on each set, 1 being the best and no score the worst, and average."""
    means = merit(table, "mean", sweep).groupby([table.dataset, table.metric], sort=False)
    ranked = table.assign(rank=means.rank(ascending=False, na_option="bottom"))
    scored = ranked[means.transform("count") > 0]
    ranks = scored.pivot_table("rank", "algo", "metric", sort=False)
    return ranks.reset_index().rename_axis(columns=None).round(DECIMALS)


def diagnostics(sweep: Sweep) -> pd.DataFrame:
    """Return the means of what the runs noted: iterations, clusters found, noise and the like."""
    left_out = ["seed", "seconds", "mle_seconds", "worker_peak_gb", *sweep.metrics]
    done = sweep.rows[sweep.rows.status == "ok"].drop(columns=left_out, errors="ignore")
    means = done.groupby(["dataset", "algo"], sort=False).mean(numeric_only=True)
    return means.dropna(axis=1, how="all").reset_index().round(4)
