"""Helpers that several test modules share."""

import subprocess
import sys
from pathlib import Path

import pytest

from datasets.dataset import DataUnavailableError
from experiments.planning import data
from experiments.planning.configs import composed
from experiments.planning.specs import Specs

ROOT = Path(__file__).resolve().parent.parent
SPECS = Specs(composed(), {})


def paper_data(entry):
    """Return one of the paper's sets, or skip the test when its file is absent."""
    try:
        return data.load(SPECS.dataset(entry).settings)
    except DataUnavailableError as error:
        if "EVTKMEANS_OFFLINE" not in str(error):
            raise
        pytest.skip(f"the files of {entry} are not in EVTKMEANS_DATA")


def run_py(*overrides, **options):
    command = [sys.executable, str(ROOT / "run.py"), *map(str, overrides)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)


def labels(rows):
    """Return the clusters in the command's output."""
    return [int(row["cluster"]) for row in rows]
