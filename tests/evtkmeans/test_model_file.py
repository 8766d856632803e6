import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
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


def test_a_file_of_format_version_1_opens():
    model = load_model(Path(__file__).with_name("model_v1.json"))
    rows = pd.DataFrame({"x": [0.0, 10.0, 5.0], "y": [0.0, 0.0, 40.0]})
    assert model.predict(rows).tolist()[:2] == [1, 0]
    np.testing.assert_allclose(model.score_samples(rows), [1.0, 1.0, 0.0])
    with pytest.raises(ValueError, match="need a new fit"):
        model[-1].outlier_pvalues(rows)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_pickles_of_the_first_release_predict_as_they_did(tmp_path):
    X, fits = pickle.loads(Path(__file__).with_name("models_75fb7a6.pickle").read_bytes())
    assert len(fits) == 3
    for model, labels, scores in fits:
        save_model(model, tmp_path / "m.json")
        for same in (model, load_model(tmp_path / "m.json")):
            np.testing.assert_array_equal(same.predict(X), labels)
            np.testing.assert_allclose(same.score_samples(X), scores)
            with pytest.raises(ValueError, match="need a new fit"):
                same.outlier_pvalues(X)
        assert clone(model).fit(X).outlier_pvalues(X).min() > 0
    assert model.partial_fit(X, sample_weight=0.5).n_steps_ > 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "newer"),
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
    document = json.loads(Path(__file__).with_name("model_v1.json").read_text())
    (tmp_path / "m.json").write_text(json.dumps(document | change))
    with pytest.raises(ValueError, match=cause):
        load_model(tmp_path / "m.json")


def test_a_failed_save_leaves_the_old_file(blobs, tmp_path):
    (path := tmp_path / "m.json").write_text("old")
    for model in (KMeans(2).fit(blobs[0]), GPDKMeans()):
        with pytest.raises(ValueError, match=r"can be saved|not fitted"):
            save_model(model, path)
    assert path.read_text() == "old"
