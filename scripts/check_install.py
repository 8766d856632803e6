"""Install the project in a new environment outside the checkout, and try its commands."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from scripts.quotes import ROOT

NO_STRAY_NAMES = """
from importlib.util import find_spec
stray = list(filter(find_spec, ["datasets", "baselines", "experiments", "conf", "run"]))
assert not stray, f"the install made {stray} importable"
"""
FROM_PYTHON = """
import sys
from evtkmeans_harness import load_dataset, load_sweep
labels = load_sweep("out").labels("iris", "kmeans", seed=1)
assert len(labels) == len(load_dataset("iris").y) and "datasets" not in sys.modules
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="install HEAD by URL, not a wheel")
    from_git = parser.parse_args().git
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        clean = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        clean.pop("EVTKMEANS_DATA", None)
        environment = clean | {"EVTKMEANS_CACHE": str(folder / "cache"), "EVTKMEANS_OFFLINE": "1"}

        def run(*command: str | Path) -> None:
            subprocess.run(
                command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL
            )

        source = f"git+{ROOT.as_uri()}"
        if not from_git:
            leftovers = shutil.ignore_patterns(".*", "build", "outputs", "results", "*.egg-info")
            shutil.copytree(ROOT, folder / "source", ignore=leftovers)
            run(sys.executable, "-m", "build", "--outdir", "dist", "source")
            source = str(next(folder.glob("dist/*.whl")))
        venv.create(folder / "env", with_pip=True)
        commands = folder / "env" / "bin"
        run(commands / "pip", "install", source)
        run(commands / "python", "-c", NO_STRAY_NAMES)
        harness = commands / "evtkmeans-run"
        small = ["seeds=2", "output=out"]
        run(harness, *small, "datasets=[iris,wine]", "algos=[fcm,gpd_kmeans++]")
        run(harness, "check=out")
        run(harness, "experiment=quick")
        run(harness, "-m", *small, "hydra/launcher=joblib", "dataset=iris,wine", "algo=kmeans")
        run(commands / "python", "-c", FROM_PYTHON)
        run(commands / "evtkmeans", "cluster", "out/runs.csv", "-k", "2", "--columns", "acc,nmi")
    print(f"The commands work when installed from {'the git URL' if from_git else 'a wheel'}.")


if __name__ == "__main__":
    main()
