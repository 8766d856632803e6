"""Say in a few computed sentences what a sweep shows."""

import pandas as pd

from experiments.analysis.paired import OUTCOMES, TOO_FEW_SEEDS
from experiments.analysis.scores import Scores
from experiments.tables.scores import FAVOURED_NOTE, too_few_seeds

MOST_NAMED = 5


def findings(scores: Scores) -> dict[str, list[str]]:
    """Return headings and their sentences. A heading with nothing to say is left out."""
    said = _against_paper(scores) | {
        "Does EVT help?": _paired(scores),
        "Missing or failed": scores.sweep.problems(),
    }
    return {heading: lines for heading, lines in said.items() if lines}


def _against_paper(scores: Scores) -> dict[str, list[str]]:
    """An algorithm counts as reproduced when at least two thirds of its figures match."""
    if scores.judged.empty:
        return {}
    counts = scores.verdicts.set_index("algo").drop(["evt", "all"])
    said: dict[str, list[str]] = {"What reproduced": [], "What did not": []}
    for algo, row in counts.sort_values("matches", ascending=False, kind="stable").iterrows():
        heading = "What reproduced" if 3 * row.matches >= 2 * row.cells else "What did not"
        said[heading].append(
            f"{scores.sweep.algos[algo]}: {row.matches} of {row.cells} published figures match; "
            f"ours is above in {row.above} and below in {row.below}."
        )
    return said


def _paired(scores: Scores) -> list[str]:
    sweep, lines = scores.sweep, []
    if scores.paired.empty:
        return []
    metric = scores.paired.metric.iloc[0]
    tests = scores.paired[scores.paired.metric == metric]
    tuned = scores.cells[scores.cells.tuned]
    for (algo, against), part in tests.groupby(["algo", "against"], sort=False):
        marked = set(tuned.dataset[tuned.algo.isin([algo, against])])
        outcomes = "; ".join(
            f"{outcome} on {_names(same.dataset, sweep.datasets, marked)}"
            for outcome in OUTCOMES
            for same in [part[part.outcome == outcome]]
            if len(same)
        )
        who = f"{sweep.algos[algo]} against {sweep.algos[against]}"
        lines.append(f"{who}, by {sweep.metrics[metric]}: {outcomes}.")
    if any("†" in line for line in lines):
        lines.append(f"† {FAVOURED_NOTE}")
    if (tests.outcome == TOO_FEW_SEEDS).any():
        lines.append(too_few_seeds(tests))
    return lines


def _names(datasets: pd.Series, labels: dict[str, str], marked: set[str]) -> str:
    """Name a few data sets, or count many. Those on which an algorithm was tuned get a dagger."""
    if len(datasets) > MOST_NAMED:
        return f"{len(datasets)} sets{'†' if marked & set(datasets) else ''}"
    return ", ".join(labels[name] + ("†" if name in marked else "") for name in datasets)
