"""Answer one question of `evtkmeans_harness`, in a process of its own and in built-in terms."""

import pickle
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis import summary
from experiments.analysis.sweep import Sweep
from experiments.app import EXPECTED, message_of
from experiments.planning import contracts, data
from experiments.planning.configs import composed, with_own_configs
from experiments.planning.specs import Specs
from experiments.session import Session


def dataset(entry: str, config_dir: str | None) -> tuple:
    with with_own_configs(config_dir):
        spec = Specs(composed(), {}).dataset(entry)
        contracts.check_dataset(spec)
        loaded = data.load(spec.settings)
    return loaded.X.copy(), loaded.raw.y, loaded.raw.n_clusters, loaded.raw.scored


def sweep(path: str) -> tuple:
    """Return the rows, their means, and the settings by which the labels can be found."""
    whole = Session(composed()).beside_the_paper(Sweep.load(Path(path)))
    means = [
        summary.cells(part)[summary.COLUMNS].assign(protocol=protocol)
        for protocol, part in whole.by_protocol().items()
    ]
    settings = {name: _typed(whole.command, name) for name in ("store", "--config-dir")}
    return whole.rows, pd.concat(means, ignore_index=True), settings


def stored_labels(settings: dict[str, Any], keys: list[str]) -> dict[str, np.ndarray]:
    store = _session(settings).runner.store
    labels = {}
    for key in keys:
        outcome = store.load(key)
        if outcome is not None and outcome.labels is not None:
            labels[key] = outcome.labels
    return labels


def labels_again(settings: dict[str, Any], run: dict[str, Any]) -> np.ndarray:
    with with_own_configs(settings["--config-dir"]):
        return _session(settings).under(run["protocol"]).labels(SimpleNamespace(**run))


def _session(settings: dict[str, Any]) -> Session:
    config = composed()
    config.store = settings["store"]
    return Session(config)


def _typed(command: list[str], name: str) -> str | None:
    """Return the path that a command gave for an override or a flag, made absolute."""
    value = None
    for argument, following in zip(command, [*command[1:], None], strict=False):
        if argument.startswith(f"{name}="):
            value = argument.partition("=")[2].strip("'\"")
        elif argument == name:
            value = following
    if not value or value == "null":
        return None
    return str(Path(value).expanduser().resolve())


if __name__ == "__main__":
    message = Path(sys.argv[1])
    function, arguments = pickle.loads(message.read_bytes())
    try:
        message.write_bytes(pickle.dumps(globals()[function](*arguments)))
    except EXPECTED as error:
        sys.exit(message_of(error))
