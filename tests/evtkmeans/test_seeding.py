import numpy as np
import pytest
from scipy import sparse
from sklearn.cluster import kmeans_plusplus

from evtkmeans import GPDKMeans
from evtkmeans._core.seeding import seed_rows
from evtkmeans._kernels import distances


@pytest.mark.parametrize("form", [np.float64, np.float32, sparse.csr_array])
@pytest.mark.parametrize(("seeding", "trials"), [("k-means++", None), ("d2", 1)])
@pytest.mark.parametrize("seed", range(3))
def test_a_seed_gives_scikit_learns_starts(digits, form, seeding, trials, seed):
    X = form(digits[0])
    theirs = kmeans_plusplus(X, 12, random_state=seed, n_local_trials=trials)[1]
    assert seed_rows(X, 12, seeding, np.random.RandomState(seed)).tolist() == theirs.tolist()


@pytest.mark.parametrize("form", [np.float64, np.float32, sparse.csr_array])
def test_measuring_only_the_centres_that_moved_changes_no_bit(digits, form, monkeypatch):
    X, fits = form(digits[0]), []
    for spares in (True, False):
        monkeypatch.setattr(distances, "spares_work", lambda *_, spares=spares: spares)
        fits.append(GPDKMeans(40, random_state=0).fit(X))
    np.testing.assert_array_equal(*(fit.tails_ for fit in fits))
