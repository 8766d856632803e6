"""The experiment behind most configs: score algorithms on data sets, and tabulate."""

from collections.abc import Sequence
from pathlib import Path

from experiments.analysis.causes import known_causes
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.errors import UsageError
from experiments.planning.configs import listed
from experiments.planning.specs import Spec
from experiments.report import page_of
from experiments.session import Files, Session
from experiments.tables import scores as layout
from experiments.tables.files import score_files


def compare(
    session: Session,
    name: str,
    title: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str] | None = None,
    pairs: dict[str, str | list[str]] | None = None,
    notes: Sequence[str] = (),
    skip: dict[str, list[str]] | None = None,
    causes: str | None = None,
    second_protocol: str | None = None,
    seeds: int | None = None,
    against: list[str] | None = None,
) -> Files:
    """`pairs` says who is tested against whom, in place of the algorithms' own `paired_with`.

    `against` does so too: every other algorithm is tested against each of these.
    `causes` is the audit's file, from which each cell that differs from the paper takes its cause.
    `second_protocol` gives a second table, whose files have that protocol's name.
    """
    session.seeds = [*range(seeds)] if seeds else session.seeds
    files: dict[str, str] = {}
    parts: list[Scores] = []
    for protocol in dict.fromkeys([session.protocol, second_protocol or session.protocol]):
        under = session.under(protocol)
        sweep = _sweep(under, name, datasets, [*algos, *listed(against)], metrics, skip or {})
        if sweep.rows.empty:
            return {}
        if against:
            sweep.pairs = _all_against(sweep, [under.specs.algo(entry).name for entry in against])
        elif pairs:
            sweep.pairs = _named_pairs(under, pairs)
        sweep.title, sweep.notes = title, list(notes)
        if protocol == second_protocol:
            sweep.name, sweep.title = f"{name}_{protocol}", f"{title}, {protocol}"
        scores = Scores(sweep)
        _show(session, scores)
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
    skip: dict[str, list[str]],
) -> Sweep:
    specs = session.specs
    skipped = {(specs.dataset(d).name, specs.algo(a, d).name) for d in skip for a in skip[d]}

    def wanted(dataset: Spec, algo: Spec) -> bool:
        return (dataset.name, algo.name) not in skipped

    return session.sweep(name, datasets, algos, metrics, wanted=wanted, untuned=True)


def _all_against(sweep: Sweep, baselines: list[str]) -> dict[str, list[str]]:
    """Pair every algorithm with each baseline, and a baseline with those listed before it."""
    for baseline in baselines:
        if baseline not in sweep.algos:
            raise UsageError(f"{baseline} is not among these runs: {', '.join(sweep.algos)}.")
    baselines = list(dict.fromkeys(baselines))
    return {
        algo: baselines[: baselines.index(algo)] if algo in baselines else baselines
        for algo in sweep.algos
        if algo != baselines[0]
    }


def _named_pairs(session: Session, pairs: dict[str, str | list[str]]) -> dict[str, list[str]]:
    return {
        session.specs.algo(algo).name: [session.specs.algo(one).name for one in listed(others)]
        for algo, others in pairs.items()
    }


def _show(session: Session, scores: Scores) -> None:
    if len(scores.sweep.datasets) == len(scores.sweep.algos) == 1:
        cell = layout.one_cell(scores)
        session.show([cell], cell.notes)
    else:
        middle = layout.differences if len(scores.sweep.datasets) == 1 else layout.ranks
        sections = [layout.measured(scores), middle(scores), layout.verdicts(scores)]
        session.show(sections, layout.notes_of(scores))
