"""The clustering suite: each algorithm's best score over a set's labellings, and a gallery."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec

import pandas as pd

from datasets.suite import count_labellings
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep, csv_text, protocol_notes
from experiments.figures.comparison import rank_figure
from experiments.figures.shapes import picture
from experiments.session import Files, Session
from experiments.tables import markdown, overall
from experiments.tables.files import publication_files
from experiments.tables.grid import Cell, Section, Table, number

CLEAR_GAP = 0.02


def shapes(
    session: Session,
    name: str,
    title: str,
    seeds: int,
    algos: list[str],
    optional: dict[str, str],
    pictures: dict[str, dict[str, list[str]]],
    notes: Sequence[str] = (),
    sets: list[str] | None = None,
) -> Files:
    """The others are compared with the first algorithm. `sets` are by default all of the suite."""
    for algo in (algo for algo in algos if algo in optional and not find_spec(optional[algo])):
        print(f"{algo} is left out, since {optional[algo]} is not installed.", file=sys.stderr)
        session.specs.altered.add("the list of algorithms")
        algos = [other for other in algos if other != algo]
    counts = count_labellings()
    entries = {
        session.specs.dataset(f"suite name={one} labelling={index}").name: one
        for one in sets or counts
        for index in range(counts.get(one, 1))
    }
    sweep = session.sweep(name, [*entries], algos, ["ari"], range(seeds))
    if session.problems:
        return {}
    sweep.title, sweep.notes = title, list(notes)
    scores = Scores(_best_labellings(sweep, entries))
    by_set = _by_set(scores.sweep)
    summary = _summary(by_set)
    sections = _sections(sweep, by_set, summary)
    sections[1:1] = overall.friedman(scores), overall.pairwise(scores)
    session.show(sections[:1], sections[0].notes)
    files = sweep.files() | {
        f"{name}.csv": csv_text(summary.reset_index()),
        f"{name}_sets.csv": csv_text(by_set.reset_index()),
        f"{name}.md": markdown.document(sections),
        **publication_files(scores),
        **rank_figure(scores),
    }
    drawn = [picture(session, sweep, entries, key, **shown) for key, shown in pictures.items()]
    return files | {file: contents for one in drawn for file, contents in one.items()}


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


def _sections(sweep: Sweep, by_set: pd.DataFrame, summary: pd.DataFrame) -> list[Section]:
    labels = [*sweep.algos.values()]
    means = [
        [Cell(label), Cell(number(mean)), Cell(number(median)), Cell(f"{ahead} / {behind}")]
        for label, (_, mean, median, ahead, behind) in zip(
            labels, summary.itertuples(), strict=True
        )
    ]
    each = [
        [Cell(name), *(Cell(number(score, ".2f"), bold=score == row.max()) for score in row)]
        for name, row in by_set.round(2).iterrows()
    ]
    header = ["Algorithm", "Mean ARI", "Median", f"Sets ahead of / behind {labels[0]}"]
    notes = [*protocol_notes(sweep.protocols), *sweep.notes]
    notes.append(f"Ahead and behind mean by more than {CLEAR_GAP}.")
    return [
        Section(sweep.title, [Table(header, means)], notes),
        Section("ARI on each set", [Table(["Set", *labels], each)], sweep.environments),
    ]
