import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from evtkmeans import GEVKMeans, GPDKMeans, MiniBatchGPDKMeans, load_model, save_model


@pytest.mark.parametrize("kind", [GPDKMeans, GEVKMeans, MiniBatchGPDKMeans])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("scaled", [False, True])
def test_a_loaded_model_gives_the_same_bits(kind, dtype, scaled, blobs, tmp_path):
    X = pd.DataFrame(blobs[0] + 500, columns=["a", "é", "=c", "d d", '"e"']).astype(dtype)
    model = kind(
        np.int64(4),
        reach=1.1,
        init=lambda X, k, random_state: X[:k],
        random_state=np.random.RandomState(0),
    )
    model = (make_pipeline(StandardScaler(), model) if scaled else model).fit(X)
    save_model(model, tmp_path / "model.json")
    loaded = load_model(tmp_path / "model.json")
    for name in ("predict", "score_samples", "transform"):
        np.testing.assert_array_equal(getattr(loaded, name)(X), getattr(model, name)(X))
    ours, theirs = (one[-1] if scaled else one for one in (loaded, model))
    rows = model[0].transform(X) if scaled else X
    np.testing.assert_array_equal(ours.outlier_pvalues(rows), theirs.outlier_pvalues(rows))
    assert list(loaded.feature_names_in_) == list(X)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 7}, "newer"),
        ({"version": "1"}, "damaged"),
        ({"format": "other"}, "not an evtkmeans model"),
        ({"estimator": "os.system"}, "damaged"),
        ({"centres": [[1.0, 2.0]]}, "centres"),
        ({"centres": [[1.0, 2.0], [None, "3"]]}, "centres"),
        ({"tails": [[0, -1, 0], [0, 1, 0]]}, "scale"),
        ({"tails": [[0, 1, 0], [float("nan"), 1, 0]]}, "NaN"),
        ({"columns": ["x", "x"]}, "columns"),
        ({"scaling": {"mean": [0, 0], "scale": [1, 0]}}, "scale"),
        ({"parameters": {"n_clusters": 2, "ties": 3}}, "ties"),
        ({"outliers": {"frame": None}}, "damaged"),
        ({"frame": None}, "damaged"),
        ({"reading": {"fill": [1.0]}}, "fill"),
    ],
)
def test_a_damaged_or_newer_file_is_named(change, cause, tmp_path):
    document = json.loads((Path(__file__).parent / "released/75fb7a6/model.json").read_text())
    (tmp_path / "m.json").write_text(json.dumps(document | change))
    with pytest.raises(ValueError, match=cause):
        load_model(tmp_path / "m.json")


def test_a_failed_save_leaves_the_old_file(blobs, tmp_path):
    path = tmp_path / "m.json"
    path.write_text("old")
    for model in (KMeans(2).fit(blobs[0]), GPDKMeans()):
        with pytest.raises(ValueError, match=r"can be saved|not fitted"):
            save_model(model, path)
    assert path.read_text() == "old"


@pytest.mark.parametrize("kind", [GPDKMeans, GEVKMeans, MiniBatchGPDKMeans])
@pytest.mark.parametrize("change", [{"n_clusters": 2}, {"reach": 0.5}, {"ties": "first"}])
def test_a_fitted_model_keeps_the_settings_of_its_fit(kind, change, blobs, tmp_path):
    X = blobs[0]
    model = kind(4, init=sparse.csr_array(X[:4]), random_state=0).fit(X)
    probabilities = model.covering_probability(X)
    save_model(model.set_params(**change), tmp_path / "m.json")
    for same in (model, load_model(tmp_path / "m.json")):
        np.testing.assert_array_equal(same.predict(X), model.labels_)
        np.testing.assert_array_equal(same.covering_probability(X), probabilities)
