import argparse

from threadpoolctl import threadpool_info

from experiments.running import environment
from experiments.tables.terminal import print_any_character
from scripts.bench.common import save
from scripts.bench.covering import covering
from scripts.bench.fits import fits, samples
from scripts.bench.out_of_core import out_of_core
from scripts.bench.scaling import scaling
from scripts.bench.startup import startup
from scripts.bench.streams import streams

PARTS = {
    part.__name__: part
    for part in (fits, samples, scaling, covering, startup, streams, out_of_core)
}
EARLIER_NAMES = {"iterations": "fits", "convergence": "fits"}

if __name__ == "__main__":
    print_any_character()
    parser = argparse.ArgumentParser(description="Run the benchmarks, by default all of them.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    names = parser.parse_args().parts or PARTS
    chosen = dict.fromkeys(EARLIER_NAMES.get(name, name) for name in names)
    unknown = set(chosen) - set(PARTS)
    if unknown:
        parser.error(f"{', '.join(unknown)} is not among {', '.join(PARTS)}")
    kernels = {pool["architecture"] for pool in threadpool_info() if pool.get("architecture")}
    save({"machine.md": f"{environment.describe()}; BLAS kernels: {', '.join(sorted(kernels))}.\n"})
    for part in chosen:
        PARTS[part]()
