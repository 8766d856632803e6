import warnings

import numpy as np
import pytest
from scipy import stats

from evtkmeans.tails import fit_gev, fit_gpd

SHAPES = [-0.9, -0.6, -0.3, -1e-9, 0.0, 1e-4, 0.3, 1.0]
SCALES = [1e-6, 1.0, 1e6]
# SciPy is slow on the large sizes, so each shape meets those at one scale.
CASES = [(shape, n, scale) for shape in SHAPES for n in (10, 50) for scale in SCALES]
CASES += [(shape, 1000, SCALES[index % 3]) for index, shape in enumerate(SHAPES)]
CASES += [(-0.9, 20_000, 1e-6), (0.0, 20_000, 1.0), (1.0, 20_000, 1e6)]
# A fit on the bound has a value on its end point, which rounding may leave just outside.
WIDER = 1 + 1e-12


def scipy_gpd(excesses):
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    return 0.0, scale, shape


def scipy_gev(maxima):
    c, loc, scale = stats.genextreme.fit(maxima)
    return loc, scale, -c


def gpd_likelihood(sample, loc, scale, shape):
    return stats.genpareto.logpdf(sample, shape, loc, scale * WIDER).mean()


def gev_likelihood(sample, loc, scale, shape):
    return stats.genextreme.logpdf(sample, -shape, loc, scale * WIDER).mean()


def quietly(fit, sample):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return fit(sample)


@pytest.mark.parametrize(("shape", "n", "scale"), CASES)
@pytest.mark.full
def test_gpd_is_never_less_likely_than_scipys(shape, n, scale):
    sample = stats.genpareto.rvs(shape, scale=scale, size=n, random_state=n)
    ours, theirs = fit_gpd(sample), quietly(scipy_gpd, sample)
    assert ours.shape >= -1
    rival = theirs if theirs[2] >= -1 else (0.0, scale, shape)
    assert gpd_likelihood(sample, *ours) >= gpd_likelihood(sample, *rival) - 1e-9


@pytest.mark.parametrize(("shape", "n", "scale"), CASES)
@pytest.mark.full
def test_gev_is_never_less_likely_than_scipys(shape, n, scale):
    sample = stats.genextreme.rvs(-shape, 3 * scale, scale, size=n, random_state=n)
    ours, theirs = fit_gev(sample), quietly(scipy_gev, sample)
    assert ours.shape >= -1
    # On ten values SciPy can run up the spike at the least one, where there is no maximum.
    on_spike = n == 10 and theirs[2] > 5 and theirs[1] < 1e-4 * scale
    rival = theirs if theirs[2] >= -1 and not on_spike else (3 * scale, scale, shape)
    assert gev_likelihood(sample, *ours) >= gev_likelihood(sample, *rival) - 1e-9


def test_the_spike_that_scipy_can_find_has_no_top():
    sample = np.sort(stats.gumbel_r.rvs(size=10, random_state=0))
    heights = [gev_likelihood(sample - sample[0], 0.0, 10.0**-power, 12.0) for power in (6, 20, 60)]
    assert heights[0] < heights[1] < heights[2]
    assert heights[2] > gev_likelihood(sample, *fit_gev(sample))


@pytest.mark.parametrize("factor", [1e-200, 1e-6, 1e6, 1e200])
@pytest.mark.parametrize("fit", [fit_gpd, fit_gev])
def test_a_fit_follows_the_unit(fit, factor):
    sample = np.random.default_rng(0).gamma(2.0, size=300)
    expected = np.multiply(fit(sample), [factor, factor, 1])
    np.testing.assert_allclose(fit(sample * factor), expected, rtol=1e-7)


def test_a_sample_that_piles_up_at_its_end_is_fitted_on_the_bound():
    sample = np.random.default_rng(0).beta(1.0, 0.4, 500)
    assert fit_gpd(sample) == pytest.approx((0.0, sample.max(), -1.0))
    assert fit_gev(sample) == pytest.approx((sample.mean(), sample.max() - sample.mean(), -1.0))


def test_gpd_starts_at_the_given_location():
    sample = np.random.default_rng(0).exponential(size=100)
    assert fit_gpd(sample - 7, loc=-7) == pytest.approx((-7, *fit_gpd(sample)[1:]))
    with pytest.raises(ValueError, match="below"):
        fit_gpd(sample - 7)


@pytest.mark.parametrize("fit", [fit_gpd, fit_gev])
@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        ([], "distinct"),
        ([2, 2, 2], "distinct"),
        ([1, 2, np.nan], "NaN"),
        (np.ma.masked_greater([1, 2, 3, 4, 9999], 100), "masked"),
        ([[1, 2, 3]], "dimension"),
    ],
)
def test_a_bad_sample_is_named(fit, sample, cause):
    with pytest.raises(ValueError, match=cause):
        fit(sample)


def test_values_that_equal_the_location_leave_the_regular_peak():
    sample = np.array([0, 0, 0, 0, 1, 1, 2, 2, 2, 3, 3, 4, 4, 5, 6, 9, 11, 12, 13, 24])
    assert fit_gpd(sample) == pytest.approx((0.0, 3.771, 0.282), abs=1e-3)
    assert fit_gpd(sample + (0.1 + 0.2), loc=0.3) == pytest.approx((0.3, 3.771, 0.282), abs=1e-3)


@pytest.mark.parametrize("n", [12, 30, 50, 400])
@pytest.mark.parametrize("scale", [0.7, 4.0])
@pytest.mark.parametrize("shape", [-0.7, 0.0, 0.4])
def test_no_rounded_sample_ends_on_the_spike(n, scale, shape):
    for seed in range(20):
        sample = stats.genpareto.rvs(shape, scale=scale, size=n, random_state=seed).round()
        if np.ptp(sample):
            tail = fit_gpd(sample)
            assert tail.shape < 3
            assert tail.scale > scale / 20


def test_rounded_maxima_give_a_regular_peak_or_an_error():
    shapes, errors = [], []
    for seed in range(200):
        try:
            shapes.append(fit_gev(np.random.default_rng(seed).gumbel(size=30).round()).shape)
        except ValueError as error:
            errors.append(str(error))
    assert max(shapes) < 1
    assert 0 < len(errors) < 15
    assert all("No peak" in error for error in errors)
