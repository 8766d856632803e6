import inspect
import pkgutil
import re

import pytest

from evtkmeans.metrics import clustering_accuracy
from experiments.planning.configs import CONF, composed, plain
from experiments.planning.targets import build
from tests.support import SPECS, paper_data


def names(group):
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


@pytest.mark.parametrize("name", [*names("algo"), *(f"variant/{x}" for x in names("algo/variant"))])
def test_every_algorithm_clusters_iris(name):
    iris, algo = paper_data("iris"), SPECS.algo(name, "iris")
    best = max(
        clustering_accuracy(iris.raw.y, build(algo.settings, 3, seed).fit_predict(iris.X))
        for seed in range(3)
    )
    assert best > 0.55


@pytest.mark.parametrize(
    ("group", "name"),
    [(group, name) for group in ("dataset", "experiment", "executor") for name in names(group)],
)
@pytest.mark.full
def test_every_config_fits_its_target(group, name):
    settings = plain(composed([f"{group}={name}"])[group])
    settings.pop("about", None)
    signature = inspect.signature(pkgutil.resolve_name(settings.pop("_target_")))
    supplied = {"dataset": 0, "experiment": 1, "executor": 1}[group]
    assert signature.bind(*[None] * supplied, **settings)


def test_gev_takes_the_searched_block_size_where_there_is_one():
    sizes = [SPECS.algo("gev_kmeans", n).settings["block_size"] for n in ("usps", "iris")]
    assert sizes == [composed().block_sizes.usps, "auto"]


def test_the_twelve_algorithms_look_different():
    algos = composed(["experiment=table1"]).experiment.algos
    markers = {SPECS.algo(name, "iris").about["style"]["marker"] for name in algos}
    assert len(markers) == len(algos) == 12


@pytest.mark.parametrize("name", [name for name in names("algo") if re.search("gpd|gev", name)])
@pytest.mark.parametrize("protocol", ["fair", "reconstructed"])
def test_the_papers_methods_have_the_papers_rule(name, protocol):
    settings = SPECS.under(protocol).algo(name, "iris").settings
    assert build(settings, 3, 0).reach is None
