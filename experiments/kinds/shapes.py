"""The clustering suite: each algorithm's best score over a set's labellings, and a gallery."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from datasets.suite import count_labellings
from experiments.analysis.numbers import number
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep, csv_text, in_words, protocol_notes
from experiments.figures.comparison import rank_figure
from experiments.figures.shapes import picture
from experiments.output import Files
from experiments.session import Session, seeds_of
from experiments.tables import markdown, overall
from experiments.tables.files import publication_files
from experiments.tables.grid import Cell, Section, Table

CLEAR_GAP = 0.02


def shapes(
    session: Session,
    name: str,
    title: str,
    seeds: int | list[int],
    algos: list[str],
    optional: dict[str, str],
    pictures: dict[str, dict[str, list[str]]],
    notes: Sequence[str] = (),
    sets: list[str] | None = None,
) -> Files:
    """The others are compared with the first algorithm. `sets` are by default all of the suite."""
    absent = [
        algo for algo in algos if algo in optional and session.leaves_out(algo, optional[algo])
    ]
    if absent:
        session.specs.altered.add("the list of algorithms")
    runnable = [algo for algo in algos if algo not in absent]
    counts = count_labellings()
    entries = {}  # The name of each labelling as a data set, and that of its set in the suite.
    for suite_name in sets or counts:
        for labelling in range(counts.get(suite_name, 1)):
            dataset = session.specs.dataset(f"suite name={suite_name} labelling={labelling}")
            entries[dataset.name] = suite_name
    sweep = session.sweep(name, list(entries), runnable, ["ari"], seeds_of(seeds))
    if session.problems:
        return {}
    sweep.title = title
    # The rows say what was left out, since they may be laid out again with other packages.
    left_out = [algo for algo in algos if algo in optional and algo not in sweep.algos]
    sweep.notes = [*notes, *(f"{x} is left out, since {optional[x]} is absent." for x in left_out)]
    scores = Scores(_best_labellings(sweep, entries))
    by_set = _by_set(scores.sweep)
    summary = _summary(by_set)
    means = _section_of_means(sweep, summary)
    session.show([means], means.notes)
    sections = [
        means,
        overall.friedman(scores),
        overall.pairwise(scores),
        _section_of_sets(sweep, by_set),
    ]
    files = sweep.files() | {
        f"{name}.csv": csv_text(summary.reset_index()),
        f"{name}_sets.csv": csv_text(by_set.reset_index()),
        f"{name}.md": markdown.document(sections),
        **publication_files(scores),
        **rank_figure(scores),
    }
    for picture_name, shown in pictures.items():
        files |= picture(session, sweep, entries, picture_name, **shown)
    return files


def _best_labellings(sweep: Sweep, entries: dict[str, str]) -> Sweep:
    """Return a sweep with a row for each set, algorithm and seed: that of its best labelling."""
    runs = sweep.rows.assign(dataset=sweep.rows.dataset.map(entries))
    best = runs.loc[runs.groupby(["dataset", "algo", "seed"], sort=False).ari.idxmax()]
    names = {name: name for name in entries.values()}
    return replace(sweep, rows=best, datasets=names, pairs={}, baselines=list(sweep.algos)[:1])


def _by_set(best: Sweep) -> pd.DataFrame:
    """Return the mean scores, sets by algorithms."""
    means = best.rows.groupby(["dataset", "algo"], sort=False).ari.mean()
    return means.unstack()[[*best.algos]].rename_axis("set")


def _summary(by_set: pd.DataFrame) -> pd.DataFrame:
    gaps = by_set.sub(by_set.iloc[:, 0], axis=0)
    counts = {"ahead": (gaps > CLEAR_GAP).sum(), "behind": (gaps < -CLEAR_GAP).sum()}
    return pd.DataFrame({"mean": by_set.mean(), "median": by_set.median(), **counts})


def _section_of_means(sweep: Sweep, summary: pd.DataFrame) -> Section:
    labels = list(sweep.algos.values())
    rows = []
    for label, row in zip(labels, summary.itertuples(), strict=True):
        texts = [label, number(row.mean), number(row.median), f"{row.ahead} / {row.behind}"]
        rows.append([Cell(text) for text in texts])
    header = ["Algorithm", "Mean ARI", "Median", f"Sets ahead of / behind {labels[0]}"]
    notes = [*protocol_notes(sweep.protocols), *sweep.notes]
    notes.append(f"Ahead and behind mean by more than {CLEAR_GAP}.")
    return Section(sweep.title, [Table(header, rows)], notes)


def _section_of_sets(sweep: Sweep, by_set: pd.DataFrame) -> Section:
    rows = []
    for name, scores in by_set.round(2).iterrows():
        cells = [Cell(number(score, ".2f"), bold=score == scores.max()) for score in scores]
        rows.append([Cell(name), *cells])
    table = Table(["Set", *sweep.algos.values()], rows)
    return Section("ARI on each set", [table], [*map(in_words, sweep.environments)])
