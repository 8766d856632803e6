"""Check cells of runs: measure them, choose each one's rule, and add seeds where that is unsure."""

from collections.abc import Sequence

import pandas as pd

from experiments.checking import changes, rules
from experiments.checking.cells import Cell, facts_of_networks
from experiments.checking.findings import Findings, Place
from experiments.checking.measuring import Measured, measure
from experiments.planning import needs
from experiments.session import Session


def check_runs(session: Session, cells: Sequence[Cell], findings: Findings) -> None:
    while cells:
        unsure = []
        for cell, measured in measure(session, cells).items():
            verdict = _verdict(cell, measured, findings)
            if verdict and verdict.needs_more_runs:
                cell.add_seeds()
                unsure.append(cell)
            elif verdict:
                findings.verdicts.append((_place(cell), verdict))
                if verdict.drift:
                    findings.changes += changes.changes(cell, measured)
        cells = unsure
    findings.missing |= sorted(session.missing.items())


def _verdict(cell: Cell, measured: Measured, findings: Findings) -> rules.Verdict | None:
    """Return a cell's verdict. Without its data, or if a run fails, it has none."""
    if measured.sweep.missing:
        return None
    asked = cell.runs.index[cell.runs.index.isin(cell.seeds, level="seed")]
    now = measured.runs.reindex(asked)
    if (now.status == "failed").any():
        error = now.error[now.status == "failed"].iloc[0]
        findings.problems.append(f"{cell.algo} now fails on {cell.dataset}: {error}")
        findings.changes += changes.changes(cell, measured)
        return None
    judge = _on_another_network if _has_another_network(cell, measured) else _on_the_same_data
    return judge(cell, measured, _numbers(now, cell), findings)


def _on_the_same_data(
    cell: Cell, measured: Measured, scores: pd.DataFrame, findings: Findings
) -> rules.Verdict:
    verdict = rules.run_by_run(_numbers(cell.runs, cell), scores)
    name = _depending_on_the_machine(measured)
    if name and verdict.n_moved:
        return _by_range(cell, scores, f"{name} depends on the machine", findings)
    return verdict


def _on_another_network(
    cell: Cell, measured: Measured, scores: pd.DataFrame, findings: Findings
) -> rules.Verdict | None:
    sweep = cell.table.sweep
    if drift := rules.drift_of_a_network(*_facts(cell, measured)):
        findings.networks[Place(cell.table.title, cell.dataset, "(the network)")] = drift
        findings.changes += changes.changes(cell, measured)
        return None
    if sweep.fitted:
        findings.notes.append(
            f"The {sweep.protocol} protocol is not compared on {cell.dataset}. It was fitted "
            "to the paper on the recorded network, and can score anything on another."
        )
        return None
    return _by_range(cell, scores, f"The network of {cell.dataset} came out differently", findings)


def _by_range(cell: Cell, scores: pd.DataFrame, reason: str, findings: Findings) -> rules.Verdict:
    findings.notes.append(f"{reason}, so its scores are held only to their recorded range.")
    is_whole = len(scores) == len(cell.runs)
    return rules.within_range(_numbers(cell.all_runs, cell), scores, is_whole)


def _has_another_network(cell: Cell, measured: Measured) -> bool:
    recorded, now = _facts(cell, measured)
    shared = recorded.columns.intersection(now.columns)
    are_the_same = recorded[shared][: len(now)].equals(now[shared])
    return needs.is_learned(measured.dataset.settings) and len(shared) > 0 and not are_the_same


def _facts(cell: Cell, measured: Measured) -> tuple[pd.DataFrame, pd.DataFrame]:
    recorded = facts_of_networks(cell.table.sweep, cell.dataset)
    return recorded, facts_of_networks(measured.sweep, measured.dataset.name)


def _depending_on_the_machine(measured: Measured) -> str | None:
    """Return the data set or algorithm whose config says so."""
    parts = (measured.dataset, measured.algo)
    return next((part.name for part in parts if part.about.get("depends_on_machine")), None)


def _numbers(runs: pd.DataFrame, cell: Cell) -> pd.DataFrame:
    """Return the scores. Text that someone has put in the place of one counts as undefined."""
    return runs.reindex(columns=cell.scores).apply(pd.to_numeric, errors="coerce").astype(float)


def _place(cell: Cell) -> Place:
    return Place(cell.table.title, cell.dataset, cell.algo)
