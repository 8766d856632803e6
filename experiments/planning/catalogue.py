"""What each experiment's config says, under `about`, of how it is published and checked."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import yaml

from experiments.errors import UsageError, blaming
from experiments.planning.configs import as_list, config_folders

TURNS = ["first", None, "last"]  # In which `make layout` takes the experiments.


@dataclass(frozen=True)
class InTheReport:
    """An experiment's part in the report on all published results."""

    place: float = 0
    tables: str | None = None
    opening: list[str] = field(default_factory=list)  # Patterns of its pictures.
    closing: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class About:
    """`docs/extending.md` explains each key."""

    config: str  # What follows `experiment=`. As a rule it is the experiment's name too.
    title: str = ""
    published: list[str] = field(default_factory=lambda: ["*"])
    # A sweep's own page is left out, since one report covers all that is published.
    unpublished: list[str] = field(default_factory=lambda: ["report.html"])
    at_the_top: list[str] = field(default_factory=list)
    second_table_of: str | None = None
    report: InTheReport = field(default_factory=InTheReport)
    quick_cells: list[dict[str, list[str]]] = field(default_factory=list)
    quick_settings: dict[str, Any] = field(default_factory=dict)
    refitted: bool = False
    laid_out: str | None = None


def experiments() -> dict[str, About]:
    """Return our experiments and the user's, by name."""
    found: dict[str, About] = {}
    for folder in config_folders():
        for path in sorted(folder.glob("experiment/*.yaml")):
            name, about = _read(path)
            found.setdefault(name, about)
    return found


def about(name: str) -> About:
    return experiments().get(name, About(name))


def in_the_report() -> dict[str, About]:
    """Return the experiments in the order of the report."""
    return dict(sorted(experiments().items(), key=lambda item: item[1].report.place))


def _read(path: Path) -> tuple[str, About]:
    """Read the file alone, so that a config does not take over the `about` of one it extends."""
    with blaming(str(path)):
        config = yaml.safe_load(path.read_bytes()) or {}
        given = config["about"] if isinstance(config.get("about"), dict) else {}
        known = {one.name: given[one.name] for one in fields(About) if one.name in given}
        report = InTheReport(**_with_lists(known.pop("report", {}), "opening", "closing"))
        known = _with_lists(known, "published", "unpublished", "at_the_top", "quick_cells")
        known.setdefault("title", str(config.get("title", path.stem)))
        about = About(path.stem, report=report, **known)
        _check(about)
        return str(config.get("name", path.stem)), about


def _with_lists(settings: dict[str, Any], *keys: str) -> dict[str, Any]:
    """Let one item stand for a list of it."""
    return settings | {key: as_list(settings[key]) for key in keys if key in settings}


def _check(about: About) -> None:
    if about.report.tables not in ("scores", "printed", None):
        raise UsageError("the report's tables must be scores or printed.")
    if about.laid_out not in TURNS:
        raise UsageError("laid_out must be first or last.")
    for cells in about.quick_cells:
        is_right = isinstance(cells, dict) and all(
            key in ("datasets", "algos", "protocols") and isinstance(names, list)
            for key, names in cells.items()
        )
        if not is_right:
            raise UsageError("each of quick_cells holds lists of datasets, algos or protocols.")
