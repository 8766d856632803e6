"""Run an experiment: `python run.py dataset=usps algo=gpd_kmeans++`. See `--help`."""

import os
import sys
from pathlib import Path


def expose_harness() -> None:
    """Make the folders beside this file importable, here and in the processes that this starts."""
    folder = str(Path(__file__).resolve().parent)
    sys.path.insert(0, folder)
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [folder, os.getenv("PYTHONPATH")]))


def main() -> None:
    expose_harness()
    from experiments import app

    app.main()


if __name__ == "__main__":
    main()
