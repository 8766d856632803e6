"""The text files that follow from a sweep."""

from dataclasses import replace

import pandas as pd

from experiments.analysis import summary
from experiments.analysis.scores import Scores
from experiments.analysis.summary import COLUMNS
from experiments.analysis.sweep import csv_text
from experiments.tables import beside, latex, markdown, overall, paper
from experiments.tables import scores as layout
from experiments.tables.grid import Section
from experiments.tables.printing import for_print


def score_files(scores: Scores) -> dict[str, str]:
    """Return each file's name and contents."""
    name = scores.sweep.name
    measured = layout.measured(scores, side_by_side=2)
    ranks = layout.ranks(scores)
    noted = ranks if ranks.tables else measured  # A section with no table is not shown.
    noted.notes.extend(overall.why_untested(scores))
    friedman = overall.friedman(scores)
    differences = layout.differences(scores)
    verdicts = layout.verdicts(scores)
    aside = layout.aside(scores)
    chosen = layout.chosen_settings(scores)

    frames = _frames(scores)
    if not ranks.tables:
        del frames["_ranks"]
    if not verdicts.tables:
        del frames["_verdicts"]
    files = {f"{name}{end}.csv": csv_text(frame) for end, frame in frames.items() if len(frame)}
    files[f"{name}.md"] = markdown.document(
        [
            measured,
            chosen,
            aside,
            ranks,
            friedman,
            overall.pairwise(scores),
            differences,
            verdicts,
            layout.networks(scores),
            layout.unsettled(scores),
        ]
    )
    # With daggers, a page has no room for two sets across.
    printed = layout.measured(scores) if len(scores.favoured) else measured
    files[f"{name}.tex"] = latex.document(
        [printed, chosen, aside, ranks, friedman, verdicts, differences]
    )
    return files | publication_files(scores) | _beside_files(scores)


def summary_of_parts(parts: list[Scores]) -> str:
    """Return a page with each part's mean ranks and their test or, on one data set, its scores."""
    sections = []
    for scores in parts:
        ranks = layout.ranks(scores)
        if ranks.tables:
            title = f"{scores.sweep.title}: mean ranks"
            notes = [*ranks.notes, *scores.sweep.caveats()]
            sections += [Section(title, ranks.tables, notes), overall.friedman(scores)]
        else:
            sections.append(layout.measured(scores))
    sections[0].notes.extend(parts[0].sweep.notes)
    return markdown.document(sections)


def _beside_files(scores: Scores) -> dict[str, str]:
    if scores.judged.empty:
        return {}
    name = f"{scores.sweep.name}_beside"
    counts = replace(layout.verdicts(scores), notes=layout.weak_matches(scores))
    return {
        f"{name}.md": markdown.document([beside.table(scores), counts]),
        f"{name}_table.tex": paper.beside_table(for_print(scores)),
    }


def _frames(scores: Scores) -> dict[str, pd.DataFrame]:
    """Return the tables that are written as CSV, by the ends of their files' names."""
    sweep = scores.sweep
    means = scores.cells[[*COLUMNS, "exact"] if sweep.fitted else COLUMNS]
    facts = [
        (dataset, fact, value)
        for dataset, notes in sweep.data_notes.items()
        for fact, value in notes.items()
    ]
    return {
        "": sweep.with_protocol_column(means),
        "_diagnostics": scores.diagnostics,
        "_data": pd.DataFrame(facts, columns=["dataset", "fact", "value"]),
        "_paired": scores.paired,
        "_ranks": scores.ranks,
        "_verdicts": scores.verdicts,
        "_networks": scores.networks,
        "_aside": summary.cells(scores.aside)[COLUMNS],
        "_choices": scores.choices,
    }


def publication_files(scores: Scores) -> dict[str, str]:
    """Return the table for a paper and, if there are enough data sets, the tests across them."""
    name = scores.sweep.name
    files = {f"{name}_table.tex": paper.scores_table(for_print(scores))}
    if scores.overall.ranks:
        files[f"{name}_friedman.csv"] = csv_text(scores.overall.friedman)
        files[f"{name}_pairwise.csv"] = csv_text(scores.overall.pairwise)
    return files
