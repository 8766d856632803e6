"""The command, the software and the hardware with which something was measured."""

import functools
import json
import os
import platform
import re
import subprocess
from importlib import metadata
from pathlib import Path

import joblib
import psutil

import evtkmeans
from experiments.planning.configs import CONF
from experiments.planning.fingerprint import NUMERICAL_PACKAGES

ARGUMENTS = "EVTKMEANS_ARGUMENTS"  # In the environment, which the jobs of a multirun inherit.


@functools.cache
def describe() -> str:
    """Return one line with the processor, the memory and the packages' versions."""
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = named[1] if named else platform.processor()
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in NUMERICAL_PACKAGES)
    return (
        f"{processor} ({platform.machine()}), {joblib.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}; "
        f"Python {platform.python_version()}, evtkmeans {evtkmeans.__version__}, {versions}"
    )


def command_line() -> list[str]:
    """Return the arguments of the command that is running, as they were typed."""
    return json.loads(os.environ.get(ARGUMENTS, "[]"))


@functools.cache
def commit() -> str:
    """Return the clone's commit, with "-dirty" if its code was edited. Elsewhere there is none."""
    if not (CONF.parent / ".git").exists():
        return ""
    git = functools.partial(subprocess.check_output, cwd=CONF.parent, text=True)
    try:
        head = git(["git", "rev-parse", "HEAD"], stderr=subprocess.DEVNULL).strip()
        edited = git(["git", "status", "--porcelain", "--untracked-files=no", ":!results"])
    except (OSError, subprocess.SubprocessError):
        return ""
    return f"{head}-dirty" if edited else head


def peak_memory_gb() -> float:
    """Return the most memory that this process has held, or where that is unknown, holds now."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    n_bytes = int(peak[1]) * 1024 if peak else psutil.Process().memory_info().rss
    return n_bytes / 1e9
