"""Choose GEV's block size for each set by a grid search, as the paper does. It sees the labels."""

from evtkmeans._atomic import write_text
from experiments import data
from experiments.session import Session
from experiments.sweep import Sweep, merged

HEADER = "# Written by `make block-sizes`: the best mean ACC on seeds that no table uses.\n"


def search(
    session: Session,
    name: str,
    datasets: list[str],
    algo: str,
    grid: list[int],
    min_blocks: int,
    seeds: list[int],
) -> None:
    sweeps = []
    for dataset in datasets:
        n_rows = len(data.load(session.specs.dataset(dataset).settings).raw.X)
        algos = [f"{algo} block_size={size}" for size in grid if size * min_blocks <= n_rows]
        sweeps.append(session.sweep([dataset], algos, ["acc"], seeds))
    sweep = merged(sweeps)
    sweep.name = name
    session.save(sweep)
    text = winners_text(sweep)
    write_text(session.output / "block_sizes.yaml", text)
    print(text)


def winners_text(sweep: Sweep) -> str:
    """Return the config file of the winners. On a tie the smaller size wins."""
    means = sweep.rows.groupby(["dataset", "algo"], sort=False).acc.mean().round(9)
    best = means.groupby("dataset", sort=False).idxmax()
    lines = [f"  {dataset}: {algo.rsplit('=', 1)[1]}\n" for dataset, algo in best]
    return f"{HEADER}block_sizes:\n{''.join(lines)}"
