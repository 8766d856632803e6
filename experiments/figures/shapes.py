"""Pictures of the suite's sets, as each algorithm labels them."""

from matplotlib.figure import Figure

from evtkmeans._internal_api import scatter
from experiments.analysis.sweep import Sweep
from experiments.figures.common import PAGE, files_of, new_figure, recoloured
from experiments.output import Files
from experiments.planning import data
from experiments.session import Session

CAPTION = (
    "Sets of the clustering benchmark suite of M. Gagolewski (SoftwareX 20, 2022), with the first "
    "seed and the first reference labelling. Below each panel is its ARI. A row that HDBSCAN "
    "calls noise has the label of its nearest clustered row."
)


def picture(
    session: Session,
    sweep: Sweep,
    entries: dict[str, str],
    name: str,
    datasets: list[str],
    algos: list[str],
) -> Files:
    """`entries` gives each data set of the sweep its name in the suite."""
    first_labelling: dict[str, str] = {}
    for entry, suite_name in entries.items():
        first_labelling.setdefault(suite_name, entry)
    datasets = [dataset for dataset in datasets if dataset in first_labelling]
    algos = [algo for algo in algos if algo in sweep.algos]
    if not datasets or not algos:
        return {}
    first_seeds = sweep.rows.drop_duplicates(["dataset", "algo"])
    runs = first_seeds.set_index(["dataset", "algo"], drop=False)

    def draw() -> Figure:
        figure = new_figure(PAGE, 0.2 + PAGE / len(datasets) * len(algos))
        axes = figure.subplots(len(algos), len(datasets), squeeze=False)
        for dataset, column in zip(datasets, axes.T, strict=True):
            entry = first_labelling[dataset]
            loaded = data.load(session.specs.dataset(entry).settings)
            column[0].set_title(dataset.replace("/", "/\n"), size=7)
            for algo, ax in zip(algos, column, strict=True):
                run = runs.loc[entry, algo]
                scatter(ax, loaded.X, recoloured(session.labels(run), loaded.raw.y), size=1.2)
                ax.set(xticks=[], yticks=[], rasterization_zorder=1.2)
                ax.set_xlabel(f"{run.ari:.2f}", size=7, labelpad=1)
        for algo, ax in zip(algos, axes[:, 0], strict=True):
            ax.set_ylabel(sweep.algos[algo].partition(",")[0], size=7)
        return figure

    # The points are not written, as they are not ours to hand on.
    return files_of(name, draw, CAPTION, sweep.protocols)
