"""The outcome of a sweep: a row for each run, and what its tables need to know."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from evtkmeans._internal_api import as_text
from experiments.analysis import naming
from experiments.analysis.naming import listed, runs_in
from experiments.analysis.published import Paper, joined
from experiments.analysis.upgrade import FORMAT_VERSION, upgrade
from experiments.errors import UsageError

DECIMALS = 6
TUNED_BY = " tune="  # Joins the name of an algorithm to that of the metric which tuned it.
SEARCH = "tuning.csv"  # Holds the runs of the candidates, beside `runs.csv`.
REUSED_FROM = "reused_from"  # The column with the folder from which a row was taken.

Protocols = dict[str, dict[str, Any]]  # Names, and what the outputs say of each.
Environment = dict[str, Any]  # The hardware and the versions with which runs were made.
Tuning = dict[str, dict[str, Any]]  # Algorithms, and how each was tuned.


@dataclass
class Sweep:
    """Every table is a function of this, so each can be checked against the per-seed rows."""

    rows: pd.DataFrame
    datasets: dict[str, str]  # Names and their labels, in the order of the tables.
    algos: dict[str, str]
    metrics: dict[str, str]
    pairs: dict[str, list[str]] = field(default_factory=dict)  # Whom each is tested against.
    missing: dict[str, str] = field(default_factory=dict)  # Data sets, and why.
    data_notes: dict[str, dict[str, float]] = field(default_factory=dict)
    environments: list[Environment] = field(default_factory=list)
    name: str = "scores"
    title: str = "Scores"
    notes: list[str] = field(default_factory=list)
    lower_is_better: list[str] = field(default_factory=list)  # Metrics.
    formats: dict[str, str] = field(default_factory=dict)  # Of the metrics that give their own.
    metric_keys: dict[str, str] = field(default_factory=dict)  # Digests of the user's metrics.
    class_sizes: dict[str, list[int]] = field(default_factory=dict)  # Of the paper's sets.
    protocols: Protocols = field(default_factory=lambda: {"fair": {}})
    starts: dict[str, str] = field(default_factory=dict)  # Algorithms of one value start alike.
    baselines: list[str] = field(default_factory=list)  # Of the tests across the data sets.
    aside: list[str] = field(default_factory=list)  # Algorithms that get a table of their own.
    latex_labels: dict[str, list[str]] = field(default_factory=dict)  # LaTeX, and text after it.
    command: list[str] = field(default_factory=list)  # The arguments of run.py.
    commit: str = ""
    overrides: dict[str, str] = field(default_factory=dict)  # Of the command, or of its one job.
    swept: list[str] = field(default_factory=list)  # Columns of numbers that a multirun varied.
    pending: list[str] = field(default_factory=list)  # Data sets whose runs are not all here yet.
    redrawn: bool = False  # Whether each seed drew its own data.
    packages: dict[str, str] = field(default_factory=dict)  # Versions, beyond the environments'.
    own_code: dict[str, dict[str, str]] = field(default_factory=dict)  # The user's modules.
    text_width: float | None = None  # In points, if LaTeX tables are for a page of one column.
    tuning: Tuning = field(default_factory=dict)
    paper: Paper = field(default_factory=Paper)
    search: "Sweep | None" = None  # The runs from which `tune` chose.

    @property
    def protocol(self) -> str:
        """The name of the protocol, in a sweep that has only one."""
        return next(iter(self.protocols))

    @property
    def fitted(self) -> bool:
        """Whether the settings were fitted to the paper, and so cannot compare the methods."""
        return any(facts.get("fitted") for facts in self.protocols.values())

    def by_protocol(self) -> dict[str, "Sweep"]:
        """Return a sweep for each protocol, since no mean may mix them.

        The first keeps this one's name. The others add their protocol, so that their files differ.
        """
        parts: dict[str, Sweep] = {}
        for protocol, facts in self.protocols.items():
            name = f"{self.name}_{protocol}" if parts else self.name
            rows = self.rows[self.rows.protocol == protocol]
            parts[protocol] = replace(self, name=name, rows=rows, protocols={protocol: facts})
        return parts

    def of_algos(self, names: Collection[str]) -> "Sweep":
        algos = {name: label for name, label in self.algos.items() if name in names}
        return replace(self, rows=self.rows[self.rows.algo.isin(names)], algos=algos, aside=[])

    def compared(self) -> "Sweep":
        """Return this sweep without the algorithms that stand aside."""
        return self.of_algos(self.algos.keys() - self.aside) if self.aside else self

    def with_protocol_column(self, table: pd.DataFrame) -> pd.DataFrame:
        """Name the protocol in a table, unless it is plain or the table's file is named for it."""
        if are_plain(self.protocols) or self.name.endswith(f"_{self.protocol}"):
            return table
        return table.assign(protocol=self.protocol)

    def partial_notes(self) -> list[str]:
        """Return a line if the command that wrote this had not ended."""
        if not self.pending:
            return []
        return [f"This table is partial. Not yet finished: {', '.join(self.pending)}."]

    def label_notes(self) -> list[str]:
        """Return a line if features saw the labels, as those did that have a training accuracy."""
        names = self._datasets_with("train_accuracy")
        if not names:
            return []
        networks = "a network" if len(names) == 1 else "networks"
        return [f"The features of {listed(names)} come from {networks} that saw the labels."]

    def scaling_notes(self) -> list[str]:
        """Return a line if any data were standardised."""
        names = self._datasets_with("standardised")
        whose = "" if len(names) == self.rows.dataset.nunique() else f" of {listed(names)}"
        return [f"The features{whose} were standardised."] if names else []

    def _datasets_with(self, fact: str) -> list[str]:
        shown = set(self.rows.dataset)
        return [
            self.datasets.get(name, name)
            for name, facts in self.data_notes.items()
            if name in shown and any(one.startswith(fact) for one in facts)
        ]

    def tuning_notes(self) -> list[str]:
        """Return a line for each metric that chose settings, and for what had nothing to choose."""
        notes = []
        untuned = []
        given: dict[str, list[str]] = {}  # The one candidate of a grid, and who had it.
        for algo in self.rows.algo.unique():
            facts = self.tuning.get(algo)
            if facts and not facts["grid"]:
                untuned.append(self.algos[algo])
            elif facts and facts["seeds"]:
                mark, sees = ("† ", "the") if facts["saw_labels"] else ("", "no")
                notes.append(
                    f"{mark}Settings were chosen for each data set by {facts['metric']}, which "
                    f"sees {sees} labels, on {naming.numbered('seed', facts['seeds'])}."
                )
            elif facts:
                given.setdefault(_only_candidate(facts["grid"]), []).append(facts["label"])
        for candidate, labels in given.items():
            notes.append(f"With nothing to tune, {listed(labels)} had {candidate}.")
        if untuned:
            notes.append(f"Not tuned, for want of a grid: {'; '.join(untuned)}.")
        return list(dict.fromkeys(notes))

    def time_notes(self) -> list[str]:
        if "seconds" not in self.metrics:
            return []
        notes = ["Seconds are those of one fit when it was run, perhaps beside other runs."]
        if len(self.environments) > 1:
            notes.append("They come from several machines or releases, so compare them with care.")
        return notes

    def reuse_notes(self) -> list[str]:
        """Return a line for each folder from which runs were taken."""
        if REUSED_FROM not in self.rows:
            return []
        rows = self.rows.replace({"dataset": self.datasets, "algo": self.algos})
        return [
            f"Runs taken from {folder}: {naming.in_words(runs_in(own), among=runs_in(rows))}."
            for folder, own in rows.groupby(REUSED_FROM, sort=False)
        ]

    def caveats(self) -> list[str]:
        """Return what must be said wherever these scores go."""
        notes = [*self.partial_notes(), *self.label_notes()]
        return [*notes, *self.tuning_notes(), *self.time_notes(), *self.reuse_notes()]

    def with_caveats(self, caption: str) -> str:
        return " ".join([caption.strip(), *self.caveats()])

    def problems(self) -> list[str]:
        """Return a line if this is partial, and one for each missing set and each failed cell."""
        missing = [f"{name} is missing: {why}" for name, why in self.missing.items()]
        return [*self.partial_notes(), *missing, *self.failures()]

    def failures(self) -> list[str]:
        lines = []
        failed = self.rows[self.rows.status != "ok"]
        for (dataset, algo, error), runs in failed.groupby(["dataset", "algo", "error"]):
            seeds = ", ".join(map(str, runs.seed.unique()))
            lines.append(f"{algo} failed on {dataset} (seeds {seeds}): {error}")
        return lines

    def files(self, stem: str = "runs") -> dict[str, str]:
        """Return the rows as CSV and the rest as JSON, and the same for any runs of a tuning."""
        facts = {"version": FORMAT_VERSION} | vars(self)
        del facts["rows"], facts["search"]
        facts["paper"] = vars(self.paper.as_recorded(self.datasets, self.algos))
        for optional in ("text_width", "tuning"):
            if not facts[optional]:
                del facts[optional]
        text = json.dumps(facts, indent=1, ensure_ascii=False) + "\n"
        files = {f"{stem}.csv": csv_text(self.rows, digits=15), f"{stem}.json": text}
        return files | (self.search.files(Path(SEARCH).stem) if self.search else {})

    @classmethod
    def load(cls, path: Path) -> "Sweep":
        try:
            return cls._read(path)
        except (OSError, ValueError) as error:
            raise UsageError(f"{path} holds no sweep: {error}") from error
        except (LookupError, TypeError, AttributeError) as error:
            raise UsageError(f"{path} holds no sweep that evtkmeans wrote.") from error

    @classmethod
    def _read(cls, path: Path) -> "Sweep":
        texts = dict.fromkeys(
            ["dataset", "algo", "protocol", "error", "data_digest", "chosen", REUSED_FROM], str
        )
        facts = json.loads(path.with_suffix(".json").read_bytes())
        rows = pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])
        if facts["version"] not in range(1, FORMAT_VERSION + 1):
            raise UsageError(f"{path} was written by a newer release of evtkmeans.")
        for column in ("dataset", "algo"):  # Undo the guard against formulas.
            guarded = {as_text(name): name for name in facts[f"{column}s"]}
            rows[column] = rows[column].replace(guarded)
        rows, facts = upgrade(rows, facts)
        facts["paper"] = Paper(**facts["paper"])
        if facts.get("tuning") and path.with_name(SEARCH).exists():
            facts["search"] = cls.load(path.with_name(SEARCH))
        return cls(rows.fillna({"error": ""}), **facts)


def _only_candidate(grid: dict[str, list[Any]]) -> str:
    return listed(
        f"{value} starts" if key == "n_init" else f"{key} = {value}"
        for key, (value,) in grid.items()
    )


def entry_of(algo: str, chosen: Any) -> str:
    """Return the entry that makes a row's run again. `chosen` is its cell of that column."""
    return f"{algo.rpartition(TUNED_BY)[0]} {chosen}" if isinstance(chosen, str) else algo


def beside(runs: Path, protocol: str) -> Path:
    """Return where an experiment that also runs a second protocol keeps the rows of that."""
    return runs.parent / protocol / "runs.csv"


def load_tables(runs: Path) -> dict[str, Sweep]:
    """Return a sweep for each protocol: first those in `runs`, and then those kept beside it."""
    tables = Sweep.load(runs).by_protocol()
    for facts in sorted(runs.parent.glob("*/runs.json")):
        sweep = Sweep.load(facts.with_suffix(".csv"))
        # Any other folder is a job of a multirun, or the output of another command.
        if list(sweep.protocols) == [facts.parent.name]:
            tables.setdefault(sweep.protocol, sweep)
    return tables


def are_plain(protocols: Protocols) -> bool:
    """Tell whether the protocols change nothing and have nothing to say, as our default does."""
    return not any(protocols.values())


def protocol_notes(protocols: Protocols) -> list[str]:
    return [
        f"Protocol: {name}. {facts.get('note', '')}".strip() for name, facts in protocols.items()
    ]


def pairs_against(algos: Iterable[str], baselines: list[str]) -> dict[str, list[str]]:
    """Pair every algorithm with each baseline, and a baseline with those listed before it."""
    pairs = {}
    for algo in algos:
        if algo not in baselines:
            pairs[algo] = baselines
        elif algo != baselines[0]:
            pairs[algo] = baselines[: baselines.index(algo)]
    return pairs


def in_words(environment: Environment) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in environment["versions"].items())
    machine = "{processor}, {cores} cores, {memory_gib} GiB, {system}".format(**environment)
    return f"{machine}; {versions}"


def distinct(environments: Iterable[Environment]) -> list[Environment]:
    by_words = {in_words(environment): environment for environment in environments}
    return [by_words[words] for words in sorted(by_words)]


def merged(sweeps: list[Sweep]) -> Sweep:
    """Join the sweeps of several jobs. Rows of one name and key are one run, scored in parts."""
    rows = pd.concat([sweep.rows for sweep in sweeps], ignore_index=True)
    run = rows.groupby(["protocol", "dataset", "algo", "key"], sort=False, as_index=False)
    rows = run.first()[rows.columns]
    whole = Sweep(rows, datasets={}, algos={}, metrics={}, protocols={})
    for sweep in sweeps:
        whole.datasets |= sweep.datasets
        whole.algos |= sweep.algos
        whole.metrics |= sweep.metrics
        whole.protocols |= sweep.protocols
        whole.missing |= sweep.missing
        whole.data_notes |= sweep.data_notes
        whole.formats |= sweep.formats
        whole.metric_keys |= sweep.metric_keys
        whole.class_sizes |= sweep.class_sizes
        whole.starts |= sweep.starts
        whole.latex_labels |= sweep.latex_labels
        whole.packages |= sweep.packages
        whole.own_code |= sweep.own_code
        whole.tuning |= sweep.tuning
        for algo, baselines in sweep.pairs.items():
            whole.pairs[algo] = list(dict.fromkeys([*whole.pairs.get(algo, []), *baselines]))
    whole.redrawn = any(sweep.redrawn for sweep in sweeps)
    compared = {algo for sweep in sweeps for algo in sweep.compared().algos}
    whole.aside = [algo for algo in whole.algos if algo not in compared]
    whole.environments = distinct(one for sweep in sweeps for one in sweep.environments)
    whole.lower_is_better = sorted({name for sweep in sweeps for name in sweep.lower_is_better})
    whole.baselines = list(dict.fromkeys(name for sweep in sweeps for name in sweep.baselines))
    whole.paper = joined([sweep.paper for sweep in sweeps])
    whole.command = sweeps[0].command
    whole.commit = sweeps[0].commit
    whole.text_width = sweeps[0].text_width
    whole.overrides = {
        key: value
        for key, value in sweeps[0].overrides.items()
        if all(sweep.overrides.get(key) == value for sweep in sweeps)
    }
    return whole


def csv_text(table: pd.DataFrame, digits: int = 8) -> str:
    """Return a table as CSV, in which no text can pass for a formula."""
    safe = table.map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)
    return safe.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n")
