"""The text files that follow from a sweep."""

import pandas as pd

from experiments.analysis.scores import Scores
from experiments.analysis.summary import diagnostics
from experiments.analysis.sweep import csv_text
from experiments.tables import latex, markdown
from experiments.tables import scores as layout


def score_files(scores: Scores) -> dict[str, str]:
    """Return each file's name and contents."""
    sweep, name = scores.sweep, scores.sweep.name
    measured = layout.measured(scores, side_by_side=2)
    ranks, verdicts, differences = (
        f(scores) for f in (layout.ranks, layout.verdicts, layout.differences)
    )
    sections = [measured, ranks, differences, verdicts, layout.against_paper(scores)]
    files = {
        f"{name}.csv": csv_text(scores.cells),
        f"{name}.md": markdown.document(sections),
        f"{name}.tex": latex.document([measured, ranks, verdicts, differences]),
        f"{name}_diagnostics.csv": csv_text(diagnostics(sweep)),
    }
    if sweep.data_notes:
        facts = [(d, *fact) for d, notes in sweep.data_notes.items() for fact in notes.items()]
        files[f"{name}_data.csv"] = csv_text(
            pd.DataFrame(facts, columns=["dataset", "fact", "value"])
        )
    if differences.tables:
        files[f"{name}_paired.csv"] = csv_text(scores.paired)
    if ranks.tables:
        files[f"{name}_ranks.csv"] = csv_text(scores.ranks)
    if verdicts.tables:
        files[f"{name}_verdicts.csv"] = csv_text(scores.verdicts)
    return files
