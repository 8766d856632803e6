import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from evtkmeans import CoveringClustering, GEVKMeans, GPDKMeans, MiniBatchGPDKMeans
from evtkmeans.reference import EVTKMeans

EVERY_KIND = [GPDKMeans, GEVKMeans, MiniBatchGPDKMeans, CoveringClustering, EVTKMeans]


def first_distinct_rows(X, n_clusters, random_state):
    return np.unique(X.toarray() if sparse.issparse(X) else X, axis=0)[:n_clusters]


def expected_failures(estimator):
    reason = "it takes whatever has predict_proba for a classifier, with a column for each class"
    checks = ["check_estimator_sparse_array", "check_estimator_sparse_matrix"]
    return dict.fromkeys(checks, reason) if hasattr(estimator, "predict_proba") else {}


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks([kind() for kind in EVERY_KIND], expected_failed_checks=expected_failures)
def test_scikit_learns_checks(estimator, check):
    if "sample_weight_equivalence" in check.func.__name__:
        # These shuffle the rows, from which a random start then picks others, as in `KMeans`.
        estimator = clone(estimator).set_params(init=first_distinct_rows)
    check(estimator)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_the_global_seed_makes_a_fit_repeatable(kind):
    X, labels = np.random.default_rng(0).random((300, 4)), []
    for seed in (0, 0, 1):
        np.random.seed(seed)  # noqa: NPY002
        labels.append(kind(6).fit_predict(X).tolist())
    assert labels[0] == labels[1] != labels[2]


def test_it_takes_every_parameter_of_kmeans(kind, blobs):
    X, calls = blobs[0] + 1000, []

    def init(X, n_clusters, random_state):
        start = X[random_state.choice(len(X), n_clusters)]
        calls.append(start)
        return start

    settings = KMeans(4, init=init, algorithm="elkan", copy_x=False, random_state=0).get_params()
    model = kind(**settings).fit(X)
    assert len(calls) == 10
    assert np.min(calls) > 900
    assert model.inertia_ < 1.1 * KMeans(**settings).fit(X).inertia_


def test_a_grid_search_over_a_pipeline_finds_the_number_of_classes(kind, blobs):
    pipeline = make_pipeline(StandardScaler(), kind(n_init=3, random_state=0))
    grid = {f"{kind.__name__.lower()}__n_clusters": [2, 4, 9]}
    search = GridSearchCV(pipeline, grid, scoring="adjusted_rand_score", cv=3).fit(*blobs)
    assert list(search.best_params_.values()) == [4]


def test_clones_and_pickles_predict_alike(kind, blobs):
    frame = pd.DataFrame(blobs[0], columns=list("abcde"))
    model = kind(4, random_state=0).fit(frame)
    for copy in (pickle.loads(pickle.dumps(model)), clone(model).fit(frame)):
        np.testing.assert_array_equal(copy.predict(frame), model.labels_)
    with pytest.raises(ValueError, match="feature names"):
        model.predict(frame[list("edcba")])


def test_importing_the_library_loads_nothing_heavy():
    code = "import sys; from evtkmeans import *; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"hydra", "torch", "matplotlib", "dask", "datasets", "experiments"}


def test_kernels_compile_where_no_folder_is_writable():
    code = (
        "from numba.core.caching import CacheImpl; CacheImpl._locator_classes.clear(); "
        "from evtkmeans._kernels.summary import summarise as f; "
        "import numpy; print(f(numpy.ones(1), None)[0], f.stats.cache_path)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1.0 None\n"


@pytest.mark.parametrize("kind", [GPDKMeans, GEVKMeans, CoveringClustering])
def test_a_fit_on_dask_pickles_without_its_rows(kind):
    X = np.random.default_rng(0).random((40_000, 20)) + 2 * (np.arange(40_000) % 2)[:, None]
    model = kind(2, random_state=0, n_init=1)
    model.fit(pytest.importorskip("dask.array").from_array(X, chunks=(20_000, 20)))
    pickled = pickle.dumps(model)
    assert len(pickled) < X.nbytes / 2
    np.testing.assert_array_equal(pickle.loads(pickled).predict(X), model.labels_.compute())
