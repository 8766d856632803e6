"""`make data`: download every data set's files, and print the folder that holds them."""

import sys

from datasets.cache import cache_folder
from datasets.dataset import DataUnavailableError
from datasets.remote import RemoteFile
from datasets.suite import count_labellings, load_suite
from experiments.planning.configs import CONF, composed
from experiments.planning.needs import remote_files
from experiments.planning.specs import Specs


def main() -> None:
    specs = Specs(composed(), {})
    files: dict[str, RemoteFile] = {}
    for config in sorted((CONF / "dataset").glob("*.yaml")):
        files |= {file.url: file for file in remote_files(specs.dataset(config.stem).settings)}
    try:
        for file in files.values():
            file.load()
        for name, count in count_labellings().items():
            for labelling in range(count):
                load_suite(name, labelling)
    except DataUnavailableError as error:
        sys.exit(f"error: {error}")
    print(f"What EVTKMEANS_DATA lacked is now in {cache_folder() / 'downloads'}")


if __name__ == "__main__":
    main()
