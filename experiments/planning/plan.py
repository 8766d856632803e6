"""Lay out the runs of a sweep, each with its key."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from datasets.dataset import Dataset
from experiments.errors import UsageError, blaming
from experiments.planning import contracts, data
from experiments.planning.configs import as_list, is_shipped
from experiments.planning.fingerprint import Code, code_of, digest, method_digest, named_files
from experiments.planning.metrics import inputs_of
from experiments.planning.secrets import kept_out_of_errors, secrets_in
from experiments.planning.specs import Spec, Specs
from experiments.planning.targets import (
    Settings,
    is_the_users,
    names_its_seed,
    parameters,
    takes_a_seed,
)

OF_NETWORK = " of network "  # Joins a fact about learned features to the number of their network.

Wanted = Callable[[Spec, Spec], bool]  # Tells whether a data set gets an algorithm.
LeastRows = Callable[[Spec], int]  # On a data set with fewer, an algorithm is left out.


@dataclass(frozen=True)
class Run:
    """All that a worker needs, in built-in terms. It may hold secrets, so it is not stored."""

    key: str
    dataset: Settings
    data_digest: str
    algo: Settings
    seed: int
    code: Code = field(default_factory=dict)  # The code from which the key was made.
    files: dict[str, Any] = field(default_factory=dict)  # Those that `algo` names, with stamps.
    secrets: dict[str, str] = field(default_factory=dict)
    is_repeated: bool = False  # To see that its labels are not random.


class Version(NamedTuple):
    """One draw of a data set, or its features by one network."""

    settings: Settings
    seeds: Sequence[int]
    marks: dict[str, int]  # What its rows show.


@dataclass
class Column:
    """The runs on one data set.

    A run's key covers its data, so the fields from `runs` on are empty until `load` is called.
    """

    dataset: Spec
    versions: list[Version]
    algos: list[Spec]
    wanted: Wanted = lambda dataset, algo: True
    least_rows: LeastRows = lambda algo: 0
    runs: list[Run] = field(default_factory=list)
    names: list[dict[str, Any]] = field(default_factory=list)  # Each run's names and marks.
    notes: dict[str, float] = field(default_factory=dict)  # Such as the accuracy of a network.
    class_sizes: list[int] | None = None

    @property
    def wanted_algos(self) -> list[Spec]:
        return [algo for algo in self.algos if self.wanted(self.dataset, algo)]

    def load(self) -> None:
        """Load the data, which may mean downloading or training, and list the `wanted` runs."""
        for version in self.versions:
            with kept_out_of_errors(self.dataset.shown):
                loaded = data.load(version.settings)
            self._note_facts(version, loaded.raw)
            for algo in self.wanted_algos:
                if self.least_rows(algo) <= len(loaded.raw.X):
                    runs = _runs(version, loaded.digest, self.dataset, algo)
                    self.runs += runs
                    self.names += [_names(self.dataset, algo) | version.marks] * len(runs)

    def with_runs(self, are_kept: Sequence[bool]) -> "Column":
        runs = list(compress(self.runs, are_kept))
        names = list(compress(self.names, are_kept))
        return replace(self, runs=runs, names=names)

    def _note_facts(self, version: Version, raw: Dataset) -> None:
        whose = f"{OF_NETWORK}{version.marks['network']}" if "network" in version.marks else ""
        facts = dict(raw.notes)
        if raw.standardise:
            facts["standardised"] = 1
        self.notes |= {fact + whose: value for fact, value in facts.items()}
        if raw.y is not None:
            self.class_sizes = np.bincount(raw.y).tolist()


@dataclass
class Plan:
    """The columns of a sweep under one protocol, in the order of its table."""

    name: str
    specs: Specs
    metrics: list[Spec] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    pairs: dict[str, list[str]] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)  # More fields of its sweep.
    is_timed: bool = False
    is_a_search: bool = False  # Its runs are the candidates of a tuning.

    @property
    def protocol(self) -> str:
        return self.specs.protocol["name"]

    @property
    def algos(self) -> dict[str, Spec]:
        return {algo.name: algo for column in self.columns for algo in column.algos}

    @property
    def metric_labels(self) -> dict[str, str]:
        return {metric.name: metric.label for metric in self.metrics}

    @property
    def lower_is_better(self) -> list[str]:
        return [metric.name for metric in self.metrics if metric.about.get("better") == "lower"]

    @property
    def formats(self) -> dict[str, str]:
        return {one.name: str(one.about["format"]) for one in self.metrics if "format" in one.about}

    @functools.cached_property
    def metric_keys(self) -> dict[str, str]:
        """A digest of each of the user's metrics, whose code may change under the same name."""
        return {
            metric.name: digest(method_digest(metric.settings), inputs_of(metric))
            for metric in self.metrics
            if not is_shipped("metric", metric.name.split()[0]) or is_the_users(metric.settings)
        }

    def make_timed(self) -> None:
        """Have the fits timed. An algorithm's config may give other settings for that."""
        self.is_timed = True
        for column in self.columns:
            column.algos = [algo.when_timed() for algo in column.algos]

    def check(self) -> None:
        """Hold all configs to their contracts, which imports their targets."""
        for metric in self.metrics:
            with kept_out_of_errors(metric.shown):
                contracts.check_metric(metric)
        for column in self.columns:
            with kept_out_of_errors(column.dataset.shown):
                contracts.check_dataset(column.dataset)
        for algo in self.algos.values():
            with kept_out_of_errors(algo.shown):
                contracts.check_algo(algo)


def plan_sweep(
    name: str,
    specs: Specs,
    datasets: Sequence[str],
    algos: Sequence[str],
    metrics: list[Spec],
    seeds: Sequence[int],
    networks: int | None = None,
    redraw: bool = False,
    **conditions: Any,
) -> Plan:
    """Plan each algorithm on each set. `conditions` are a column's `wanted` and `least_rows`.

    With `redraw`, each seed draws its own data, if the set takes a `seed`.
    """
    plan = Plan(name, specs, metrics, facts={"redrawn": redraw})
    for dataset in _by_name([specs.dataset(entry) for entry in datasets]):
        own = [specs.algo(entry, dataset.entry) for entry in algos]
        for algo in own:
            _note_partners(plan, algo)
        versions = _versions(dataset, seeds, networks, redraw)
        plan.columns.append(Column(dataset, versions, _by_name(own), **conditions))
    return plan


def _by_name(specs: list[Spec]) -> list[Spec]:
    """Keep one of the entries that come to the same."""
    return list({spec.name: spec for spec in specs}.values())


def _note_partners(plan: Plan, algo: Spec) -> None:
    """Add whom an entry is tested against. Two entries of one algorithm may name different ones."""
    for entry in as_list(algo.about.get("paired_with")):
        with blaming(f"the paired_with of {algo.name}"):
            partner = plan.specs.algo(entry).name
        if partner not in plan.pairs.setdefault(algo.name, []):
            plan.pairs[algo.name].append(partner)


def _versions(
    dataset: Spec, seeds: Sequence[int], networks: int | None, redraw: bool
) -> list[Version]:
    settings = dataset.settings
    if redraw and "seed" in parameters(settings):
        return [Version(settings | {"seed": seed}, [seed], {}) for seed in seeds]
    count = _count_networks(dataset, networks)
    if count == 1:
        return [Version(settings, seeds, {})]
    first = settings["recipe"].get("seed", 0)
    versions = []
    for network in range(first, first + count):
        recipe = settings["recipe"] | {"seed": network}
        versions.append(Version(settings | {"recipe": recipe}, seeds, {"network": network}))
    return versions


def _count_networks(dataset: Spec, asked: int | None) -> int:
    own = dataset.about.get("networks")
    if own is None:  # Its features are not learned.
        return 1
    return checked_networks(own if asked is None else asked)


def checked_networks(count: object) -> int:
    if type(count) is not int or count < 1:
        raise UsageError(f"networks must be a count of at least 1, got {count!r}.")
    return count


def _names(dataset: Spec, algo: Spec) -> dict[str, Any]:
    settings = [f"{name}={value}" for name, value in algo.shown.items() if name != "_target_"]
    return {"dataset": dataset.name, "algo": algo.name, "settings": " ".join(settings)} | algo.marks


def _runs(version: Version, data_digest: str, dataset: Spec, algo: Spec) -> list[Run]:
    """Return a run for each seed. An algorithm that takes none runs once, under one key."""
    settings = algo.settings
    files = named_files(settings)
    method = method_digest(settings)
    first = version.seeds[0]
    if takes_a_seed(settings):
        keys = {seed: digest(data_digest, method, seed) for seed in version.seeds}
    else:
        keys = {first: digest(data_digest, method, None)}
    may_be_random = not names_its_seed(settings) and not algo.about.get("deterministic")
    code = code_of(settings)
    secrets = secrets_in([dataset.shown, algo.shown])
    return [
        Run(
            key,
            version.settings,
            data_digest,
            settings,
            seed,
            code=code,
            files=files,
            secrets=secrets,
            is_repeated=may_be_random and seed == first,
        )
        for seed, key in keys.items()
    ]
