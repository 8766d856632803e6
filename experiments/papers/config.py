"""Check a paper's config, and load the files that it names."""

import math
import sys
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from experiments.analysis.published import Figures, Paper
from experiments.analysis.times import TIMES
from experiments.errors import UsageError, blaming
from experiments.papers.file import Entry, by_cell, entries_in
from experiments.papers.names import Names
from experiments.planning.configs import as_list, config_folders, plain, warn_if_hidden
from experiments.planning.specs import shipped_metrics

REQUIRED = ("scores", "authors", "seeds")
OPTIONAL = ("tolerance", "proposed", "title", "times", "claims")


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
    metrics = shipped_metrics() | (plain(config, resolve=False).get("metric") or {})
    names = Names(metrics)
    with blaming(str(files["scores"])):
        as_written = entries_in(files["scores"], names.configs["metric"])
        entries = [names.in_entry(entry) for entry in as_written]
        _refuse_percentages(entries, metrics)
        scores = by_cell(entries)
    times: Figures = {}
    if "times" in files:
        with blaming(str(files["times"])):
            times = by_cell(list(entries_in(files["times"], TIMES)))
    tolerance = settings.get("tolerance")
    if isinstance(tolerance, dict):
        tolerance = {names.ours("metric", str(name)): x for name, x in tolerance.items()}
    paper = Paper(
        file=files["scores"].name,
        authors=str(settings["authors"]),
        title=str(settings.get("title") or ""),
        seeds=settings["seeds"],
        tolerance=tolerance,
        proposed=[names.ours("algo", str(algo)) for algo in as_list(settings.get("proposed"))],
        scores=scores,
        decimals=_decimals(entries),
        times=times,
        claims=claims,
    )
    for line in names.unmatched:
        print(f"The paper {choice} {line}", file=sys.stderr)
    return paper


def _check(settings: dict[str, Any]) -> None:
    for key in settings:
        if key not in REQUIRED + OPTIONAL:
            raise UsageError(f"{key} is none of its keys: {', '.join(REQUIRED + OPTIONAL)}.")
    for key in REQUIRED:
        if settings.get(key) in (None, ""):
            raise UsageError(f"it needs the key {key}.")
    if type(settings["seeds"]) is not int or settings["seeds"] < 1:
        raise UsageError(f"seeds must be a count of at least 1, got {settings['seeds']!r}.")
    given = settings.get("tolerance") or 0
    for tolerance in given.values() if isinstance(given, dict) else [given]:
        if type(tolerance) not in (int, float) or not 0 <= tolerance < math.inf:
            raise UsageError(f"tolerance must be a number of at least 0, got {tolerance!r}.")


def _find(file: str, choice: str) -> Path:
    """Look beside the config, then beside those that it may extend, and then where we are."""
    folders = [folder / "paper" for folder in config_folders()]
    configs = [folder / f"{choice}.yaml" for folder in folders]
    beside = [config.parent for config in configs if config.exists()]
    paths = [folder / Path(file).expanduser() for folder in [*beside, *folders, Path()]]
    for path in paths:
        if path.is_file():
            return path
    raise UsageError(f"there is no file {paths[0]}.")


def _refuse_percentages(entries: list[Entry], metrics: dict[str, Any]) -> None:
    for entry in entries:
        config = metrics.get(entry.metric)
        largest = config.get("largest", math.inf) if isinstance(config, dict) else math.inf
        if abs(entry.value) > largest:
            raise UsageError(
                f"{entry.place} has {entry.value:g} for {entry.metric}, whose size is at most "
                f"{largest:g}. If that is a percentage, write {entry.value:g}%."
            )


def _decimals(entries: list[Entry]) -> dict[str, int]:
    decimals: dict[str, int] = {}
    for entry in entries:
        decimals[entry.metric] = max(decimals.get(entry.metric, 0), entry.decimals)
    return decimals
