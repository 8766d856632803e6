"""Choose what a comparison prints: each column as it is scored, then its tests and its matches."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.tables import beside, overall
from experiments.tables import scores as layout
from experiments.tables.findings import is_reproduction
from experiments.tables.grid import Section


class Commentary:
    """Remembers what it has said, so that no column is repeated, nor the key to its marks."""

    def __init__(
        self, main_protocol: str, show: Callable[[Sequence[Section], Sequence[str]], None]
    ) -> None:
        self._main_protocol = main_protocol
        self._show = show
        self._told: set[tuple[str, str]] = set()  # Protocols and data sets.
        self._said: set[str] = set()

    def tell_new_columns(self, sweep: Sweep) -> None:
        if sweep.pending:
            self._show([], self._new([f"Going on without {name}." for name in sweep.missing]))
        for dataset, rows in sweep.rows.groupby("dataset", sort=False):
            if (sweep.protocol, dataset) not in self._told:
                self._told.add((sweep.protocol, dataset))
                self._tell_column(Scores(replace(sweep, rows=rows, pending=[])))

    def tell_tests(self, parts: list[Scores], protocol: str) -> None:
        own = [scores for scores in parts if scores.sweep.protocol == protocol]
        for scores in own:
            if len(own) > 1:
                self._show([], [f"{scores.sweep.title}:"])
            self._show(*_tests(scores))

    def tell_matches(self, parts: list[Scores]) -> None:
        if parts and is_reproduction(parts[0]) and not _is_one_cell(parts[0].sweep):
            summary = beside.summary(parts[0], parts[1:])
            self._show([], [""])
            self._show([summary], summary.notes)

    def _tell_column(self, scores: Scores) -> None:
        sweep = scores.sweep
        label = sweep.datasets[sweep.rows.dataset.iloc[0]]
        is_second = sweep.protocol != self._main_protocol
        if is_second and sweep.fitted and len(scores.judged):
            # It supports no claim, so it gets only a line.
            self._show([], [f"{label}: {beside.matches_line(scores)}"])
            return
        section = layout.one_cell(scores) if _is_one_cell(sweep) else beside.column(scores)
        if is_second:
            section = replace(section, title=f"{label}, under the {sweep.protocol} protocol")
        chosen = layout.chosen_settings(scores)
        self._said -= set(sweep.caveats())  # These go wherever the scores do.
        notes = [*section.notes, *chosen.notes]
        if sweep.scaling_notes():
            notes.append("standardise=false keeps the features in their own units.")
        self._show([section, chosen], self._new(notes))

    def _new(self, notes: list[str]) -> list[str]:
        new = [note for note in notes if note not in self._said]
        self._said.update(new)
        return new


def _is_one_cell(sweep: Sweep) -> bool:
    return len(sweep.datasets) == len(sweep.algos) == 1


def _tests(scores: Scores) -> tuple[list[Section], list[str]]:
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
