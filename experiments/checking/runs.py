"""Check cells of runs: measure them, choose each one's rule, and add seeds where that is unsure."""

from collections.abc import Sequence

import pandas as pd

from experiments.checking import changes, rules
from experiments.checking.cells import Cell, facts_of_networks
from experiments.checking.findings import Findings, Place
from experiments.checking.measuring import Measured, measure
from experiments.planning import needs
from experiments.session import Session


def check_runs(session: Session, findings: Findings, cells: Sequence[Cell]) -> dict[Cell, Measured]:
    """Add the cells' verdicts to the findings, and return what was measured."""
    latest: dict[Cell, Measured] = {}
    while cells:
        latest |= measure(session, cells)
        unsure = []
        for cell in cells:
            verdict = _verdict(cell, latest[cell], findings)
            if verdict and verdict.needs_more_runs:
                cell.add_seeds()
                unsure.append(cell)
            elif verdict:
                cell.compared = cell.asked
                findings.verdicts.append((_place(cell), verdict))
                if verdict.drift:
                    findings.changes += changes.changes(cell, latest[cell])
        cells = unsure
    findings.missing |= sorted(session.missing.items())
    return latest


def _verdict(cell: Cell, measured: Measured, findings: Findings) -> rules.Verdict | None:
    """Return a cell's verdict. Without its data or its record, or if a run fails, it has none."""
    if measured.sweep.missing:
        return None
    title, dataset, algo = _place(cell)
    if cell.all_runs.empty:
        if cell.depends_on_data and len(measured.runs):
            findings.problems.append(f"{title} lacks {algo} on {dataset}, which today has runs.")
        return None
    if measured.runs.empty:
        findings.problems.append(f"{title} has {algo} on {dataset}, which today has too few rows.")
        return None
    now = measured.runs.reindex(cell.asked)
    if (now.status == "failed").any():
        error = now.error[now.status == "failed"].iloc[0]
        findings.problems.append(f"{algo} now fails on {dataset}: {error}")
        findings.changes += changes.changes(cell, measured)
        return None
    judge = _on_another_network if _has_another_network(cell, measured) else _on_the_same_data
    return judge(cell, measured, _numbers(now, cell), findings)


def _on_the_same_data(
    cell: Cell, measured: Measured, scores: pd.DataFrame, findings: Findings
) -> rules.Verdict:
    verdict = rules.run_by_run(_numbers(cell.runs, cell), scores)
    name = _depending_on_the_machine(cell)
    if name and verdict.n_moved:
        return _by_range(cell, scores, f"{name} depends on the machine", findings)
    return verdict


def _on_another_network(
    cell: Cell, measured: Measured, scores: pd.DataFrame, findings: Findings
) -> rules.Verdict | None:
    sweep, dataset = cell.record.sweep, cell.dataset.name
    if drift := rules.drift_of_a_network(*_facts(cell, measured)):
        findings.networks[Place(cell.record.title, dataset, "(the network)")] = drift
        findings.changes += changes.changes(cell, measured)
        return None
    if sweep.fitted:
        findings.notes.append(
            f"The {sweep.protocol} protocol is not compared on {dataset}. It was fitted "
            "to the paper on the recorded network, and can score anything on another."
        )
        return None
    return _by_range(cell, scores, f"The network of {dataset} came out differently", findings)


def _by_range(cell: Cell, scores: pd.DataFrame, reason: str, findings: Findings) -> rules.Verdict:
    findings.notes.append(f"{reason}, so its scores are held only to their recorded range.")
    is_whole = len(scores) == len(cell.runs)
    return rules.within_range(_numbers(cell.all_runs, cell), scores, is_whole, _allowance(cell))


def _allowance(cell: Cell) -> float:
    """Return the allowance in the data set's config, which holds only if that set is unaltered."""
    about = cell.dataset.about
    narrower = about.get("allowances", {}) if cell.dataset.name == about["name"] else {}
    return narrower.get(cell.algo.name, rules.RANGE_ALLOWANCE)


def _has_another_network(cell: Cell, measured: Measured) -> bool:
    """Tell whether the network came out differently. One in float64 gets no such excuse."""
    settings = cell.dataset.settings
    if not needs.is_learned(settings) or needs.is_learned_in_float64(settings):
        return False
    recorded, now = _facts(cell, measured)
    shared = recorded.columns.intersection(now.columns)
    return len(shared) > 0 and not recorded[shared][: len(now)].equals(now[shared])


def _facts(cell: Cell, measured: Measured) -> tuple[pd.DataFrame, pd.DataFrame]:
    recorded = facts_of_networks(cell.record.sweep, cell.dataset.name)
    return recorded, facts_of_networks(measured.sweep, cell.dataset.name)


def _depending_on_the_machine(cell: Cell) -> str | None:
    """Return the data set or algorithm whose config says so."""
    parts = (cell.dataset, cell.algo)
    return next((part.name for part in parts if part.about.get("depends_on_machine")), None)


def _numbers(runs: pd.DataFrame, cell: Cell) -> pd.DataFrame:
    """Return the scores. Text that someone has put in the place of one counts as undefined."""
    return runs.reindex(columns=cell.scores).apply(pd.to_numeric, errors="coerce").astype(float)


def _place(cell: Cell) -> Place:
    return Place(cell.record.title, cell.dataset.name, cell.algo.name)
