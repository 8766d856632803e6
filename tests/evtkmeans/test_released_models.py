"""What users stored with a release opens, and answers as it did. Folders are named by commit."""

import copy
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

from evtkmeans import CoveringClustering, GPDKMeans, load_model, save_model
from evtkmeans._pickles import renamed
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")

RELEASED = Path(__file__).with_name("released")
ANSWERS = dict(np.load(RELEASED / "3267196" / "answers.npz"))
NAMES = ["GPDKMeans", "GEVKMeans", "MiniBatchGPDKMeans", "CoveringClustering"]


def unpickled(name):
    return pickle.loads((RELEASED / "3267196" / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", NAMES)
def test_a_pickle_and_a_saved_model_answer_as_they_did(name, tmp_path):
    pickled, loaded = unpickled(name), load_model(RELEASED / "3267196" / f"{name}.json")
    save_model(pickled, tmp_path / "again.json")
    again = pickle.loads(pickle.dumps(pickled)), load_model(tmp_path / "again.json")
    shares = "predict_proba" if name == "CoveringClustering" else "covering_probability"
    np.testing.assert_array_equal(pickled.labels_, ANSWERS[f"{name}.labels_"])
    for model in (pickled, loaded, *again):
        np.testing.assert_array_equal(model.predict(ANSWERS["X"]), pickled.labels_)
        for method in ("predict", "outlier_pvalues", shares):
            found = getattr(model, method)(ANSWERS["new"])
            np.testing.assert_allclose(found, ANSWERS[f"{name}.{method}"], rtol=1e-6)
        assert len(clone(model).fit_predict(ANSWERS["X"])) == len(ANSWERS["X"])


def test_a_pickled_stream_goes_on_as_it_would_have():
    centres = unpickled("MiniBatchGPDKMeans").partial_fit(ANSWERS["new"]).cluster_centers_
    np.testing.assert_allclose(centres, ANSWERS["MiniBatchGPDKMeans.partial_fit"])


def test_a_file_of_format_version_1_opens():
    model = load_model(RELEASED / "75fb7a6" / "model.json")
    rows = pd.DataFrame({"x": [0.0, 10.0, 5.0], "y": [0.0, 0.0, 40.0]})
    assert model.predict(rows).tolist()[:2] == [1, 0]
    np.testing.assert_allclose(model.score_samples(rows), [1.0, 1.0, 0.0])
    assert model[-1].reach is None  # The file is older than the parameter.
    with pytest.raises(ValueError, match="need a new fit"):
        model[-1].outlier_pvalues(rows)


def test_pickles_of_the_first_release_predict_as_they_did(tmp_path):
    X, fits = pickle.loads((RELEASED / "75fb7a6" / "models.pickle").read_bytes())
    assert len(fits) == 3
    for model, labels, scores in fits:
        save_model(model, tmp_path / "m.json")
        for same in (model, load_model(tmp_path / "m.json")):
            assert same.reach is None
            np.testing.assert_array_equal(same.predict(X), labels)
            np.testing.assert_allclose(same.score_samples(X), scores)
            with pytest.raises(ValueError, match="need a new fit"):
                same.outlier_pvalues(X)
        assert clone(model).fit(X).outlier_pvalues(X).min() > 0
    assert model.partial_fit(X, sample_weight=0.5).n_steps_ > 0


class Mine(GPDKMeans):
    """A user's subclass, whose attributes have names that ours once had."""


@pytest.mark.parametrize("fitted", [False, True])
def test_a_subclass_keeps_its_own_attributes_through_a_pickle(fitted, blobs):
    model = Mine(4).fit(blobs[0]) if fitted else Mine(4)
    own = dict.fromkeys(["space", "frame", "draws", "_frame", "_law", "_stream"], "mine")
    vars(model).update(own)
    assert own.items() <= vars(copy.deepcopy(model)).items()


def test_an_old_name_applies_only_to_the_class_that_had_it():
    state = {"_law": 1, "_stream": 2, "frame": 3}
    assert renamed(Mine, state) == {"_family": 1, "_stream": 2, "frame": 3}


def reopened(folder, name, tmp_path):
    """Return a model from its pickle, from that pickled again, from its JSON, and saved again."""
    pickled = pickle.loads((folder / f"{name}.pickle").read_bytes())
    repickled = pickle.loads(pickle.dumps(pickled))
    save_model(pickled, tmp_path / "again.json")
    return (
        pickled,
        repickled,
        load_model(folder / f"{name}.json"),
        load_model(tmp_path / "again.json"),
    )


@pytest.mark.parametrize("branch", ["cuts", "communities"])
def test_a_covering_of_either_former_branch_answers_as_it_did(branch, tmp_path):
    folder = RELEASED / "27ab808"
    answers = np.load(folder / "answers.npz")
    pickled, repickled, *loaded = reopened(folder, branch, tmp_path)
    for model in (pickled, repickled, *loaded):
        labels = model.predict(answers[f"{branch}.X"])
        np.testing.assert_array_equal(labels, answers[f"{branch}.labels_"])
        for method in ("predict", "predict_proba", "outlier_pvalues"):
            found = getattr(model, method)(answers[f"{branch}.new"])
            np.testing.assert_allclose(found, answers[f"{branch}.{method}"], rtol=1e-6)


COVERINGS = ["moons", "wide", "blobs"]


@pytest.mark.parametrize("name", [*NAMES[:3], *COVERINGS])
def test_a_model_of_release_1_0_answers_as_it_did(name, tmp_path):
    folder = RELEASED / "a423a9a"
    answers = np.load(folder / "answers.npz")
    pickled, repickled, *loaded = reopened(folder, name, tmp_path)
    shares = "predict_proba" if name in COVERINGS else "covering_probability"
    for model in (pickled, repickled, *loaded):
        for method in ("predict", "outlier_pvalues", shares):
            found = getattr(model, method)(answers[f"{name}.new"])
            np.testing.assert_allclose(found, answers[f"{name}.{method}"], rtol=1e-6)


RELEASE_1_1 = RELEASED / "533d884"
# Earlier releases fitted these. Release 1.1 loaded them, and pickled them under other names.
REPICKLED = ["repickled_ensemble", "repickled_communities", "repickled_pool"]


def assert_answers_of_release_1_1(name, pickled, *others):
    answers = np.load(RELEASE_1_1 / "answers.npz")
    np.testing.assert_array_equal(pickled.labels_, answers[f"{name}.labels_"])
    shares = "covering_probability" if name in NAMES else "predict_proba"
    for model in (pickled, *others):
        for method in ("predict", "outlier_pvalues", shares):
            found = getattr(model, method)(answers[f"{name}.new"])
            np.testing.assert_allclose(found, answers[f"{name}.{method}"], rtol=1e-6)


@pytest.mark.parametrize("name", [*NAMES[:3], "blobs", "moons", "cosine"])
def test_a_model_of_release_1_1_answers_as_it_did(name, tmp_path):
    assert_answers_of_release_1_1(name, *reopened(RELEASE_1_1, name, tmp_path))


@pytest.mark.parametrize("name", REPICKLED)
def test_an_older_covering_that_release_1_1_pickled_again_answers_as_it_did(name, tmp_path):
    pickled = pickle.loads((RELEASE_1_1 / f"{name}.pickle").read_bytes())
    save_model(pickled, tmp_path / "again.json")
    again = pickle.loads(pickle.dumps(pickled)), load_model(tmp_path / "again.json")
    assert_answers_of_release_1_1(name, pickled, *again)


def covering(name):
    return pickle.loads((RELEASED / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize(
    "name", ["blobs", "moons", "cosine", "repickled_communities", "repickled_pool"]
)
def test_a_pickle_with_its_rows_is_cut_into_the_true_clusters(name):
    model = covering(f"533d884/{name}")
    classes = np.load(RELEASE_1_1 / "answers.npz")[f"{name}.classes"]
    k, uncut = len(set(classes)), copy.deepcopy(model)
    found = model.cut(k)
    assert adjusted_rand_score(found, classes) == 1
    for again in (uncut, copy.deepcopy(model)):
        np.testing.assert_array_equal(again.cut(k), found)
    assert np.bincount(model.cut(6)).min() > 0
    assert_answers_of_release_1_1(name, model)


@pytest.mark.parametrize("name", ["27ab808/communities", *(f"a423a9a/{x}" for x in COVERINGS)])
def test_a_coarser_cut_of_an_older_pickle_joins_whole_clusters(name):
    model = covering(name)
    shared = pd.crosstab(model.labels_, model.cut(model.n_clusters_ - 1))
    assert (shared.max(axis=1) > 0.9 * shared.sum(axis=1)).all()
    for count in (1, 7, 30):
        sizes = np.bincount(model.cut(count))
        assert len(sizes) == count
        assert sizes.tolist() == sorted(sizes, reverse=True)


@pytest.mark.parametrize(
    "name", ["3267196/CoveringClustering", "27ab808/cuts", "533d884/repickled_ensemble"]
)
def test_a_pickle_without_its_rows_says_to_fit_again(name):
    pickled = covering(name)
    assert b"Retired" not in pickle.dumps(pickled)
    for model in (pickled, copy.deepcopy(pickled)):
        np.testing.assert_array_equal(model.cut(model.n_clusters_), model.labels_)
        with pytest.raises(ValueError, match=r"cannot be cut\. Fit it again"):
            model.cut(3)


# Loads the package with every tuned value tripled, and prints what the pickles answer.
RETUNED = """
import ast, importlib.util, pickle, sys, types
from pathlib import Path

source = Path(importlib.util.find_spec("evtkmeans").origin).parent / "_covering" / "tuning.py"
tree = ast.parse(source.read_bytes())
for node in ast.walk(tree):
    if isinstance(node, ast.Assign | ast.AnnAssign):
        node.value = ast.BinOp(node.value, ast.Mult(), ast.Constant(3))
tuning = sys.modules["evtkmeans._covering.tuning"] = types.ModuleType("evtkmeans._covering.tuning")
exec(ast.unparse(tree), vars(tuning))
assert tuning.Tuning().least_neighbours > 6
"""
ANSWER = """
import pickle, sys
import numpy as np

for path in sys.argv[1:]:
    model = pickle.load(open(path, "rb"))
    rows = np.random.default_rng(0).normal(size=(20, model.n_features_in_))
    ks = (2, 3, 4, 7) if path == sys.argv[1] else ()  # An older pickle is cut by today's values.
    print(model.predict_proba(rows).tolist(), [model.cut(k).tolist() for k in ks])
"""


@pytest.mark.full
def test_no_tuned_value_changes_what_a_pickle_answers(tmp_path):
    X = np.random.default_rng(0).normal(size=(600, 3))
    (tmp_path / "new.pickle").write_bytes(pickle.dumps(CoveringClustering(5).fit(X)))
    paths = [tmp_path / "new.pickle", RELEASED / "3267196" / "CoveringClustering.pickle"]
    paths += RELEASED.glob("27ab808/*.pickle")
    paths += [RELEASED / "a423a9a" / f"{name}.pickle" for name in COVERINGS]
    usual, retuned = (
        subprocess.check_output([sys.executable, "-c", script, *paths], cwd=ROOT)
        for script in (ANSWER, RETUNED + ANSWER)
    )
    assert len(usual.splitlines()) == 7
    assert usual == retuned
