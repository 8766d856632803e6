"""A researcher's code cannot corrupt a score, whatever it writes to and however it ends."""

from pathlib import Path

import pandas as pd
import pytest

from datasets import progress

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

IRIS = "dataset=iris", "metric=acc"
ALGORITHM = """
import os, sys
from pathlib import Path
import numpy as np
from sklearn.cluster import AgglomerativeClustering, KMeans

class Mine:
    def __init__(self, {parameters}):
        vars(self).update(locals())

    def fit_predict(self, X):
        {body}
"""
LOADER = """
import numpy as np
from sklearn.datasets import load_iris
from datasets.dataset import Dataset

def load({parameters}):
    X, y = load_iris(return_X_y=True)
    {body}
"""
SOME_RANDOM = "return np.random.default_rng().integers(3, size=len(X))"


@pytest.fixture
def add_algo(add, add_code):
    def add_algo(body, parameters="n_clusters", settings=""):
        add("algo/mine", f"_target_: own_method.Mine\n{settings}")
        add_code("conf/own_method.py", ALGORITHM.format(body=body, parameters=parameters))

    return add_algo


@pytest.fixture
def add_loader(add, add_code):
    def add_loader(body, parameters="", settings=""):
        add("dataset/mine", f"_target_: own_data.load\n{settings}")
        add_code("conf/own_data.py", LOADER.format(body=body, parameters=parameters))

    return add_loader


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("sys.exit()", "it called sys.exit()"),
        ("os._exit(0)", "its process ended"),
        ("raise KeyboardInterrupt", "it raised KeyboardInterrupt"),
        ("os.kill(os.getpid(), 9)", "its process was killed, perhaps for lack of memory"),
    ],
)
def test_any_way_of_ending_is_a_failed_run(run, add_algo, ending, cause):
    add_algo(ending)
    done = run(*IRIS, "algos=[mine,kmeans]", "seeds=1")
    assert done.rows.status.tolist() == ["failed", "ok"]
    assert (cause in done.error, "memory" in done.error) == (True, "memory" in cause)


def test_an_algorithm_that_now_exits_fails_a_check(run, add_algo):
    add_algo("return np.arange(len(X)) % 3")
    run(*IRIS, "algo=mine")
    add_algo("sys.exit()")
    assert "mine now fails on iris: it called sys.exit()" in run("check=out").error


def test_an_edit_that_is_undone_leaves_no_score_of_the_edited_code(run, add, add_algo, add_code):
    ward = "return AgglomerativeClustering(self.n_clusters, linkage='ward').fit_predict(X)"
    add_algo(ward)
    # Scoring comes between two data sets, so this metric edits the module during the sweep.
    add("metric/editing", "editing: {_target_: own_metric.edit}")
    add_code(
        "conf/own_metric.py",
        "from pathlib import Path\n"
        "def edit(y, labels):\n"
        "    file = Path('conf/own_method.py')\n"
        "    if len(y) == 150:\n"
        "        file.write_text(file.read_text().replace('ward', 'single'))\n"
        "    return 0\n",
    )
    sweep = "datasets=[iris,wine]", "algos=[mine,kmeans]", "seeds=1"
    skipping = "+experiment.skip={iris:[mine]}"
    done = run(*sweep, "metric=[acc,editing]", skipping, "executor.workers=2")
    assert "own_method is not here what it was when the command began" in done.error
    add_algo(ward)
    done = run("dataset=wine", "algo=mine", "metric=acc")
    assert done.rows.acc[0] == pytest.approx(0.927, abs=0.001)


def test_an_edit_to_a_file_that_a_config_names_gives_a_new_run(run, add_algo):
    body = "return np.arange(len(X)) // int(Path(self.file).read_text())"
    add_algo(body, "n_clusters, file", "file: size.txt")
    scores = []
    for size in ("50", "150"):
        Path("size.txt").write_text(size)
        scores.append(run(*IRIS, "algo=mine").rows.acc[0])
    assert scores == pytest.approx([1, 1 / 3], abs=1e-6)


def test_a_run_is_not_stored_if_its_file_changes_meanwhile(run, add_algo):
    add_algo("Path(self.file).touch(); return np.zeros(len(X))", "file", "file: size.txt")
    Path("size.txt").touch()
    done = run(*IRIS, "algo=mine", "store=store")
    assert "size.txt changed during the runs, so they are not stored." in done.err
    assert (done.error, list(Path("store").rglob("*.npz"))) == ("", [])


def test_options_get_the_seed_and_k(run, add_algo):
    add_algo("return KMeans(init='random', n_init=1, **self.options).fit_predict(X)", "**options")
    same = "_target_: sklearn.cluster.KMeans\ninit: random\nn_init: 1"
    Path("conf/algo/same.yaml").write_text(same)
    rows = run(*IRIS, "algos=[mine,same]").rows
    mine, same = (rows[rows.algo == name].acc.tolist() for name in ("mine", "same"))
    assert (mine, len(mine), len(set(mine)) > 1) == (same, 10, True)


def test_options_that_go_to_something_with_no_seed_get_none(run, add_algo):
    add_algo("return AgglomerativeClustering(**self.options).fit_predict(X)", "**options")
    assert run(*IRIS, "algo=mine").rows.acc.tolist() == pytest.approx([0.827], abs=0.001)


@pytest.mark.parametrize("parameters", ["n_clusters", "**options"])
def test_random_labels_with_no_seed_are_an_error(run, add_algo, parameters):
    add_algo(SOME_RANDOM, parameters)
    assert "it gave other labels on a second run" in run(*IRIS, "algo=mine", "seeds=2").error


@pytest.mark.parametrize(
    ("inputs", "line"),
    [
        ("y, labels", "labels[:] = 0"),
        ("y, labels", "y[:] = 0"),
        ("X, labels", "X.flags.writeable = True; X[:] = 0"),
        ("X, labellings", "labellings[0].sort(); return [0] * len(labellings)"),
    ],
)
def test_a_metric_cannot_change_what_another_gets(run, add, add_code, inputs, line):
    sweep = "dataset=wine", "algo=kmeans", "seeds=2", "force=true"
    clean = run(*sweep, "metric=[acc,silhouette]").rows
    add("metric/bad", f"bad: {{_target_: own_metric.bad, inputs: [{inputs}], better: higher}}")
    add_code("conf/own_metric.py", f"def bad({inputs}):\n    {line}\n    return 0")
    done = run(*sweep, "metric=[bad,acc,silhouette]")
    assert done.error == ""
    pd.testing.assert_frame_equal(done.rows[["acc", "silhouette"]], clean[["acc", "silhouette"]])


def test_a_datasets_count_and_mask_are_converted(run, add_loader):
    sweep = "dataset=mine", "algo=kmeans", "metric=acc", "seeds=1"
    add_loader("return Dataset(X, y, 3, scored=np.arange(150) >= 30)")
    clean = run(*sweep).rows.acc[0]
    add_loader("return Dataset(X, y, y.max() + 1, scored=[0] * 30 + [1] * 120)")
    done = run(*sweep, "force=true")
    assert (done.error, done.rows.acc[0], clean < 0.9) == ("", clean, True)


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ("scored=np.arange(30)", "scored must hold True or False for each of the 150 rows"),
        ("scored=np.zeros(150)", "scored leaves no row"),
        ("standardise='no'", "standardise must be True or False"),
        ("notes={'a': 'b'}", "notes must be a dict of numbers"),
    ],
)
def test_what_cannot_be_converted_is_refused_by_name(run, add_loader, field, cause):
    add_loader(f"return Dataset(X, y, 3, {field})")
    assert cause in run("dataset=mine", "algo=kmeans", "seeds=1").error


def test_a_number_as_a_key_stays_a_number(run, add_loader):
    add_loader("return X, [merge.get(one, one) for one in y]", "merge", "merge: {2: 1}")
    done = run("dataset=mine", "algo=kmeans", "metric=acc", "seeds=1")
    assert (done.rows.clusters[0], done.rows.acc[0]) == (2, 1)


def test_a_loader_that_fails_is_not_called_missing(run, add):
    add("dataset/mine", "_target_: sklearn.datasets.make_blobs\ncenter_box: [0, 500]")
    error = run("dataset=mine", "algo=kmeans", "seeds=1").error
    assert ("'center_box' parameter" in error, "missing" in error) == (True, False)
    as_a_tuple = "center_box: {_target_: builtins.tuple, _args_: [[0, 500]]}\nrandom_state: 0"
    add("dataset/mine", f"_target_: sklearn.datasets.make_blobs\n{as_a_tuple}")
    assert run("dataset=mine", "algo=kmeans++", "seeds=1").rows.acc.tolist() == [1]


@pytest.mark.parametrize("target", ["baselines.gmm.Mine", "own_method.Mine"])
def test_a_module_that_ours_hides_is_refused(run, add, add_code, target):
    add_code("conf/baselines/gmm.py", "class Mine: ...")
    add_code("conf/own_method.py", "from baselines.gmm import Mine")
    add("algo/mine", f"_target_: {target}")
    error = run(*IRIS, "algo=mine").error
    assert "gmm.py is hidden by another module named baselines. Rename yours." in error


def test_labels_too_large_for_the_store_stay_apart(run, add_algo):
    add_algo("return np.arange(len(X)) // 50 * 2**32")
    assert run(*IRIS, "algo=mine").rows.acc[0] == 1


def test_a_failure_names_its_line_and_keeps_its_traceback_beside_earlier_results(run, add_algo):
    run(*IRIS, "algo=kmeans", "seeds=1")
    add_algo("return np.zeros(3).reshape(2, 2)")
    done = run(*IRIS, "algo=mine")
    assert done.error.endswith(f"(at {Path('conf/own_method.py')}:12)")
    whole = Path("out/tracebacks.txt").read_text("utf-8")
    assert ("line 12, in fit_predict" in whole, done.rows.algo.tolist()) == (True, ["kmeans"])
    run(*IRIS, "algo=kmeans", "seeds=1")
    assert not Path("out/tracebacks.txt").exists()


@pytest.fixture(params=["algo", "constructor", "module", "dataset", "metric"])
def failing(request, add, add_code):
    """Return the override of a config whose code opens an absent file, on line 2."""
    fault = "open(token) if len(X) > 60 else 0"  # The trial of a metric has 60 rows.
    group, code = {
        "algo": ("algo", "class Mine(dict):\n def fit_predict(self, X): open(self['token'])"),
        "constructor": ("algo", "def Mine(token):\n open(token)"),
        "module": ("algo", "import os\nopen(os.environ['TOKEN'])"),
        "dataset": ("dataset", "def Mine(token):\n open(token + '.npz')"),
        "metric": ("metric", f"def Mine(X, labels, token):\n return {fault}"),
    }[request.param]
    config = "{_target_: own_fault.Mine, token: '${oc.env:TOKEN}'}"
    add(f"{group}/mine", f"mine: {config[:-1]}, better: lower}}" if group == "metric" else config)
    add_code("conf/own_fault.py", code)
    return f"{group}=mine"


def test_any_code_of_ones_own_names_its_line_but_no_secret(run, failing, monkeypatch):
    monkeypatch.setenv("TOKEN", "hunter2")
    done = run("dataset=iris", "algo=kmeans", "seeds=1", failing)
    whole = Path("out/tracebacks.txt").read_text("utf-8")
    assert ("own_fault.py:2)" in done.error, 'own_fault.py", line 2' in whole) == (True, True)
    assert "hunter2" not in done.error + whole


def test_debug_raises_the_exception_as_it_is(run, failing, monkeypatch):
    monkeypatch.setenv("TOKEN", "absent")
    monkeypatch.setattr(progress._bars, "disable", False)  # So that it is restored.
    with pytest.raises(FileNotFoundError) as caught:
        run("dataset=iris", "algo=kmeans", "seeds=1", failing, "debug=true")
    assert caught.traceback[-1].path.name == "own_fault.py"


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [("X, y, labels", 435), ("labels, X, y", 435), ("labels, y", 35), ("labels", 5)],
)
def test_a_metric_gets_its_inputs_in_its_own_order(run, add, add_code, inputs, expected):
    add("metric/own", f"own: {{_target_: own_metric.score, inputs: [{inputs}], better: lower}}")
    sizes = {"X": "100 * X.shape[1]", "y": "10 * len(set(y))", "labels": "len(set(labels))"}
    total = " + ".join(sizes[name] for name in inputs.split(", "))
    add_code("conf/own_metric.py", f"def score({inputs}):\n    return {total}")
    score = run("dataset=iris", "k=5", "algo=kmeans", "seeds=1", "metric=own").rows.own[0]
    assert score == expected


@pytest.mark.parametrize(
    ("value", "form", "text", "latex"),
    [
        (278176517.44, "", "2.782e+08", r"2.782${\cdot}10^{8}$"),
        (61156.2, "", "61,156", "61,156"),
        (278176517.44, ", format: ',.1f'", "278,176,517.4", "278,176,517.4"),
        (0.25, ", format: '.0%'", "25%", r"25\%"),
    ],
)
def test_a_score_is_readable_in_every_table(run, add, add_code, value, form, text, latex):
    add("metric/own", f"own: {{_target_: own_metric.score{form}}}")
    add_code("conf/own_metric.py", f"def score(y, labels): return {value}")
    done = run("dataset=iris", "algo=gmm", "against=kmeans", "seeds=2", "metric=own")
    pages = [Path("out", name).read_text("utf-8") for name in ("single.md", "report.html")]
    for page in [done.out, *pages]:
        assert f"{text} ± 0" in page
    assert all(latex in file.read_text("utf-8") for file in Path("out").glob("*.tex"))
