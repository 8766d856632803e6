"""The experiment behind most configs: score algorithms on data sets, and tabulate."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from experiments.analysis.causes import known_causes
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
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
    second_protocol: str | None = None,
    seeds: int | None = None,
) -> Files:
    """`pairs` says who is tested against whom, in place of the algorithms' own `paired_with`.

    `causes` is the audit's file, from which each cell that differs from the paper takes its cause.
    `second_protocol` gives a second table, whose files have that protocol's name.
    """
    session.seeds = [*range(seeds)] if seeds else session.seeds
    files: dict[str, str] = {}
    parts: list[Scores] = []
    for protocol in dict.fromkeys([session.protocol, second_protocol or session.protocol]):
        sweep = _sweep(session.under(protocol), name, datasets, algos, metrics, pairs, skip)
        if sweep.rows.empty:
            return {}
        sweep.title, sweep.notes = title, list(notes)
        if protocol == second_protocol:
            sweep.name, sweep.title = f"{name}_{protocol}", f"{title}, {protocol}"
        _show(scores := Scores(sweep))
        found = None if causes is None or protocol != "fair" else known_causes(Path(causes))
        folder = f"{protocol}/" if parts else ""
        files |= {folder + file: text for file, text in sweep.files().items()}
        files |= score_files(scores, found)
        parts.append(scores)
    return files | {"report.html": page_of(parts)}


def _sweep(
    session: Session,
    name: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str] | None,
    pairs: dict[str, str] | None,
    skip: dict[str, list[str]] | None,
) -> Sweep:
    specs, skip, pairs = session.specs, skip or {}, pairs or {}
    skipped = {(specs.dataset(d).name, specs.algo(a, d).name) for d in skip for a in skip[d]}
    tested = {specs.algo(algo).name: specs.algo(other).name for algo, other in pairs.items()}

    def wanted(dataset: Spec, algo: Spec) -> bool:
        return (dataset.name, algo.name) not in skipped

    sweep = session.sweep(name, datasets, algos, metrics, wanted=wanted, untuned=True)
    return replace(sweep, pairs=tested or sweep.pairs)


def _show(scores: Scores) -> None:
    if len(scores.sweep.datasets) == len(scores.sweep.algos) == 1:
        terminal.show([cell := layout.one_cell(scores)], cell.notes)
    else:
        middle = layout.differences if len(scores.sweep.datasets) == 1 else layout.ranks
        sections = [layout.measured(scores), middle(scores), layout.verdicts(scores)]
        terminal.show(sections, layout.notes_of(scores))
