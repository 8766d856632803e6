"""The experiment behind most configs: score algorithms on data sets, and tabulate."""

from collections.abc import Sequence
from pathlib import Path

from experiments.analysis.causes import known_causes
from experiments.analysis.scores import Scores
from experiments.planning.specs import Spec
from experiments.report import page_of
from experiments.session import Files, Session
from experiments.tables import scores as layout
from experiments.tables import terminal
from experiments.tables.files import score_files


def compare(
    session: Session,
    name: str,
    title: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str] | None = None,
    pairs: dict[str, str] | None = None,
    notes: Sequence[str] = (),
    skip: dict[str, list[str]] | None = None,
    causes: str | None = None,
) -> Files:
    """`pairs` says who is tested against whom, in place of the algorithms' own `paired_with`.

    `causes` is the audit's file, from which each cell that differs from the paper takes its cause.
    """
    specs, skip, pairs = session.specs, skip or {}, pairs or {}
    skipped = {(specs.dataset(d).name, specs.algo(a, d).name) for d in skip for a in skip[d]}
    tested = {specs.algo(algo).name: specs.algo(other).name for algo, other in pairs.items()}

    def wanted(dataset: Spec, algo: Spec) -> bool:
        return (dataset.name, algo.name) not in skipped

    sweep = session.sweep(name, datasets, algos, metrics, wanted=wanted, untuned=True)
    if sweep.rows.empty:
        return {}
    sweep.title, sweep.notes, sweep.pairs = title, list(notes), tested or sweep.pairs
    scores = Scores(sweep)
    if len(sweep.datasets) == len(sweep.algos) == 1:
        terminal.show([cell := layout.one_cell(scores)], cell.notes)
    else:
        middle = layout.differences if len(sweep.datasets) == 1 else layout.ranks
        sections = [layout.measured(scores), middle(scores), layout.verdicts(scores)]
        terminal.show(sections, layout.notes_of(scores))
    found = None if causes is None else known_causes(Path(causes))
    return sweep.files() | score_files(scores, found) | {"report.html": page_of([scores])}
