"""What a check has found, and how it is told."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from datasets.missing import Causes, are_absent, explanation
from experiments.analysis.numbers import number, readable_form
from experiments.checking.rules import Drift, Verdict
from experiments.errors import FAILURES, UsageError, one_line
from experiments.tables import terminal
from experiments.tables.grid import Cell, Section, Table

HEADER = ["Data set", "Algorithm", "Score", "Was", "Is", "Allowed", "Runs moved"]
HOW_TO_GO_ON = "A run on a missing set lists its addresses. partial=true checks only what is here."


class Place(NamedTuple):
    table: str
    dataset: str
    algo: str


@dataclass
class Findings:
    verdicts: list[tuple[Place, Verdict]] = field(default_factory=list)  # One for each cell.
    networks: dict[Place, Drift] = field(default_factory=dict)  # Those that are trained wrongly.
    changes: list[str] = field(default_factory=list)  # Which might explain a drift.
    problems: list[str] = field(default_factory=list)
    missing: dict[str, Causes] = field(default_factory=dict)  # Data sets, and why.
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def going_on_after(self, path: Path) -> Iterator[None]:
        """Make any error a problem, so that one spoilt folder hides no drift in the others."""
        try:
            yield
        except FAILURES as error:
            self.problems.append(f"{path} cannot be checked: {one_line(error)}")


def conclude(findings: Findings, may_be_partial: bool) -> None:
    """Print the findings, and raise an error unless all is well."""
    sections = drift_tables(findings)
    changes = _changes(findings, has_drifted=bool(sections))
    terminal.show(sections, _once([*changes, *findings.notes, *_moves(findings)]))
    problems = _once(findings.problems)
    n_cells = len(findings.verdicts)
    if n_drifted := sum(bool(verdict.drift) for _, verdict in findings.verdicts):
        problems.append(f"{n_drifted:,} of {_count(n_cells, 'cell')} drifted.")
    if names := _once([place.dataset for place in findings.networks]):
        problems.append(f"The training of {' and '.join(names)} has drifted.")
    absent = {name: why for name, why in findings.missing.items() if are_absent(why)}
    faulty = {name: why for name, why in findings.missing.items() if name not in absent}
    problems += explanation(faulty, with_addresses=False)
    if not problems and not n_cells:
        problems.append("nothing could be measured again.")
    if not problems:
        print(_no_fault(findings, names_the_missing=may_be_partial), flush=True)
    if absent and not (may_be_partial and n_cells):
        problems += explanation(absent, with_addresses=False)
        problems.append(HOW_TO_GO_ON)
    if problems:
        raise UsageError("\n".join(problems))


def _no_fault(findings: Findings, names_the_missing: bool) -> str:
    n_runs = sum(verdict.n_runs for _, verdict in findings.verdicts)
    counts = f"{_count(n_runs, 'run')} of {_count(len(findings.verdicts), 'cell')}"
    if not findings.missing:
        return f"Nothing has drifted, in {counts}."
    lacking = ", ".join(findings.missing) if names_the_missing else "some data"
    return f"This was a partial check. It found no fault in {counts}, but lacked {lacking}."


def drift_tables(findings: Findings) -> list[Section]:
    rows: dict[str, list[list[Cell]]] = {}
    for place, drift in findings.networks.items():
        rows.setdefault(place.table, []).append(_row(place, drift, ""))
    for place, verdict in findings.verdicts:
        if verdict.drift:
            moved = f"{verdict.n_moved} of {verdict.n_runs}"
            rows.setdefault(place.table, []).append(_row(place, verdict.drift, moved))
    return [Section(title, [Table(HEADER, own, n_labels=3)]) for title, own in rows.items()]


def _row(place: Place, drift: Drift, moved: str) -> list[Cell]:
    form = readable_form(abs(drift.was), ".4f")
    was, now = number(drift.was, form), number(drift.now, form)
    texts = [place.dataset, place.algo, drift.score, was, now, drift.allowed, moved]
    return [Cell(text) for text in texts]


def _changes(findings: Findings, has_drifted: bool) -> list[str]:
    if findings.changes:
        return ["What else has changed:", *(f"  {line}" for line in findings.changes)]
    if has_drifted:
        return ["Nothing else that the folder records has changed."]
    return []


def _moves(findings: Findings) -> list[str]:
    n_moved = sum(verdict.n_moved for _, verdict in findings.verdicts if not verdict.drift)
    if not n_moved:
        return []
    return [f"In cells that kept to their allowance, {_count(n_moved, 'run')} moved."]


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _once(lines: list[str]) -> list[str]:
    return list(dict.fromkeys(lines))
