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
    ranks = {}
    tests = []
    pairs = []
    for metric in sweep.metrics:
        merits = _merits(cells, metric, sweep)
        n_sets, n_algos = merits.shape
        if n_sets < LEAST_SETS or n_algos < 2:
            continue
        ranks[metric] = merits.rank(axis=1, ascending=False)
        tests.append((metric, *friedman(ranks[metric].to_numpy())))
        for algo, against in _pairs(list(merits), sweep.baselines):
            pairs.append((algo, against, metric, *_compared(merits[algo] - merits[against])))
    return Overall(
        pd.DataFrame(tests, columns=["metric", "statistic", "p"]),
        _corrected(pd.DataFrame(pairs, columns=PAIR_COLUMNS)),
        ranks,
    )


def friedman(ranks: np.ndarray) -> tuple[float, float]:
    """Return Friedman's statistic, corrected for ties, and its p. SciPy's needs three columns."""
    n_algos = ranks.shape[1]
    centred = ranks - (n_algos + 1) / 2
    between_algos = np.square(centred.sum(axis=0)).sum()
    total = np.square(centred).sum() or 1  # It is 0 only if all ranks are tied.
    statistic = (n_algos - 1) * between_algos / total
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
    all_ran = by_set.transform("size") == cells.algo.nunique()
    some_scored = by_set.transform("count") > 0
    own = own[all_ran & some_scored]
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
    return [
        (algo, baseline)
        for baseline in present
        for algo in algos
        if baseline in partners.get(algo, [])
    ]


def _compared(differences: pd.Series) -> tuple[int, int, int, float, float]:
    """Return the wins, ties and losses, the sum of signed ranks, and that sum's p."""
    gaps = differences.to_numpy().round(DECIMALS)
    untied = gaps[gaps != 0]
    signed_ranks = np.sign(untied) @ stats.rankdata(np.abs(untied))
    wins = (gaps > 0).sum()
    ties = (gaps == 0).sum()
    losses = (gaps < 0).sum()
    return wins, ties, losses, signed_ranks, wilcoxon(gaps)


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
