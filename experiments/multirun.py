"""Gather the jobs of a Hydra multirun into one `runs.csv`."""

import json
from pathlib import Path

from filelock import FileLock

from evtkmeans._atomic import write_text
from experiments.report import write_report
from experiments.sweep import Sweep, merged


def gather(folder: Path, job_folder: Path, overrides: list[str]) -> None:
    """Rewrite the sweep's rows and report from the jobs that have ended so far."""
    began = (folder / "multirun.yaml").stat().st_mtime  # Older jobs belong to an earlier sweep.
    with FileLock(folder / ".lock"):
        write_text(job_folder / "overrides.json", json.dumps(overrides))
        marks = [path for path in folder.glob("*/overrides.json") if path.stat().st_mtime >= began]
        jobs = [
            (Sweep.load(path.with_name("runs.csv")), json.loads(path.read_bytes()))
            for path in sorted(marks, key=lambda path: path.parent.name.zfill(9))
            if path.with_name("runs.csv").exists()
        ]
        if jobs:
            shared = set.intersection(*(set(own) for _, own in jobs))
            whole = merged([_renamed(s, [o for o in own if o not in shared]) for s, own in jobs])
            whole.save(folder / "runs.csv")
            write_report(folder, folder / "report.html")


def _renamed(sweep: Sweep, overrides: list[str]) -> Sweep:
    """Add to the names the settings that the multirun varies, so that its jobs stay apart."""
    for group, labels in (("dataset", sweep.datasets), ("algo", sweep.algos)):
        changes = [o.removeprefix(f"{group}.") for o in overrides if o.startswith(f"{group}.")]
        if changes:
            suffix = " " + " ".join(changes)
            sweep.rows[group] += suffix
            for name in list(labels):
                labels[name + suffix] = labels.pop(name) + suffix
    return sweep
