"""Lay out the scores of a sweep."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from experiments.analysis.naming import listed
from experiments.analysis.numbers import number, signed
from experiments.analysis.paired import TOO_FEW_SEEDS
from experiments.analysis.published import DEFAULT_TOLERANCE
from experiments.analysis.scores import Scores
from experiments.analysis.summary import PROPOSED, WEAK_MATCHES, cells
from experiments.analysis.sweep import protocol_notes
from experiments.tables.grid import Cell, Section, Table

SCORES_NOTE = (
    "Mean ± standard deviation over the seeds. A dash is an undefined score. An algorithm that "
    "takes no seed runs once."
)
BEST_NOTE = "The best mean of each column is in bold."
EXACT_NOTE = "‡ Equal to the published score in all its decimals, and not 0."
TUNED_NOTE = "† The block size was chosen with the labels, by a grid search on other seeds."
CHOICES_ACROSS = 2  # Data sets.
ENDS_NOTE = (
    "A value that is marked lowest or highest lies at that end of its grid, so a better one may "
    "lie beyond it."
)
PAIRED_NOTE = (
    "Mean of the differences seed by seed, with its 95% t interval. p is from a two-sided Wilcoxon "
    "test, Holm-corrected over the comparisons of one set and one metric. * marks p < 0.05. "
    "The interval is not corrected and the test uses ranks, so the two can disagree."
)


def tolerance_in_words(scores: Scores) -> str:
    """Return such as "0.02", or "0.02 for ACC and 5 for SSE"."""
    sweep = scores.sweep
    metrics: dict[str, list[str]] = {}
    for metric, published in scores.judged.groupby("metric", sort=False).paper:
        text = f"{sweep.paper.least_difference(metric):g}"
        if sweep.paper.tolerance_of(metric) is None and published.abs().max() > 1:
            text += f" ({DEFAULT_TOLERANCE:.0%} of a score above 1)"
        metrics.setdefault(text, []).append(sweep.metrics[metric])
    if len(metrics) < 2:
        return "".join(metrics)
    return listed(f"{text} for {', '.join(labels)}" for text, labels in metrics.items())


def verdict_note(scores: Scores) -> str:
    paper = scores.sweep.paper
    runs = "that of one run" if paper.seeds == 1 else f"the mean of {paper.seeds:,} runs"
    note = (
        f"Published scores are from {paper.authors}, and each is {runs}. Our mean matches one "
        f"if they differ by at most {tolerance_in_words(scores)}, or by at most two standard "
        "errors of that difference."
    )
    if len(scores.networks):
        note += " Where several networks were trained, the spread between them counts too."
    return note


def favoured_notes(scores: Scores) -> list[str]:
    """Return a line if the labels chose a block size outside `tune`."""
    labels = listed(scores.favoured.algo.map(scores.sweep.algos))
    note = f"The comparison favours {labels}, whose block size was chosen with the labels."
    return [note] if labels else []


def direction_notes(scores: Scores) -> list[str]:
    sweep = scores.sweep
    labels = listed(sweep.metrics[x] for x in scores.metrics if x in sweep.lower_is_better)
    return [f"For {labels}, lower is better."] if labels else []


def dagger(scores: Scores, cell: Any) -> str:
    """An algorithm that `tune` has tuned with the labels bears its dagger in its label."""
    return "†" if cell.Index in scores.favoured.index else ""


def exact_mark(scores: Scores, cell: Any) -> str:
    return "‡" if cell.exact and scores.sweep.fitted else ""


def notes_of(scores: Scores) -> list[str]:
    """Return what must be said below any table of these scores."""
    notes = [*scores.sweep.caveats(), *protocol_notes(scores.sweep.protocols)]
    if scores.sweep.fitted and scores.cells.exact.any():
        notes.append(EXACT_NOTE)
    if len(scores.favoured):
        notes.append(TUNED_NOTE)
    rows = scores.sweep.rows.reindex(columns=["dataset", "network"])
    for dataset, n_networks in rows.groupby("dataset", sort=False).network.nunique().items():
        if n_networks > 1:
            notes.append(f"{dataset} pools the runs on {n_networks} networks.")
    return [*notes, *scores.sweep.scaling_notes()]


def measured_cell(scores: Scores, cell: Any) -> Cell:
    if cell.failed:
        return Cell(f"{cell.failed} failed", tone="failed")
    form = scores.form(cell)
    spread = "" if math.isnan(cell.sd) else f" ± {number(cell.sd, form)}"
    text = number(cell.mean, form) + spread + exact_mark(scores, cell) + dagger(scores, cell)
    return Cell(text, scores.is_best[cell.Index], cell.verdict)


def by_set(
    scores: Scores,
    frame: pd.DataFrame,
    show: Callable[[Any], Cell],
    side_by_side: int = 1,
    row_labels: dict[Any, str] | None = None,
    metrics: list[str] | None = None,
) -> list[Table]:
    """Return the paper's shape: algorithms down, and the metrics of each set across."""
    found = {(row.dataset, row.algo, row.metric): show(row) for row in frame.itertuples()}
    names = list(dict.fromkeys(frame.dataset))
    tables = []
    for start in range(0, len(names), side_by_side):
        some = names[start : start + side_by_side]
        columns = [(dataset, metric) for dataset in some for metric in metrics or scores.metrics]
        rows = []
        for algo, label in (row_labels or scores.sweep.algos).items():
            keys = [(dataset, algo, metric) for dataset, metric in columns]
            if any(key in found for key in keys):
                rows.append([Cell(label), *(found.get(key, Cell("–")) for key in keys)])
        header = ["Algorithm", *(scores.sweep.metrics[metric] for _, metric in columns)]
        tables.append(Table(header, rows, [scores.sweep.datasets[name] for name in some]))
    return tables


def measured(scores: Scores, side_by_side: int = 1) -> Section:
    tables = by_set(scores, scores.cells, lambda cell: measured_cell(scores, cell), side_by_side)
    notes = notes_of(scores)
    notes.append(f"{SCORES_NOTE} {BEST_NOTE}" if scores.is_best.any() else SCORES_NOTE)
    notes += direction_notes(scores)
    notes += [*evidence(scores), *scores.sweep.notes, *scores.sweep.problems()]
    return Section(scores.sweep.title, tables, list(dict.fromkeys(notes)))


def means_by_metric(scores: Scores) -> Section:
    """Return a table for each metric, with the algorithms across. It has no room for spreads."""
    sweep = scores.sweep
    found = {
        (cell.dataset, cell.algo, cell.metric): Cell(
            number(cell.mean, scores.form(cell)) + dagger(scores, cell), scores.is_best[cell.Index]
        )
        for cell in scores.cells.itertuples()
        if not cell.failed
    }
    tables = []
    for metric in scores.metrics:
        rows = []
        for dataset in scores.cells.dataset.unique():
            means = [found.get((dataset, algo, metric), Cell("–")) for algo in sweep.algos]
            rows.append([Cell(sweep.datasets[dataset]), *means])
        tables.append(Table(["Data set", *sweep.algos.values()], rows, [sweep.metrics[metric]]))
    notes = ["Means over the seeds. The best of each row is in bold.", *notes_of(scores)]
    notes += [*sweep.notes, *sweep.problems()]
    return Section(sweep.title, tables, list(dict.fromkeys(notes)))


def aside(scores: Scores) -> Section:
    """Return the means of the algorithms that stand aside from the comparison."""

    def show(cell: Any) -> Cell:
        return Cell(number(cell.mean, scores.form(cell)))

    sweep = scores.aside
    tables = by_set(scores, cells(sweep), show, side_by_side=2, row_labels=sweep.algos)
    note = "Means over the same seeds. These are not tested set by set."
    return Section(
        "Outside the comparison", tables, [note, *ranking_notes(scores), *sweep.caveats()]
    )


def chosen_settings(scores: Scores) -> Section:
    sweep, choices = scores.sweep, scores.choices
    found = {(choice.dataset, choice.algo): _choice_cell(choice) for choice in choices.itertuples()}
    datasets = list(choices.dataset.unique())
    algos = [algo for algo in sweep.algos if algo in set(choices.algo)]
    tables = []
    for start in range(0, len(datasets), CHOICES_ACROSS):
        some = datasets[start : start + CHOICES_ACROSS]
        rows = [
            [Cell(sweep.algos[algo]), *(found.get((one, algo), Cell("–")) for one in some)]
            for algo in algos
        ]
        header = ["Algorithm", *(sweep.datasets[dataset] for dataset in some)]
        tables.append(Table(header, rows, n_labels=len(header)))
    return Section("Chosen settings", tables, [ENDS_NOTE] if choices.at_an_end.any() else [])


def _choice_cell(choice: Any) -> Cell:
    return Cell(f"{choice.chosen} ({choice.at_an_end})" if choice.at_an_end else choice.chosen)


def verdicts(scores: Scores) -> Section:
    labels = scores.sweep.algos | {PROPOSED: "The proposed methods", "all": "All"}
    counts = scores.verdicts.drop(columns=WEAK_MATCHES)
    rows = []
    for algo, *own in counts.itertuples(index=False):
        rows.append([Cell(labels[algo]), *(Cell(str(count)) for count in own)])
    counted = counts.rename(columns={"cells": "scores"}).columns[1:]
    header = ["Algorithm", *map(str.capitalize, counted)]
    tables = [Table(header, rows)] if len(scores.judged) else []
    return Section("Verdicts", tables, [verdict_note(scores), *weak_matches(scores)])


def weak_matches(scores: Scores) -> list[str]:
    """Return a line on the matches that say little, if there are any."""
    whole = scores.verdicts.iloc[-1]
    if not whole[WEAK_MATCHES].any():
        return []
    return [
        f"In {whole.near_zero} of the {whole.matches} matches the published score is within "
        f"the tolerance of zero, and in {whole.by_spread} the match rests on the allowance for "
        "spread."
    ]


def evidence(scores: Scores) -> list[str]:
    """Return the protocol's settings that these algorithms have, and how well each is founded."""
    notes = []
    for protocol, facts in scores.sweep.protocols.items():
        for setting in facts.get("settings", {}).values():
            algos = [name for name in scores.sweep.algos if name.split()[0] in setting["algos"]]
            altered = [name for name in algos if name not in setting["algos"]]
            if len(altered) < len(algos) and setting["evidence"]:
                notes.append(f"{setting['title']}. Evidence: {setting['evidence']}")
            notes += [
                f"{name} departs from the {protocol} protocol by the settings in its name."
                for name in altered
            ]
    return notes


def differences(scores: Scores) -> Section:
    """Return the paired tests, with a row for each algorithm and baseline."""

    def show(test: Any) -> Cell:
        form = scores.form(test)
        low, mean, high = (signed(value, form) for value in (test.low, test.difference, test.high))
        if test.pairs == 1:
            return Cell(mean)
        if test.outcome == TOO_FEW_SEEDS:
            return Cell(f"{mean} [{low}, {high}] {TOO_FEW_SEEDS}")
        clear = test.outcome in {"better", "worse"}
        text = f"{mean} [{low}, {high}] p={test.p_holm:.3f}"
        return Cell(f"{text}*", tone=test.outcome) if clear else Cell(text)

    labels = scores.sweep.algos
    tests = scores.paired
    pairs = list(zip(tests.algo, tests.against, strict=True))
    by_baseline = sorted(dict.fromkeys(pairs), key=lambda pair: list(labels).index(pair[1]))
    names = {(algo, other): f"{labels[algo]} − {labels[other]}" for algo, other in by_baseline}
    tables = by_set(scores, tests.assign(algo=pairs), show, row_labels=names)
    return Section("Paired differences", tables, paired_notes(scores))


def paired_notes(scores: Scores) -> list[str]:
    notes = [PAIRED_NOTE]
    tests = scores.paired
    starts = scores.sweep.starts
    pairs = dict.fromkeys(zip(tests.algo, tests.against, strict=True))
    alike = [
        (algo, other)
        for algo, other in pairs
        if algo in starts and starts[algo] == starts.get(other)
    ]
    if alike and len(alike) == len(pairs):
        notes.append("With each seed, both algorithms of a pair run from the same starts.")
    elif alike:
        labels = scores.sweep.algos
        named = "; ".join(f"{labels[algo]} and {labels[other]}" for algo, other in alike)
        notes.append(f"Only these pairs are known to run from the same starts: {named}.")
    if "seeds_needed" in tests:
        notes.append(f"{too_few_seeds(tests)} {enough_seeds(tests)}")
    return notes + favoured_notes(scores)


def too_few_seeds(tests: pd.DataFrame) -> str:
    short = tests[tests.outcome == TOO_FEW_SEEDS]
    return (
        f"Too few seeds: with {short.pairs.max()}, no difference can reach p < 0.05, however "
        "large it is."
    )


def enough_seeds(tests: pd.DataFrame) -> str:
    return f"Use seeds={tests.seeds_needed[tests.outcome == TOO_FEW_SEEDS].max()} or more."


def ranks(scores: Scores) -> Section:
    if min(scores.cells.dataset.nunique(), len(scores.ranks)) < 2:
        return Section("Mean ranks", [])
    by_algo = scores.ranks.set_index("algo")
    best = by_algo.min()
    rows = []
    for algo, own in by_algo.iterrows():
        row = [Cell(scores.sweep.algos[algo])]
        row += [
            Cell(number(rank, ".2f"), bold=rank == best[metric]) for metric, rank in own.items()
        ]
        rows.append(row)
    table = Table(["Algorithm", *(scores.sweep.metrics[metric] for metric in by_algo)], rows)
    notes = ["Over the sets. 1 is the best; no score ranks last.", *ranking_notes(scores)]
    return Section("Mean ranks", [table], notes)


def ranking_notes(scores: Scores) -> list[str]:
    """Return what must be said of the ranks, and of the tests across the sets."""
    notes = []
    if ranked := [algo for algo in scores.favoured.algo if algo not in scores.unranked]:
        labels = listed(scores.sweep.algos[algo] for algo in ranked)
        notes.append(f"Across the sets, {labels} had the default block size, which sees no labels.")
    if scores.unranked:
        labels = listed(scores.sweep.algos[algo] for algo in scores.unranked)
        notes.append(
            f"The labels chose the block size of {labels}, so it is not ranked. "
            "With block_size=auto it is."
        )
    return notes


def unsettled(scores: Scores) -> Section:
    """Return the share of runs that `max_iter` stopped, for the algorithms that it ever stopped."""
    sweep = scores.sweep
    means = scores.diagnostics.reindex(columns=["dataset", "algo", "at_max_iter"])
    shares = means.set_index(["algo", "dataset"]).at_max_iter
    stopped = shares.groupby("algo", sort=False).max() > 0
    rows = []
    for algo in stopped.index[stopped]:
        own = [shares.get((algo, dataset), math.nan) for dataset in sweep.datasets]
        rows.append([Cell(sweep.algos[algo]), *(Cell(number(share, ".0%")) for share in own)])
    tables = [Table(["Algorithm", *sweep.datasets.values()], rows)] if rows else []
    note = "Such a run is scored as it stood. No other algorithm reported reaching its limit."
    return Section("Runs that stopped at max_iter", tables, [note])


def networks(scores: Scores) -> Section:
    def show(cell: Any) -> Cell:
        means = scores.networks.loc[cell.Index].drop("network_sd").filter(like="network_").dropna()
        return Cell(" / ".join(number(mean, scores.form(cell)) for mean in means))

    note = "Each network's mean over the seeds. The networks differ only in their own seed."
    tables = by_set(scores, scores.networks, show) if len(scores.networks) else []
    return Section("Network by network", tables, [note])


def one_cell(scores: Scores) -> Section:
    """Return the view for one algorithm on one set: a metric to a line."""
    is_published = len(scores.judged) > 0
    header = ["Metric", "Mean ± sd", "Range"]
    if is_published:
        header += ["Paper", "Verdict"]
    rows = []
    for cell in scores.cells[scores.cells.metric.isin(scores.metrics)].itertuples():
        form = scores.form(cell)
        row = [
            Cell(scores.sweep.metrics[cell.metric]),
            measured_cell(scores, cell),
            Cell(f"{number(cell.min, form)} to {number(cell.max, form)}"),
        ]
        if is_published:
            published = number(cell.paper, scores.published_form(cell))
            verdict = cell.verdict + (", by the spread" if cell.by_spread else "")
            row += [Cell(published), Cell(verdict, tone=cell.verdict)]
        rows.append(row)

    runs = scores.sweep.rows
    first = runs.iloc[0]
    title = f"{scores.sweep.algos[first.algo]} on {scores.sweep.datasets[first.dataset]}"
    title += ", 1 run" if len(runs) == 1 else f", {len(runs)} runs"
    notes = notes_of(scores) + evidence(scores)
    if len(scores.favoured):
        notes.append("algo.block_size=auto gives the default block size, which sees no labels.")
    stopped = runs.get("at_max_iter", pd.Series()).sum()
    if stopped:
        notes.append(f"{stopped:.0f} of the runs stopped at max_iter.")
    return Section(title, [Table(header, rows)], notes)
