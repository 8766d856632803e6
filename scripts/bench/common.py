"""What the benchmarks share: data, a stopwatch that also reads memory, and their output."""

import ctypes
import os
import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from experiments import output
from experiments.analysis.sweep import csv_text
from experiments.planning import data
from experiments.planning.configs import composed
from experiments.planning.specs import Specs
from experiments.running import environment
from experiments.running.runner import REST_SECONDS
from experiments.tables.grid import Cell, Table
from experiments.tables.markdown import table_text
from scripts.quotes import ROOT

FOLDER = ROOT / "results" / "bench"
_CALL = """
import pathlib, pickle, sys
function, arguments = pickle.load(sys.stdin.buffer)
pathlib.Path(sys.argv[1]).write_bytes(pickle.dumps(function(*arguments)))
"""


def load(name: str, **settings: Any) -> data.Loaded:
    return data.load(Specs(composed(), {}).dataset(name).settings | settings)


def timed(action: Callable[[], Any]) -> tuple[Any, float]:
    """Return the result and the seconds."""
    time.sleep(REST_SECONDS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        began = time.perf_counter()
        result = action()
        return result, time.perf_counter() - began


def timed_with_memory(action: Callable[[], Any]) -> tuple[Any, float, float]:
    """Also return the peak of resident memory over that before, in MB. This needs Linux."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)  # Freed memory that is still held would hide new use.
        Path("/proc/self/clear_refs").write_text("5")
    before = psutil.Process().memory_info().rss / 1e6
    result, seconds = timed(action)
    return result, seconds, environment.peak_memory_gb() * 1e3 - before


def with_threads(threads: int, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a new process, in which every pool has this many threads."""
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder) / "answer"
        subprocess.run(
            [sys.executable, "-c", _CALL, answer],
            input=pickle.dumps((function, arguments)),
            env=os.environ | {"OMP_NUM_THREADS": str(threads)},
            cwd=ROOT,
            check=True,
        )
        return pickle.loads(answer.read_bytes())


def publish(
    name: str, numbers: pd.DataFrame, shown: list[dict[str, str]], n_labels: int = 1
) -> None:
    """Write the numbers as CSV, and their table as Markdown."""
    rows = [[Cell(text) for text in row.values()] for row in shown]
    text = table_text(Table(list(shown[0]), rows, n_labels=n_labels)) + "\n"
    save({f"{name}.csv": csv_text(numbers.round(5)), f"{name}.md": text})
    print(text, flush=True)


def save(files: dict[str, str]) -> None:
    output.write(FOLDER, output.rendered(files), keep=True)
