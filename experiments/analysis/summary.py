"""Means over the seeds, and their verdicts against the paper."""

import functools
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.sweep import DECIMALS, Sweep

PAPER = Path(__file__).parents[1] / "paper"
PAPER_SEEDS = 10
LEAST_TOLERANCE = 0.02
VERDICTS = ["matches", "above", "below", "undefined"]
# Counts of the matches that say little: of a published score near 0, or beyond the least tolerance.
WEAK_MATCHES = ["near_zero", "by_spread"]
CELL = ["dataset", "algo", "metric"]
COLUMNS = [*CELL, "mean", "sd", "seeds", "min", "max", "paper", "difference", "verdict", "failed"]


@functools.cache
def published_scores() -> dict[tuple[str, str, str], float]:
    """Return Table 1 of Zheng et al. (arXiv 2202.09784), by data set, algorithm and metric."""
    table = pd.read_csv(PAPER / "table1.csv").melt(["dataset", "algo"], var_name="metric")
    return table.set_index(CELL).value.to_dict()


def paper_datasets() -> set[str]:
    return {dataset for dataset, _, _ in published_scores()}


def is_evt(algos: pd.Series) -> pd.Series:
    """Tell which names are those of the paper's own methods."""
    return algos.astype(str).str.match("gpd_|gev_")


def tolerance(sd: float, network_sd: float = math.nan, networks: int = 1) -> float:
    """Return two standard errors of our mean's difference from the paper's, and at least 0.02.

    The paper gives no spread, so ours stands for both. Its score is a mean over ten seeds and, on
    learned features, comes from one network: `network_sd` is the spread of such means.
    """
    error_of_seeds = sd * math.sqrt(2.0 / PAPER_SEEDS)
    error_of_networks = network_sd * math.sqrt(1.0 + 1.0 / networks)
    return float(np.nanmax([LEAST_TOLERANCE, 2.0 * error_of_seeds, 2.0 * error_of_networks]))


def within(gap: Any, allowed: Any) -> Any:
    """Tell whether a gap, or each of an array of them, is small enough for a match."""
    return abs(gap) <= allowed + 1e-12


def verdict(mean: float, allowed: float, paper: float) -> str:
    """Say where our mean lies against the published one."""
    if math.isnan(paper):
        return ""
    if math.isnan(mean):
        return "undefined"
    if within(mean - paper, allowed):
        return "matches"
    return "above" if mean > paper else "below"


def is_exact(mean: float, paper: float) -> bool:
    """Tell whether our mean is the published score to its four decimals. A zero proves little."""
    return bool(paper != 0 and within(mean - paper, 0.00005))


def spread(runs: pd.DataFrame, metric: str) -> dict[str, float]:
    """Summarise one cell's scores. `seeds` counts those that are defined."""
    scores = runs[metric].dropna().astype(float)
    means = scores.groupby(runs.network).mean() if "network" in runs else scores[:0]
    return {
        "mean": scores.mean(),
        "sd": scores.std(),
        "seeds": len(scores),
        "min": scores.min(),
        "max": scores.max(),
        "network_sd": means.std(),
        "tolerance": tolerance(scores.std(), means.std(), max(len(means), 1)),
    }


def cells(sweep: Sweep) -> pd.DataFrame:
    """Return a row for each data set, algorithm and metric."""
    rows = []
    for (dataset, algo), runs in sweep.rows.groupby(["dataset", "algo"], sort=False):
        failed = int((runs.status != "ok").sum())
        tuned = "tuned" in runs and runs.tuned.any()
        for metric in sweep.metrics:
            ours = spread(runs, metric)
            paper = published_scores().get((dataset, algo, metric), math.nan)
            judged = "" if failed else verdict(ours["mean"], ours["tolerance"], paper)
            rows.append(
                {
                    "dataset": dataset,
                    "algo": algo,
                    "metric": metric,
                    **ours,
                    "paper": paper,
                    "difference": ours["mean"] - paper,
                    "verdict": judged,
                    "failed": failed,
                    "tuned": tuned,
                    "exact": is_exact(ours["mean"], paper),
                }
            )
    columns = [*COLUMNS, "network_sd", "tolerance", "tuned", "exact"]
    return pd.DataFrame(rows, columns=columns).round(DECIMALS)


def by_network(sweep: Sweep, table: pd.DataFrame) -> pd.DataFrame:
    """Return each network's mean for the cells that stand on several, and the spread of those."""
    if "network" not in sweep.rows:
        return pd.DataFrame()
    scores = sweep.rows.melt(["dataset", "algo", "network"], list(sweep.metrics), "metric")
    means = scores.pivot_table("value", CELL, "network").rename(columns="network_{:.0f}".format)
    spreads = table.dropna(subset="network_sd")[[*CELL, "network_sd", "tolerance"]]
    return spreads.join(means, on=CELL).round(DECIMALS)


def verdict_counts(table: pd.DataFrame, exact: bool = False) -> pd.DataFrame:
    """Count the verdicts for each algorithm, for the EVT methods together, and in all."""
    judged = table[table.verdict != ""]
    groups = dict(iter(judged.groupby("algo", sort=False)))
    groups |= {"evt": judged[is_evt(judged.algo)], "all": judged}
    rows = []
    for name, group in groups.items():
        of_each = [int((group.verdict == word).sum()) for word in VERDICTS]
        matches = group[group.verdict == "matches"]
        near_zero = within(matches.paper, LEAST_TOLERANCE).sum()
        by_spread = (~within(matches.difference, LEAST_TOLERANCE)).sum()
        rows.append((name, *of_each, len(group), near_zero, by_spread))
    counts = pd.DataFrame(rows, columns=["algo", *VERDICTS, "cells", *WEAK_MATCHES])
    if exact:
        n_exact = [group.exact.sum() for group in groups.values()]
        counts.insert(counts.columns.get_loc("cells") + 1, "exact", n_exact)
    return counts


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
    left_out = ["seed", "seconds", "mle_seconds", "worker_peak_gb", "network", "tuned"]
    left_out += [*sweep.swept, *sweep.metrics]
    done = sweep.rows[sweep.rows.status == "ok"].drop(columns=left_out, errors="ignore")
    means = done.groupby(["dataset", "algo"], sort=False).mean(numeric_only=True)
    return means.dropna(axis=1, how="all").reset_index().round(4)
