"""A degradation curve as the prior."""

from dataclasses import replace

import numpy as np
import pytest

from tests.life.curves import GRID, fleet_curve, plateau_curve, weibull_curve
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.life import LifeData, bayes_life, estimate_life, prior_from_curve
from wearline.life.bayes import log_likelihood_of
from wearline.life.curve_prior import compare_with_curve

TIMES = [200, 500, 1000]


def limits(rows):
    return np.array([[row["lower"], row["upper"]] for row in rows])


@pytest.mark.parametrize(("curve", "tolerance"), [(weibull_curve(), 0.01), (plateau_curve(), 0.05)])
def test_the_prior_keeps_the_curves_uncertainty(curve, tolerance):
    prior = bayes_life(prior_from_curve(curve, TIMES))
    assert limits(prior.reliability(TIMES)) == pytest.approx(limits(curve.rows(TIMES)), abs=tolerance)


def test_a_discount_of_three_quarters_doubles_the_spread():
    priors = [prior_from_curve(weibull_curve(), TIMES, discount=share) for share in (0, 0.75)]
    full, discounted = (np.ptp(np.log(bayes_life(p).hazard_limits(p.pivot))) for p in priors)
    assert discounted / full == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("shape", [None, 2.0])
@pytest.mark.parametrize("true_scale", [10, 1e5])
def test_many_tests_overrule_a_curve_that_is_100_times_off(true_scale, shape):
    data = LifeData.from_times(true_scale * np.random.default_rng(0).weibull(2, 300))
    found = bayes_life(prior_from_curve(weibull_curve(), TIMES, data, shape=shape), data)
    alone = estimate_life(data, shape).scale
    assert (found.scale.lower, found.scale.upper) == pytest.approx((alone.lower, alone.upper), rel=0.02)
    assert len(np.unique(found.draws.log_scales)) > 900


@pytest.mark.parametrize(("age", "failed"), [(900, 1), (3000, 0), (30, 1), (20_000, 0)])
def test_few_tests_against_a_fine_fixed_grid(age, failed):
    data = LifeData.from_times([age, 1.2 * age], [failed, 0], [3, 1])
    prior = prior_from_curve(weibull_curve(), TIMES, data)
    shapes = np.exp(prior.shape_nodes(700))[:, None]
    log_scales = prior.scale_nodes(shapes, 2000)
    logs = prior.log_density(shapes, log_scales) + log_likelihood_of(prior, data)(shapes, log_scales)
    weights = (
        np.exp(logs - logs.max()) * np.gradient(log_scales, axis=1) * np.gradient(np.log(shapes), axis=0)
    )
    survival = np.exp(-np.exp(np.minimum(shapes * (np.log(age) - log_scales), 50)))
    row = bayes_life(prior, data).reliability(age)[0]
    assert row["value"] == pytest.approx(np.average(survival, weights=weights), abs=1e-3)
    assert np.average(survival < row["lower"], weights=weights) == pytest.approx(0.05, abs=3e-3)


def test_a_worse_curve_lowers_the_posterior():
    data = LifeData.from_times([600, 1000], [1, 0], [1, 3])
    curves = [plateau_curve(margin) for margin in (2.0, 1.9, 1.5)]
    values = [bayes_life(prior_from_curve(c, TIMES, data), data).reliability(500)[0]["value"] for c in curves]
    assert values[0] > values[1] > values[2]


def test_a_steep_curve_without_early_hazard():
    curve, times = fleet_curve(), [50, 150, 200]
    prior = prior_from_curve(curve, times)
    early, *rows = bayes_life(prior).reliability(times)
    assert early["value"] > 0.999
    for row, source in zip(rows, curve.reliability(times[1:]), strict=True):
        assert row["lower"] < source < row["upper"] < row["lower"] + 0.3
    impossible = LifeData.from_times([20, 25, 30])
    assert bayes_life(prior, impossible).reliability(50)[0]["value"] < 0.7


def test_a_poor_fit_is_reported():
    times = [1, 500, 50_000]
    good, poor = (
        compare_with_curve(prior_from_curve(c, times), c, times) for c in (weibull_curve(), plateau_curve())
    )
    assert (good["shape"], good["scale"]) == pytest.approx((2, 1000), rel=0.02)
    assert not any(row["missed"] for row in good["rows"])
    assert any(row["missed"] for row in poor["rows"])
    assert poor["failed_at_start"] == pytest.approx(0.0228, abs=0.003)  # Φ(−2)


def test_the_prior_ignores_the_time_unit():
    curve = plateau_curve()
    hours, seconds = (
        bayes_life(prior_from_curve(replace(curve, times=GRID * unit), np.multiply(TIMES, unit)))
        for unit in (1, 3600)
    )
    assert limits(seconds.reliability(500 * 3600)) == pytest.approx(limits(hours.reliability(500)), abs=1e-6)


def test_a_curve_without_spread_or_with_one_step_still_serves():
    step = np.where(GRID < 400, 0, 700.0)
    for hazard, expected in (((GRID / 1000) ** 2, np.exp(-0.09)), (step, 1)):
        prior = prior_from_curve(ReliabilityCurve.from_hazard(GRID, hazard, hazard, 1000), [300])
        assert bayes_life(prior).reliability(300)[0]["value"] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("hazard", "message"), [(0, "no failure up to"), (9, "failed at the start")])
def test_a_curve_that_says_nothing_is_refused(hazard, message):
    flat = np.full(len(GRID), float(hazard))
    with pytest.raises(InputError, match=message):
        prior_from_curve(ReliabilityCurve.from_hazard(GRID, flat, flat, 1000), TIMES)
