"""The experiment behind most configs: score algorithms on data sets, and tabulate."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from experiments.analysis.causes import known_causes
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep, are_plain, pairs_against
from experiments.errors import UsageError
from experiments.planning.configs import listed
from experiments.planning.specs import Spec
from experiments.report import report_files
from experiments.session import Files, Session
from experiments.tables import overall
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
    overall_against: list[str] | None = None,
    causes_protocol: str | None = None,
) -> Files:
    """`pairs` says who is tested against whom, in place of the algorithms' own `paired_with`.

    `against` does so too: every other algorithm is tested against each of these.
    `overall_against` names baselines for the tests across the data sets alone.
    `causes` is the audit's file, from which each cell that differs from the paper takes its cause.
    `causes_protocol` is that of the audited table, since the causes hold for no other. By default
    it is the protocol that changes nothing.
    `second_protocol` gives a second table, whose files have that protocol's name.
    """
    if seeds:
        session.seeds = list(range(seeds))
    protocols = [session.protocol]
    if second_protocol and second_protocol != session.protocol:
        protocols.append(second_protocol)

    files: dict[str, Any] = {}
    parts: list[Scores] = []
    for protocol in protocols:
        under = session.under(protocol)
        sweep = _sweep(under, name, datasets, [*algos, *listed(against)], metrics, skip or {})
        if sweep.rows.empty:
            return {}
        _choose_tests(under, sweep, pairs, listed(against), listed(overall_against))
        sweep.title = title
        sweep.notes = list(notes)
        if protocol == second_protocol:
            sweep.name = f"{name}_{protocol}"
            sweep.title = f"{title}, {protocol}"
        scores = Scores(sweep)
        _show(session, scores)
        folder = "" if protocol == session.protocol else f"{protocol}/"
        files |= {folder + file: text for file, text in sweep.files().items()}
        if causes is not None and _was_audited(sweep, causes_protocol):
            files |= score_files(scores, known_causes(Path(causes)))
        else:
            files |= score_files(scores)
        parts.append(scores)
    return files | report_files(parts)


def _was_audited(sweep: Sweep, causes_protocol: str | None) -> bool:
    if causes_protocol is None:
        return are_plain(sweep.protocols)
    return sweep.protocol == causes_protocol


def _choose_tests(
    session: Session,
    sweep: Sweep,
    pairs: dict[str, str | list[str]] | None,
    against: list[str],
    overall_against: list[str],
) -> None:
    """Set who is tested against whom, where the experiment says so."""
    if against:
        sweep.baselines = _baselines(session, sweep, against)
        sweep.pairs = pairs_against(sweep.algos, sweep.baselines)
        return
    if pairs:
        sweep.pairs = _named_pairs(session, pairs)
    if overall_against:
        sweep.baselines = [session.specs.algo(entry).name for entry in overall_against]


def _sweep(
    session: Session,
    name: str,
    datasets: list[str],
    algos: list[str],
    metrics: list[str] | None,
    skip: dict[str, list[str]],
) -> Sweep:
    specs = session.specs
    skipped = {
        (specs.dataset(dataset).name, specs.algo(algo, dataset).name)
        for dataset, left_out in skip.items()
        for algo in left_out
    }

    def wanted(dataset: Spec, algo: Spec) -> bool:
        return (dataset.name, algo.name) not in skipped

    return session.sweep(name, datasets, algos, metrics, wanted=wanted, untuned=True)


def _baselines(session: Session, sweep: Sweep, entries: list[str]) -> list[str]:
    names = list(dict.fromkeys(session.specs.algo(entry).name for entry in entries))
    for name in names:
        if name not in sweep.algos:
            raise UsageError(f"{name} is not among these runs: {', '.join(sweep.algos)}.")
    return names


def _named_pairs(session: Session, pairs: dict[str, str | list[str]]) -> dict[str, list[str]]:
    return {
        session.specs.algo(algo).name: [session.specs.algo(one).name for one in listed(others)]
        for algo, others in pairs.items()
    }


def _show(session: Session, scores: Scores) -> None:
    if len(scores.sweep.datasets) == len(scores.sweep.algos) == 1:
        cell = layout.one_cell(scores)
        session.show([cell], cell.notes)
        return
    if len(scores.sweep.datasets) == 1:
        tests = [layout.differences(scores)]
    else:
        tests = [layout.ranks(scores), overall.friedman(scores)]
        if scores.sweep.baselines:
            tests.append(overall.pairwise(scores))
    notes = [*layout.notes_of(scores), layout.SCORES_NOTE, *overall.why_untested(scores)]
    for section in tests:
        if section.tables:
            notes += [f"{section.title}: {note}" for note in section.notes]
    session.show([layout.measured(scores), *tests, layout.verdicts(scores)], notes)
