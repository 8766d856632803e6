import os
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from evtkmeans import CoveringClustering, GEVKMeans, GPDKMeans, MiniBatchGPDKMeans


# The checks of sparse input expect four columns of `predict_proba`, whatever `n_clusters` is.
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks([GPDKMeans(), GEVKMeans(), MiniBatchGPDKMeans(), CoveringClustering(4)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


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
    code = "import sys, evtkmeans; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"hydra", "torch", "matplotlib", "dask", "datasets", "experiments"}


def test_kernels_compile_where_no_folder_is_writable():
    code = "from evtkmeans._kernels.vecmath import exp; print(exp(0.0), exp.stats.cache_path)"
    # With this locator alone, Numba finds no place for its cache.
    nowhere = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    assert subprocess.check_output([sys.executable, "-c", code], env=nowhere) == b"1.0 None\n"
