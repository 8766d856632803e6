"""The Hydra application whose multirun the submitit executor launches: one job's runs."""

import json
from pathlib import Path

import hydra
from omegaconf import DictConfig

from experiments.executors import local
from experiments.runs import Run
from experiments.store import Store


@hydra.main(config_name="work", version_base="1.3")
def main(config: DictConfig) -> None:
    store = Store(Path(config.store))
    share = json.loads(Path(config.runs).read_bytes())[config.job :: config.jobs]
    # A job that SLURM has requeued goes on where it stopped.
    pending = [Run(**run) for run in share if not store.has(run["key"])]
    for _ in local.execute(pending, store, workers=1):
        pass


if __name__ == "__main__":
    main()
