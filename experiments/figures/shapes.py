"""Pictures of the suite's sets, as each algorithm labels them."""

from matplotlib.figure import Figure

from evtkmeans._internal_api import scatter
from experiments.analysis.sweep import Sweep
from experiments.figures.common import PAGE, files_of, new_figure, recoloured
from experiments.planning import data
from experiments.session import Files, Session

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
    firsts = {one: entry for entry, one in reversed(entries.items())}
    datasets = [one for one in datasets if one in firsts]
    algos = [algo for algo in algos if algo in sweep.algos]
    runs = sweep.rows.drop_duplicates(["dataset", "algo"]).set_index(
        ["dataset", "algo"], drop=False
    )

    def draw() -> Figure:
        figure = new_figure(PAGE, 0.2 + PAGE / len(datasets) * len(algos))
        axes = figure.subplots(len(algos), len(datasets), squeeze=False)
        for one, column in zip(datasets, axes.T, strict=True):
            loaded = data.load(session.specs.dataset(firsts[one]).settings)
            column[0].set_title(one.replace("/", "/\n"), size=7)
            for algo, ax in zip(algos, column, strict=True):
                run = runs.loc[firsts[one], algo]
                scatter(ax, loaded.X, recoloured(session.labels(run), loaded.raw.y), size=1.2)
                ax.set(xticks=[], yticks=[], rasterization_zorder=1.2)
                ax.set_xlabel(f"{run.ari:.2f}", size=7, labelpad=1)
        for algo, ax in zip(algos, axes[:, 0], strict=True):
            ax.set_ylabel(sweep.algos[algo].partition(",")[0], size=7)
        return figure

    # The points are not written, as they are not ours to hand on.
    return files_of(name, draw, CAPTION, sweep.protocols) if datasets and algos else {}
