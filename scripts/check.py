"""`make check`: run `check=results`, and see that our tables and docs follow from those runs."""

import argparse
import subprocess
import sys

from experiments.tables.terminal import print_any_character
from scripts import consistency
from scripts.bench.check import in_streams
from scripts.quotes import ROOT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="measure every cell of every table")
    parser.add_argument("--partial", action="store_true", help="pass over data that are absent")
    parser.add_argument("overrides", nargs="*", help="these go to run.py, as seeds=3 does")
    options = parser.parse_intermixed_args()
    print_any_character()

    command = ["run.py", "check=results", "seeds=1" if options.full else "quick=true"]
    command += ["partial=true"] if options.partial else []
    command += options.overrides
    print("python", *command, flush=True)
    with subprocess.Popen([sys.executable, *command], cwd=ROOT) as regression:
        problems = consistency.in_everything(ROOT)
        if not problems:
            print("The tables follow from their runs, and the docs quote them rightly.", flush=True)
        problems += in_streams(not options.full, may_be_partial="partial=true" in command)
    if problems:
        sys.exit("\n".join(problems))
    if regression.returncode:
        sys.exit(regression.returncode)


if __name__ == "__main__":
    main()
