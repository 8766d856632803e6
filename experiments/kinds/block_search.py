"""Tune GEV's block size by accuracy, as the paper does, and write the winners as a config."""

import functools

from experiments.output import Files
from experiments.planning.specs import Spec
from experiments.session import Session, seeds_of
from experiments.tuning import Grid, winner

HEADER = "# Written by `make block-sizes`: the best mean ACC on seeds that no table uses.\n"


def rows_for_blocks(algo: Spec, min_blocks: int) -> int:
    """Return the fewest rows that give so many blocks, if the algorithm has a block size."""
    size = algo.settings.get("block_size")
    return size * min_blocks if isinstance(size, int) else 0


def search(
    session: Session,
    name: str,
    datasets: list[str],
    algo: str,
    grid: list[int],
    min_blocks: int,
    seeds: int | list[int],
) -> Files:
    """Return the rows, and the config file of the winners. On a tie the smaller size wins."""
    sizes = Grid(algo, {"block_size": sorted(grid)})
    candidates = list(sizes.candidates().values())
    least = functools.partial(rows_for_blocks, min_blocks=min_blocks)
    sweep = session.sweep(name, datasets, candidates, ["acc"], seeds_of(seeds), least_rows=least)
    lines = ""
    for dataset in sweep.rows.dropna(subset="acc").dataset.unique():
        chosen = winner(session.specs, sizes, sweep, dataset, "acc")
        lines += f"  {dataset}: {chosen.removeprefix('block_size=')}\n"
    session.show([], lines.splitlines())
    return sweep.files() | {"block_sizes.yaml": f"{HEADER}block_sizes:\n{lines}"}
