"""`make data`: download every data set's files, and print the folder that holds them."""

import sys

from datasets.cache import cache_folder
from datasets.dataset import DataUnavailableError
from datasets.remote import RemoteFile
from datasets.suite import count_labellings, load_suite
from experiments.planning.configs import CONF, composed
from experiments.planning.specs import Specs
from experiments.planning.targets import create, nodes, resolve


def main() -> None:
    specs = Specs(composed(), {})
    files = {}
    for config in sorted((CONF / "dataset").glob("*.yaml")):
        for node in nodes(specs.dataset(config.stem).settings):
            if resolve(node["_target_"]) is RemoteFile:
                files[node["url"]] = create(node)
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
