"""`tune=METRIC`: choose each algorithm's settings for each data set, on seeds of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

from experiments.analysis.choices import best
from experiments.analysis.sweep import TUNED_BY, Sweep
from experiments.errors import UsageError
from experiments.planning import contracts
from experiments.planning.grids import Grid, grid_of
from experiments.planning.metrics import sees_labels
from experiments.planning.plan import Wanted, plan_sweep
from experiments.planning.specs import Spec, Specs
from experiments.running import scoring
from experiments.session import Session, seeds_of
from experiments.tally import Tally

FIRST_SEED = 100


@dataclass(frozen=True)
class Tuner:
    """Holds a comparison's entries, and the metrics by which its algorithms are tuned."""

    datasets: Sequence[str]
    algos: Sequence[str]
    metrics: Sequence[str]
    wanted: Wanted = lambda dataset, algo: True

    def __call__(self, session: Session, tally: Tally) -> None:
        """Run the candidates, and put the winners in the place of the algorithms in the plan."""
        specs, plan = session.specs, tally.plan
        if not self.metrics or specs.protocol.get("fitted"):
            return
        metrics = [specs.metric(name) for name in self.metrics]
        for metric in metrics:
            contracts.check_metric(metric, scoring.RESERVED)
        seeds = _tuning_seeds(session)
        grids = {specs.algo(entry).name: grid_of(specs, entry) for entry in self.algos}
        search = self._search(session, tally.name, grids, metrics, seeds)

        entries = {specs.dataset(entry).name: entry for entry in self.datasets}
        for column in plan.columns:
            entry = entries[column.dataset.name]
            algos = [algo for algo in column.algos if self.wanted(column.dataset, algo)]
            column.algos = []
            for algo in algos:
                grid = grids[algo.name]
                tuned = [_tuned(specs, algo, grid, entry, search, metric) for metric in metrics]
                column.algos += tuned if grid.values else [algo]
        for name, grid in grids.items():
            tally.tuning |= _facts(name, grid, metrics, seeds)
        planned = {algo.name: algo for column in plan.columns for algo in column.algos}
        plan.algos = {name: planned[name] for name in tally.tuning if name in planned}
        tally.search = search if len(search.rows) else None

    def _search(
        self,
        session: Session,
        name: str,
        grids: dict[str, Grid],
        metrics: list[Spec],
        seeds: list[int],
    ) -> Sweep:
        specs = session.specs
        owners = {
            entry: specs.algo(grid.entry)
            for grid in grids.values()
            for entry in grid.candidates().values()
            if _has_a_choice(grid)
        }
        named = [(specs.algo(entry).name, owner) for entry, owner in owners.items()]

        def wanted(dataset: Spec, candidate: Spec) -> bool:
            return any(self.wanted(dataset, owner) for own, owner in named if own == candidate.name)

        networks = session.config.networks
        plan = plan_sweep(specs, self.datasets, list(owners), seeds, networks, wanted=wanted)
        tally = Tally(name, specs, plan, metrics)
        session.complete([tally], purpose="tuning")
        search = replace(tally.sweep(), title="The candidates of the tuning", pairs={})
        session.noted(search)
        _refuse_undefined(search)
        return search


def winner(specs: Specs, grid: Grid, search: Sweep, dataset: str, metric: str) -> str:
    """Return the settings of a grid that did best on a data set, as `alpha=0.1`."""
    settings = {specs.algo(entry).name: text for text, entry in grid.candidates().items()}
    return settings[best(search, dataset, list(settings), metric)]


def _tuned(specs: Specs, algo: Spec, grid: Grid, dataset: str, search: Sweep, metric: Spec) -> Spec:
    """Return an algorithm with its best settings for one data set, under a name for all sets."""
    if not grid.values:
        return algo
    chosen = winner(specs, grid, search, specs.dataset(dataset).name, metric.name)
    spec = specs.algo(grid.candidates()[chosen], dataset)
    saw_labels = _saw_labels(grid, metric)
    plain_label = str(algo.about.get("label", algo.about["name"]))
    changes = algo.label.removeprefix(plain_label)[2:-1]  # They are in brackets, after a space.
    shown = ", ".join(filter(None, [changes, f"tune={metric.name}"]))
    has_own_starts = bool({"init", "n_init"} & grid.values.keys())
    return replace(
        spec,
        name=algo.name + TUNED_BY + metric.name,
        label=f"{plain_label}{'†' if saw_labels else ''} ({shown})",
        about=spec.about | ({"shared_starts": False} if has_own_starts else {}),
        marks={"chosen": chosen} | ({"tuned": 1} if saw_labels else {}),
    )


def _facts(name: str, grid: Grid, metrics: list[Spec], seeds: list[int]) -> dict[str, Any]:
    """Return what the tables say of how an algorithm was tuned, by its names in them."""
    if not grid.values:
        return {name: {"algo": name, "grid": {}}}
    return {
        name + TUNED_BY + metric.name: {
            "algo": name,
            "grid": grid.values,
            "ends": grid.ends(),
            "metric": metric.label,
            "saw_labels": _saw_labels(grid, metric),
            "seeds": seeds if _has_a_choice(grid) else [],
        }
        for metric in metrics
    }


def _has_a_choice(grid: Grid) -> bool:
    return len(grid.candidates()) > 1


def _saw_labels(grid: Grid, metric: Spec) -> bool:
    return _has_a_choice(grid) and sees_labels(metric)


def _tuning_seeds(session: Session) -> list[int]:
    """A count stands for the first so many seeds from 100 up that are not reported."""
    given = session.config.tune_seeds
    seeds = seeds_of(given, "tune_seeds")
    if isinstance(given, int):
        free = (seed for seed in count(FIRST_SEED) if seed not in session.seeds)
        return list(islice(free, given))
    if shared := sorted({*seeds} & {*session.seeds}):
        raise UsageError(f"tune_seeds must not be reported too, but {shared[0]} is among seeds.")
    return seeds


def _refuse_undefined(search: Sweep) -> None:
    for dataset, runs in search.rows[search.rows.status == "ok"].groupby("dataset"):
        for metric, label in search.metrics.items():
            if runs[metric].isna().all():
                raise UsageError(
                    f"{label} is undefined for every candidate on {dataset}, so nothing can be "
                    "chosen by it. For data without classes, use tune=silhouette."
                )
