"""Choose GEV's block size for each set by a grid search, as the paper does. It sees the labels."""

import functools

from experiments.analysis.summary import cells
from experiments.planning import data
from experiments.planning.specs import Spec
from experiments.session import Files, Session

HEADER = "# Written by `make block-sizes`: the best mean ACC on seeds that no table uses.\n"


def leaves_blocks(dataset: Spec, algo: Spec, least: int) -> bool:
    """Tell whether an algorithm's block size, if it has one, leaves enough blocks for a fit."""
    size = algo.settings.get("block_size")
    return not isinstance(size, int) or size * least <= len(data.load(dataset.settings).raw.X)


def search(
    session: Session,
    name: str,
    datasets: list[str],
    algo: str,
    grid: list[int],
    min_blocks: int,
    seeds: list[int],
) -> Files:
    """Return the rows, and the config file of the winners. On a tie the smaller size wins."""
    entries = {size: f"{algo} block_size={size}" for size in sorted(grid)}
    wanted = functools.partial(leaves_blocks, least=min_blocks)
    sweep = session.sweep(name, datasets, list(entries.values()), ["acc"], seeds, wanted=wanted)
    means = cells(sweep).dropna(subset="mean")
    best = means.loc[means.groupby("dataset", sort=False)["mean"].idxmax()]
    sizes = {session.specs.algo(entry).name: size for size, entry in entries.items()}
    lines = "".join(f"  {row.dataset}: {sizes[row.algo]}\n" for row in best.itertuples())
    session.show([], lines.splitlines())
    return sweep.files() | {"block_sizes.yaml": f"{HEADER}block_sizes:\n{lines}"}
