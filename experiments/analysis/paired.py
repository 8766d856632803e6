"""Compare two algorithms on one data set, seed by seed."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from experiments.analysis.summary import merit
from experiments.analysis.sweep import DECIMALS, Sweep

LEVEL = 0.05
MOST_EXACT_PAIRS = 200  # Above this, Wilcoxon's p is from the normal approximation.
UNCLEAR = "no clear difference"
TOO_FEW_SEEDS = "too few seeds"
NOT_TESTED = "not tested"
OUTCOMES = ["better", "worse", UNCLEAR, TOO_FEW_SEEDS, NOT_TESTED]
COLUMNS = ["dataset", "algo", "metric", "against", "pairs", "difference", "low", "high", "p"]
NETWORKS = ["least_network", "most_network"]  # The range of the networks' mean differences.


def holm(p_values: np.ndarray) -> np.ndarray:
    """Return Holm's step-down correction of one family of p-values."""
    order = np.argsort(p_values)
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    return np.minimum(np.maximum.accumulate(scaled), 1.0)[np.argsort(order)]


def pairs_needed(n_tests: int) -> int:
    """Return the fewest pairs with which one of so many Wilcoxon tests can pass Holm's correction.

    Of `n` pairs, the least two-sided p is `2 / 2**n`.
    """
    return math.floor(math.log2(2 * n_tests / LEVEL)) + 1


def paired_tests(sweep: Sweep) -> pd.DataFrame:
    """Return the mean difference, its 95% t interval and a two-sided Wilcoxon test for each pair.

    A family for Holm's correction is the pairs of one set and one metric. Ten seeds cannot give a
    p below 0.002, so a family of all forty pairs could never show a difference. An algorithm that
    takes no seed has its one score set against each of the other's. Over several networks a seed's
    differences are averaged, and an outcome is clear only if every network has its sign.
    """
    rows = [
        (dataset, *test)
        for dataset, runs in sweep.rows.groupby("dataset", sort=False)
        for test in _tests_on(runs, sweep)
    ]
    table = pd.DataFrame(rows, columns=COLUMNS + NETWORKS).astype({"p": float, "difference": float})
    families = table.groupby(["dataset", "metric"]).p
    table["p_holm"] = families.transform(lambda p: holm(p.to_numpy()))
    table["seeds_needed"] = families.transform("size").map(pairs_needed)
    networks_agree = table[NETWORKS].prod(axis=1) > 0
    is_clear = (table.p_holm < LEVEL) & networks_agree
    outcomes = {
        "better": is_clear & (merit(table, "difference", sweep) > 0),
        "worse": is_clear,
        NOT_TESTED: (table.pairs == 1) & (sweep.rows.seed.nunique() > 1),  # Neither takes a seed.
        TOO_FEW_SEEDS: table.pairs < table.seeds_needed,
    }
    table["outcome"] = np.select([*outcomes.values()], [*outcomes], UNCLEAR)
    shown = [*COLUMNS, "p_holm", "outcome"]
    if "network" in sweep.rows:
        shown += NETWORKS
    if (table.outcome == TOO_FEW_SEEDS).any():
        shown.append("seeds_needed")
    return table[shown].round(DECIMALS)


def _tests_on(runs: pd.DataFrame, sweep: Sweep) -> Iterator[tuple]:
    """Yield the tests on one data set, as rows of the table without their first column."""
    runs = runs.assign(network=runs.get("network", 0.0)).fillna({"network": 0.0})
    unseeded = {algo for algo, seeds in runs.groupby("algo").seed if seeds.nunique() == 1}
    pairs = [(algo, other) for algo, others in sweep.pairs.items() for other in others]
    for metric in sweep.metrics:
        scores = runs.pivot(index=["network", "seed"], columns="algo", values=metric)
        for algo in unseeded:
            scores[algo] = scores[algo].groupby("network").transform("max")
        for algo, against in pairs:
            if algo not in scores or against not in scores:
                continue
            gaps = (scores[algo] - scores[against]).dropna()
            by_seed = gaps.groupby("seed").mean().to_numpy().round(DECIMALS)
            if {algo, against} <= unseeded:
                by_seed = by_seed[:1]
            if len(by_seed):
                ends = gaps.groupby("network").mean().agg(["min", "max"])
                yield algo, metric, against, len(by_seed), *_test(by_seed), *ends


def _test(gaps: np.ndarray) -> tuple[float, float, float, float]:
    reach = stats.t.ppf(1.0 - LEVEL / 2, len(gaps) - 1) * pd.Series(gaps).sem()
    return gaps.mean(), gaps.mean() - reach, gaps.mean() + reach, wilcoxon(gaps)


def wilcoxon(gaps: np.ndarray) -> float:
    """Return the two-sided p of Wilcoxon's signed-rank test. Differences of 0 are left out."""
    gaps = gaps[gaps != 0]
    if len(gaps) < 2:
        return 1.0
    if len(gaps) > MOST_EXACT_PAIRS:
        return float(stats.wilcoxon(gaps, method="approx").pvalue)
    # With tied gaps, `stats.wilcoxon` is exact only up to 13 pairs.
    ranks = np.rint(2 * stats.rankdata(np.abs(gaps))).astype(int)  # Ties leave halves.
    chances = np.ones(1)  # Of each sum of the positive ranks, if every sign is a coin's toss.
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    smaller_sum = min(ranks[gaps > 0].sum(), ranks[gaps < 0].sum())
    return min(2 * float(chances[: smaller_sum + 1].sum()), 1.0)
