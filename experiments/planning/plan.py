"""Lay out the runs of a sweep, each with its key."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from datasets.dataset import Dataset, DataUnavailableError
from datasets.missing import Causes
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


class Planned(NamedTuple):
    """A row of `runs.csv` to be: its names, its run, and what else it shows."""

    dataset: str
    algo: str
    run: Run
    marks: dict[str, Any]


def runs_of(rows: Iterable[Planned]) -> list[Run]:
    return [row.run for row in rows]


class Version(NamedTuple):
    """One draw of a data set, or its features by one network."""

    settings: Settings
    seeds: Sequence[int]
    marks: dict[str, int]  # What its rows show.


@dataclass(eq=False)
class Column:
    """The runs on one data set, under one protocol and, if its features are learned, one network.

    A run's key covers its data, so the fields from `rows` on are empty until `load` is called.
    """

    protocol: str
    dataset: Spec
    network: int  # Its place among the data set's networks, from 0.
    versions: list[Version]
    algos: list[Spec]
    wanted: Wanted
    rows: list[Planned] = field(default_factory=list)
    notes: dict[str, float] = field(default_factory=dict)  # Such as the accuracy of a network.
    class_sizes: list[int] | None = None
    n_values: int | None = None
    missing: Causes = ()  # Why its data cannot be had.
    is_loaded: bool = False

    @property
    def settings(self) -> Settings:
        """Those of its data or, if each seed draws its own, of the first draw."""
        return self.versions[0].settings

    def load(self) -> None:
        """Load the data, which may mean downloading or training, and plan the `wanted` runs."""
        if self.is_loaded:
            return
        try:
            for version in self.versions:
                loaded = data.load(version.settings)
                algos = [algo for algo in self.algos if self.wanted(self.dataset, algo)]
                self.rows += self._planned(version, loaded.digest, algos)
                self._note_facts(version, loaded.raw)
        except DataUnavailableError as error:
            self.missing = error.args
        self.is_loaded = True

    def expected_rows(self) -> list[Planned]:
        """Return the rows or, before loading, stand-ins in whose keys settings replace the data."""
        return self.rows if self.is_loaded else self._stand_ins

    @functools.cached_property
    def _stand_ins(self) -> list[Planned]:
        parts = (self._planned(one, digest(one.settings), self.algos) for one in self.versions)
        return [row for part in parts for row in part]

    def _planned(self, version: Version, data_digest: str, algos: list[Spec]) -> list[Planned]:
        parts = (_rows(self.dataset.name, version, data_digest, one) for one in algos)
        return [row for part in parts for row in part]

    def _note_facts(self, version: Version, raw: Dataset) -> None:
        whose = f"{OF_NETWORK}{version.marks['network']}" if "network" in version.marks else ""
        facts = dict(raw.notes)
        if raw.standardise and _is_the_users(self.dataset):  # Of ours, the manual says so.
            facts["standardised"] = 1
        self.notes |= {fact + whose: value for fact, value in facts.items()}
        self.n_values = raw.X.size
        if raw.y is not None:
            self.class_sizes = np.bincount(raw.y).tolist()


def _is_the_users(dataset: Spec) -> bool:
    config = dataset.about["name"]
    return config == "file" or not is_shipped("dataset", config)


@dataclass
class Plan:
    """The columns of a sweep, in the order of its table, and what their names stand for."""

    columns: list[Column] = field(default_factory=list)
    datasets: dict[str, Spec] = field(default_factory=dict)
    algos: dict[str, Spec] = field(default_factory=dict)
    pairs: dict[str, list[str]] = field(default_factory=dict)
    redrawn: bool = False


def plan_sweep(
    specs: Specs,
    datasets: Sequence[str],
    algos: Sequence[str],
    seeds: Sequence[int],
    networks: int | None = None,
    redraw: bool = False,
    wanted: Wanted = lambda dataset, algo: True,
) -> Plan:
    """Plan each `wanted` algorithm on each set, and check all names. No data are loaded.

    With `redraw`, each seed draws its own data, if the set takes a `seed`.
    """
    plan = Plan(redrawn=redraw)
    algos_on: dict[str, dict[str, Spec]] = {}
    for entry in datasets:
        dataset = specs.dataset(entry)
        contracts.check_dataset(dataset)
        plan.datasets[dataset.name] = dataset
        algos_on[dataset.name] = {}
        for algo_entry in algos:
            algo = specs.algo(algo_entry, entry)
            algos_on[dataset.name][algo.name] = algo
            _note_partners(plan, specs, algo)
        plan.algos |= algos_on[dataset.name]
    for algo in plan.algos.values():
        contracts.check_algo(algo)
    protocol = specs.protocol["name"]
    for name, dataset in plan.datasets.items():
        own = list(algos_on[name].values())
        for network, versions in enumerate(_versions_by_network(dataset, seeds, networks, redraw)):
            plan.columns.append(Column(protocol, dataset, network, versions, own, wanted))
    return plan


def _rows(dataset: str, version: Version, data_digest: str, algo: Spec) -> list[Planned]:
    """Plan one algorithm on one version of a data set."""
    runs = _runs(version, data_digest, algo.settings)
    return [Planned(dataset, algo.name, run, version.marks | algo.marks) for run in runs]


def _note_partners(plan: Plan, specs: Specs, algo: Spec) -> None:
    """Add whom an entry is tested against. Two entries of one algorithm may name different ones."""
    for entry in as_list(algo.about.get("paired_with")):
        with blaming(f"the paired_with of {algo.name}"):
            partner = specs.algo(entry).name
        if partner not in plan.pairs.setdefault(algo.name, []):
            plan.pairs[algo.name].append(partner)


def _versions_by_network(
    dataset: Spec, seeds: Sequence[int], networks: int | None, redraw: bool
) -> list[list[Version]]:
    settings = dataset.settings
    if redraw and "seed" in parameters(settings):
        return [[Version(settings | {"seed": seed}, [seed], {}) for seed in seeds]]
    count = _count_networks(dataset, networks)
    if count == 1:
        return [[Version(settings, seeds, {})]]
    first = settings["recipe"].get("seed", 0)
    versions = []
    for network in range(first, first + count):
        recipe = settings["recipe"] | {"seed": network}
        versions.append([Version(settings | {"recipe": recipe}, seeds, {"network": network})])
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
