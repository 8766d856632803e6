"""The text files that follow from a sweep."""

import pandas as pd

from experiments.analysis.causes import with_causes
from experiments.analysis.scores import Scores
from experiments.analysis.summary import CELL, COLUMNS
from experiments.analysis.sweep import csv_text
from experiments.tables import latex, markdown, overall, paper
from experiments.tables import scores as layout


def score_files(scores: Scores, causes: pd.DataFrame | None = None) -> dict[str, str]:
    """Return each file's name and contents."""
    sweep, name, cells = scores.sweep, scores.sweep.name, scores.cells
    measured, ranks = layout.measured(scores, side_by_side=2), layout.ranks(scores)
    ranks.notes.extend(overall.why_untested(scores))
    across = overall.friedman(scores), overall.pairwise(scores)
    verdicts, differences = layout.verdicts(scores), layout.differences(scores)
    more = [layout.against_paper(scores), layout.networks(scores), layout.unsettled(scores)]
    # The default's scores beside the tuned ones leave a page no room for two sets across.
    printed = layout.measured(scores) if cells.tuned.any() else measured
    facts = [(d, *fact) for d, notes in sweep.data_notes.items() for fact in notes.items()]
    table = cells[COLUMNS + ["exact"] * sweep.fitted]
    if (protocol := next(iter(sweep.protocols))) != "fair" and not name.endswith(protocol):
        table = table.assign(protocol=protocol)
    frames = {
        "": table if causes is None else with_causes(cells, causes),
        "_diagnostics": scores.diagnostics,
        "_data": pd.DataFrame(facts, columns=["dataset", "fact", "value"]),
        "_paired": scores.paired,
        "_ranks": scores.ranks if ranks.tables else [],
        "_verdicts": scores.verdicts if verdicts.tables else [],
        "_networks": scores.networks,
        "_untuned": cells.loc[cells.tuned, [*CELL, "mean", "untuned"]],
    }
    return {f"{name}{part}.csv": csv_text(x) for part, x in frames.items() if len(x)} | {
        f"{name}.md": markdown.document([measured, ranks, *across, differences, verdicts, *more]),
        f"{name}.tex": latex.document([printed, ranks, across[0], verdicts, differences]),
        **publication_files(scores),
    }


def publication_files(scores: Scores) -> dict[str, str]:
    """Return the table for a paper and, if there are enough data sets, the tests across them."""
    name = scores.sweep.name
    files = {f"{name}_table.tex": paper.scores_table(scores)}
    if scores.overall.ranks:
        files[f"{name}_friedman.csv"] = csv_text(scores.overall.friedman)
        files[f"{name}_pairwise.csv"] = csv_text(scores.overall.pairwise)
    return files
