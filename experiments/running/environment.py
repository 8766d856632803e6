"""The software and hardware on which something was measured."""

import functools
import platform
import re
from importlib import metadata
from pathlib import Path

import joblib
import psutil

import evtkmeans
from experiments.planning.fingerprint import NUMERICAL_PACKAGES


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


def peak_memory_gb() -> float:
    """Return the most memory that this process has held, or where that is unknown, holds now."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return (int(peak[1]) * 1024 if peak else psutil.Process().memory_info().rss) / 1e9
