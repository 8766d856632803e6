"""Compare two algorithms seed by seed, from the same starts."""

import numpy as np
import pandas as pd
from scipy import stats

from experiments.analysis.summary import merit
from experiments.analysis.sweep import DECIMALS, Sweep

LEVEL = 0.05
COLUMNS = ["dataset", "algo", "metric", "against", "pairs", "difference", "low", "high", "p"]
NETWORKS = ["least_network", "most_network"]  # The range of the networks' mean differences.


def holm(p_values: np.ndarray) -> np.ndarray:
    """Return Holm's step-down correction of one family of p-values."""
    order = np.argsort(p_values)
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    return np.minimum(np.maximum.accumulate(scaled), 1.0)[np.argsort(order)]


def paired_tests(sweep: Sweep) -> pd.DataFrame:
    """Return the mean difference, its 95% t interval and a two-sided Wilcoxon test for each pair.

    A family for Holm's correction is the pairs of one set and one metric. Ten seeds cannot give a
    p below 0.002, so a family of all forty pairs could never show a difference. An algorithm that
    takes no seed has its one score set against each of the other's. Over several networks a seed's
    differences are averaged, and an outcome is clear only if every network has its sign.
    """
    rows = []
    for dataset, runs in sweep.rows.groupby("dataset", sort=False):
        runs = runs.assign(network=runs.get("network", 0.0)).fillna({"network": 0.0})
        unseeded = {algo for algo, seeds in runs.groupby("algo").seed if seeds.nunique() == 1}
        for metric in sweep.metrics:
            scores = runs.pivot(index=["network", "seed"], columns="algo", values=metric)
            for algo in unseeded:
                scores[algo] = scores[algo].groupby("network").transform("max")
            for algo, against in sweep.pairs.items():
                if algo in scores and against in scores:
                    gaps = (scores[algo] - scores[against]).dropna()
                    by_seed = gaps.groupby("seed").mean().to_numpy().round(DECIMALS)
                    by_seed = by_seed[:1] if {algo, against} <= unseeded else by_seed
                    ends = gaps.groupby("network").mean().agg(["min", "max"])
                    if len(by_seed):
                        test = len(by_seed), *_test(by_seed), *ends
                        rows.append((dataset, algo, metric, against, *test))
    table = pd.DataFrame(rows, columns=COLUMNS + NETWORKS).astype({"p": float, "difference": float})
    table["p_holm"] = table.groupby(["dataset", "metric"]).p.transform(lambda p: holm(p.to_numpy()))
    direction = np.where(merit(table, "difference", sweep) > 0, "better", "worse")
    clear = (table.p_holm < LEVEL) & (table[NETWORKS].prod(axis=1) > 0)
    table["outcome"] = np.where(clear, direction, "no clear difference")
    shown = [*COLUMNS, "p_holm", "outcome", *(NETWORKS if "network" in sweep.rows else [])]
    return table[shown].round(DECIMALS)


def _test(gaps: np.ndarray) -> tuple[float, float, float, float]:
    reach = stats.t.ppf(1.0 - LEVEL / 2, len(gaps) - 1) * pd.Series(gaps).sem()
    return gaps.mean(), gaps.mean() - reach, gaps.mean() + reach, _wilcoxon(gaps[gaps != 0])


def _wilcoxon(gaps: np.ndarray) -> float:
    if len(gaps) < 2:
        return 1.0
    if len(gaps) > 13:
        return float(stats.wilcoxon(gaps).pvalue)
    # The same exact test as `stats.wilcoxon`, which is a hundred times slower when gaps are tied.
    signed_ranks = np.sign(gaps) * stats.rankdata(np.abs(gaps))
    return float(stats.permutation_test((signed_ranks,), np.sum, permutation_type="samples").pvalue)
