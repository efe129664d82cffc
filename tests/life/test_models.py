"""Late entry, stresses and each distribution on simulated lives, against SciPy and closed forms."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import optimize, stats

from tests.life.direct import log_likelihood, maximum
from wearline.life import Belief, LifeData, StatedPrior, bayes_life, estimate_life
from wearline.life.adequacy import check_fit
from wearline.life.comparison import compare_groups
from wearline.life.conflict import check_agreement
from wearline.life.data import of_mode
from wearline.life.estimate import in_series
from wearline.life.families import LOGNORMAL, WEIBULL
from wearline.life.fitting import fit_life
from wearline.life.forecast import Survivors, expected_failures
from wearline.life.likelihood import Likelihood
from wearline.life.nonparametric import kaplan_meier, turnbull

CHI_SQUARE = stats.chi2.ppf(0.9, 1)
LEVEL = np.log(-np.log(0.9))


def weibull(shape, scale, threshold=0):
    return stats.weibull_min(shape, threshold, scale)


def field_data(lives, seed=0):
    """Late entry, survivors, exact failures and inspections, all in one table."""
    random = np.random.default_rng(seed)
    entry = random.uniform(0, 60, len(lives)) * (random.random(len(lives)) < 0.5)
    lives, entry = lives[lives > entry], entry[lives > entry]
    inspected, end = random.random(len(lives)) < 0.3, entry + 150
    lower, upper = (
        np.where(inspected, lives // 20 * 20, lives),
        np.where(inspected, lives // 20 * 20 + 20, lives),
    )
    return LifeData.from_intervals(
        np.where(lives < end, lower, end), np.where(lives < end, upper, np.inf), entry=entry
    )


def accelerated(speed, columns, seed=0):
    stress = np.repeat(np.array(columns, float), 10, axis=0)
    lives = 100 * np.random.default_rng(seed).weibull(2, len(stress)) / speed(stress)
    return replace(LifeData.from_times(np.minimum(lives, 60), lives < 60), stress=stress)


LIVES = 100 * np.random.default_rng(1).weibull(2, 80)


@pytest.mark.parametrize(
    ("distribution", "lives", "life", "start"),
    [
        ("weibull", LIVES, lambda b10, shape: (weibull(shape, b10 * np.exp(-LEVEL / shape)), 1), [2]),
        (
            "lognormal",
            LIVES,
            lambda b10, sigma: (stats.lognorm(sigma, 0, b10 * np.exp(sigma * stats.norm.ppf(0.9))), 1),
            [0.5],
        ),
        ("loglogistic", LIVES, lambda b10, shape: (stats.fisk(shape, 0, b10 * 9 ** (1 / shape)), 1), [3]),
        (
            "weibull3",
            50 + LIVES / 2,
            lambda b10, shape, start: (weibull(shape, (b10 - start) * np.exp(-LEVEL / shape), start), 1),
            [2, 45],
        ),
        (
            "limited",
            np.r_[LIVES / 2, np.full(80, 1e9)],
            lambda b10, shape, share: (weibull(shape, b10 / (-np.log1p(-0.1 / share)) ** (1 / shape)), share),
            [2, 0.5],
        ),
    ],
)
def test_each_distribution_and_its_limits_under_every_kind_of_censoring(distribution, lives, life, start):
    data = field_data(lives)
    found = estimate_life(data, distribution=distribution).life(0.1)
    best, top = maximum(lambda *point: log_likelihood(data, *life(*point)), [found.value * 1.05, *start])
    assert (found.value, fit_life(data, distribution).log_likelihood) == pytest.approx(
        (best[0], top), rel=1e-5
    )
    for limit in (found.lower, found.upper):
        value = maximum(lambda *point, at=limit: log_likelihood(data, *life(at, *point)), best[1:])[1]
        assert 2 * (top - value) == pytest.approx(CHI_SQUARE, abs=0.06 if len(start) > 1 else 0.005)


@pytest.mark.parametrize(
    ("speed", "columns", "linear"),
    [
        (lambda stress, b: np.exp(stress @ b), [[1, 0], [2, 0], [1, 1], [2, 1]], False),
        (lambda stress, b: 1 + stress @ b, [[0.2], [1], [3], [6]], True),
    ],
)
def test_stresses_and_their_limits(speed, columns, linear):
    truth = np.full(len(columns[0]), 0.8)
    data = replace(accelerated(lambda stress: speed(stress, truth), columns), linear=linear)

    def direct(scale, shape, *coefficients):
        return log_likelihood(data, weibull(shape, scale / speed(data.stress, np.array(coefficients))))

    found, (best, top) = estimate_life(data), maximum(direct, [100, 2, *truth])
    assert [found.scale.value, found.shape.value, *(b.value for b in found.coefficients)] == pytest.approx(
        best, rel=1e-4
    )
    of_scale = maximum(lambda *rest: direct(found.scale.lower, *rest), best[1:])[1]
    of_coefficient = maximum(lambda *rest: direct(*rest, found.coefficients[-1].upper), best[:-1])[1]
    assert 2 * (top - np.array([of_scale, of_coefficient])) == pytest.approx(CHI_SQUARE, abs=0.03)


@pytest.mark.parametrize("shape", [0.4, 2, 40])
@pytest.mark.parametrize("family", [WEIBULL, LOGNORMAL])
def test_a_large_table_condensed_has_the_same_likelihood(shape, family):
    random = np.random.default_rng(0)
    lives, stops, stress = (
        random.weibull(shape, 20_000),
        random.uniform(0, 2, 20_000),
        random.integers(0, 2, (20_000, 1)),
    )
    ages = np.minimum(lives, stops)
    data = replace(
        LifeData.from_times(ages, lives < stops, entry=ages * random.random(20_000)), stress=1.0 * stress
    )
    likelihood, scales = Likelihood(data, family), np.exp(-0.1 * stress[:, 0] / shape)
    life = weibull(shape, scales) if family is WEIBULL else stats.lognorm(1 / shape, 0, scales)
    point = np.array([[likelihood.levels(shape, 0.0), shape, 0.1]])
    assert likelihood.expand(point)[0] == pytest.approx(log_likelihood(data, life), abs=1e-3)


def test_turnbull_with_late_entry_is_kaplan_meier_for_exact_ages():
    entry = LIVES * np.random.default_rng(0).random(80) * (np.arange(80) % 2)
    ages, failed = np.minimum(LIVES, entry + 90), entry + 90 > LIVES
    ends, failure = turnbull(LifeData.from_times(ages, failed, entry=entry))
    curve = kaplan_meier(ages, failed, entry=entry)
    assert 1 - failure[:-1] == pytest.approx(
        curve.reliability[np.searchsorted(curve.times, ends[:-1])], abs=1e-6
    )


def test_a_flat_prior_with_late_entry_against_the_gamma_posterior():
    data = LifeData.from_times([5, 6, 7, 9], [1, 1, 1, 0], entry=[3, 0, 4, 8])
    found = bayes_life(StatedPrior(2.0, Belief(1e-6, 1e6, "loguniform")), data).scale
    exposure = 16 + 36 + 33 + 17
    assert [found.lower, found.upper] == pytest.approx(
        np.sqrt(exposure / stats.gamma.ppf([0.95, 0.05], 3)), rel=1e-4
    )


def test_a_prior_with_a_stress_against_brute_force():
    data = accelerated(lambda stress: np.exp(stress[:, 0]), [[1], [2]])
    shapes, scales, slopes = np.meshgrid(
        np.geomspace(0.7, 6, 40), np.geomspace(15, 600, 70), np.linspace(-0.5, 2.5, 90), sparse=True
    )
    z95 = stats.norm.ppf(0.95)
    logs = -0.5 * (z95 / np.log(2)) ** 2 * (np.log(shapes / 2) ** 2 + np.log(scales / 80) ** 2)
    for age, failed, level in zip(data.lower, data.exact, data.stress[:, 0], strict=True):
        score = shapes * (np.log(age / scales) + slopes * level)
        logs = logs + failed * (np.log(shapes) + score) - np.exp(score)
    weights = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    prior = StatedPrior(Belief(1, 4), Belief(40, 160))
    found = bayes_life(prior, data)
    means = [(weights * each).sum() for each in (shapes, scales)]
    assert [found.shape.value, found.scale.value] == pytest.approx(means, rel=0.005)
    mass = weights.sum(axis=(0, 1))
    quantiles = np.interp([0.5, 0.05, 0.95], np.cumsum(mass) - mass / 2, slopes.ravel())
    assert astuple(found.coefficients[0]) == pytest.approx(quantiles, abs=0.03)
    assert check_agreement(bayes_life(prior), data).conflicts == []
    assert check_agreement(bayes_life(StatedPrior(2.0, Belief(1e4, 2e4))), data).conflicts == ["worse"]


def test_modes_in_series_have_the_likelihood_ratios_limits():
    other = 250 * np.random.default_rng(2).weibull(0.8, 80)
    data = LifeData.from_times(np.minimum(LIVES, other))
    modes = [of_mode(data, rows) for rows in (other > LIVES, other < LIVES)]
    found = in_series(
        estimate_life(data), [estimate_life(each, seed=k) for k, each in enumerate(modes)]
    ).life(0.5)

    def direct(median, part, *shapes):
        scales = median / (np.log(2) * np.abs([part, 1 - part])) ** (1 / np.array(shapes))
        return sum(
            log_likelihood(each, weibull(*own)) for each, *own in zip(modes, shapes, scales, strict=True)
        )

    top = sum(fit_life(each).log_likelihood for each in modes)
    for limit in (found.lower, found.upper):
        value = maximum(lambda *rest, at=limit: direct(at, *rest), [0.5, 2, 0.8])[1]
        assert 2 * (top - value) == pytest.approx(CHI_SQUARE, abs=0.05)


def test_groups_are_compared_by_the_likelihood_ratio():
    lives = [LIVES[:30], 3 * LIVES[30:] ** 0.8]
    own = [stats.weibull_min.fit(each, floc=0) for each in (*lives, np.concatenate(lives))]
    first, second, pooled = (
        stats.weibull_min.logpdf(x, *fit).sum()
        for x, fit in zip((*lives, np.concatenate(lives)), own, strict=True)
    )
    best, common = maximum(
        lambda m, a, b: weibull(m, a).logpdf(lives[0]).sum() + weibull(m, b).logpdf(lives[1]).sum(),
        [2, 100, 100],
    )
    found = compare_groups([LifeData.from_times(each) for each in lives], WEIBULL)
    expected = [2 * (common - pooled), 2 * (first + second - common), best[0]]
    assert [found.scales.statistic, found.shapes.statistic, found.common_shape] == pytest.approx(
        expected, abs=1e-3
    )
    assert (found.scales.degrees, found.shapes.degrees) == (1, 1)


def test_the_prediction_interval_against_a_mixture_of_binomials():
    """With 5 failures in 1000 h at shape 1, the hazard over 100 h is drawn from Gamma(6)/10."""
    estimate = estimate_life(LifeData.from_times([200], counts=[5]), shape=1.0)
    running = Survivors(LifeData.from_times([70, 900], [0, 0], [25, 15]), np.ones(2))
    found = expected_failures([(running, estimate)], 100, 0.9)
    chances = -np.expm1(-stats.gamma.ppf((np.arange(2000) + 0.5) / 2000, 6) / 10)
    below = stats.binom.cdf(np.arange(41)[:, None], 40, chances).mean(axis=1)
    assert (found.value, found.lower, found.upper) == pytest.approx(
        (-40 * np.expm1(-0.5), *np.searchsorted(below, [0.05, 0.95]))
    )


def test_lack_of_fit_is_rare_for_a_true_weibull_and_found_for_a_wrong_shape():
    random = np.random.default_rng(0)
    samples = [LifeData.from_times(random.weibull(2, 40)) for _ in range(15)]
    assert sum(check_fit(data, "weibull", None).lack_of_fit for data in samples) <= 1
    assert check_fit(samples[0], "weibull", 6.0).better[0] == "shape"


def test_a_plain_weibull_lies_on_the_edge_of_the_three_parameter_ones():
    found = estimate_life(LifeData.from_times(LIVES), distribution="weibull3").parameters["threshold"]
    assert found.lower == 0 < found.upper < LIVES.min()
    shape = optimize.brentq(
        lambda m: LIVES**m @ np.log(LIVES) / (LIVES**m).sum() - 1 / m - np.log(LIVES).mean(), 1, 4
    )
    limited = estimate_life(LifeData.from_times(LIVES), distribution="limited").parameters
    assert (limited["share"].value, limited["shape"].value) == pytest.approx((1, shape))


@pytest.mark.parametrize("size", [8, 9, 10, 11])
def test_a_limit_that_reaches_its_bound_is_exactly_that_bound(size):
    """Even quantiles of a plain Weibull rule out neither a threshold of 0 nor that all units can fail."""
    lives = weibull(2, 100).ppf((np.arange(size) + 0.5) / size)
    data = LifeData.from_times(np.minimum(lives, 120), lives < 120)
    assert estimate_life(data, distribution="weibull3").parameters["threshold"].lower == 0
    assert estimate_life(data, distribution="limited").parameters["share"].upper == 1


@pytest.mark.parametrize("ages", [[200, 250, 400, 700, 1000], [300, 320, 400, 500, 3000]])
def test_the_likelier_remedy_comes_first_where_both_p_values_round_to_0(ages):
    data = LifeData.from_times(ages, [1, 1, 1, 1, 0], [5000] * 5)
    first, second = (fit_life(data, name).log_likelihood for name in check_fit(data, "weibull", None).better)
    assert first > second
