import inspect
import pkgutil
import re

import pandas as pd
import pytest

from evtkmeans.metrics import clustering_accuracy
from experiments.runs import build
from experiments.specs import CONF, Specs, composed, plain
from tests.support import ROOT, paper_data, run_py


def names(group):
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


@pytest.fixture(scope="module")
def specs():
    return Specs(composed(), {"dataset": "digits", "algo": "gpd_kmeans++"})


@pytest.mark.parametrize("name", names("algo"))
def test_every_algorithm_clusters_iris(specs, name):
    iris, algo = paper_data("iris"), specs.algo(name, specs.dataset("iris"))
    best = max(
        clustering_accuracy(iris.raw.y, build(algo.settings, 3, seed).fit_predict(iris.X))
        for seed in range(3)
    )
    assert best > 0.55


@pytest.mark.parametrize(
    ("group", "name"),
    [(group, name) for group in ("dataset", "experiment", "executor") for name in names(group)],
)
def test_every_config_fits_its_target(group, name):
    settings = plain(composed([f"{group}={name}"])[group])
    settings.pop("about", None)
    signature = inspect.signature(pkgutil.resolve_name(settings.pop("_target_")))
    supplied = {"dataset": 0, "experiment": 1, "executor": 2}[group]
    assert signature.bind(*[None] * supplied, **settings)


def test_gev_takes_the_searched_block_size_where_there_is_one(specs):
    sizes = [
        specs.algo("gev_kmeans", specs.dataset(n)).settings["block_size"] for n in ("usps", "iris")
    ]
    assert sizes == [composed().block_sizes.usps, "auto"]


def test_the_docs_example_adds_an_algorithm_and_a_metric(tmp_path):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    examples = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    for name, text in zip(["algo/ward.yaml", "metric/ami.yaml"], examples, strict=True):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    run_py("--config-dir", tmp_path, "dataset=wine", "algo=ward", "metric=[acc,ami]", cwd=tmp_path)
    runs = pd.read_csv(tmp_path / "outputs" / "single" / "runs.csv")
    assert len(runs) == 1
    assert runs.ami[0] > 0.7


def test_the_twelve_algorithms_look_different(specs):
    algos = composed(["experiment=table1"]).experiment.algos
    markers = {specs.algo(name, specs.dataset("iris")).about["style"]["marker"] for name in algos}
    assert len(markers) == len(algos) == 12
