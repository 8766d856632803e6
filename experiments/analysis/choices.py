"""What `tune` chooses, and the names under which tuned algorithms go."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from experiments.analysis.sweep import DECIMALS, TUNED_BY, Sweep, Tuning


def best(search: Sweep, dataset: str, candidates: Sequence[str], metric: str) -> str:
    """Return the candidate with the best mean, and the first of those that tie.

    A score that is undefined on some seeds would have its mean from the others alone. So the
    share of defined scores counts first.
    """
    sign = -1 if metric in search.lower_is_better else 1
    runs = search.rows[search.rows.dataset == dataset]

    def merit(candidate: str) -> tuple[float, float]:
        scores = runs[metric][runs.algo == candidate]
        if not scores.count():
            return 0.0, 0.0
        return scores.count() / len(scores), round(sign * scores.mean(), DECIMALS)

    return max(candidates, key=merit)


def choices(sweep: Sweep) -> pd.DataFrame:
    """Return the settings chosen in each cell, and those of them that lie at an end of the grid."""
    cells = sweep.rows.reindex(columns=["dataset", "algo", "chosen"]).dropna().drop_duplicates()
    at_an_end = [
        ", ".join(_at_an_end(cell.chosen, sweep.tuning[cell.algo]["ends"]))
        for cell in cells.itertuples()
    ]
    return cells.assign(at_an_end=at_an_end)


def _at_an_end(chosen: str, ends: dict[str, str]) -> list[str]:
    return [f"{ends[one]} {one.partition('=')[0]}" for one in chosen.split() if one in ends]


def tuned_names(name: str, tuning: Tuning) -> list[str]:
    """Return an algorithm's name as it was tuned by each metric, or else as it is."""
    return [tuned for tuned, facts in tuning.items() if facts["algo"] == name] or [name]


def tuned_pairs(pairs: dict[str, list[str]], tuning: Tuning) -> dict[str, list[str]]:
    """Rename who is tested against whom. Two that are tuned must be so by the same metric."""

    def are_alike(*names: str) -> bool:
        return len({tuning.get(name, {}).get("metric") for name in names} - {None}) < 2

    renamed = {}
    for algo, baselines in pairs.items():
        partners = [tuned for one in baselines for tuned in tuned_names(one, tuning)]
        for name in tuned_names(algo, tuning):
            renamed[name] = [partner for partner in partners if are_alike(name, partner)]
    return renamed


def with_tuned_labels(sweep: Sweep) -> Sweep:
    """Label the tuned algorithms. A label names the metric only if a table has several versions."""
    n_versions = Counter(sweep.tuning.get(algo, {}).get("algo", algo) for algo in sweep.algos)
    labels, latex_labels = dict(sweep.algos), dict(sweep.latex_labels)
    for algo, facts in sweep.tuning.items():
        if algo in labels and facts["grid"]:
            by = f", tuned by {facts['metric']}" if n_versions[facts["algo"]] > 1 else ""
            labels[algo] = facts["label"] + by
            if facts["latex_label"]:
                latex, text = facts["latex_label"]
                latex_labels[algo] = [latex, text + by]
    return replace(sweep, algos=labels, latex_labels=latex_labels)


def by_tuning_metric(sweep: Sweep) -> list[Sweep]:
    """Return a sweep for each metric that has tuned. Each has the algorithms without a grid too."""
    with_a_grid = {algo: facts for algo, facts in sweep.tuning.items() if facts["grid"]}
    without = sweep.algos.keys() - with_a_grid
    metrics = {}  # Their labels, and their names.
    for algo, facts in with_a_grid.items():
        metrics[facts["metric"]] = algo.rpartition(TUNED_BY)[2]
    parts = []
    for label, metric in metrics.items():
        own = {algo for algo, facts in with_a_grid.items() if facts["metric"] == label}
        part = sweep.of_algos(own | without)
        parts.append(
            replace(
                part,
                name=f"{sweep.name}_{metric}",
                title=f"{sweep.title} by {label}",
                aside=[algo for algo in sweep.aside if algo in part.algos],
            )
        )
    return parts or [sweep]
