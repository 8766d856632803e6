"""`make data`: download every data set's files, and print the folder that holds them."""

import sys

from datasets.cache import downloads_folder
from datasets.dataset import DataUnavailableError
from datasets.missing import MissingError, all_of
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
        all_of([*(file.load for file in files.values()), _fetch_suite])
    except DataUnavailableError as error:
        sys.exit(f"error: some files are missing.\n{error}")
    print(f"What EVTKMEANS_DATA lacked is now in {downloads_folder()}")


def _fetch_suite() -> None:
    """Stop at the first set that fails, since the suite's many files share one server."""
    try:
        for name, count in count_labellings().items():
            for labelling in range(count):
                load_suite(name, labelling)
    except DataUnavailableError as error:
        untried = f"The suite's sets after {name} were not tried. datasets/suite.csv lists them."
        raise MissingError(*error.args, untried) from error


if __name__ == "__main__":
    main()
