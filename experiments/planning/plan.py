"""Lay out the runs of a sweep, each with its key."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from datasets.dataset import Dataset
from experiments.errors import UsageError, blaming
from experiments.planning import contracts, data
from experiments.planning.configs import as_list, is_shipped
from experiments.planning.fingerprint import code_digest, digest
from experiments.planning.specs import Spec, Specs
from experiments.planning.targets import Settings, parameters, supplied

OF_NETWORK = " of network "  # Joins a fact about learned features to the number of their network.

Wanted = Callable[[Spec, Spec], bool]  # Tells whether a data set gets an algorithm.


@dataclass(frozen=True)
class Run:
    """All that a worker needs, in terms that JSON can hold."""

    key: str
    dataset: Settings
    data_digest: str
    algo: Settings
    seed: int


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
    wanted: Wanted
    runs: list[Run] = field(default_factory=list)
    names: list[dict[str, Any]] = field(default_factory=list)  # Each run's names and marks.
    notes: dict[str, float] = field(default_factory=dict)  # Such as the accuracy of a network.
    class_sizes: list[int] | None = None

    def load(self) -> None:
        """Load the data, which may mean downloading or training, and list the `wanted` runs."""
        for version in self.versions:
            loaded = data.load(version.settings)
            self._note_facts(version, loaded.raw)
            for algo in self.algos:
                if self.wanted(self.dataset, algo):
                    runs = _runs(version, loaded.digest, algo.settings)
                    names = {"dataset": self.dataset.name, "algo": algo.name}
                    self.runs += runs
                    self.names += [names | version.marks | algo.marks] * len(runs)

    def _note_facts(self, version: Version, raw: Dataset) -> None:
        whose = f"{OF_NETWORK}{version.marks['network']}" if "network" in version.marks else ""
        facts = dict(raw.notes)
        if raw.standardise and _is_the_users(self.dataset):  # Of ours, the manual says so.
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

    @property
    def protocol(self) -> str:
        return self.specs.protocol["name"]

    @property
    def algos(self) -> dict[str, Spec]:
        return {algo.name: algo for column in self.columns for algo in column.algos}


def plan_sweep(
    name: str,
    specs: Specs,
    datasets: Sequence[str],
    algos: Sequence[str],
    metrics: list[Spec],
    seeds: Sequence[int],
    networks: int | None = None,
    redraw: bool = False,
    wanted: Wanted = lambda dataset, algo: True,
) -> Plan:
    """Plan each `wanted` algorithm on each set, and check all configs. No data are loaded.

    With `redraw`, each seed draws its own data, if the set takes a `seed`.
    """
    plan = Plan(name, specs, metrics, facts={"redrawn": redraw})
    for metric in metrics:
        contracts.check_metric(metric)
    for dataset in _by_name([specs.dataset(entry) for entry in datasets]):
        contracts.check_dataset(dataset)
        own = [specs.algo(entry, dataset.entry) for entry in algos]
        for algo in own:
            _note_partners(plan, algo)
        versions = _versions(dataset, seeds, networks, redraw)
        plan.columns.append(Column(dataset, versions, _by_name(own), wanted))
    for algo in plan.algos.values():
        contracts.check_algo(algo)
    return plan


def _by_name(specs: list[Spec]) -> list[Spec]:
    """Keep one of the entries that come to the same."""
    return list({spec.name: spec for spec in specs}.values())


def _is_the_users(dataset: Spec) -> bool:
    config = dataset.about["name"]
    return config == "file" or not is_shipped("dataset", config)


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


def _runs(version: Version, data_digest: str, algo: Settings) -> list[Run]:
    """Return a run for each seed. An algorithm that takes none runs once, under one key."""
    code = code_digest(algo)
    takes_a_seed = supplied(algo, n_clusters=2, seed=0) != supplied(algo, n_clusters=2, seed=1)
    if takes_a_seed:
        keys = {seed: digest(data_digest, algo, seed, code) for seed in version.seeds}
    else:
        keys = {version.seeds[0]: digest(data_digest, algo, None, code)}
    return [Run(key, version.settings, data_digest, algo, seed) for seed, key in keys.items()]
