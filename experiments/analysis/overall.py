"""Compare algorithms across data sets, each set counting once (Demšar, JMLR 7, 2006).

Friedman's test asks whether the algorithms' ranks differ at all. Pairs are then compared by
Wilcoxon's test, which rests on those two alone (Benavoli, Corani and Mangili, JMLR 17, 2016).
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from experiments.analysis.paired import LEVEL, UNCLEAR, holm, pairs_needed, wilcoxon
from experiments.analysis.summary import merit
from experiments.analysis.sweep import DECIMALS, Sweep, pairs_against

LEAST_SETS = 5  # With fewer, Friedman's statistic is far from its chi-squared distribution.
TOO_FEW_SETS = "too few data sets"
PAIR_COLUMNS = ["algo", "against", "metric", "wins", "ties", "losses", "signed_ranks", "p"]


class Overall(NamedTuple):
    """The tests across the data sets. A metric with too few sets has no rows."""

    friedman: pd.DataFrame  # A row for each metric.
    pairwise: pd.DataFrame  # A row for each pair and metric.
    ranks: dict[str, pd.DataFrame]  # For each metric, sets by algorithms. 1 is the best.


def overall_tests(cells: pd.DataFrame, sweep: Sweep) -> Overall:
    """Test the cells' means. A set counts only if every algorithm ran on it without failing."""
    tables = {metric: _merits(cells, metric, sweep) for metric in sweep.metrics}
    tables = {
        metric: table
        for metric, table in tables.items()
        if len(table) >= LEAST_SETS and table.shape[1] > 1
    }
    ranks = {metric: table.rank(axis=1, ascending=False) for metric, table in tables.items()}
    tests = [(metric, *friedman(table.to_numpy())) for metric, table in ranks.items()]
    pairs = [
        (algo, against, metric, *_compared(table[algo] - table[against]))
        for metric, table in tables.items()
        for algo, against in _pairs(list(table), sweep.baselines)
    ]
    return Overall(
        pd.DataFrame(tests, columns=["metric", "statistic", "p"]),
        _corrected(pd.DataFrame(pairs, columns=PAIR_COLUMNS)),
        ranks,
    )


def friedman(ranks: np.ndarray) -> tuple[float, float]:
    """Return Friedman's statistic, corrected for ties, and its p. SciPy's needs three columns."""
    n_algos = ranks.shape[1]
    centred = ranks - (n_algos + 1) / 2
    statistic = (
        (n_algos - 1) * np.square(centred.sum(axis=0)).sum() / (np.square(centred).sum() or 1)
    )
    return float(statistic), float(stats.chi2.sf(statistic, n_algos - 1))


def critical_difference(n_sets: int, n_algos: int) -> float:
    """Return the gap between mean ranks from which Nemenyi's test tells two algorithms apart."""
    quantile = stats.studentized_range.ppf(1 - LEVEL, n_algos, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(n_algos * (n_algos + 1) / (6 * n_sets)))


def _merits(cells: pd.DataFrame, metric: str, sweep: Sweep) -> pd.DataFrame:
    """Return sets by algorithms, in which more is better and an undefined score is the worst."""
    own = cells[(cells.metric == metric) & (cells.failed == 0)]
    own = own.assign(merit=merit(own, "mean", sweep))
    by_set = own.groupby("dataset").merit
    own = own[(by_set.transform("size") == cells.algo.nunique()) & (by_set.transform("count") > 0)]
    table = own.pivot(index="dataset", columns="algo", values="merit")
    # So far down that it is also the largest loss, in a test that ranks the differences.
    worst = own.merit.min() - (own.merit.max() - own.merit.min()) - 1
    return table.reindex(columns=own.algo.unique()).fillna(worst)


def _pairs(algos: list[str], baselines: list[str]) -> list[tuple[str, str]]:
    """Pair each algorithm with the baselines or, if there are none, with every other."""
    present = [name for name in baselines if name in algos]
    if not present:
        return [(later, earlier) for earlier, later in combinations(algos, 2)]
    partners = pairs_against(algos, present)
    return [(algo, one) for one in present for algo in algos if one in partners.get(algo, [])]


def _compared(differences: pd.Series) -> tuple[int, int, int, float, float]:
    """Return the wins, ties and losses, the sum of signed ranks, and that sum's p."""
    gaps = differences.to_numpy().round(DECIMALS)
    untied = gaps[gaps != 0]
    signed_ranks = np.sign(untied) @ stats.rankdata(np.abs(untied))
    return (gaps > 0).sum(), (gaps == 0).sum(), (gaps < 0).sum(), signed_ranks, wilcoxon(gaps)


def _corrected(table: pd.DataFrame) -> pd.DataFrame:
    """Add Holm's correction over the pairs of each metric, and the outcomes."""
    families = table.astype({"p": float}).groupby("metric").p
    table["p_holm"] = families.transform(lambda p: holm(p.to_numpy()))
    table["sets_needed"] = families.transform("size").map(pairs_needed)
    is_clear = table.p_holm < LEVEL
    outcomes = {
        "better": is_clear & (table.signed_ranks > 0),
        "worse": is_clear,
        TOO_FEW_SETS: table.wins + table.ties + table.losses < table.sets_needed,
    }
    table["outcome"] = np.select([*outcomes.values()], [*outcomes], UNCLEAR)
    return table.round(DECIMALS)
