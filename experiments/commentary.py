"""Choose what a comparison prints: each column as it is scored, then its tests and summary."""

from dataclasses import replace

import pandas as pd

from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.planning.plan import Column
from experiments.session import Session, Shown
from experiments.tables import beside, overall
from experiments.tables import scores as layout
from experiments.tables.choices import chosen_settings
from experiments.tables.findings import is_reproduction


class Commentary:
    """Remembers what it has said, so that the end repeats no column, and a column no key."""

    def __init__(self, main_protocol: str) -> None:
        self._main_protocol = main_protocol
        self._shown: set[tuple[str, str]] = set()  # Protocols and data sets.
        self._said: set[str] = set()

    def on_column(self, sweeps: list[Sweep], column: Column) -> Shown:
        if column.missing:
            return [], self._new([f"Going on without {column.dataset.name}."])
        sweep = next(sweep for sweep in sweeps if sweep.protocol == column.protocol)
        return self._column(sweep.compared(), column.dataset.name)

    def at_the_end(self, session: Session, parts: list[Scores]) -> None:
        for scores in parts:
            sweep = scores.sweep
            if len(sweep.datasets) == len(sweep.algos) == 1:
                cell, chosen = layout.one_cell(scores), chosen_settings(scores)
                session.show([cell, chosen], [*cell.notes, *chosen.notes])
                continue
            for dataset in sweep.rows.dataset.unique():
                if (sweep.protocol, dataset) not in self._shown:
                    session.show(*self._column(sweep, dataset))
            session.show(*_tests(scores))
        main, *others = parts
        if is_reproduction(main) and len(main.sweep.datasets) * len(main.sweep.algos) > 1:
            summary = beside.summary(main, others)
            session.conclude([summary], summary.notes)

    def _column(self, sweep: Sweep, dataset: str) -> Shown:
        self._shown.add((sweep.protocol, dataset))
        rows = sweep.rows[sweep.rows.dataset == dataset]
        if rows.empty:
            return [], []
        scores = Scores(replace(sweep, rows=rows, pending=[]))
        networks = _networks(rows)
        is_aside = sweep.fitted and sweep.protocol != self._main_protocol
        if is_aside and len(scores.judged):  # It supports no claim, so it gets a line.
            return [], [f"{sweep.datasets[dataset]}{networks}: {beside.matches_line(scores)}"]
        section = beside.column(scores)
        is_second = sweep.protocol != self._main_protocol
        if networks or is_second:
            protocol = f", under the {sweep.protocol} protocol" if is_second else ""
            section = replace(section, title=sweep.datasets[dataset] + networks + protocol)
        self._said -= set(scores.sweep.caveats())  # These go wherever the scores do.
        chosen = chosen_settings(scores)
        return [section, chosen], self._new([*section.notes, *chosen.notes])

    def _new(self, notes: list[str]) -> list[str]:
        new = [note for note in notes if note not in self._said]
        self._said.update(new)
        return new


def _networks(rows: pd.DataFrame) -> str:
    """Say what a column of learned features stands on, since it comes again with each network."""
    count = rows.reindex(columns=["network"]).network.nunique()
    return {0: "", 1: " on its first network"}.get(count, f" on {count} networks")


def _tests(scores: Scores) -> Shown:
    if len(scores.sweep.datasets) == 1:
        tests = [layout.differences(scores)]
    else:
        tests = [layout.ranks(scores), overall.friedman(scores)]
        if scores.sweep.baselines:
            tests.append(overall.pairwise(scores))
    notes = overall.why_untested(scores)
    for section in tests:
        if section.tables:
            notes += [f"{section.title}: {note}" for note in section.notes]
    return tests, notes
