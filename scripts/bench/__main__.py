import argparse

from experiments.tables.terminal import print_any_character
from scripts.bench.covering import covering
from scripts.bench.fits import fits, samples
from scripts.bench.machines import record_machine, this_machine
from scripts.bench.out_of_core import out_of_core
from scripts.bench.quantiser import quantiser
from scripts.bench.scaling import scaling
from scripts.bench.startup import startup
from scripts.bench.streams import streams

PARTS = {
    part.__name__: part
    for part in (fits, samples, quantiser, scaling, covering, startup, streams, out_of_core)
}

if __name__ == "__main__":
    print_any_character()
    parser = argparse.ArgumentParser(description="Run the benchmarks, by default all of them.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    chosen = dict.fromkeys(parser.parse_args().parts or PARTS)
    unknown = set(chosen) - set(PARTS)
    if unknown:
        parser.error(f"{', '.join(unknown)} is not among {', '.join(PARTS)}")
    machine = this_machine()  # Before a peer loads a BLAS of its own.
    for part in chosen:
        PARTS[part]()
        record_machine(part, machine)
