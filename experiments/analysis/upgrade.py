"""Bring the runs that an earlier release wrote to today's format. No other module knows theirs."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

FORMAT_VERSION = 6
DEFAULT_BLOCKS = "block_size=auto"
_UNTUNED_KEY_SUFFIX = "-auto"
_ENVIRONMENT = re.compile(r"(.*), (\d+) cores, (\d+) GiB, (\w*); (.*)")

Facts = dict[str, Any]


def upgrade(rows: pd.DataFrame, facts: Facts) -> tuple[pd.DataFrame, Facts]:
    """Take the contents of `runs.csv` and `runs.json`. What they still lack has a default."""
    facts = dict(facts)
    version = facts.pop("version")
    if version < 3:
        rows = rows.assign(protocol="fair")
    if version < 5:
        facts["redrawn"] = facts["name"] in {"figure4", "figure5", "figure6"}
        for algo, baselines in facts["pairs"].items():
            facts["pairs"][algo] = [baselines] if isinstance(baselines, str) else baselines
    if version < 6:
        facts["environments"] = [_environment(line) for line in facts["environments"]]
        _add_labels_without_the_metric(facts)
        rows = _untuned_columns_as_rows(rows, facts)
        facts["command"] = _with_the_second_protocol(facts.get("command", []))
    # There was one paper, whose scores `Session.beside_the_paper` finds by this name.
    facts.setdefault("paper", {"file": "zheng2022.csv"})
    facts.setdefault("formats", {"seconds": ".4f"})
    return rows, facts


def in_the_first_layout(results: Path) -> dict[str, Path]:
    """Return each experiment's rows, if they lie in one folder, as the first release had them."""
    return {path.stem: path.with_suffix(".csv") for path in sorted(results.glob("runs/*.json"))}


def were_columns(rows: pd.DataFrame) -> pd.Series:
    """Tell which rows an earlier release held as `_untuned` columns. No config asked for those."""
    return rows.key.astype(str).str.endswith(_UNTUNED_KEY_SUFFIX)


def _environment(line: str) -> Facts:
    ((processor, cores, memory, system, software),) = _ENVIRONMENT.findall(line)
    return {
        "processor": processor,
        "cores": int(cores),
        "memory_gib": int(memory),
        "system": system,
        "versions": dict(part.split() for part in software.split(", ")),
    }


def _with_the_second_protocol(command: list[str]) -> list[str]:
    """Table 1 had both protocols by default. A command that gives those runs must now say so."""
    if "experiment=table1" not in command or any("second_protocol=" in one for one in command):
        return command
    return [*command, "experiment.second_protocol=reconstructed"]


def _add_labels_without_the_metric(facts: Facts) -> None:
    """Only labels such as "GMM† (tune=acc)" were kept. A table for one metric needs "GMM†"."""

    def cut(label: str) -> str:
        return re.sub(r", tune=.*\)$", ")", label).partition(" (tune=")[0].rstrip()

    for algo, tuning in facts.get("tuning", {}).items():
        if "metric" in tuning and algo in facts["algos"]:
            tuning["label"] = cut(facts["algos"][algo])
            tuning["latex_label"] = None
            if algo in facts["latex_labels"]:
                latex, text = facts["latex_labels"][algo]
                tuning["latex_label"] = [latex, cut(f" {text}").strip()]


def _untuned_columns_as_rows(rows: pd.DataFrame, facts: Facts) -> pd.DataFrame:
    """A run of GEV with a searched block size had the default size's scores in further columns."""
    metrics = {f"{name}_untuned": name for name in facts["metrics"] if f"{name}_untuned" in rows}
    if not metrics:
        return rows
    tuned = rows.dropna(subset=list(metrics), how="all")
    shared = ["dataset", "seed", "network", "protocol", "data_digest", *facts.get("swept", [])]
    defaults = tuned.filter([*shared, *metrics]).rename(columns=metrics)
    defaults = defaults.assign(
        algo=tuned.algo + f" {DEFAULT_BLOCKS}",
        status="ok",
        settings=tuned.settings.str.replace(r"block_size=\d+", DEFAULT_BLOCKS, regex=True),
        key=tuned.key + _UNTUNED_KEY_SUFFIX,  # Their own keys were not recorded.
    )
    facts["aside"] = []
    for algo in tuned.algo.unique():
        name = f"{algo} {DEFAULT_BLOCKS}"
        if name not in facts["algos"]:
            facts["algos"][name] = f"{facts['algos'][algo]} ({DEFAULT_BLOCKS})"
            facts["aside"].append(name)
    defaults = defaults[defaults.algo.isin(facts["aside"])]  # The others are there already.
    both = pd.concat([rows.drop(columns=list(metrics)), defaults])
    places = {name: place for place, name in enumerate(rows.dataset.unique())}
    by_set = both.sort_values("dataset", key=lambda names: names.map(places), kind="stable")
    return by_set.reset_index(drop=True)
