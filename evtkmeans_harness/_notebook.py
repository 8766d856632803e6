"""The functions that a notebook calls.

Each has the harness do its work in a child process. Our folder `datasets` has the name of Hugging
Face's package, so the caller's process must never import it.
"""

from __future__ import annotations

import os
import pickle
import re
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


@dataclass(frozen=True)
class Data:
    """A data set as the algorithms see it.

    Attributes
    ----------
    X : ndarray of shape (n_samples, n_features)
        The rows, which are standardised unless the set keeps its units.
    y : ndarray of shape (n_samples,) or None
        Each row's class, from 0.
    n_clusters : int
        The number of clusters that the algorithms are asked for.
    scored : ndarray of shape (n_samples,) or None
        A mask of the rows that are scored, if not all are.
    """

    X: np.ndarray
    y: np.ndarray | None
    n_clusters: int
    scored: np.ndarray | None


@dataclass(frozen=True)
class Result:
    """The outcome of a sweep.

    Attributes
    ----------
    folder : Path
        Where its tables, figures and report are.
    runs : DataFrame
        A row for each run, as in `runs.csv`.
    scores : DataFrame
        The mean and the spread for each data set, algorithm and metric.
    """

    folder: Path
    runs: pd.DataFrame = field(repr=False)
    scores: pd.DataFrame = field(repr=False)
    _settings: dict[str, Any] = field(repr=False)
    _labels: dict[str, np.ndarray] = field(repr=False, default_factory=dict)

    def labels(
        self, dataset: str, algo: str, seed: int | None = None, **columns: Any
    ) -> np.ndarray:
        """Return the cluster of each row in one run.

        They come from the store. If that lacks the run, it is made again, with a warning.

        Parameters
        ----------
        dataset, algo : str
            Their names, as in `runs`.
        seed : int, default=None
            The seed. By default it is the first.
        **columns
            The values of more columns of `runs`, such as `network` or `protocol`.

        Returns
        -------
        labels : ndarray of shape (n_samples,)
            Each row's cluster.
        """
        run = self._run({"dataset": dataset, "algo": algo, **columns}, seed)
        if run.key not in self._labels:  # A child process takes seconds, so it fetches them all.
            keys = list(self.runs.key[self.runs.dataset == dataset])
            self._labels.update(_ask("stored_labels", self._settings, keys))
        if run.key not in self._labels:
            self._labels[run.key] = _ask("labels_again", self._settings, run.to_dict())
            warnings.warn("The store lacked this run, so today's code made it again.", stacklevel=2)
        return self._labels[run.key].copy()

    def _run(self, wanted: dict[str, Any], seed: int | None) -> pd.Series:
        runs = self.runs
        for column, value in wanted.items():
            if column not in runs or value not in set(runs[column]):
                known = ", ".join(map(str, runs[column].unique())) if column in runs else "none"
                raise ValueError(f"No run has {column}={value!r}. The values here are: {known}.")
            runs = runs[runs[column] == value]
        seeds = runs.seed.unique().tolist()
        runs = runs[runs.seed == (seeds[0] if seed is None else seed)]
        if runs.empty:
            raise ValueError(f"No such run has seed={seed}. Its seeds are {seeds}.")
        if runs.key.nunique() > 1:
            column = "protocol" if runs.protocol.nunique() > 1 else "network"
            raise ValueError(f"Several runs fit. Give {column}, of {runs[column].tolist()}.")
        if runs.status.iloc[0] != "ok":
            raise ValueError(f"That run failed: {runs.error.iloc[0]}")
        return runs.iloc[0]


def load_dataset(name: str, *, config_dir: str | os.PathLike[str] | None = None) -> Data:
    """Load a data set, downloading it or learning its features if need be.

    Parameters
    ----------
    name : str
        Its config, and any settings: `"usps"` or `"synthetic n=500 k=3"`.
    config_dir : path-like, default=None
        A folder of your own configs, as for `--config-dir`.

    Returns
    -------
    data : Data
        The rows as `X`, and their classes as `y`.
    """
    folder = None if config_dir is None else os.fspath(config_dir)
    return Data(*_ask("dataset", name, folder))


def sweep(*arguments: str) -> Result:
    """Run an experiment, as `run.py` does with these arguments.

    Parameters
    ----------
    *arguments : str
        Such as `"dataset=heart", "algos=[kmeans++,gpd_kmeans++]", "seeds=3"`.

    Returns
    -------
    result : Result
        Its runs. If only some failed, they are in it too, and there is a warning.
    """
    printed, error = _in_child("evtkmeans_harness.run", *map(str, arguments))
    written = re.findall(r"^Runs: +(.+)$", printed, re.MULTILINE)
    if not written:
        raise ValueError(error or "This experiment writes no runs.csv.")
    if error:
        warnings.warn(error, stacklevel=2)
    return load_sweep(min(written, key=len))  # The jobs of a multirun have longer paths.


def load_sweep(path: str | os.PathLike[str]) -> Result:
    """Load the outcome of an earlier sweep.

    Parameters
    ----------
    path : path-like
        Its folder, such as `"results/table1"`, or its `runs.csv`.

    Returns
    -------
    result : Result
        Its runs.
    """
    runs = Path(path).expanduser().resolve()
    if runs.suffix != ".csv":
        runs /= "runs.csv"
    return Result(runs.parent, *_ask("sweep", str(runs)))


def _ask(function: str, *arguments: Any) -> Any:
    """Call a function of `experiments.notebook`, and return its answer."""
    with tempfile.TemporaryDirectory() as folder:
        message = Path(folder, "message")
        message.write_bytes(pickle.dumps((function, arguments)))
        _, error = _in_child("experiments.notebook", str(message))
        if error:
            raise ValueError(error)
        return pickle.loads(message.read_bytes())


def _in_child(module: str, *arguments: str) -> tuple[str, str]:
    """Run a module, show its progress, and return what it printed and any error."""
    from evtkmeans_harness.run import HARNESS

    # The child finds the harness first, and then all that this process would find.
    folders = [HARNESS, *(Path(folder).resolve() for folder in sys.path)]
    settings = {"PYTHONPATH": os.pathsep.join(map(str, folders)), "PYTHONIOENCODING": "utf-8"}
    messages: list[str] = []
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as printed,
        subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        ) as child,
    ):
        try:
            for line in child.stderr or []:
                if messages or line.startswith(("error: ", "Traceback")):
                    messages.append(line.removeprefix("error: "))
                else:
                    print(line, end="", file=sys.stderr)
        except KeyboardInterrupt:
            child.terminate()
            raise
        status = child.wait()
        printed.seek(0)
        if status == 0:
            return printed.read(), ""
        error = "".join(messages).strip() or f"The harness ended with the status {status}."
        return printed.read(), error
