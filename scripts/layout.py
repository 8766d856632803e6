"""`make layout`: write `results/` again from its rows, and every form of it to `outputs/layout`."""

import argparse
import contextlib
import tempfile
from pathlib import Path

from experiments import output
from experiments.output import Files
from experiments.planning import catalogue
from experiments.planning.command import settings_of
from experiments.planning.configs import composed
from experiments.planning.contracts import callable_for
from experiments.replay import Replay
from experiments.session import Session, store_folder
from scripts.quotes import ROOT


def experiments_in(root: Path) -> list[str]:
    """Return the published experiments, each after those whose files it reads."""
    published = {
        name: about
        for name, about in catalogue.experiments().items()
        if output.folder_of(root / "results", name).is_dir() or about.at_the_top
    }
    return sorted(published, key=lambda name: catalogue.TURNS.index(published[name].laid_out))


def derived(root: Path, name: str, store: str | None = None) -> Files:
    """Return an experiment's files. One that has no rows, such as Figure 1, is fitted again."""
    config = composed([f"experiment={catalogue.about(name).config}"])
    perform = callable_for(f"the experiment {name}", settings_of(config), 1)
    folder = output.folder_of(root / "results", name)
    has_rows = (folder / "runs.csv").exists() or (folder / "trials.csv").exists()
    with tempfile.TemporaryDirectory() as empty, contextlib.chdir(root):
        config.store = store or empty
        session = Replay(folder, config) if has_rows else Session(config)
        with contextlib.closing(session):
            return perform(session)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the experiments; by default, all")
    usual_store = str(store_folder(composed()))
    for name in parser.parse_args().names or experiments_in(ROOT):
        files = output.rendered(derived(ROOT, name, usual_store))
        output.publish(ROOT / "results", name, files)
        every_form = Path("outputs", "layout", name)
        output.write(ROOT / every_form, files)
        print(f"Laid out {every_form}")


if __name__ == "__main__":
    main()
