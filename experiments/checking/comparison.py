"""Set a record beside today's plans: what is on one side alone, and what is to be measured."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from experiments.analysis.naming import Slot, count, in_words, runs_in, without
from experiments.analysis.upgrade import were_columns
from experiments.checking.cells import Cell, Record, by_run, seeds_in
from experiments.checking.selection import Selection
from experiments.planning.catalogue import About
from experiments.planning.plan import Column, Plan, Version
from experiments.planning.specs import Spec
from experiments.planning.targets import takes_a_seed


@dataclass
class _Planned:
    plan: Plan
    column: Column
    algo: Spec
    versions: list[Version] = field(default_factory=list)  # Several plans may add to one cell.


class Comparison:
    def __init__(self, record: Record, about: About, selection: Selection) -> None:
        self.record = record
        self.seeds: set[int] = set()  # All that are planned.
        self._about = about
        self._selection = selection
        self._planned: dict[tuple[str, str], _Planned] = {}
        self._cells: list[Cell] | None = None
        rows = record.sweep.rows
        self._recorded = runs_in(rows)
        self._scored = runs_in(rows[rows.status == "ok"])

    def add(self, plan: Plan) -> None:
        for column in plan.columns:
            self.seeds.update(seed for version in column.versions for seed in version.seeds)
            for algo in column.wanted_algos:
                name = column.dataset.name, algo.name
                planned = self._planned.setdefault(name, _Planned(plan, column, algo))
                planned.versions += column.versions

    def cells(self) -> list[Cell]:
        """Return the cells that are to be measured. All plans must have been added."""
        if self._cells is None:
            asked = [self._cell(name) for name in self._planned if self._needs_runs(name)]
            self._cells = [cell for cell in asked if cell.seeds]
        return self._cells

    def differences(self) -> Iterator[str]:
        """Yield a line for whatever is in today's experiment alone, or in the record alone."""
        title, sweep = self.record.title, self.record.sweep
        planned = {name: list(self._slots(name)) for name in self._planned}
        certain = {name: planned[name] for name in planned if not self._depends_on_data(name)}
        if new := without(certain, self._recorded):
            yield f"{title} lacks runs that its experiment has today: {in_words(new, planned)}."
        required = runs_in(sweep.rows[~were_columns(sweep.rows)])
        if gone := without(required, planned):
            yield f"{title} has runs that its experiment lacks today: {in_words(gone, required)}."
        if planned and required:
            yield from self._other_metrics()
        yield from self._other_choices()

    def _other_metrics(self) -> Iterator[str]:
        title, sweep = self.record.title, self.record.sweep
        metrics = {metric.name for one in self._planned.values() for metric in one.plan.metrics}
        if others := sorted(metrics ^ sweep.metrics.keys()):
            yield f"{title} and its experiment today differ in the metrics {', '.join(others)}."

    def _other_choices(self) -> Iterator[str]:
        title, sweep = self.record.title, self.record.sweep
        choices = sweep.rows.reindex(columns=["dataset", "algo", "chosen"]).dropna()
        for dataset, algo, was in choices.drop_duplicates().itertuples(index=False):
            planned = self._planned.get((dataset, algo))
            if planned and (now := planned.algo.marks.get("chosen")) != was:
                yield f"{title} has {was} for {algo} on {dataset}, but tuning now chooses {now}."

    def unmeasured(self) -> Iterator[str]:
        """Yield lines that count and name the recorded scores which have no verdict."""
        title = self.record.title
        cells = [cell for cell in self._cells or [] if cell.compared]
        compared = {(cell.dataset.name, cell.algo.name): cell.compared for cell in cells}
        left = without(self._scored, compared)
        if left and not compared:
            yield f"Not checked: {title}, with its {count(left):,} runs."
        elif left:
            counts = f"{count(left):,} of {count(self._scored):,} runs"
            yield f"Not checked in {title}: {counts}, which are {in_words(left, self._scored)}."
        if cells:
            checked = cells[0].scores  # All cells have the same.
            if metrics := [name for name in self.record.sweep.metrics if name not in checked]:
                yield f"Not checked in {title}: {', '.join(metrics)}."

    def _is_asked(self, name: tuple[str, str]) -> bool:
        return self._selection.has_cell(self.record.sweep, self._about, *name)

    def _needs_runs(self, name: tuple[str, str]) -> bool:
        """A new cell fails the check unmeasured. But a choice needs new candidates' scores."""
        is_a_candidate = self._planned[name].plan.is_a_search
        is_needed = name in self._scored or is_a_candidate or self._depends_on_data(name)
        return is_needed and self._is_asked(name)

    def _depends_on_data(self, name: tuple[str, str]) -> bool:
        """Tell whether a cell is unrecorded, and only its data can tell if it would have runs."""
        planned = self._planned[name]
        needs_rows = planned.column.least_rows(planned.algo) > 0
        was_missing = planned.column.dataset.name in self.record.sweep.missing
        return name not in self._recorded and (needs_rows or was_missing)

    def _is_seeded(self, name: tuple[str, str]) -> bool:
        if name in self._recorded and self._is_asked(name):
            return takes_a_seed(self._planned[name].algo.settings)
        # The others need not be installed, so the record must tell.
        return len({seed for _, seed in self._recorded.get(name, [])}) != 1

    def _slots(self, name: tuple[str, str]) -> dict[Slot, Version]:
        versions = self._planned[name].versions
        first = versions[0].marks.get("network", 0)
        n_seeds = None if self._is_seeded(name) else 1
        return {
            (version.marks.get("network", 0) - first, seed): version._replace(seeds=[seed])
            for version in versions
            for seed in version.seeds[:n_seeds]
        }

    def _cell(self, name: tuple[str, str]) -> Cell:
        planned, selection = self._planned[name], self._selection
        slots = self._slots(name)
        scored = self._scored.get(name, slots)
        versions = {
            slot: version
            for slot, version in slots.items()
            if slot in scored and selection.has_network(slot[0])
        }
        seeds = seeds_in(versions)
        if len(seeds) > 1 or self._is_seeded(name):  # Otherwise its one run stands for any seed.
            seeds = selection.seeds_among(seeds)
        metrics = [
            metric
            for metric in planned.plan.metrics
            if selection.has_metric(metric.name) and metric.name != "seconds"
        ]
        plan = Plan(planned.plan.name, planned.plan.specs, metrics)
        rows = self.record.sweep.rows
        runs = by_run(rows[(rows.dataset == name[0]) & (rows.algo == name[1])])
        runs = runs[runs.status == "ok"]
        column, algo = planned.column, planned.algo
        return Cell(
            self.record, plan, column, algo, versions, runs, seeds, self._depends_on_data(name)
        )
