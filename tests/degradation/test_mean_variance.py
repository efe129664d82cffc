import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from wearline.core.errors import InputError
from wearline.degradation import MeanVarianceModel, fit_mean_variance, mean_variance_curve
from wearline.degradation.moments import fit_moments
from wearline.storage.models import load_model, save_model

pytestmark = pytest.mark.filterwarnings("error")
FAMILIES = ["normal", "weibull"]


def fleet(count, seed=0):
    """A noisy index that falls from 1 to 0 at each unit's lognormal life, where its readings stop."""
    random = np.random.default_rng(seed)
    lives = np.ceil(random.lognormal(np.log(100), 0.25, count))
    units = np.repeat(np.arange(count), lives.astype(int))
    times = np.concatenate([np.arange(1, life + 1) for life in lives])
    return units, times, random.normal(1 - (times / lives[units]) ** 2, 0.03), lives


def test_normal_sections_against_the_closed_form():
    random, times = np.random.default_rng(1), np.arange(1.0, 11)
    values = 10 - random.normal(1, 0.2, (4000, 1)) * times
    model = fit_mean_variance(
        np.repeat(np.arange(4000), 10), np.tile(times, 4000), values.ravel(), 2, rising=False
    )
    np.testing.assert_allclose(model.failure(times), stats.norm.cdf(2, 10 - times, 0.2 * times), atol=0.015)
    np.testing.assert_allclose(model.location(times), 10 - times, atol=0.05)
    np.testing.assert_allclose(model.spread(times), 0.2 * times, rtol=0.04)


@pytest.mark.parametrize("rising", [False, True])
def test_weibull_sections_against_scipy(rising):
    times = np.arange(1.0, 9)
    scales = 10 + (times - 4) * (0.5 if rising else -0.5)
    values = np.random.default_rng(2).weibull(8, (4000, 1)) * scales
    units = np.repeat(np.arange(4000), 8)
    model = fit_mean_variance(units, np.tile(times, 4000), values.ravel(), 9, rising=rising, family="weibull")
    truth = stats.weibull_min(8, scale=scales)
    np.testing.assert_allclose(model.failure(times), truth.sf(9) if rising else truth.cdf(9), atol=0.02)
    np.testing.assert_allclose(model.location(times), truth.mean(), rtol=0.01)


@pytest.mark.parametrize("family", FAMILIES)
def test_failed_suspended_and_late_units_leave_no_bias(family):
    units, times, values, lives = fleet(600)
    stop, entry = np.where(np.arange(600) % 2, 95, 999), np.where(np.arange(600) % 3, 0, 40)
    seen, at = (times <= stop[units]) & (times > entry[units]), np.array([70, 100, 130, 160])
    failed_at = np.where(lives <= stop, lives, np.nan)
    model = fit_mean_variance(
        units[seen], times[seen], values[seen], 0, rising=False, family=family, failed_at=failed_at
    )
    np.testing.assert_allclose(model.failure(at), stats.lognorm.cdf(at, 0.25, scale=100), atol=0.06)
    assert np.all(np.diff(model.failure(np.linspace(0, 2000, 500))) >= 0)
    assert model.failure(1000) > 0.999


@pytest.mark.parametrize("name", ["FD001", "FD003"])
def test_turbofans_against_their_observed_failures(reference, name):
    table = np.loadtxt(reference / "cmapss" / f"train_{name}.txt.gz")
    units, times = table[:, 0].astype(int) - 1, table[:, 1]
    lives, sensors = np.bincount(units).astype(float), np.column_stack([np.ones(len(times)), table[:, 5:]])
    ends = (times <= 20) | (times > lives[units] - 5)
    index = sensors @ np.linalg.lstsq(sensors[ends], 1.0 * (times[ends] <= 20))[0]
    threshold, at = index[times == lives[units]].mean(), np.arange(100, 520, 20)
    model = fit_mean_variance(units, times, index, threshold, rising=False, failed_at=lives)
    np.testing.assert_allclose(model.failure(at), (lives[:, None] <= at).mean(axis=0), atol=0.08)
    assert model.failure(400) == pytest.approx(np.mean(lives <= 400), abs=0.03)


def test_coefficients_and_their_errors_against_the_closed_form():
    """With x = 10 − V·t, μ's slope is minus the mean of V, and σ²'s term in t² is V's variance."""
    rates, times = np.random.default_rng(3).normal(1, 0.2, 400), np.arange(1.0, 11)
    values = (10 - rates[:, None] * times).ravel()
    model = fit_mean_variance(np.repeat(np.arange(400), 10), np.tile(times, 400), values, 2, rising=False)
    assert [term.value for term in model.mean] == pytest.approx([10, -rates.mean(), 0, 0], abs=1e-6)
    assert [term.value for term in model.variance] == pytest.approx([0, rates.var(), 0, 0], abs=1e-6)
    assert model.mean[1].standard_error == pytest.approx(stats.sem(rates), rel=0.15)
    assert model.variance[1].standard_error == pytest.approx(rates.var() * (2 / 400) ** 0.5, rel=0.2)


def test_the_shared_least_squares_against_statsmodels():
    random, ages = np.random.default_rng(4), np.linspace(0, 1, 30)
    terms, values, weights = [1.0, ages, ages**2], random.normal(size=30), random.uniform(1, 2, 30)
    moments, log_volume = fit_moments(terms, [0.5, 2.0, 0.0], values, weights)
    theirs = sm.WLS(values, ages[:, None] ** np.arange(3), weights / (0.5 + 2 * ages**2)).fit()
    assert np.concatenate(moments.means) == pytest.approx(theirs.params)
    assert log_volume.item() == pytest.approx(np.linalg.slogdet(theirs.normalized_cov_params)[1] / 2)


def test_row_order_units_and_storage_change_nothing(tmp_path):
    units, times, values, lives = fleet(12)
    order, at = np.random.default_rng(0).permutation(len(units)), np.linspace(0, 300, 13)
    model = fit_mean_variance(units, times, values, 0, rising=False, failed_at=lives)
    other = fit_mean_variance(
        units[order], 60 * times[order], -7 * values[order], 0, rising=True, failed_at=60 * lives
    )
    save_model(tmp_path / "model.json", other)
    stored = load_model(tmp_path / "model.json", MeanVarianceModel)
    np.testing.assert_allclose(stored.failure(60 * at), model.failure(at), atol=1e-6)


def test_the_band_covers_the_true_median_life():
    held = []
    for seed in range(60):
        units, times, values, lives = fleet(15, seed)
        grid = np.array([0.0, 100.0])
        curve = mean_variance_curve(
            units, times, values, 0, rising=False, failed_at=lives, grid=grid, draws=50
        )
        lower, upper = curve.band(100)
        held.append(lower[0] <= 0.5 <= upper[0])
    assert 0.8 <= np.mean(held) <= 0.99


def test_one_running_unit_is_refused():
    with pytest.raises(InputError, match="two or more units"):
        fit_mean_variance(np.zeros(3, int), np.arange(3.0), np.array([1, 0.9, 0.7]), 0, rising=False)
