"""`paper=NAME`: read a paper's config and its files, and give their names the form of ours."""

import difflib
import functools
import math
import re
import sys
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from omegaconf import DictConfig

from evtkmeans._internal_api import (
    InputError,
    Options,
    Table,
    looks_numeric,
    printable,
    quoted,
    read_table,
    values_of,
)
from experiments.analysis.naming import listed
from experiments.analysis.published import Figures, Paper
from experiments.errors import UsageError, blaming
from experiments.planning import contracts, data
from experiments.planning.configs import (
    CONF,
    as_list,
    composed,
    own_folders,
    plain,
    warn_if_hidden,
)
from experiments.planning.plan import Plan
from experiments.planning.specs import Specs, shipped_metrics

REQUIRED = ("scores", "authors", "seeds")
OPTIONAL = ("tolerance", "proposed", "title", "times", "claims")
NAMES = ("dataset", "algo")
KINDS = {"dataset": "data set", "algo": "algorithm", "metric": "metric"}
MOST_DECIMALS = 10


class Entry(NamedTuple):
    """One number of a paper's file."""

    place: str
    dataset: str
    algo: str
    metric: str
    value: float
    decimals: int


def load_paper(config: DictConfig, choice: str) -> Paper:
    """Return the paper of a command, which chose the config named `choice`."""
    if config.get("paper") is None:
        return Paper()
    warn_if_hidden("paper", choice)
    with blaming(f"the paper {choice}".strip()):
        settings = plain(config.paper)
        _check(settings)
        files = {
            key: _find(str(settings[key]), choice)
            for key in ("scores", "times", "claims")
            if settings.get(key)
        }
        claims = files["claims"].read_text("utf-8-sig") if "claims" in files else ""
    names = _Names(config.get("metric") or {})
    with blaming(str(files["scores"])):
        scores = [names.in_entry(entry) for entry in _entries(files["scores"])]
        _refuse_percentages(scores)
        by_cell = _by_cell(scores)
    times: Figures = {}
    if "times" in files:
        with blaming(str(files["times"])):
            times = _by_cell(list(_entries(files["times"])))
    paper = Paper(
        file=files["scores"].name,
        authors=str(settings["authors"]),
        title=str(settings.get("title") or ""),
        seeds=settings["seeds"],
        tolerance=settings.get("tolerance"),
        proposed=[names.ours("algo", str(algo)) for algo in as_list(settings.get("proposed"))],
        scores=by_cell,
        decimals=_decimals(scores),
        times=times,
        claims=claims,
    )
    for line in names.unmatched:
        print(f"The paper {choice} {line}", file=sys.stderr)
    return paper


def say_what_is_not_run(paper: Paper, plan: Plan) -> None:
    """Name what a paper has and a plan lacks. A changed setting gives another name."""
    algos = [algo for by_algo in paper.scores.values() for algo in by_algo]
    datasets = {column.dataset.name for column in plan.columns}
    lacking = [dataset for dataset in paper.scores if dataset not in datasets]
    lacking += [algo for algo in algos if algo not in plan.algos]
    lacking += [metric for metric in paper.decimals if metric not in plan.metric_labels]
    if lacking:
        names = listed(map(printable, lacking))
        print(f"{paper.file} also has {names}, which this command does not run.", file=sys.stderr)


def _check(settings: dict[str, Any]) -> None:
    for key in settings:
        if key not in REQUIRED + OPTIONAL:
            raise UsageError(f"{key} is none of its keys: {', '.join(REQUIRED + OPTIONAL)}.")
    for key in REQUIRED:
        if settings.get(key) in (None, ""):
            raise UsageError(f"it needs the key {key}.")
    if type(settings["seeds"]) is not int or settings["seeds"] < 1:
        raise UsageError(f"seeds must be a count of at least 1, got {settings['seeds']!r}.")
    tolerance = settings.get("tolerance") or 0
    if type(tolerance) not in (int, float) or not 0 <= tolerance < math.inf:
        raise UsageError(f"tolerance must be a number of at least 0, got {tolerance!r}.")


def _find(file: str, choice: str) -> Path:
    """Look beside the config, then beside those that it may extend, and then where we are."""
    folders = [folder / "paper" for folder in [CONF, *own_folders()]]
    configs = [folder / f"{choice}.yaml" for folder in folders]
    beside = [config.parent for config in configs if config.exists()]
    paths = [folder / Path(file).expanduser() for folder in [*beside, *folders, Path()]]
    for path in paths:
        if path.is_file():
            return path
    raise UsageError(f"there is no file {paths[0]}.")


def _entries(path: Path) -> Iterator[Entry]:
    """Yield each number of a file. An empty cell, or a dash, is a score that was not published."""
    try:
        table = read_table(str(path), Options(header=True, keep_totals=True, known_names=NAMES))
        of_names = table.find(NAMES)
        of_numbers = [column for column in range(len(table.names)) if column not in of_names]
        values, _ = values_of(table, of_numbers, decimal=None, before={})
    except InputError as error:
        # Its advice names options of the `evtkmeans` command, which a config does not have.
        raise UsageError(re.sub(r"[;(] ?[^;(]*--.*", "", str(error)).strip() + ".") from None
    if all(table.parsed[column].missing.all() for column in of_numbers):
        raise UsageError("it has no numbers beside the columns dataset and algo.")
    texts = [_texts(table, column) for column in range(len(table.names))]
    for row, column in product(range(table.n_rows), of_numbers):
        if table.parsed[column].missing[row]:
            continue
        place, metric, text = table.place(row), table.titles[column].strip(), texts[column][row]
        dataset, algo = (texts[of_a_name][row] for of_a_name in of_names)
        value = float(values[row, of_numbers.index(column)])
        if not (dataset and algo and metric):
            raise UsageError(f"{place} has {quoted(text)} with no data set, algorithm or metric.")
        if math.isnan(value) or not looks_numeric(text.rstrip("*†‡")):
            raise UsageError(f"{place} has {quoted(text)} for {metric}, which is not one number.")
        yield Entry(place, dataset, algo, metric, round(value, MOST_DECIMALS), _places(text, value))


def _texts(table: Table, column: int) -> list[str]:
    cells = table.columns[column].to_pylist()
    return ["" if cell is None else " ".join(str(cell).split()) for cell in cells]


def _places(text: str, value: float) -> int:
    """Return a score's decimals, with any zeros at its end, as in 0.70."""
    needed = len(f"{value:.{MOST_DECIMALS}f}".rstrip("0").partition(".")[2])
    fraction = re.fullmatch(r"\D?0?[.,](\d+)", text)
    return max(needed, len(fraction[1])) if fraction else needed


def _refuse_percentages(scores: list[Entry]) -> None:
    for entry in scores:
        highest = shipped_metrics().get(entry.metric, {}).get("highest", math.inf)
        if entry.value > highest:
            raise UsageError(
                f"{entry.place} has {entry.value:g} for {entry.metric}, which is never above "
                f"{highest:g}. If that is a percentage, write {entry.value:g}%."
            )


def _by_cell(entries: list[Entry]) -> Figures:
    figures: Figures = {}
    places: dict[tuple[str, str, str], str] = {}
    for place, dataset, algo, metric, value, _ in entries:
        if first := places.get((dataset, algo, metric)):
            raise UsageError(f"{place} gives {metric} of {algo} on {dataset} again, after {first}.")
        places[dataset, algo, metric] = place
        figures.setdefault(dataset, {}).setdefault(algo, {})[metric] = value
    return figures


def _decimals(scores: list[Entry]) -> dict[str, int]:
    decimals: dict[str, int] = {}
    for entry in scores:
        decimals[entry.metric] = max(decimals.get(entry.metric, 0), entry.decimals)
    return decimals


class _Names:
    """Turns what a paper's file calls a thing into its name in `runs.csv`."""

    def __init__(self, chosen_metrics: Iterable[str]) -> None:
        self.unmatched: list[str] = []
        self._configs = {group: _configs_in(group) for group in KINDS}
        # A metric's name need not be that of its file.
        self._configs["metric"] |= {name.casefold(): name for name in chosen_metrics}
        self.ours = functools.cache(self._ours)

    def in_entry(self, entry: Entry) -> Entry:
        return entry._replace(
            dataset=self.ours("dataset", entry.dataset),
            algo=self.ours("algo", entry.algo),
            metric=self.ours("metric", entry.metric),
        )

    def _ours(self, group: str, text: str) -> str:
        first, _, settings = text.partition(" ")
        config = self._configs[group].get(first.casefold())
        if config is None:
            near = difflib.get_close_matches(text.casefold(), self._configs[group], n=1)
            advice = f" Did you mean {self._configs[group][near[0]]}?" if near else ""
            return self._unmatched(group, text, f"which has no config.{advice}")
        if not settings:
            return config
        try:
            return self._with_settings(group, f"{config} {settings}")
        except UsageError as error:
            return self._unmatched(group, text, f"which matches nothing: {error}")

    def _with_settings(self, group: str, entry: str) -> str:
        """Settings may stand in any order, or have their usual values."""
        with blaming(entry):
            # The command's own changes to a config are no part of the paper's names.
            spec = getattr(Specs(composed(), {}), group)(entry)
            is_data = group == "dataset"
            contracts.check_targets(data.of_the_loader(spec.settings) if is_data else spec.settings)
        return spec.name

    def _unmatched(self, group: str, text: str, why: str) -> str:
        self.unmatched.append(f"names the {KINDS[group]} {quoted(text)}, {why}")
        return text


def _configs_in(group: str) -> dict[str, str]:
    """Return the names of a group's configs, by their lower case."""
    names = [
        path.relative_to(folder / group).with_suffix("").as_posix()
        for folder in [CONF, *own_folders()]
        for path in (folder / group).rglob("*.yaml")
    ]
    return {name.casefold(): name for name in names}
