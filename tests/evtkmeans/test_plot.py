import numpy as np
import pytest
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

from evtkmeans import GPDKMeans
from evtkmeans.plot import plot_covering, plot_tail_qq


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_qq_plot_of_a_good_fit_follows_the_diagonal(kind, blobs, ax):
    X, _ = blobs
    model = kind(4, random_state=0).fit(X)
    assert plot_tail_qq(model, X, 2, ax=ax) is ax
    fitted, observed = ax.collections[0].get_offsets().T
    distances = model.transform(X)
    assert observed.max() == pytest.approx(-distances[distances.argmin(axis=1) != 2, 2].min())
    assert np.abs(fitted - observed).mean() < 0.1 * observed.std()


def test_a_contour_lies_at_its_probability(kind, blobs, ax):
    X = blobs[0][:, :2]
    model = kind(3, reach=None, random_state=0).fit(X)
    plot_covering(model, X, levels=[0.5], ax=ax)
    contours = [artist for artist in ax.collections if isinstance(artist, ContourSet)]
    assert len(contours) == 3
    for cluster, contour in enumerate(contours):
        on_line = model.covering_probability(contour.get_paths()[0].vertices)[:, cluster]
        np.testing.assert_allclose(on_line, 0.5, atol=0.02)


def test_what_cannot_be_drawn_is_named(blobs, ax):
    model = GPDKMeans(2, random_state=0).fit(blobs[0])
    with pytest.raises(ValueError, match="2 features"):
        plot_covering(model, blobs[0], ax=ax)
    with pytest.raises(ValueError, match="between 0 and 1"):
        plot_tail_qq(model, blobs[0], 2, ax=ax)
