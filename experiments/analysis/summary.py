"""Means over the seeds, and their verdicts against the paper."""

import math
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.published import Paper
from experiments.analysis.sweep import DECIMALS, Sweep

VERDICTS = ["matches", "above", "below", "undefined"]
# Counts of the matches that say little: of a published score near 0, or beyond the least tolerance.
WEAK_MATCHES = ["near_zero", "by_spread"]
PROPOSED = "proposed methods"  # In the counts of verdicts. No algorithm can have that name.
CELL = ["dataset", "algo", "metric"]
COLUMNS = [*CELL, "mean", "sd", "seeds", "min", "max", "paper", "difference", "verdict", "failed"]


def noise(runs: pd.DataFrame, metric: str, paper_seeds: int) -> float:
    """Return two standard errors of our mean's difference from a published one, or else 0.

    Our spread stands for the paper's too. On learned features its score comes from one network,
    so the spread of our networks' means counts as well.
    """
    sd = runs[metric].astype(float).std()
    means = _means_of_networks(runs, metric)
    error_of_seeds = sd * math.sqrt(1 / paper_seeds + 1 / runs.seed.nunique())
    error_of_networks = means.std() * math.sqrt(1 + 1 / max(len(means), 1))
    return float(2 * np.nanmax([0, error_of_seeds, error_of_networks]))


def _means_of_networks(runs: pd.DataFrame, metric: str) -> pd.Series:
    scores = runs[metric].dropna().astype(float)
    return scores.groupby(runs.network).mean() if "network" in runs else scores[:0]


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


def is_exact(mean: float, paper: float, decimals: int) -> bool:
    """Tell whether our mean is the published score in all its decimals. A zero proves little."""
    return bool(paper != 0 and within(mean - paper, 0.5 * 10.0**-decimals))


def cells(sweep: Sweep) -> pd.DataFrame:
    """Return a row for each data set, algorithm and metric. `seeds` counts the defined scores."""
    rows = [
        _cell(sweep.paper, runs, dataset, algo, metric)
        for (dataset, algo), runs in sweep.rows.groupby(["dataset", "algo"], sort=False)
        for metric in sweep.metrics
    ]
    columns = [*COLUMNS, "network_sd", "tolerance", "tuned", "exact", *WEAK_MATCHES]
    return pd.DataFrame(rows, columns=columns).round(DECIMALS)


def _cell(paper: Paper, runs: pd.DataFrame, dataset: str, algo: str, metric: str) -> dict[str, Any]:
    scores = runs[metric].dropna().astype(float)
    mean = scores.mean()
    failed = int((runs.status != "ok").sum())
    published = paper.score(dataset, algo, metric)
    least = paper.least_difference(metric, published)
    tolerance = max(least, noise(runs, metric, paper.seeds))
    judged = "" if failed else verdict(mean, tolerance, published)
    return {
        "dataset": dataset,
        "algo": algo,
        "metric": metric,
        "mean": mean,
        "sd": scores.std(),
        "seeds": len(scores),
        "min": scores.min(),
        "max": scores.max(),
        "paper": published,
        "difference": mean - published,
        "verdict": judged,
        "failed": failed,
        "network_sd": _means_of_networks(runs, metric).std(),
        "tolerance": tolerance,
        "tuned": "tuned" in runs and runs.tuned.any(),
        "exact": is_exact(mean, published, paper.decimals.get(metric, DECIMALS)),
        "near_zero": judged == "matches" and within(published, least),
        "by_spread": judged == "matches" and not within(mean - published, least),
    }


def by_network(sweep: Sweep, table: pd.DataFrame) -> pd.DataFrame:
    """Return each network's mean for the cells that stand on several, and the spread of those."""
    if "network" not in sweep.rows:
        return pd.DataFrame()
    scores = sweep.rows.melt(["dataset", "algo", "network"], list(sweep.metrics), "metric")
    means = scores.pivot_table("value", CELL, "network").rename(columns="network_{:.0f}".format)
    spreads = table.dropna(subset="network_sd")[[*CELL, "network_sd", "tolerance"]]
    return spreads.join(means, on=CELL).round(DECIMALS)


def verdict_counts(table: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    """Count the verdicts for each algorithm, for the proposed ones together, and last in all."""
    judged = table[table.verdict != ""]
    groups = list(judged.groupby("algo", sort=False))
    if len(proposed := judged[judged.algo.isin(sweep.paper.proposed)]):
        groups.append((PROPOSED, proposed))
    groups.append(("all", judged))
    marks = ["exact", *WEAK_MATCHES] if sweep.fitted else WEAK_MATCHES
    rows = []
    for name, group in groups:
        of_each = [int((group.verdict == word).sum()) for word in VERDICTS]
        rows.append((name, *of_each, len(group), *(int(group[mark].sum()) for mark in marks)))
    return pd.DataFrame(rows, columns=["algo", *VERDICTS, "cells", *marks])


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
