"""Say in a few computed sentences what a sweep shows."""

import pandas as pd

from experiments.analysis.numbers import p_value
from experiments.analysis.overall import TOO_FEW_SETS
from experiments.analysis.paired import LEVEL, OUTCOMES, TOO_FEW_SEEDS
from experiments.analysis.scores import Scores
from experiments.analysis.summary import PROPOSED
from experiments.tables.scores import (
    enough_seeds,
    favoured_notes,
    ranking_notes,
    too_few_seeds,
    weak_matches,
)

MOST_NAMED = 5


def findings(scores: Scores) -> dict[str, list[str]]:
    """Return headings and their sentences. A heading with nothing to say is left out."""
    said: dict[str, list[str]] = {}
    # Where a published baseline is only beside the user's own runs, it is not the point.
    if is_reproduction(scores):
        said |= _against_paper(scores)
    are_proposed = scores.paired.algo.isin(scores.sweep.paper.proposed).all()
    said["Do the proposed methods help?" if are_proposed else "Set by set"] = _paired(scores)
    said["Which is better overall?"] = overall_findings(scores)
    said["Missing or failed"] = scores.sweep.problems()
    return {heading: lines for heading, lines in said.items() if lines}


def is_reproduction(scores: Scores) -> bool:
    """Tell whether the paper has a score for every algorithm of the sweep."""
    return len(scores.judged) > 0 and set(scores.judged.algo) == set(scores.cells.algo)


def overall_findings(scores: Scores) -> list[str]:
    sweep = scores.sweep
    tests = scores.overall.pairwise
    lines = []
    for test in scores.overall.friedman.itertuples():
        ranks = scores.overall.ranks[test.metric]
        means = ranks.mean()
        own = tests[tests.metric == test.metric]
        leaders = " and ".join(sweep.algos[algo] for algo in means.index[means == means.min()])
        differ = "differ" if test.p < LEVEL else "are not shown to differ"
        n_clear = own.outcome.isin(["better", "worse"]).sum()
        were_tested = (own.outcome != TOO_FEW_SETS).all()
        pairs = f" Of {len(own)} pairs, {n_clear} clearly differ." if were_tested else ""
        lines.append(
            f"By {sweep.metrics[test.metric]}, the best mean rank over {len(ranks)} data sets is "
            f"{means.min():.1f}, of {leaders}. The ranks {differ} (Friedman's p "
            f"{p_value(test.p, '= ')}).{pairs}"
        )
    return [*lines, *ranking_notes(scores)] if lines else []


def _against_paper(scores: Scores) -> dict[str, list[str]]:
    """Count the matches, and draw no line between what has reproduced and what has not."""
    counts = scores.verdicts[:-1].set_index("algo").drop(PROPOSED, errors="ignore")
    lines = [
        f"{scores.sweep.algos[algo]}: {row.matches} of {row.cells} match; "
        f"ours is above in {row.above} and below in {row.below}."
        for algo, row in counts.sort_values("matches", ascending=False, kind="stable").iterrows()
    ]
    return {"Which published scores match?": [*lines, *weak_matches(scores)]}


def _paired(scores: Scores) -> list[str]:
    if scores.paired.empty:
        return []
    sweep = scores.sweep
    lines = []
    metric = scores.paired.metric.iloc[0]
    tests = scores.paired[scores.paired.metric == metric]
    tuned = scores.favoured
    for (algo, against), part in tests.groupby(["algo", "against"], sort=False):
        marked = set(tuned.dataset[tuned.algo.isin([algo, against])])
        outcomes = []
        for outcome in OUTCOMES:
            datasets = part.dataset[part.outcome == outcome]
            if len(datasets):
                outcomes.append(f"{outcome} on {_names(datasets, sweep.datasets, marked)}")
        who = f"{sweep.algos[algo]} against {sweep.algos[against]}"
        lines.append(f"{who}, by {sweep.metrics[metric]}: {'; '.join(outcomes)}.")
    if any("†" in line for line in lines):
        lines += [f"† {note}" for note in favoured_notes(scores)]
    if (tests.outcome == TOO_FEW_SEEDS).any():
        lines.append(f"{too_few_seeds(tests)} {enough_seeds(tests)}")
    return lines


def _names(datasets: pd.Series, labels: dict[str, str], marked: set[str]) -> str:
    """Name a few data sets, or count many. Those on which an algorithm was tuned get a dagger."""
    if len(datasets) > MOST_NAMED:
        dagger = "†" if marked & set(datasets) else ""
        return f"{len(datasets)} sets{dagger}"
    return ", ".join(labels[name] + ("†" if name in marked else "") for name in datasets)
