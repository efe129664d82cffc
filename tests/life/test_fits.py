"""Fits from the tests alone, against published values, closed forms and SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.duration.survfunc import SurvfuncRight

from wearline.core.errors import InputError
from wearline.life import LifeData, estimate_life, fit_weibull, fit_weibull3, kaplan_meier, modified_mle
from wearline.life.alternatives import compare_distributions
from wearline.life.nonparametric import plotting_positions

HEAVILY_CENSORED = ([2, 4, 6, 8, 10, 12], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 120])
TIED = ([3, 7, 11, 25, 25], [1, 1, 1, 1, 0], [1, 8, 4, 9, 80])
MIXED = LifeData.from_intervals([0, 0, 3, 5, 4, 9, 7, 12], [2, 6, 8, 5, 4, 9, np.inf, np.inf])
CENSORED = stats.CensoredData(uncensored=[5, 4, 9], left=[2, 6], right=[7, 12], interval=[[3, 8]])


def mixed_log_likelihood(shape, scale):
    life = stats.weibull_min(shape, scale=scale)
    censored = (
        life.logcdf([2, 6]).sum()
        + life.logsf([7, 12]).sum()
        + life.logsf(3)
        + np.log(-np.expm1(life.logsf(8) - life.logsf(3)))
    )
    return life.logpdf([5, 4, 9]).sum() + censored


@pytest.mark.parametrize("unit", [1, 1e9, 1e-6])
@pytest.mark.parametrize(
    ("rows", "shape", "scale"), [(HEAVILY_CENSORED, 1.21278, 167.419), (TIED, 1.47128, 65.8506)]
)
def test_awkward_samples_in_any_unit(rows, shape, scale, unit):
    estimate = estimate_life(LifeData.from_times(np.array(rows[0]) * unit, *rows[1:]))
    plain = estimate_life(LifeData.from_times(*rows))
    assert (estimate.shape.value, estimate.scale.value / unit) == pytest.approx((shape, scale), rel=5e-6)
    assert 0 < estimate.shape.lower < shape < estimate.shape.upper < np.inf
    assert estimate.scale.upper / unit == pytest.approx(plain.scale.upper, rel=1e-5)


def test_every_kind_of_censoring_against_scipy():
    shape, _, scale = stats.weibull_min.fit(CENSORED, floc=0)
    fit = fit_weibull(MIXED)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(mixed_log_likelihood(fit.shape, fit.scale))
    sigma, _, median = stats.lognorm.fit(CENSORED, floc=0)
    fits = compare_distributions(MIXED, estimate_life(MIXED), [4])
    assert fits["lognormal"]["parameters"] == pytest.approx({"mu": np.log(median), "sigma": sigma}, rel=1e-4)
    assert fits["lognormal"]["reliability"][0]["value"] == pytest.approx(
        stats.lognorm.sf(4, sigma, 0, median), 1e-4
    )
    assert fits["exponential"]["parameters"]["mean"] == pytest.approx(
        stats.expon.fit(CENSORED, floc=0)[1], 1e-4
    )


def test_limits_lie_where_the_profile_deviance_is_chi_square():
    estimate, top = estimate_life(MIXED), fit_weibull(MIXED).log_likelihood
    life, row = estimate.life(0.1), estimate.reliability(3)[0]
    constraints = [
        *(lambda free, end=end: (end, 5 * free) for end in (estimate.shape.lower, estimate.shape.upper)),
        *(lambda free, end=end: (free, end) for end in (estimate.scale.lower, estimate.scale.upper)),
        *(
            lambda free, at=at, value=value: (free, at / (-np.log(value)) ** (1 / free))
            for at, value in ((life.lower, 0.9), (life.upper, 0.9), (3, row["lower"]), (3, row["upper"]))
        ),
    ]
    for parameters in constraints:
        best = optimize.minimize_scalar(
            lambda x, of=parameters: -mixed_log_likelihood(*of(x)), bounds=(0.5, 3.5)
        )
        assert 2 * (top + best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=2e-3)


def test_draws_agree_with_the_limits():
    estimate = estimate_life(LifeData.from_times(*TIED))
    row, band = estimate.reliability(10)[0], estimate.curve([0, 1, 100], 25).band(10)
    assert np.ravel(band) == pytest.approx([row["lower"], row["upper"]], abs=2e-3)


def test_known_shape_against_chi_square():
    estimate, exposure = estimate_life(LifeData.from_times([3, 4, 5], [1, 1, 0]), 2.0), 50
    limits = np.sqrt(2 * exposure / stats.chi2.ppf([0.95, 0.05], [6, 4]))
    assert (estimate.scale.value, estimate.scale.lower, estimate.scale.upper) == pytest.approx((5, *limits))


def test_known_shape_with_intervals_against_scipy():
    estimate = estimate_life(MIXED, 2.0)
    best = stats.weibull_min.fit(CENSORED, f0=2, floc=0)[2]
    assert estimate.scale.value == pytest.approx(best, rel=1e-4)
    deviance = 2 * (mixed_log_likelihood(2, best) - mixed_log_likelihood(2, estimate.scale.lower))
    assert deviance == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


def test_zero_failures_against_the_success_run_formula():
    data = LifeData.from_times([100], [0], [22])
    row = estimate_life(data, 3.0).reliability(100)[0]
    assert (row["value"], row["lower"], row["upper"]) == pytest.approx((0.1 ** (1 / 22), 0.05 ** (1 / 22), 1))
    assert modified_mle(data, 1.0, np.exp(-1)) == pytest.approx(2200)


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ([5, 6], [np.inf, np.inf]),
        ([3, 4, 9], [np.inf, np.inf, 9]),
        ([7, 7], [7, 7]),
        ([0, 0], [3, 4]),
        ([0, 10], [10, np.inf]),
        ([0, 9], [2, np.inf]),
        ([1, 2], [5, 6]),
    ],
)
def test_no_estimate_is_said_plainly(lower, upper):
    with pytest.raises(InputError, match=r"no estimate exists.*`prior`"):
        fit_weibull(LifeData.from_intervals(lower, upper))


@given(st.integers(0, 10_000), st.floats(0.3, 30), st.integers(3, 40), st.booleans())
def test_curves_fall_and_limits_are_ordered(seed, shape, size, inspected):
    lives = np.sort(np.random.default_rng(seed).weibull(shape, size))
    slack = 1.0 + inspected * 0.01 / shape
    data = LifeData.from_intervals(lives / slack, np.where(np.arange(size) < 2 + size // 3, lives, np.inf))
    estimate = estimate_life(data)
    rows = np.array([list(row.values())[1:] for row in estimate.reliability(np.linspace(0, 3, 12))])
    assert (np.diff(rows, axis=0) <= 0).all()
    assert (np.diff(np.pad(rows[:, [1, 0, 2]], ((0, 0), (1, 1)), constant_values=(0, 1))) >= 0).all()
    assert estimate.life(0.01).value < estimate.life(0.1).value < estimate.life(0.1).upper


def test_intervals_cover_the_truth():
    random, hits = np.random.default_rng(1), 0
    for _ in range(150):
        lives = random.weibull(2, 40)
        row = estimate_life(LifeData.from_times(np.minimum(lives, 0.9), lives < 0.9)).reliability(0.4)[0]
        hits += row["lower"] <= np.exp(-0.16) <= row["upper"]
    assert 0.83 <= hits / 150 <= 0.96


def test_three_parameters_against_scipy():
    lives = 120 + 90 * np.random.default_rng(0).weibull(1.8, 100)
    fit, expected = fit_weibull3(lives), stats.weibull_min.fit(lives, 2, loc=100, scale=90)
    assert (fit.shape, fit.location, fit.scale) == pytest.approx(expected, rel=1e-4)
    assert fit.reliability([0, 100, 200]) == pytest.approx(
        stats.weibull_min.sf([0, 100, 200], *expected), 1e-4
    )


def test_three_parameters_when_the_likelihood_is_unbounded():
    lives = 100 + np.random.default_rng(0).weibull(0.6, 200)
    fit = fit_weibull3(lives)
    assert 99.9 < fit.location < lives.min()
    assert fit.shape == pytest.approx(0.6, abs=0.1)
    with pytest.raises(InputError, match="three or more"):
        fit_weibull3([1, 2, 3], [1, 1, 0])


def test_kaplan_meier_against_scipy():
    times, failed = np.array([1, 2, 2, 3, 5, 5, 8, 9.0]), np.array([1, 1, 0, 1, 1, 1, 0, 0], bool)
    expected = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    limits, curve = expected.confidence_interval(0.9, method="log-log"), kaplan_meier(times, failed)
    assert curve.reliability[1:] == pytest.approx(expected.probabilities)
    assert curve.lower[1:] == pytest.approx(limits.low.probabilities)
    assert curve.upper[1:] == pytest.approx(limits.high.probabilities)


def test_plotting_positions_by_hand():
    # One of four is suspended before the second failure, whose rank becomes 1 + (5 − 1)/3.
    _, failure = plotting_positions(LifeData.from_times([1, 2, 3, 4], [1, 0, 1, 0]))
    assert failure == pytest.approx((np.array([1, 7 / 3]) - 0.3) / 4.4)
    # Inspected once each: 1 of 4 failed by 10, and 3 of 4 by 20.
    inspected = LifeData.from_intervals([0, 10, 0, 20], [10, np.inf, 20, np.inf], [1, 3, 3, 1])
    assert plotting_positions(inspected)[1] == pytest.approx([0.25, 0.75], abs=1e-5)


def test_late_entry_against_statsmodels_and_a_direct_likelihood():
    random = np.random.default_rng(0)
    life, entry = 100 * random.weibull(2, 600), random.uniform(0, 90, 600) * (random.random(600) < 0.7)
    life, entry = life[life > entry], entry[life > entry]
    times, failed = np.minimum(life, entry + 60), life <= entry + 60
    ours, theirs = kaplan_meier(times, failed, entry=entry), SurvfuncRight(times, failed, entry=entry)
    assert ours.reliability[np.searchsorted(ours.times, theirs.surv_times)] == pytest.approx(theirs.surv_prob)

    def loss(point):
        model = stats.weibull_min(point[0], scale=point[1])
        return model.logsf(entry).sum() - np.where(failed, model.logpdf(times), model.logsf(times)).sum()

    best, fit = (
        optimize.minimize(loss, [2, 100], method="Nelder-Mead"),
        fit_weibull(times, failed, entry=entry),
    )
    assert (fit.shape, fit.scale, fit.log_likelihood) == pytest.approx((*best.x, -best.fun), rel=1e-4)
    assert fit_weibull3(times + 50, failed, entry=entry + 50).reliability(150) == pytest.approx(
        np.exp(-1), abs=0.04
    )
    with pytest.raises(InputError, match="from 0 up to that time"):
        fit_weibull(times, failed, entry=times + 1)
