"""Gather the jobs of a multirun: one set of rows, one table, and a curve for each swept number."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from experiments import output
from experiments.analysis.multirun import curve, gathered, swept_numbers
from experiments.analysis.paths import table_without_folders, without_folders
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.figures.comparison import curve_figure
from experiments.output import Files
from experiments.page import report_files
from experiments.tables.files import score_files


def is_of_a_job(name: str) -> bool:
    """Tell whether a file of an output folder lies in the folder of a job, which has a number."""
    return name.partition("/")[0].isdigit()


def jobs_in(folder: Path) -> list[Sweep]:
    """Return the sweeps of the jobs that have ended, in the order of their numbers."""
    _, files = output.recorded(folder)
    names = [name for name in files if is_of_a_job(name) and name.endswith("/runs.csv")]
    names.sort(key=lambda name: (len(name), name))
    jobs = [Sweep.load(folder / name) for name in names]
    return [job for job in jobs if not job.pending]


def multirun_files(jobs: Sequence[Sweep]) -> Files:
    if not jobs:
        return {}
    whole = gathered(jobs)
    parts = [Scores(sweep) for sweep in whole.by_protocol().values()]
    files: dict[str, Any] = whole.files()
    if whole.metrics:  # A table of times has none.
        for scores in parts:
            files |= score_files(scores)
    return files | report_files(parts, curve_files(jobs))


def curve_files(jobs: Sequence[Sweep]) -> Files:
    if not any(job.metrics for job in jobs):
        return {}
    whole = without_folders(gathered(jobs))
    curves: dict[str, Any] = {}
    for key, column in swept_numbers(jobs).items():
        points = table_without_folders(curve(jobs, key))
        if points["mean"].notna().any():
            curves |= curve_figure(whole, column, points)
    return curves
