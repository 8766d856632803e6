"""Gather the jobs of a multirun: one set of rows, one table, and a curve for each swept number."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from experiments.analysis.multirun import curve, gathered, swept_numbers
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.figures.comparison import curve_figure
from experiments.report import report_files
from experiments.session import Files
from experiments.tables.files import score_files


def multirun_files(paths: Sequence[Path]) -> Files:
    """`paths` are the `runs.csv` of the jobs. One that has not ended is left out."""
    jobs = [job for job in map(Sweep.load, paths) if not job.pending]
    if not jobs:
        return {}
    whole = gathered(jobs)
    parts = [Scores(sweep) for sweep in whole.by_protocol().values()]
    files: dict[str, Any] = whole.files()
    curves: dict[str, Any] = {}
    if whole.metrics:  # A table of times has none.
        for scores in parts:
            files |= score_files(scores)
        for key, column in swept_numbers(jobs).items():
            points = curve(jobs, key)
            if points["mean"].notna().any():
                curves |= curve_figure(whole, column, points)
    return files | report_files(parts, curves)
