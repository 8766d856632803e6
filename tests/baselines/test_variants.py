"""Each variant of the ablation does what its name says."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from baselines import variants
from evtkmeans.metrics import clustering_accuracy

EXTREMES = stats.weibull_min.rvs(1.7, -5.0, 0.3, size=300, random_state=0)


def test_the_weibull_is_scipys_maximum_likelihood_fit():
    fitted = variants.WeibullTail().fit_tail(EXTREMES, -5.0).args
    assert fitted == pytest.approx(stats.weibull_min.fit(EXTREMES, floc=-5.0), rel=1e-3)


def test_the_exponential_has_the_mean_of_the_extremes():
    tail = variants.ExponentialTail().fit_tail(EXTREMES, -5.0)
    assert (tail.support()[0], tail.mean()) == pytest.approx((-5.0, EXTREMES.mean()))


def test_the_empirical_distribution_gives_each_extreme_its_rank():
    tail = variants.EmpiricalTail().fit_tail(EXTREMES, -5.0)
    np.testing.assert_allclose(tail.cdf(EXTREMES), stats.rankdata(EXTREMES) / 300)


def test_the_threshold_alone_picks_the_largest_excess(blobs):
    model = variants.ThresholdAlone(4, random_state=0).fit(blobs[0])
    distances = cdist(blobs[0], model.cluster_centers_)
    excesses = -distances - [tail.support()[0] for tail in model.distributions_]
    is_covered = excesses.max(axis=1) > 1e-9
    expected = np.where(is_covered, excesses.argmax(axis=1), distances.argmin(axis=1))
    np.testing.assert_array_equal(model.labels_, expected)


def test_the_own_tail_covers_four_fifths_of_a_group_for_certain(blobs):
    model = variants.OwnTail(4, random_state=0).fit(blobs[0])
    groups = cdist(blobs[0], model.cluster_centers_).argmin(axis=1)
    own = model.covering_probability(blobs[0])[np.arange(len(groups)), groups]
    assert np.mean(own == 1) == pytest.approx(0.8, abs=0.01)


def test_unit_length_k_means_sees_only_directions():
    rng, y = np.random.default_rng(0), np.arange(200) % 2
    X = (np.eye(2)[y] + rng.normal(0, 0.05, (200, 2))) * rng.lognormal(0, 2, (200, 1))
    assert clustering_accuracy(y, variants.UnitLengthKMeans(2, random_state=0).fit_predict(X)) == 1
