"""Tell `make table1`, by the status, whether there are any images to train a network on."""

import sys

from datasets.dataset import DataUnavailableError
from experiments.planning.configs import composed
from experiments.planning.needs import remote_files
from experiments.planning.specs import Specs


def has_images(dataset: str) -> bool:
    """Download what is not on disk. The run that follows says why a file cannot be had."""
    try:
        for file in remote_files(Specs(composed(), {}).dataset(dataset).settings):
            if not file.is_on_disk():
                file.load()
    except DataUnavailableError:
        return False
    return True


if __name__ == "__main__":
    sys.exit(0 if has_images("mnist_lenet") or has_images("cifar10") else 1)
