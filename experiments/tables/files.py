"""The text files that follow from a sweep. `make check` derives them again, and compares."""

import pandas as pd

from experiments import summary
from experiments.sweep import Sweep, csv_text
from experiments.tables import latex, markdown
from experiments.tables.scores import Scores


def score_files(sweep: Sweep) -> dict[str, str]:
    """Return each file's name and contents."""
    scores, name = Scores(sweep), sweep.name
    measured = scores.measured(side_by_side=2)
    ranks, verdicts, differences = scores.ranks(), scores.verdicts(), scores.differences()
    sections = [measured, ranks, differences, verdicts, scores.against_paper()]
    files = {
        f"{name}.csv": csv_text(scores.cells),
        f"{name}.md": markdown.document(sections),
        f"{name}.tex": latex.document([measured, ranks, verdicts, differences]),
        f"{name}_diagnostics.csv": csv_text(summary.diagnostics(sweep)),
    }
    if sweep.data_notes:
        facts = [(d, *fact) for d, notes in sweep.data_notes.items() for fact in notes.items()]
        files[f"{name}_data.csv"] = csv_text(
            pd.DataFrame(facts, columns=["dataset", "fact", "value"])
        )
    if differences.tables:
        files[f"{name}_paired.csv"] = csv_text(scores.paired)
    if ranks.tables:
        files[f"{name}_ranks.csv"] = csv_text(summary.mean_ranks(scores.cells))
    if verdicts.tables:
        files[f"{name}_verdicts.csv"] = csv_text(summary.verdict_counts(scores.cells))
    return files
