"""The fast iteration. `test_reference.py` holds it to the plain one."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from evtkmeans import GEVKMeans, GPDKMeans
from evtkmeans._core import tail_fitting
from evtkmeans.metrics import clustering_accuracy
from tests.support import paper_data


def test_the_outputs_follow_from_the_centres_and_tails(kind, blobs):
    X, _ = blobs
    model = kind(4, reach=None, random_state=0).fit(X)
    distances, (loc, scale, shape) = cdist(X, model.cluster_centers_), model.tails_.T
    law = (
        stats.genpareto(shape, loc, scale)
        if kind is GPDKMeans
        else stats.genextreme(-shape, loc, scale)
    )
    expected = law.cdf(-distances)
    np.testing.assert_allclose(model.transform(X), distances, atol=1e-10)
    np.testing.assert_allclose(model.covering_probability(X), expected, atol=1e-8)
    np.testing.assert_allclose(model.score_samples(X), expected.max(axis=1), atol=1e-8)
    assert model.score(X) == pytest.approx(-model.objective_) == expected.max(axis=1).sum()
    assert model.inertia_ == pytest.approx(
        np.square(distances[np.arange(len(X)), model.labels_]).sum()
    )


def test_a_small_work_space_changes_nothing(kind, digits, monkeypatch):
    X, _ = digits
    whole = kind(10, random_state=0).fit(X)
    monkeypatch.setattr(tail_fitting, "WORK_SPACE_BYTES", 3 * 8 * len(X))
    batched = kind(10, random_state=0).fit(X)
    np.testing.assert_array_equal(batched.labels_, whole.labels_)
    np.testing.assert_allclose(batched.tails_, whole.tails_, atol=1e-8)


@pytest.mark.parametrize(("n_rows", "size"), [(900, 10), (150, 5), (40, 1)])
def test_the_automatic_block_size_leaves_thirty_blocks(blobs, n_rows, size):
    model = GEVKMeans(2, random_state=0).fit(blobs[0][:n_rows])
    assert set(np.bincount(model._model().rule.family.blocks(n_rows))) == {size}


def test_more_starts_keep_the_lowest_inertia(kind, digits):
    inertias = [kind(10, n_init=n, random_state=1).fit(digits[0]).inertia_ for n in (1, 3, 10)]
    assert inertias[0] >= inertias[1] >= inertias[2]
    assert inertias[0] > inertias[2]


@pytest.mark.full
def test_usps_scores_as_an_independent_prototype_does():
    usps = paper_data("usps")
    fits = [GPDKMeans(10, init="d2", random_state=seed).fit(usps.X) for seed in range(10)]
    accuracy = np.mean([clustering_accuracy(usps.raw.y, fit.labels_) for fit in fits])
    assert accuracy == pytest.approx(0.657, abs=0.036)  # Two standard errors of the difference.
