"""The reference implementation is the oracle of the fast one, and its steps can be replaced."""

import numpy as np
import pytest
from scipy import stats
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from evtkmeans import GPDKMeans
from evtkmeans.reference import EVTKMeans

RNG = np.random.default_rng(0)
AWKWARD = {
    "whole numbers": RNG.integers(0, 5, (400, 3)).astype(float),
    "too few rows for a tail": RNG.normal(size=(14, 2)),
    "far from the origin": RNG.normal(size=(300, 4)) + 1e7,
    "tiny units": RNG.normal(size=(300, 4)) * 1e-20,
    "outliers": RNG.standard_t(1.5, (300, 2)),
}


def both(kind, X, k, **settings):
    family = "gpd" if kind is GPDKMeans else "gev"
    return kind(k, reach=None, **settings).fit(X), EVTKMeans(k, family, **settings).fit(X)


@pytest.mark.parametrize("ties", ["nearest", "first"])
@pytest.mark.parametrize(("seed", "init"), [(0, "random"), (1, "d2"), (2, "k-means++")])
@pytest.mark.parametrize(
    ("data", "k"), [("blobs", 4), pytest.param("digits", 10, marks=pytest.mark.full)]
)
def test_a_seed_gives_the_fit_of_the_fast_estimator(kind, ties, seed, init, data, k, request):
    X, _ = request.getfixturevalue(data)
    fast, plain = both(kind, X, k, init=init, ties=ties, random_state=seed)
    np.testing.assert_array_equal(plain.labels_, fast.labels_)
    np.testing.assert_allclose(plain.cluster_centers_, fast.cluster_centers_, atol=1e-10)
    assert plain.n_iter_ == fast.n_iter_
    new = X[:200] + 0.1
    np.testing.assert_array_equal(plain.predict(new), fast.predict(new))
    expected = fast.covering_probability(new)
    np.testing.assert_allclose(plain.covering_probability(new), expected, atol=1e-5)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("name", AWKWARD)
def test_they_agree_on_awkward_data(kind, name):
    fast, plain = both(kind, AWKWARD[name], 5, max_iter=20, random_state=0)
    np.testing.assert_array_equal(plain.labels_, fast.labels_)


def test_they_refill_an_empty_cluster_alike(kind, blobs):
    start = np.vstack([blobs[0][:3], np.full(5, 1e3)])
    fast, plain = both(kind, blobs[0], 4, init=start, random_state=0)
    np.testing.assert_array_equal(plain.labels_, fast.labels_)
    assert len(set(plain.labels_)) == 4


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_scipys_own_solver_gives_nearly_the_same_labels(blobs):
    class OnSciPy(EVTKMeans):
        def fit_tail(self, extremes, threshold):
            return stats.genpareto(*stats.genpareto.fit(extremes, floc=threshold))

    X, _ = blobs
    ours = GPDKMeans(4, init=X[:4], reach=None).fit_predict(X)
    theirs = OnSciPy(4, init=X[:4]).fit_predict(X)
    assert np.mean(ours == theirs) > 0.995


def test_another_assignment_gives_k_means(blobs):
    class Nearest(EVTKMeans):
        def assign(self, distances, log_odds):
            return distances.argmin(axis=1)

    X, _ = blobs
    ours, theirs = (kind(4, init=X[:4], tol=0).fit_predict(X) for kind in (Nearest, KMeans))
    np.testing.assert_array_equal(ours, theirs)


def test_another_update_gets_the_probabilities_and_moves_the_centres(blobs):
    class Medians(EVTKMeans):
        def update_centres(self, X, labels, probabilities):
            assert (probabilities[np.arange(len(X)), labels] == probabilities.max(axis=1)).all()
            self.last = np.array([np.median(X[labels == j], axis=0) for j in range(4)])
            return self.last

    model = Medians(4, random_state=0).fit(blobs[0])
    np.testing.assert_array_equal(model.cluster_centers_, model.last)


def test_a_rule_that_leaves_too_few_extremes_does_not_pass_in_silence(blobs):
    class NearestThree(EVTKMeans):
        def select_extremes(self, values, outside):
            threshold, *extremes = np.sort(values[outside])[-4:]
            return extremes, threshold

    with pytest.warns(ConvergenceWarning, match="as in k-means"):
        assert NearestThree(4, random_state=0).fit(blobs[0]).notes_ == {"fallback_share": 1}


@pytest.mark.parametrize(
    ("step", "result"),
    [
        ("fit_tail", stats.expon(0, -1)),
        ("update_centres", np.zeros((4, 1))),
        ("update_centres", np.full((4, 5), np.nan)),
    ],
)
def test_a_step_that_returns_nonsense_is_named(blobs, step, result):
    broken = type("Broken", (EVTKMeans,), {step: lambda *_: result})
    with pytest.raises(ValueError, match=step):
        broken(4).fit(blobs[0])


def test_a_rule_for_assigning_can_read_the_thresholds():
    class MostExcess(EVTKMeans):
        def assign(self, distances, log_odds):
            return (-distances - self.thresholds_).argmax(axis=1)

    X = np.random.default_rng(0).normal(size=(300, 3))
    model = MostExcess(3, random_state=0).fit(X)
    assert model.thresholds_.tolist() == [tail.support()[0] for tail in model.distributions_]
    distances = np.linalg.norm(X[:, None] - model.cluster_centers_, axis=2)
    assert (model.predict(X) == (-distances - model.thresholds_).argmax(axis=1)).all()
