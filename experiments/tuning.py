"""`tune=METRIC`: choose each algorithm's settings for each data set, on seeds of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, islice, product
from typing import Any

from experiments.analysis.choices import best, tuned_names, tuned_pairs
from experiments.analysis.sweep import TUNED_BY, Sweep, Tuning
from experiments.errors import UsageError
from experiments.planning.configs import differences
from experiments.planning.metrics import sees_labels
from experiments.planning.plan import Plan, plan_sweep
from experiments.planning.specs import Spec, Specs
from experiments.session import Session, seeds_of

FIRST_SEED = 100


@dataclass(frozen=True)
class Grid:
    """An entry, and the values to try for each of its settings."""

    entry: str
    values: dict[str, list[Any]]

    def candidates(self) -> dict[str, str]:
        """Return an entry for each combination of values, by the text of that combination."""
        if not self.values:
            return {}
        points = (
            dict(zip(self.values, one, strict=True)) for one in product(*self.values.values())
        )
        texts = (" ".join(_setting(*item) for item in point.items()) for point in points)
        return {text: f"{self.entry} {text}" for text in texts}

    @property
    def has_a_choice(self) -> bool:
        return len(self.candidates()) > 1

    def ends(self) -> dict[str, str]:
        """Return the settings, such as `alpha=0.4`, beyond which no number is tried."""
        ends = {}
        for key, values in self.values.items():
            numbers = {value for value in values if type(value) in (int, float)}
            if len(numbers) > 1:
                ends[_setting(key, min(numbers))] = "lowest"
                ends[_setting(key, max(numbers))] = "highest"
        return ends


def grid_of(specs: Specs, entry: str) -> Grid:
    """Return the grid of an entry's config, without the settings that the user has fixed."""
    algo = specs.algo(entry)
    given = algo.about.get("grid") or {}
    has_lists = isinstance(given, dict) and all(isinstance(x, list) and x for x in given.values())
    if not has_lists:
        raise UsageError(
            f"the grid of {algo.name} must give a list of values for each setting, "
            "as {alpha: [0.1, 0.2]} does."
        )
    fixed = specs.fixed_keys(entry)
    return Grid(entry, {key: values for key, values in given.items() if key not in fixed})


def tuned(session: Session, plan: Plan, by: Sequence[str]) -> Plan:
    """Run the candidates, and return the plan with the winners in the algorithms' places."""
    specs = plan.specs
    is_a_replay = not plan.columns  # Its rows are tuned already.
    if not by or is_a_replay or specs.protocol.get("fitted"):
        return plan
    metrics = [specs.metric(name) for name in by]
    seeds = _tuning_seeds(session)
    grids = {name: grid_of(specs, algo.entry) for name, algo in plan.algos.items()}
    search = _search(session, plan, grids, metrics, seeds)

    tuning: Tuning = {}
    columns = []
    for column in plan.columns:
        algos = []
        for algo in column.algos:
            grid = grids[algo.name]
            if not grid.values:
                algos.append(algo)
                tuning[algo.name] = {"algo": algo.name, "grid": {}}
            elif column.wanted(column.dataset, algo):
                for metric in metrics:
                    chosen = winner(specs, grid, search, column.dataset.name, metric.name)
                    candidate = specs.algo(grid.candidates()[chosen], column.dataset.entry)
                    algos.append(_named_for_all_sets(candidate, chosen, algo, grid, metric))
                    tuning[algos[-1].name] = _facts(algo, grid, metric, seeds)
        columns.append(replace(column, algos=algos))
    aside = [name for algo in plan.facts.get("aside", []) for name in tuned_names(algo, tuning)]
    facts = plan.facts | {"tuning": tuning, "aside": aside}
    if len(search.rows):
        facts["search"] = search
    return replace(plan, columns=columns, pairs=tuned_pairs(plan.pairs, tuning), facts=facts)


def winner(specs: Specs, grid: Grid, search: Sweep, dataset: str, metric: str) -> str:
    """Return the settings of a grid that did best on a data set, as `alpha=0.1`."""
    settings = {specs.algo(entry).name: text for text, entry in grid.candidates().items()}
    return settings[best(search, dataset, list(settings), metric)]


def _search(
    session: Session, plan: Plan, grids: dict[str, Grid], metrics: list[Spec], seeds: list[int]
) -> Sweep:
    """Run each algorithm's candidates, on the data sets that get that algorithm."""
    specs, columns = plan.specs, []
    for column in plan.columns:
        entries: list[str] = []
        for algo in column.wanted_algos:
            if grids[algo.name].has_a_choice:
                entries += grids[algo.name].candidates().values()
        datasets, networks = [column.dataset.entry], session.networks
        columns += plan_sweep("", specs, datasets, entries, metrics, seeds, networks).columns
    candidates = Plan(f"{plan.name}_tuning", specs, metrics, columns, is_a_search=True)
    session.prepare(candidates)
    search = session.whole(candidates)
    _refuse_undefined(search)
    return replace(search, name=plan.name, title="The candidates of the tuning")


def _named_for_all_sets(candidate: Spec, chosen: str, algo: Spec, grid: Grid, metric: Spec) -> Spec:
    has_own_starts = bool({"init", "n_init"} & grid.values.keys())
    saw_labels = _saw_labels(grid, metric)
    return replace(
        candidate,
        name=algo.name + TUNED_BY + metric.name,
        label=_marked(algo, grid, metric).label,
        about=candidate.about | ({"shared_starts": False} if has_own_starts else {}),
        marks=candidate.marks | {"chosen": chosen} | ({"tuned": 1} if saw_labels else {}),
    )


def _facts(algo: Spec, grid: Grid, metric: Spec, seeds: list[int]) -> dict[str, Any]:
    """Return what the tables say of how an algorithm was tuned."""
    marked = _marked(algo, grid, metric)
    return {
        "algo": algo.name,
        "grid": grid.values,
        "ends": grid.ends(),
        "metric": metric.label,
        "saw_labels": _saw_labels(grid, metric),
        "seeds": seeds if grid.has_a_choice else [],
        "label": marked.label,
        "latex_label": marked.latex_label,
    }


def _marked(algo: Spec, grid: Grid, metric: Spec) -> Spec:
    return replace(algo, label=f"{algo.label}†") if _saw_labels(grid, metric) else algo


def _saw_labels(grid: Grid, metric: Spec) -> bool:
    return grid.has_a_choice and sees_labels(metric)


def _setting(key: str, value: Any) -> str:
    return differences({key: value}, {})[key]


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
