import pandas as pd
import pytest
from matplotlib.image import imread

from tests.support import ROOT

pytestmark = pytest.mark.full

FEW = "algos=[kmeans++,dbscan,gpd_kmeans++]"
PANELS = {
    "figure4": {"rows": 200, "features": 5, "clusters": 2, "spread": 0.05},
    "figure6": {"narrow": 10, "wide": 10},
}
SMALL = {
    "figure1": [],
    "figure2": [],
    "figure3": [FEW],
    "figure5": [],
    "figure_published": [f"experiment.source={ROOT / 'results/table1/runs.csv'}"],
} | {
    name: [
        "algos=[kmeans++]",
        *(f"experiment.panels.{key}.values=[{x}]" for key, x in panels.items()),
    ]
    for name, panels in PANELS.items()
}


@pytest.mark.parametrize("name", SMALL)
def test_a_figure_is_drawn_with_the_columns_that_are_committed(run, name, tmp_path):
    assert run(f"experiment={name}", "seeds=2", f"output={tmp_path}", *SMALL[name]).error == ""
    assert imread(tmp_path / f"{name}.png").std() > 0.03
    assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    drawn, committed = (
        pd.read_csv(at / f"{name}.csv") for at in (tmp_path, ROOT / "results" / name)
    )
    assert len(drawn) > 1
    assert set(drawn) <= set(committed)


def test_the_timing_table_adds_up(run, tmp_path):
    assert run("experiment=table2", "dataset=digits", "seeds=2", f"output={tmp_path}").error == ""
    table = pd.read_csv(tmp_path / "table2.csv").set_index("algo")
    gpd, lloyd = table.loc["gpd_kmeans++"], table.loc["lloyd++"]
    assert gpd.mle_total_s > lloyd.mle_total_s == 0
    assert gpd.total_s == pytest.approx(gpd.mle_total_s + gpd.cluster_total_s, abs=2e-6)
    assert gpd.over_kmeans == pytest.approx(gpd.total_s / lloyd.total_s, rel=0.01)
    assert gpd.over_sklearn == pytest.approx(gpd.total_s / table.total_s["kmeans++"], rel=0.01)


def test_figure_5_is_drawn_from_data_that_take_no_seed(run):
    assert run("experiment=figure5", "experiment.dataset=wine", "seeds=2").error == ""
    assert pd.read_csv("out/figure5_quality.csv").tails.tolist() == [6, 6]
