import json

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits, make_blobs, make_circles, make_moons
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from evtkmeans import CoveringClustering, load_model, save_model
from evtkmeans._covering import estimator
from evtkmeans.metrics import clustering_accuracy
from tests.support import paper_data


def spirals(n=100, arms=3):
    radii, arm = np.tile(np.sqrt(np.linspace(0.03, 1, n)), arms), np.repeat(range(arms), n)
    angles = 2 * np.pi * (1.2 * radii + arm / arms)
    return radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]), arm


def in_noise():
    X, y = make_blobs(800, centers=[(0, 0), (6, 0), (2, 5)], cluster_std=0.5, random_state=0)
    noise = np.random.default_rng(0).uniform(-2, 8, (200, 2))
    return np.vstack([X, noise]), np.append(y, np.full(200, -1))


GRID = [(7 * i, 7 * j) for i in range(5) for j in range(6)]
SHAPES = {
    "thin with few rows": spirals(),
    "rings": make_circles((600, 200), noise=0.04, factor=0.4, random_state=0),
    "unequal": make_blobs(
        [1500, 60, 40], centers=[(0, 0), (8, 0), (0, 8)], cluster_std=[1, 0.3, 0.5], random_state=0
    ),
    "in noise": in_noise(),
    "many": make_blobs(1200, centers=GRID, random_state=0),
    "wide": make_blobs(600, 200, centers=5, cluster_std=8.0, random_state=0),
    "few large clouds in ten dimensions": make_blobs([2000, 1000, 80], 10, random_state=0),
}


def fit(X, k=2, **settings):
    return CoveringClustering(k, random_state=0, **settings).fit(X)


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize("name", SHAPES)
def test_it_finds_the_shapes_and_their_number(name, given):
    X, y = SHAPES[name]
    model = fit(X, y.max() + 1 if given else "auto")
    assert model.n_clusters_ == y.max() + 1
    assert adjusted_rand_score(y[y >= 0], model.labels_[y >= 0]) > 0.95


def blobs_at(places, sizes, width, spread=0.3):
    centres = np.pad(np.array(places, float)[:, None], ((0, 0), (0, width - 1)))
    return make_blobs(sizes, centers=centres, cluster_std=spread, random_state=0)[0]


@pytest.mark.parametrize("width", [2, 12])
@pytest.mark.parametrize(
    ("places", "sizes", "k", "expected"),
    [
        ([0, 10, 1000], [300, 300, 30], 2, [600, 30]),
        ([0, 4, 12], [300, 300, 60], 2, [600, 60]),
        ([0, 3000, 6000], [1000, 5, 5], 3, [1000, 5, 5]),
        ([0, 3, 3000, 6000], [500, 400, 4, 4], 4, [500, 400, 4, 4]),
        ([0, 30, 60], [5000, 25, 25], "auto", [5000, 25, 25]),
    ],
)
def test_groups_that_lie_apart_stay_apart_and_the_nearest_join(places, sizes, k, expected, width):
    assert np.bincount(fit(blobs_at(places, sizes, width), k).labels_).tolist() == expected


def test_one_far_row_takes_no_cluster():
    X, y = make_moons(600, noise=0.05, random_state=0)
    assert adjusted_rand_score(y, fit(np.vstack([X, [1e3, 0]])).labels_[:-1]) == 1


@pytest.mark.parametrize("step", [(2, 1e-9), (1e-9, 1), (2, 2)])
def test_the_steps_of_a_rounded_column_are_no_gaps(step):
    X, y = make_blobs(900, centers=[(0, 0), (12, 0), (6, 12)], random_state=0)
    X = np.round(X / step) * step
    model = fit(X, "auto")
    assert adjusted_rand_score(y, model.labels_) > 0.99
    np.testing.assert_array_equal(model.predict(X), model.labels_)


def test_auto_finds_round_groups_that_touch():
    X = make_blobs(1800, centers=[*np.ndindex(3, 3)], cluster_std=0.25, random_state=1)[0]
    assert fit(X, "auto").n_clusters_ == 9


@pytest.mark.parametrize("width", [2, 3, 10, pytest.param(100, marks=pytest.mark.full)])
@pytest.mark.parametrize("law", ["normal", "uniform"])
def test_auto_finds_that_there_are_no_clusters(law, width):
    X = getattr(np.random.default_rng(0), law)(size=(1500, width))
    assert fit(X, "auto").n_clusters_ == 1
    assert fit(np.vstack([X, X + 9]), "auto").n_clusters_ == 2


def test_blobs_with_shallow_valleys_are_not_one_cloud():
    for seed in range(5):
        X = make_blobs(1000, centers=3.5 * np.array([*np.ndindex(2, 2)]), random_state=seed)[0]
        assert fit(X, "auto").n_clusters_ > 1


@pytest.mark.parametrize("k", [4, "auto"])
@pytest.mark.parametrize("period", [1, 2, 4])
def test_rings_are_found_when_their_rows_take_turns(k, period):
    rng = np.random.default_rng(0)
    y = np.arange(1600).reshape(period, -1).T.ravel() // 400
    angles, radii = rng.uniform(0, 2 * np.pi, 1600), np.where(y % 2, 3, 1)
    X = np.column_stack([radii * np.cos(angles) + 20 * (y // 2), radii * np.sin(angles)])
    X = rng.normal(X, 0.06)
    assert adjusted_rand_score(y, fit(X, k).labels_) == 1
    assert adjusted_rand_score(y, fit(X, 2).cut(4)) == 1


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.full
def test_auto_finds_about_ten_digits_in_any_order(seed):
    X, y = load_digits(return_X_y=True)
    order = np.random.default_rng(seed).permutation(len(X))
    model = fit(X[order], "auto")
    assert 10 <= model.n_clusters_ <= 13
    assert adjusted_rand_score(y[order], model.labels_) > 0.85


def test_auto_needs_no_range_to_find_many_small_clusters():
    sizes = np.random.default_rng(0).integers(12, 50, 120)
    X, y = make_blobs(sizes, 40, cluster_std=4.0, random_state=0)
    assert adjusted_rand_score(y, fit(X, "auto").labels_) > 0.9


@pytest.mark.parametrize("form", [np.asarray, np.float32, sparse.csr_array])
def test_the_cosine_metric_sees_only_directions(form, tmp_path):
    X, y = SHAPES["wide"]
    stretched = form(X * 10.0 ** np.random.default_rng(0).uniform(-20, 20, (len(X), 1)))
    model = fit(stretched, 5, metric="cosine")
    save_model(model, tmp_path / "m.json")
    assert adjusted_rand_score(y, model.labels_) == 1
    for same in (model.set_params(metric="euclidean"), load_model(tmp_path / "m.json")):
        np.testing.assert_array_equal(same.predict(X), model.labels_)
        np.testing.assert_allclose(same.outlier_pvalues(7 * X), model.outlier_pvalues(X))


def test_communities_can_be_cut_for_any_k():
    X = SHAPES["wide"][0]
    model = fit(X, 5)
    assert [len(set(model.cut(k))) for k in (1, 3, 40, 600)] == [1, 3, 40, 600]
    np.testing.assert_array_equal(model.cut(5), model.predict(X))


def test_auto_keeps_to_its_range():
    X = SHAPES["many"][0]
    assert 4 <= fit(X, "auto", min_clusters=4, max_clusters=9).n_clusters_ <= 9


@pytest.mark.full
def test_it_finds_the_digits_of_usps():
    usps = paper_data("usps")
    assert clustering_accuracy(usps.raw.y, fit(usps.X, 10).labels_) > 0.72


@pytest.mark.parametrize("sample_rows", [300, 12_000])
def test_new_rows_are_labelled_as_the_training_rows_were(sample_rows, monkeypatch):
    monkeypatch.setattr(estimator, "SAMPLE_ROWS", sample_rows)
    X, y = make_moons(1200, noise=0.05, random_state=0)
    model = fit(X[:800])
    shares = model.predict_proba(np.vstack([X, [1e6, 1e6]]))
    np.testing.assert_allclose(shares.sum(axis=1), 1.0)
    np.testing.assert_array_equal(shares[:800].argmax(axis=1), model.labels_)
    np.testing.assert_array_equal(model.predict(X[:800]), model.labels_)
    assert adjusted_rand_score(y[800:], model.predict(X[800:])) == 1.0


def test_a_cut_gives_any_k_and_leaves_the_model_alone():
    X, y = make_blobs(400, centers=[(0, 0), (7, 0), (60, 0), (67, 0)], random_state=0)
    model = fit(X, 2)
    assert adjusted_rand_score(y, model.cut(4)) > 0.98
    assert [len(set(model.cut(k))) for k in (1, 3, 30)] == [1, 3, 30]
    np.testing.assert_array_equal(model.cut(np.int8(4)), model.cut(4))
    np.testing.assert_array_equal(model.cut(2), model.labels_)
    np.testing.assert_array_equal(model.predict(X), model.labels_)
    with pytest.raises(ValueError, match="at most"):
        model.cut(401)


@pytest.mark.parametrize("name", ["rings", "wide"])
@pytest.mark.parametrize(
    "form",
    [np.float32, sparse.csr_array, np.asfortranarray, lambda X: X * 1e150, lambda X: X + 1e7],
)
def test_the_form_and_the_unit_of_the_rows_do_not_matter(form, name):
    X, y = SHAPES[name]
    assert adjusted_rand_score(*(fit(Z, y.max() + 1).labels_ for Z in (X, form(X)))) == 1.0


@pytest.mark.usefixtures("eager_threads")
def test_the_threads_do_not_matter():
    X = np.random.default_rng(0).normal(size=(2000, 90))
    with threadpool_limits(1):
        alone = fit(X, 5).predict_proba(X)
    np.testing.assert_array_equal(fit(X, 5).predict_proba(X), alone)


def test_a_dask_array_gives_the_labels_of_one_in_memory(monkeypatch):
    da = pytest.importorskip("dask.array")
    monkeypatch.setattr(estimator, "SAMPLE_ROWS", 500)
    X = SHAPES["rings"][0]
    chunked = da.from_array(X, chunks=((300, 0, 500), 1))
    local, lazy = fit(X), fit(chunked)
    assert isinstance(lazy.labels_, da.Array)
    np.testing.assert_array_equal(lazy.labels_.compute(), local.labels_)
    np.testing.assert_array_equal(lazy.cut(5).compute(), local.cut(5))
    np.testing.assert_allclose(lazy.predict_proba(chunked).compute(), local.predict_proba(X))


@pytest.mark.parametrize("copies", [1, 40])
@pytest.mark.parametrize("n", range(1, 8))
def test_a_few_rows_form_any_number_of_clusters(n, copies):
    X = np.repeat(np.random.default_rng(n).normal(size=(n, 3)), copies, axis=0)
    for k in range(1, n + 1):
        labels = fit(X, k).labels_.reshape(n, copies)
        assert set(labels.flat) == set(range(k))
        assert (labels == labels[:, :1]).all()
    assert fit(X, "auto").n_clusters_ == min(n, 2)


def test_too_few_distinct_rows_are_named():
    with pytest.warns(ConvergenceWarning, match="fewer distinct rows"):
        assert fit(np.ones((50, 80)), 3).n_clusters_ == 1


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"n_clusters": 0}, "n_clusters"),
        ({"n_clusters": "many"}, "or 'auto'"),
        ({"n_clusters": 11}, "more clusters than rows"),
        ({"metric": "cityblock"}, "metric"),
        ({"min_clusters": 60, "max_clusters": 50}, "min_clusters can be at most 50"),
        ({"n_init": 0}, "n_init"),
        ({"resolution": 0}, "resolution"),
    ],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(ValueError, match=cause):
        CoveringClustering(**settings).fit(np.eye(10))


@pytest.mark.parametrize("name", ["rings", "wide"])
def test_a_loaded_model_gives_the_same_bits(name, tmp_path):
    X = SHAPES[name][0]
    model = make_pipeline(StandardScaler(), CoveringClustering("auto", random_state=0)).fit(X)
    save_model(model, tmp_path / "model.json")
    loaded = load_model(tmp_path / "model.json")
    np.testing.assert_array_equal(loaded.predict_proba(X), model.predict_proba(X))
    np.testing.assert_array_equal(loaded[-1].outlier_pvalues(X), model[-1].outlier_pvalues(X))
    assert loaded[-1].n_clusters_ == model[-1].n_clusters_
    with pytest.raises(ValueError, match="cannot be cut"):
        loaded[-1].cut(3)


@pytest.mark.parametrize(
    "change",
    [{"vote": {"n_clusters": 1, "nearest_only": False}}, {"draws": []}, {"axes": [[1.0]]}],
)
def test_a_damaged_model_is_named(change, tmp_path):
    path = tmp_path / "model.json"
    save_model(fit(SHAPES["rings"][0]), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(ValueError, match="damaged"):
        load_model(path)


def ages_and_salaries(rng):
    return np.column_stack([rng.integers(20, 70, 400), rng.lognormal(10.5, 0.5, 400).round()])


@pytest.mark.parametrize("k", [3, "auto"])
@pytest.mark.parametrize(
    "draw",
    [
        ages_and_salaries,
        lambda rng: rng.standard_t(2, (400, 2)),
        lambda _: spirals()[0],
        lambda _: np.repeat(make_blobs(45, random_state=1)[0], 8, axis=0),
    ],
)
def test_a_saved_model_holds_no_row(k, draw, tmp_path):
    X = draw(np.random.default_rng(0))
    save_model(fit(X, k), tmp_path / "model.json")
    saved = json.loads((tmp_path / "model.json").read_text())
    holders = [(codebook, saved["frame"]) for codebook in saved["draws"]]
    for holder, frame in [*holders, (saved["outliers"], saved["outliers"]["frame"])]:
        points = np.array(holder["centres"]) * frame["unit"] + frame["origin"]
        assert cdist(X, points).min() > 1e-6
