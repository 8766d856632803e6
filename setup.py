"""Find the packages. `pyproject.toml` cannot, since the harness's go under another name."""

from setuptools import find_packages, setup

harness = ["conf", *find_packages(include=["baselines*", "datasets*", "experiments*"])]
setup(
    packages=[
        *find_packages(include=["evtkmeans*"]),
        *(f"evtkmeans_harness.{name}" for name in harness),
    ]
)
