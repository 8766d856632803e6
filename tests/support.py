"""Helpers that several test modules share."""

import subprocess
import sys
from pathlib import Path

import pytest

from datasets.dataset import DataUnavailableError
from experiments.planning import data
from experiments.planning.configs import composed, plain

ROOT = Path(__file__).resolve().parent.parent


def paper_data(name, *overrides):
    """Return one of the paper's sets, or skip the test when its file is absent."""
    try:
        return data.load(plain(composed([f"dataset={name}", *overrides]).dataset))
    except DataUnavailableError as error:
        if "EVTKMEANS_OFFLINE" not in str(error):
            raise
        pytest.skip(f"the files of {name} are not in EVTKMEANS_DATA")


def run_py(*overrides, **options):
    command = [sys.executable, str(ROOT / "run.py"), *map(str, overrides)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
